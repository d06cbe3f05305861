//! A scenario as the power-up configuration of real hardware.

use super::Scenario;
use super::file::BoardKeys;
use sstdma_input::InputError;
use sstdma_input::units::{Frequency, Time};
use sstdma_model::STAMP_BYTES;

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

/// A PHY whose figures are known exactly.
#[derive(Clone, Copy, Debug)]
pub struct BoardPhy {
    pub overhead_clocks: u64,
    pub byte_clocks: u64,
    /// With the stamp.
    pub most_bytes: u32,
    /// From `tx_en` to a receiver's mark. It may take one clock more.
    pub earliest_mark_clocks: u64,
}

#[doc(hidden)]
impl Scenario {
    pub fn board(&self) -> &BoardKeys {
        &self.keys.board
    }

    pub fn has_clock(&self) -> bool {
        self.keys.timing.clock.is_some()
    }

    pub fn has_topology(&self) -> bool {
        self.keys.network.topology.is_some()
    }

    /// Real hardware has 8 slots unless it is told otherwise.
    pub fn or_clique(self) -> Self {
        if self.has_topology() { self } else { self.topology("clique:8") }
    }

    pub fn for_board(mut self, defaults: &BoardDefaults) -> Result<Self, InputError> {
        let (clock, by_air) = (defaults.clock, self.syncs_by_air());
        let timing = &mut self.keys.timing;
        if self.keys.radio.is_none() && by_air {
            // The skew grows with the frame, so no fixed period would do. Delays this long
            // give the default period as the least, and the budget adds the drift.
            if timing.period.is_none() || timing.guard.is_none() {
                let share = |part: f64| Time::Seconds(defaults.period.seconds(clock) * part);
                self.keys.medium.detection.get_or_insert(share(0.5));
                self.keys.medium.propagation.get_or_insert(share(0.25));
                self.keys.medium.release.get_or_insert(share(0.25));
            }
        } else if self.keys.radio.is_none() {
            timing.period.get_or_insert(defaults.period);
            timing.guard.get_or_insert(defaults.guard);
            timing.data = timing.data.or(defaults.data);
        }
        self.true_scale = true;
        if timing
            .clock
            .replace(defaults.clock)
            .is_some_and(|given| (given.hertz - defaults.clock.hertz).abs() > 0.5)
        {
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

    pub fn radio_bits_per_second(&self) -> Result<Option<f64>, InputError> {
        Ok(self.radio_plan(None)?.map(|radio| radio.bits_per_second))
    }

    /// Sizes the data window and times the stamps for a known PHY, whatever `[medium]` says of one.
    pub fn with_phy(mut self, phy: &BoardPhy) -> Result<Self, InputError> {
        if self.syncs_by_air() {
            self = self.with_stamps_of(phy)?;
        }
        self.keys.medium.preamble = Some(Time::Clocks(phy.overhead_clocks as f64));
        self.keys.medium.byte = Some(Time::Clocks(phy.byte_clocks as f64));
        self.most_bytes = Some(phy.most_bytes);
        Ok(self.overriding("medium.preamble").overriding("medium.byte"))
    }

    fn with_stamps_of(mut self, phy: &BoardPhy) -> Result<Self, InputError> {
        let (radio, clock) = (self.radio_plan(None)?, self.clock());
        // The PHY starts with `tx_en`, so its preamble runs while the radio turns around.
        let turnaround = match &radio {
            Some(radio) => radio.budget.turnaround * clock.hertz,
            None => self.turnaround_clocks()? as f64,
        };
        let earliest = phy.earliest_mark_clocks as f64 - turnaround;
        if earliest < 0.0 {
            let cause = "the preamble would be over before the radio has turned around";
            return Err(self.error("medium.turnaround", cause));
        }
        // A radio can only delay the mark, so any further jitter lies after the earliest.
        let given = self.keys.medium.mark_jitter.map(|time| time.seconds(clock));
        let given = given.or(radio.as_ref().map(|radio| radio.mark_jitter)).unwrap_or(0.0);
        let jitter = (given * clock.hertz).max(0.5);
        if earliest + jitter > phy.overhead_clocks as f64 {
            let cause = "mark_jitter is more than the board's PHY has room for: about three bytes";
            return Err(self.error("medium.mark_jitter", cause));
        }
        self.keys.medium.mark = Some(Time::Clocks(earliest + jitter));
        self.keys.medium.mark_jitter = Some(Time::Clocks(jitter));
        let too_long = radio.is_some_and(|radio| radio.max_bytes > phy.most_bytes);
        if too_long && self.keys.timing.data.is_none() {
            self.keys.timing.max_bytes.get_or_insert(phy.most_bytes - STAMP_BYTES);
        }
        Ok(self.overriding("medium.mark"))
    }
}
