//! A scenario as the power-up configuration of real hardware.

use super::Scenario;
use super::file::BoardKeys;
use sstdma_input::InputError;
use sstdma_input::units::{Frequency, Time};

/// What takes the place of the defaults that suit a simulation.
#[derive(Clone, Debug)]
pub struct BoardDefaults {
    pub clock: Frequency,
    pub nodes: usize,
    pub period: Time,
    pub guard: Time,
    /// `None` leaves it to the longest packet.
    pub data: Option<Time>,
}

#[doc(hidden)]
impl Scenario {
    pub fn board(&self) -> &BoardKeys {
        &self.keys.board
    }

    pub fn has_topology(&self) -> bool {
        self.keys.network.topology.is_some()
    }

    /// Real hardware has 8 slots unless it is told otherwise.
    pub fn or_clique(self) -> Self {
        if self.has_topology() { self } else { self.topology("clique:8") }
    }

    pub fn for_board(mut self, defaults: &BoardDefaults) -> Result<Self, InputError> {
        let timing = &mut self.keys.timing;
        if self.keys.radio.is_none() {
            timing.period.get_or_insert(defaults.period);
            timing.guard.get_or_insert(defaults.guard);
            timing.data = timing.data.or(defaults.data);
        }
        self.true_scale = true;
        if *timing.clock.get_or_insert(defaults.clock) != defaults.clock {
            let cause = format!("the board's clock is {} MHz", defaults.clock.hertz / 1e6);
            return Err(self.error("timing.clock", cause));
        }
        Ok(if self.has_topology() {
            self
        } else {
            self.topology(format!("clique:{}", defaults.nodes))
        })
    }

    pub fn turnaround_clocks(&self) -> Result<u64, InputError> {
        Ok(self.delays(self.radio_plan(None)?.as_ref())?.turnaround)
    }

    /// Sizes the data window for a known PHY, whatever `[medium]` says of one.
    pub fn with_phy(mut self, overhead_clocks: u64, byte_clocks: u64, most_bytes: u32) -> Self {
        self.keys.medium.preamble = Some(Time::Clocks(overhead_clocks as f64));
        self.keys.medium.byte = Some(Time::Clocks(byte_clocks as f64));
        self.most_bytes = Some(most_bytes);
        self.overriding("medium.preamble").overriding("medium.byte")
    }
}
