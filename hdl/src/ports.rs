//! The core's byte streams. Directions are the core's.

use rust_hdl::prelude::*;

/// Packets from the upper layer. `length` and `priority` count only with the first byte.
#[derive(LogicInterface, Default)]
#[non_exhaustive]
pub struct SendPort {
    pub valid: Signal<In, Bit>,
    pub ready: Signal<Out, Bit>,
    pub data: Signal<In, Bits<8>>,
    pub last: Signal<In, Bit>,
    /// In bytes.
    pub length: Signal<In, Bits<12>>,
    /// Selects the range of periods to signal in.
    pub priority: Signal<In, Bits<2>>,
}

/// Packets to the upper layer. `ok` is the PHY's checksum verdict, and counts with `last`.
#[derive(LogicInterface, Default)]
#[non_exhaustive]
pub struct Receive {
    pub valid: Signal<Out, Bit>,
    pub ready: Signal<In, Bit>,
    pub data: Signal<Out, Bits<8>>,
    pub last: Signal<Out, Bit>,
    pub ok: Signal<Out, Bit>,
}

/// Packets to the PHY, which raises `done` when the last bit has left the antenna.
#[derive(LogicInterface, Default)]
#[non_exhaustive]
pub struct PhyTransmit {
    pub valid: Signal<Out, Bit>,
    pub ready: Signal<In, Bit>,
    pub data: Signal<Out, Bits<8>>,
    pub last: Signal<Out, Bit>,
    pub length: Signal<Out, Bits<12>>,
    pub done: Signal<In, Bit>,
}

/// Packets from the PHY.
#[derive(LogicInterface, Default)]
#[non_exhaustive]
pub struct PhyReceive {
    pub valid: Signal<In, Bit>,
    pub ready: Signal<Out, Bit>,
    pub data: Signal<In, Bits<8>>,
    pub last: Signal<In, Bit>,
    pub ok: Signal<In, Bit>,
}
