use crate::registers::map::{INTERRUPT_CLEAR, INTERRUPT_ENABLE, INTERRUPT_STATUS};
use crate::registers::{Bus, PowerUp, Stored, View};
use rust_hdl::prelude::*;

/// Remembers each event until it is cleared, and holds `request` high while an enabled one waits.
#[derive(LogicBlock)]
pub(super) struct Interrupts {
    pub clock: Signal<In, Clock>,
    pub bus: Signal<In, Bus>,
    pub events: Signal<In, Bits<7>>,
    pub read: Signal<Out, Bits<32>>,
    pub request: Signal<Out, Bit>,
    enable: Stored<7>,
    status: View<7>,
    clear: View<7>,
    pending: DFF<Bits<7>>,
    requesting: DFF<Bit>,
}

impl Interrupts {
    pub fn new() -> Self {
        crate::with_defaults!(Self {
            enable: Stored::new(&INTERRUPT_ENABLE, &PowerUp::default()),
            status: View::new(&INTERRUPT_STATUS), clear: View::new(&INTERRUPT_CLEAR);
            clock, bus, events, read, request, pending, requesting
        })
    }
}

impl Logic for Interrupts {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, enable, status, clear, pending, requesting);
        self.enable.bus.next = self.bus.val();
        self.status.bus.next = self.bus.val();
        self.clear.bus.next = self.bus.val();
        self.status.value.next = self.pending.q.val();
        self.clear.value.next = 0.into();
        if self.bus.val().reset {
            self.pending.d.next = 0.into();
        } else if self.clear.written.val() {
            self.pending.d.next = (self.pending.q.val() & !bit_cast::<7, 32>(self.bus.val().data))
                | self.events.val();
        } else {
            self.pending.d.next = self.pending.q.val() | self.events.val();
        }
        self.requesting.d.next = (self.pending.q.val() & self.enable.value.val()) != 0;
        self.request.next = self.requesting.q.val();
        self.read.next = self.enable.read.val() | self.status.read.val();
    }
}
