//! The core's run-time settings, described once for the ports, the registers and the docs.

use rust_hdl::prelude::*;

/// One of the `cfg_` ports.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Setting {
    pub name: &'static str,
    pub bits: usize,
    pub meaning: &'static str,
}

macro_rules! settings {
    ($($name:ident: $bits:literal, $meaning:literal;)+) => {
        /// Run-time settings. They may be tied to constants.
        #[derive(LogicInterface, Default)]
        #[non_exhaustive]
        pub struct Settings {
            $(#[doc = $meaning] pub $name: Signal<In, Bits<$bits>>,)+
        }

        impl Settings {
            pub const ALL: &[Setting] =
                &[$(Setting { name: stringify!($name), bits: $bits, meaning: $meaning }),+];

            /// Drives a setting in simulation.
            ///
            /// # Panics
            /// If there is no such setting, or the value does not fit.
            pub fn set(&mut self, name: &str, value: u32) {
                match name {
                    $(stringify!($name) => self.$name.next = value.to_bits(),)+
                    _ => panic!("the core has no setting {name}"),
                }
            }
        }
    };
}

settings! {
    last_slot: 12, "Slots per frame, less one: 1 to 4,095.";
    last_period: 4, "Signaling periods per slot, less one.";
    period_clocks: 24, "Clocks in a signaling period, the paper's epsilon: at least 4.";
    data_clocks: 24, "Clocks in the data window: at least 16.";
    guard_clocks: 24, "Clocks in the guard: at least 16.";
    filter_clocks: 8, "A carrier that lasts this many clocks or fewer is a glitch. 0 is no filter.";
    max_bytes: 12, "Bytes in the longest packet that the data window holds.";
    backoff_start: 10, "Least back-off, in unused slots.";
    backoff_end: 10, "Greatest back-off, in unused slots. 0 is no back-off.";
    idle_priority: 2, "The priority to compete with when no packet is waiting.";
    priority0_first: 4, "First period that priority 0 may signal in.";
    priority0_last: 4, "Last period that priority 0 may signal in.";
    priority1_first: 4, "First period that priority 1 may signal in.";
    priority1_last: 4, "Last period that priority 1 may signal in.";
    priority2_first: 4, "First period that priority 2 may signal in.";
    priority2_last: 4, "Last period that priority 2 may signal in.";
    priority3_first: 4, "First period that priority 3 may signal in.";
    priority3_last: 4, "Last period that priority 3 may signal in.";
}

#[cfg(test)]
impl Settings {
    /// Four slots of 2 × 4 + 16 + 16 clocks.
    pub(crate) fn set_smallest(&mut self) {
        self.last_slot.next = 3.into();
        self.last_period.next = 1.into();
        self.period_clocks.next = 4.into();
        self.data_clocks.next = 16.into();
        self.guard_clocks.next = 16.into();
        self.max_bytes.next = 4.into();
        self.priority0_last.next = 1.into();
    }
}
