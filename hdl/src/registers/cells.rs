//! The kinds of register. Each drives `read` with zeros unless it is addressed, so a design's
//! read data is the OR of them all.

use super::map::{Access, PowerUp, Register};
use rust_hdl::prelude::*;

/// An address must stand this long before a write, or before the read data is taken.
pub const SETTLE_CLOCKS: u64 = 5;

#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Bus {
    pub address: Bits<8>,
    pub data: Bits<32>,
    /// High for one clock.
    pub write: Bit,
    /// Gives every register its power-up value.
    pub reset: Bit,
}

/// Shows a value from elsewhere.
#[derive(LogicBlock)]
pub struct View<const N: usize> {
    pub clock: Signal<In, Clock>,
    pub bus: Signal<In, Bus>,
    pub value: Signal<In, Bits<N>>,
    pub read: Signal<Out, Bits<32>>,
    pub written: Signal<Out, Bit>,
    address: Constant<Bits<8>>,
    addressed: DFF<Bit>,
}

impl<const N: usize> View<N> {
    pub fn new(register: &Register) -> Self {
        assert!(register.bits == N || register.access == Access::Trigger, "{}", register.name);
        Self {
            clock: Signal::default(),
            bus: Signal::default(),
            value: Signal::default(),
            read: Signal::default(),
            written: Signal::default(),
            address: Constant::new(register.address.to_bits()),
            addressed: DFF::default(),
        }
    }
}

impl<const N: usize> Logic for View<N> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, addressed);
        self.addressed.d.next = self.bus.val().address == self.address.val();
        self.written.next = self.addressed.q.val() & self.bus.val().write;
        if self.addressed.q.val() {
            self.read.next = bit_cast::<32, N>(self.value.val());
        } else {
            self.read.next = 0.into();
        }
    }
}

/// Strobes `fired` when it is written.
#[derive(LogicBlock)]
pub struct Trigger {
    pub clock: Signal<In, Clock>,
    pub bus: Signal<In, Bus>,
    pub fired: Signal<Out, Bit>,
    view: View<1>,
    strobe: DFF<Bit>,
}

impl Trigger {
    pub fn new(register: &Register) -> Self {
        let (clock, bus, fired, strobe) = Default::default();
        Self { clock, bus, fired, view: View::new(register), strobe }
    }
}

impl Logic for Trigger {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, view, strobe);
        self.view.bus.next = self.bus.val();
        self.view.value.next = 0.into();
        self.strobe.d.next = self.view.written.val();
        self.fired.next = self.strobe.q.val();
    }
}

/// Holds what was last written.
#[derive(LogicBlock)]
pub struct Stored<const N: usize> {
    pub clock: Signal<In, Clock>,
    pub bus: Signal<In, Bus>,
    pub value: Signal<Out, Bits<N>>,
    pub read: Signal<Out, Bits<32>>,
    view: View<N>,
    power_up: Constant<Bits<N>>,
    kept: DFF<Bits<N>>,
}

impl<const N: usize> Stored<N> {
    pub fn new(register: &Register, power_up: &PowerUp) -> Self {
        let (clock, bus, value, read, kept) = Default::default();
        let (view, power_up) =
            (View::new(register), Constant::new(power_up.of(register).to_bits()));
        Self { clock, bus, value, read, view, power_up, kept }
    }
}

impl<const N: usize> Logic for Stored<N> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, kept);
        clock!(self, clock, view);
        self.view.bus.next = self.bus.val();
        self.view.value.next = self.kept.q.val();
        if self.bus.val().reset {
            self.kept.d.next = self.power_up.val();
        } else if self.view.written.val() {
            self.kept.d.next = bit_cast::<N, 32>(self.bus.val().data);
        }
        self.value.next = self.kept.q.val();
        self.read.next = self.view.read.val();
    }
}

/// Like [`Stored`], but `value` changes only on `commit`.
#[derive(LogicBlock)]
pub struct Staged<const N: usize> {
    pub clock: Signal<In, Clock>,
    pub bus: Signal<In, Bus>,
    pub commit: Signal<In, Bit>,
    pub value: Signal<Out, Bits<N>>,
    pub read: Signal<Out, Bits<32>>,
    stored: Stored<N>,
    live: DFF<Bits<N>>,
}

impl<const N: usize> Staged<N> {
    pub fn new(register: &Register, power_up: &PowerUp) -> Self {
        let (clock, bus, commit, value, read, live) = Default::default();
        Self { clock, bus, commit, value, read, stored: Stored::new(register, power_up), live }
    }
}

impl<const N: usize> Logic for Staged<N> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, live);
        clock!(self, clock, stored);
        self.stored.bus.next = self.bus.val();
        if self.commit.val() {
            self.live.d.next = self.stored.value.val();
        }
        self.value.next = self.live.q.val();
        self.read.next = self.stored.read.val();
    }
}

/// Counts the clocks in which `strobe` is high.
#[derive(LogicBlock)]
pub struct Counter {
    pub clock: Signal<In, Clock>,
    pub bus: Signal<In, Bus>,
    pub strobe: Signal<In, Bit>,
    pub read: Signal<Out, Bits<32>>,
    view: View<32>,
    count: DFF<Bits<32>>,
}

impl Counter {
    pub fn new(register: &Register) -> Self {
        let (clock, bus, strobe, read, count) = Default::default();
        Self { clock, bus, strobe, read, view: View::new(register), count }
    }
}

impl Logic for Counter {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, count);
        clock!(self, clock, view);
        self.view.bus.next = self.bus.val();
        self.view.value.next = self.count.q.val();
        if self.bus.val().reset {
            self.count.d.next = 0.into();
        } else if self.strobe.val() {
            self.count.d.next = self.count.q.val() + 1;
        }
        self.read.next = self.view.read.val();
    }
}
