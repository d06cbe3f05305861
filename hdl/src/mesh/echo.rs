use crate::carrier_latch::CarrierLatch;
use rust_hdl::prelude::*;

/// Keeps the core's beacon to the first half of its period, and repeats a neighbour's in the second.
///
/// ```text
///                 |  first  | second  |
/// a neighbour     __‾‾‾‾‾‾‾‾___________
/// carrier         _____‾‾‾‾‾‾‾_________
/// echo_next       ____________‾‾‾‾_____
/// ```
///
/// A node speaks once in a slot. After that no neighbour is still competing.
#[derive(LogicBlock, Default)]
pub struct Echo {
    pub clock: Signal<In, Clock>,
    pub on: Signal<In, Bit>,
    pub allowed: Signal<In, Bit>,
    pub carrier: Signal<In, Bit>,
    pub filter_clocks: Signal<In, Bits<8>>,
    pub core_beacon: Signal<In, Bit>,
    pub transmitting: Signal<In, Bit>,
    pub guard: Signal<In, Bit>,
    /// These seven are from [`Halves`](super::halves::Halves).
    pub signaling: Signal<In, Bit>,
    pub opening: Signal<In, Bit>,
    pub body: Signal<In, Bit>,
    pub second: Signal<In, Bit>,
    pub delayed: Signal<In, Bit>,
    pub echo_over: Signal<In, Bit>,
    pub turnover: Signal<In, Bit>,

    /// The next clock has the node's own beacon on the air, or an echo.
    pub beacon_next: Signal<Out, Bit>,
    pub echo_next: Signal<Out, Bit>,
    /// There is a carrier in the body that did not begin where an aligned packet would.
    pub off_grid: Signal<Out, Bit>,

    first_half: Signal<Local, Bit>,
    rises: Signal<Local, Bit>,
    packet_begins: Signal<Local, Bit>,

    latch: CarrierLatch,
    sensed_before: DFF<Bit>,
    /// A carrier rose in this period's first half, or in the opening.
    rose: DFF<Bit>,
    /// It has had its turn in this slot.
    spoke: DFF<Bit>,
}

impl Logic for Echo {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, latch, sensed_before, rose, spoke);
        self.latch.carrier.next = self.carrier.val();
        self.latch.filter_clocks.next = self.filter_clocks.val();
        self.latch.guard.next = false;
        self.latch.slot_start.next = true;
        self.sensed_before.d.next = self.latch.sensed.val();
        self.rises.next = self.latch.sensed.val() & !self.sensed_before.q.val();

        self.first_half.next = self.signaling.val() & !self.second.val();
        // A sender is deaf, and without the echo a beacon may run into its packet with no gap.
        self.packet_begins.next =
            self.rises.val() | self.transmitting.val() | (self.latch.sensed.val() & !self.on.val());
        self.rose.d.next = !self.turnover.val()
            & (self.rose.q.val()
                | (self.first_half.val() & self.rises.val())
                | (self.opening.val() & self.packet_begins.val()));
        self.spoke.d.next = !self.guard.val()
            & (self.spoke.q.val()
                | self.core_beacon.val()
                | (self.turnover.val() & self.signaling.val() & self.rose.q.val()));

        self.beacon_next.next = self.core_beacon.val()
            & (!self.on.val() | (self.first_half.val() & self.delayed.val()));
        self.echo_next.next = self.on.val()
            & self.allowed.val()
            & self.rose.q.val()
            & !(self.spoke.q.val() | self.guard.val())
            & self.signaling.val()
            & self.second.val()
            & self.delayed.val()
            & !self.echo_over.val();
        self.off_grid.next = self.body.val() & self.latch.sensed.val() & !self.rose.q.val();
    }
}
