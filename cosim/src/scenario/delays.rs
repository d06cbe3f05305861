//! `[medium]`: the radio and the air, as simulated.

use super::Scenario;
use super::radio::RadioPlan;
use crate::error::InputError;
use crate::input::units::Time;

/// The clocks that the MAC and the PHY spend on a packet's handshakes.
const HANDSHAKE_CLOCKS: u64 = 4;

/// In clocks, or in ticks.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Delays {
    pub turnaround: u64,
    /// Over the whole sensing range.
    pub propagation: u64,
    pub detection: u64,
    pub release: u64,
    pub turn_back: u64,
    pub preamble: u64,
    pub byte: u64,
}

impl Delays {
    /// The data window that a packet needs.
    pub(crate) fn airtime(&self, bytes: u32) -> u64 {
        self.turnaround + self.preamble + u64::from(bytes) * self.byte + HANDSHAKE_CLOCKS
    }
}

impl Scenario {
    /// Rounded up to clocks, to size a slot by.
    pub(super) fn delays(&self, radio: Option<&RadioPlan>) -> Result<Delays, InputError> {
        self.delays_by(radio, |key, time, least| {
            self.clocks_within(key, time.clocks(self.clock()), least)
        })
    }

    /// Rounded down to ticks, so that rounding never makes a radio worse than its figures.
    pub(super) fn delays_in_ticks(
        &self,
        radio: Option<&RadioPlan>,
        ticks_per_clock: f64,
    ) -> Result<Delays, InputError> {
        let clock = self.clock();
        self.delays_by(radio, |_, time, least| {
            Ok(least.max((time.seconds(clock) * clock.hertz * ticks_per_clock + 1e-6) as u64))
        })
    }

    fn delays_by(
        &self,
        radio: Option<&RadioPlan>,
        round: impl Fn(&str, Time, u64) -> Result<u64, InputError>,
    ) -> Result<Delays, InputError> {
        let keys = &self.keys.medium;
        let delay =
            |name: &str, given: Option<Time>, of_radio: fn(&RadioPlan) -> f64, clocks: f64| {
                let time = given
                    .or(radio.map(of_radio).map(Time::Seconds))
                    .unwrap_or(Time::Clocks(clocks));
                round(&format!("medium.{name}"), time, if name == "byte" { 2 } else { 0 })
            };
        Ok(Delays {
            turnaround: delay("turnaround", keys.turnaround, |radio| radio.budget.turnaround, 2.0)?,
            propagation: delay(
                "propagation",
                keys.propagation,
                |radio| radio.budget.propagation(),
                1.0,
            )?,
            detection: delay("detection", keys.detection, |radio| radio.budget.detection, 4.0)?,
            release: delay("release", keys.release, |radio| radio.budget.release, 2.0)?,
            turn_back: delay("turn_back", keys.turn_back, |radio| radio.budget.turn_back, 2.0)?,
            preamble: delay("preamble", keys.preamble, |radio| radio.preamble, 4.0)?,
            byte: delay("byte", keys.byte, |radio| 8.0 / radio.bits_per_second, 4.0)?,
        })
    }
}
