//! The core's ports, numbered bit by bit. Every engine, the checker and the trace use this list.

use rust_hdl::prelude::{Bits, ToBits};
use sstdma_hdl::Core;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Port {
    pub name: &'static str,
    pub offset: usize,
    pub width: usize,
}

impl Port {
    #[inline(always)]
    pub fn extract(self, packed: u128) -> u32 {
        (packed >> self.offset) as u32 & (u32::MAX >> (32 - self.width))
    }

    #[inline(always)]
    pub fn place(self, value: impl Into<u32>) -> u128 {
        u128::from(value.into()) << self.offset
    }

    #[inline(always)]
    pub fn mask(self) -> u128 {
        ((1 << self.width) - 1) << self.offset
    }

    pub fn bits(self) -> std::ops::Range<usize> {
        self.offset..self.offset + self.width
    }
}

trait Wire {
    fn from_number(number: u32) -> Self;
    fn number(self) -> u32;
}

impl Wire for bool {
    fn from_number(number: u32) -> Self {
        number == 1
    }

    fn number(self) -> u32 {
        self.into()
    }
}

impl<const N: usize> Wire for Bits<N> {
    fn from_number(number: u32) -> Self {
        number.to_bits()
    }

    fn number(self) -> u32 {
        self.to_u32()
    }
}

/// A constant for each port, named as in Verilog, and `ALL`.
macro_rules! number_ports {
    ($module:ident $(, $name:ident $width:literal)+) => {
        #[allow(non_upper_case_globals)]
        pub(crate) mod $module {
            use super::Port;
            number_ports!(@from 0 $(, $name $width)+);
            pub const ALL: &[Port] = &[$($name),+];
        }
    };
    (@from $offset:expr, $name:ident $width:literal $($rest:tt)*) => {
        pub const $name: Port = Port { name: stringify!($name), offset: $offset, width: $width };
        number_ports!(@from $name.offset + $width $($rest)*);
    };
    (@from $offset:expr) => {
        pub const BITS: usize = $offset;
    };
}

macro_rules! ports {
    (
        inputs { $($input:ident: $input_width:literal = $($sink:ident).+,)+ }
        outputs { $($output:ident: $output_width:literal = $($source:ident).+,)+ }
    ) => {
        number_ports!(input $(, $input $input_width)+);
        number_ports!(output $(, $output $output_width)+);

        pub(crate) fn drive(core: &mut Core, packed: u128) {
            $(core.$($sink).+.next = Wire::from_number(input::$input.extract(packed));)+
        }

        pub(crate) fn read(core: &Core) -> u128 {
            0 $(| output::$output.place(core.$($source).+.val().number()))+
        }
    };
}

ports! {
    inputs {
        reset: 1 = reset,
        enable: 1 = enable,
        pulse: 1 = pulse,
        carrier: 1 = carrier,
        entropy: 32 = entropy,
        cfg_idle_priority: 2 = cfg.idle_priority,
        send_valid: 1 = send.valid,
        send_data: 8 = send.data,
        send_last: 1 = send.last,
        send_length: 12 = send.length,
        send_priority: 2 = send.priority,
        phy_tx_ready: 1 = phy_tx.ready,
        phy_tx_done: 1 = phy_tx.done,
        phy_rx_valid: 1 = phy_rx.valid,
        phy_rx_data: 8 = phy_rx.data,
        phy_rx_last: 1 = phy_rx.last,
        phy_rx_ok: 1 = phy_rx.ok,
        recv_ready: 1 = recv.ready,
    }
    outputs {
        send_ready: 1 = send.ready,
        phy_tx_valid: 1 = phy_tx.valid,
        tx_en: 1 = tx_en,
        beacon: 1 = beacon,
        holding: 1 = holding,
        held_slot: 12 = held_slot,
        busy: 1 = busy,
        heard: 1 = heard,
        won: 1 = won,
        lost: 1 = lost,
        sent: 1 = sent,
        refused: 1 = refused,
        aborted: 1 = aborted,
        slot: 12 = slot,
        slot_start: 1 = slot_start,
        period_start: 1 = period_start,
        guard: 1 = guard,
        last_guard: 1 = last_guard,
        pulse_seen: 1 = pulse_seen,
        locked: 1 = locked,
        holdover: 1 = holdover,
        phase_error: 13 = phase_error,
        misconfigured: 1 = misconfigured,
        phy_tx_data: 8 = phy_tx.data,
        phy_tx_last: 1 = phy_tx.last,
        phy_tx_length: 12 = phy_tx.length,
        recv_valid: 1 = recv.valid,
        recv_data: 8 = recv.data,
        recv_last: 1 = recv.last,
        recv_ok: 1 = recv.ok,
        phy_rx_ready: 1 = phy_rx.ready,
    }
}

pub(crate) const INPUT_BITS: usize = input::BITS;
pub(crate) const OUTPUT_BITS: usize = output::BITS;

#[cfg(test)]
mod tests {
    use super::*;
    use std::collections::BTreeSet;

    /// A port missing from the list would go unchecked.
    #[test]
    fn the_list_is_exactly_the_verilogs() {
        let verilog = sstdma_hdl::verilog(Core::default(), "core");
        let ports = sstdma_hdl::top_ports(&verilog).into_iter();
        let way = |is_input| if is_input { "input" } else { "output" };
        let declared: BTreeSet<_> =
            ports.map(|port| (way(port.is_input), port.name, port.bits)).collect();
        let mut listed = BTreeSet::from([("input", "clock".to_owned(), 1)]);
        listed.extend(input::ALL.iter().map(|port| ("input", port.name.to_owned(), port.width)));
        listed.extend(output::ALL.iter().map(|port| ("output", port.name.to_owned(), port.width)));
        let settings = sstdma_hdl::Settings::ALL.iter();
        listed.extend(settings.map(|cfg| ("input", format!("cfg_{}", cfg.name), cfg.bits)));
        assert_eq!(declared, listed);
    }
}
