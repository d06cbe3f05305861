//! `mac.echo` and `mac.sync`: the two switches of the mesh, and what they change in the plan.

use super::Scenario;
use super::network::Network;
use super::radio::RadioPlan;
use crate::world::Links;
use serde::de::{self, Deserialize, Deserializer};
use sstdma_input::InputError;
use sstdma_input::units::Time;
use sstdma_model::Graph;
use sstdma_model::budget::{Air, Budget, SECONDS_PER_METRE};
use std::str::FromStr;
use std::sync::Arc;

/// Without a radio, for a simulation and for real hardware.
const USUAL_TOLERANCE: [f64; 2] = [20e-6, 100e-6];
const MOST_HOPS: u32 = 16;

/// Where nodes get their common time from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sync {
    /// A pulse that reaches them all.
    #[default]
    Pulse,
    /// The stamps in each other's packets.
    Air,
}

impl FromStr for Sync {
    type Err = InputError;

    fn from_str(name: &str) -> Result<Self, InputError> {
        match name.to_ascii_lowercase().as_str() {
            "pulse" => Ok(Self::Pulse),
            "air" => Ok(Self::Air),
            _ => Err(InputError::new("expected pulse or air")),
        }
    }
}

impl<'de> Deserialize<'de> for Sync {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        String::deserialize(from)?.parse().map_err(de::Error::custom)
    }
}

impl Scenario {
    /// Has nodes repeat their neighbours' beacons, so that no two within two hops share a slot.
    pub fn echo(mut self) -> Self {
        self.keys.mac.echo = true;
        self.overriding("mac.echo")
    }

    /// By default it is [`Sync::Pulse`].
    pub fn sync(mut self, sync: Sync) -> Self {
        self.keys.mac.sync = sync;
        self.overriding("mac.sync")
    }

    #[doc(hidden)]
    pub fn syncs_by_air(&self) -> bool {
        self.keys.mac.sync == Sync::Air
    }

    /// By air, no node has a pulse at any time.
    #[doc(hidden)]
    pub fn has_no_pulse(&self) -> bool {
        self.syncs_by_air()
            && self.keys.node.iter().all(|node| node.pulse != Some(true))
            && self.keys.event.iter().all(|event| event.pulse_on.0.is_empty())
    }

    #[doc(hidden)]
    pub fn has_mesh(&self) -> bool {
        self.keys.mac.echo || self.syncs_by_air()
    }

    /// Refuses a key that is `given` where the nodes have a common pulse.
    pub(super) fn only_by_air(&self, key: &str, given: bool) -> Result<(), InputError> {
        if given && !self.syncs_by_air() {
            let name = key.rsplit('.').next().unwrap_or(key);
            return Err(
                self.error(key, format!("{name} needs --sync air, or sync = \"air\" under [mac]"))
            );
        }
        Ok(())
    }

    /// Who must not share a slot.
    pub(super) fn conflicts(&self, sensing: &Arc<Graph>) -> Result<Arc<Graph>, InputError> {
        Links::conflicts(sensing, self.keys.mac.echo).map_err(|cause| self.error("mac.echo", cause))
    }

    /// How far off a clock may be, if no radio says.
    pub(super) fn usual_tolerance(&self) -> f64 {
        if self.syncs_by_air() { USUAL_TOLERANCE[usize::from(self.true_scale)] } else { 0.0 }
    }

    /// The radio's, or else for the mesh one from `[medium]`. Its frame is yet to be found.
    pub(super) fn budget(
        &self,
        radio: Option<&RadioPlan>,
        network: &Network,
        slots: u32,
    ) -> Result<Option<Budget>, InputError> {
        let mut budget = match radio {
            Some(radio) => radio.budget.clone(),
            None if self.has_mesh() => self.budget_of_the_medium()?,
            None => return Ok(None),
        };
        let (mark, mark_jitter) = self.mark_seconds(radio)?;
        let hops = ((network.range_ratio - 1e-9).ceil() as u32).clamp(1, MOST_HOPS);
        let given_guard_clocks = self.keys.timing.guard.map_or(0, |time| time.clocks(self.clock()));
        budget.echo = self.keys.mac.echo;
        budget.air = self.syncs_by_air().then_some(Air {
            mark,
            mark_jitter,
            frame: 0.0,
            slots,
            given_guard_clocks,
            hops,
        });
        Ok(Some(budget))
    }

    fn budget_of_the_medium(&self) -> Result<Budget, InputError> {
        let (delays, clock, faults) = (self.delays(None)?, self.clock(), &self.keys.faults);
        let seconds = |clocks: u64| clocks as f64 / clock.hertz;
        let common = faults.clock_error.map_or(self.usual_tolerance(), |ratio| ratio.0);
        let own = self.keys.node.iter().filter_map(|node| node.clock_error);
        Ok(Budget {
            turnaround: seconds(delays.turnaround),
            detection: seconds(delays.detection),
            release: seconds(delays.release),
            turn_back: seconds(delays.turn_back),
            range_metres: seconds(delays.propagation) / SECONDS_PER_METRE,
            pulse_error: faults.pulse_jitter.map_or(0.0, |time| time.seconds(clock)),
            pulse_interval: 0.0,
            holdover_pulses: 0,
            clock_hz: clock.hertz,
            clock_tolerance: own
                .fold(common, |most, ratio| most.max(ratio.0.abs()))
                .clamp(0.0, 0.01),
            mac_out_clocks: 1,
            mac_in_clocks: 3 + self.filter_clocks().min(255),
            periods: self.period_count(),
            echo: false,
            air: None,
        })
    }

    /// From energy on the air to a mark, and how far that may be off.
    pub(super) fn mark_seconds(&self, radio: Option<&RadioPlan>) -> Result<(f64, f64), InputError> {
        let (keys, seconds) = (&self.keys.medium, |time: Time| time.seconds(self.clock()));
        let preamble = radio.map(|radio| radio.airtime.preamble_seconds);
        let preamble =
            keys.preamble.map(seconds).or(preamble).unwrap_or(seconds(super::delays::PREAMBLE));
        let mark =
            keys.mark.map(seconds).or(radio.and_then(|radio| radio.mark)).unwrap_or(preamble);
        let jitter = keys.mark_jitter.map(seconds);
        let jitter = jitter.or(radio.map(|radio| radio.mark_jitter.min(mark))).unwrap_or(0.0);
        // A driver's mark comes later, but still before the first byte that it hands up.
        let is_a_drivers = keys.mark.is_none() && radio.is_some_and(|radio| radio.cc1101.is_some());
        if mark > preamble * (1.0 + 1e-9) && self.syncs_by_air() && !is_a_drivers {
            let key = if keys.mark.is_some() { "medium.mark" } else { "radio.mark" };
            return Err(self.error(key, "the mark must come by the end of the preamble"));
        } else if jitter > mark {
            return Err(self.error("medium.mark_jitter", "mark_jitter must be no more than mark"));
        }
        Ok((mark, jitter))
    }
}
