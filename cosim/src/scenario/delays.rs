//! `[medium]`: the radio and the air, as simulated.

use super::Scenario;
use super::radio::RadioPlan;
use crate::world::radio::Airtime;
use sstdma_input::InputError;
use sstdma_input::units::Time;
use sstdma_model::budget::Budget;
use sstdma_model::{MeshTiming, STAMP_BYTES};

/// The clocks that the MAC and the PHY spend on a packet's handshakes.
const HANDSHAKE_CLOCKS: u64 = 4;
const LEAST_BYTE_CLOCKS: u64 = 2;
const PREAMBLE_CLOCKS: f64 = 4.0;
pub(super) const PREAMBLE: Time = Time::Clocks(PREAMBLE_CLOCKS);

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
    /// The pace at which the PHY takes bytes.
    pub byte: u64,
    /// From the start of a packet's energy to its mark: the least, and the most.
    pub mark: [u64; 2],
    /// Without it, a packet ends with its last byte.
    pub radio: Option<RadioPace>,
}

/// A radio's own airtime, free of the rounding in `byte`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct RadioPace {
    airtime: Airtime,
    /// Clocks, or ticks.
    steps_per_second: f64,
    clock_tolerance: f64,
}

impl RadioPace {
    fn body(&self, bytes: u32) -> f64 {
        self.airtime.body_seconds(bytes) * self.steps_per_second
    }
}

impl Delays {
    /// The data window that a packet needs, in clocks.
    fn airtime(&self, bytes: u32) -> u64 {
        let start = self.turnaround + self.preamble + HANDSHAKE_CLOCKS;
        let Some(radio) = self.radio else { return start + u64::from(bytes) * self.byte };
        // A PHY that sends single bits may spend whole clocks on each byte. One with symbols has a buffer.
        let byte = if radio.airtime.is_padded() { LEAST_BYTE_CLOCKS } else { self.byte };
        let hand_up = (radio.airtime.hand_up_seconds * radio.steps_per_second).ceil() as u64;
        let clocks = start
            + hand_up
            + ((radio.body(bytes) - 1e-6).ceil() as u64).max(u64::from(bytes) * byte);
        // A fast clock closes the window early. The handshakes have room for a fraction of a clock.
        clocks + (clocks as f64 * radio.clock_tolerance) as u64
    }

    /// The data window that a packet of the upper layer's needs, with its stamp if it gets one.
    pub(super) fn window(&self, bytes: u32, mesh: Option<(&Budget, MeshTiming)>) -> u64 {
        let Some((budget, mesh)) = mesh.filter(|(_, mesh)| mesh.air) else {
            return self.airtime(bytes);
        };
        self.airtime(bytes + STAMP_BYTES) + budget.window_margin_clocks(bytes, mesh.delay_clocks)
    }

    /// From the end of a packet's preamble to its last bit.
    pub(crate) fn body_ticks(&self, bytes: u32) -> u64 {
        let of_the_radio = self.radio.map_or(0, |radio| (radio.body(bytes) + 1e-6) as u64);
        of_the_radio.max(u64::from(bytes) * self.byte)
    }
}

impl Scenario {
    /// Rounded up to clocks, to size a slot by.
    pub(super) fn delays(&self, radio: Option<&RadioPlan>) -> Result<Delays, InputError> {
        self.delays_by(radio, 1.0, |key, time, least| {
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
        self.delays_by(radio, ticks_per_clock, |_, time, least| {
            Ok(least.max((time.seconds(clock) * clock.hertz * ticks_per_clock + 1e-6) as u64))
        })
    }

    fn delays_by(
        &self,
        radio: Option<&RadioPlan>,
        steps_per_clock: f64,
        round: impl Fn(&str, Time, u64) -> Result<u64, InputError>,
    ) -> Result<Delays, InputError> {
        let keys = &self.keys.medium;
        let delay =
            |name: &str, given: Option<Time>, of_radio: fn(&RadioPlan) -> f64, clocks: f64| {
                let time = given
                    .or(radio.map(of_radio).map(Time::Seconds))
                    .unwrap_or(Time::Clocks(clocks));
                round(
                    &format!("medium.{name}"),
                    time,
                    if name == "byte" { LEAST_BYTE_CLOCKS } else { 0 },
                )
            };
        let (mark, jitter) = self.mark_seconds(radio)?;
        let to_mark = |seconds: f64| round("medium.mark", Time::Seconds(seconds), 0);
        Ok(Delays {
            mark: [to_mark(mark - jitter)?, to_mark(mark + jitter)?],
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
            preamble: delay(
                "preamble",
                keys.preamble,
                |radio| radio.airtime.preamble_seconds,
                PREAMBLE_CLOCKS,
            )?,
            byte: delay("byte", keys.byte, |radio| 8.0 / radio.bits_per_second, 4.0)?,
            radio: radio.filter(|_| keys.byte.is_none()).map(|radio| RadioPace {
                airtime: radio.airtime,
                steps_per_second: self.clock().hertz * steps_per_clock,
                clock_tolerance: radio.budget.clock_tolerance,
            }),
        })
    }
}
