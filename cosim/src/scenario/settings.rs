//! `[mac]`, `[timing]` and `[medium]`, in clocks.

use super::Scenario;
use crate::error::InputError;
use crate::input::quoted;
use crate::input::units::{Frequency, Time};
use sstdma_model::{Protocol, Settings, SettingsError, Timing};

const DEFAULT_CLOCK: Frequency = Frequency { hertz: 100e6 };
const DEFAULT_PERIODS: u32 = 3;
/// The clocks that the MAC and the PHY spend on a packet's handshakes.
const HANDSHAKE_CLOCKS: u64 = 4;

/// The radio and the air.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Delays {
    pub turnaround: u64,
    pub propagation: u64,
    pub detection: u64,
    pub release: u64,
    pub turn_back: u64,
    pub preamble: u64,
    pub byte: u64,
}

impl Delays {
    /// The data window that a packet needs.
    pub(super) fn airtime(&self, bytes: u32) -> u64 {
        self.turnaround + self.preamble + u64::from(bytes) * self.byte + HANDSHAKE_CLOCKS
    }
}

impl Scenario {
    pub(super) fn clock(&self) -> Frequency {
        self.keys.timing.clock.unwrap_or(DEFAULT_CLOCK)
    }

    fn clocks(&self, time: Option<Time>, default: u64) -> u64 {
        time.map_or(default, |time| time.clocks(self.clock()))
    }

    fn clocks_within(
        &self,
        key: &str,
        time: Option<Time>,
        default: u64,
        least: u64,
    ) -> Result<u64, InputError> {
        let (clocks, most) = (self.clocks(time, default), u64::from(Timing::MOST_CLOCKS));
        if (least..=most).contains(&clocks) {
            return Ok(clocks);
        }
        let name = key.rsplit('.').next().unwrap_or(key);
        Err(self.error(key, format!("{name} must be from {least} to {most} clocks, not {clocks}")))
    }

    pub(super) fn delays(&self) -> Result<Delays, InputError> {
        let keys = &self.keys.medium;
        let delay = |name: &str, time, default, least| {
            self.clocks_within(&format!("medium.{name}"), time, default, least)
        };
        Ok(Delays {
            turnaround: delay("turnaround", keys.turnaround, 2, 0)?,
            propagation: delay("propagation", keys.propagation, 1, 0)?,
            detection: delay("detection", keys.detection, 4, 0)?,
            release: delay("release", keys.release, 2, 0)?,
            turn_back: delay("turn_back", keys.turn_back, 2, 0)?,
            preamble: delay("preamble", keys.preamble, 4, 0)?,
            byte: delay("byte", keys.byte, 4, 2)?,
        })
    }

    /// By default there are just enough slots for every node to get one.
    pub(super) fn protocol(&self, greatest_degree: usize) -> Result<Protocol, InputError> {
        let keys = &self.keys.mac;
        let enough = (greatest_degree as u32 + 1).clamp(2, Protocol::MOST_SLOTS);
        let periods = keys.periods.unwrap_or(DEFAULT_PERIODS);
        let mut protocol = Protocol::new(keys.slots.unwrap_or(enough), periods);
        for (priority, span) in &keys.priority_periods {
            let Some(level @ 0..4) = priority.parse::<usize>().ok() else {
                let cause = format!("{} is not a priority: use 0 to 3", quoted(priority));
                return Err(self.error("mac.priority_periods", cause));
            };
            protocol.priority_periods[level] = span.0;
        }
        protocol.backoff = keys.backoff.map_or(protocol.backoff, |span| span.0);
        protocol.check().map_err(|error| self.settings_error("mac", &error))?;
        Ok(protocol)
    }

    /// Of the data window and the longest packet, either one gives the other.
    pub(super) fn settings(
        &self,
        protocol: Protocol,
        delays: &Delays,
    ) -> Result<Settings, InputError> {
        let (keys, mut timing) = (&self.keys.timing, Timing::default());
        let narrow = |clocks: u64| u32::try_from(clocks).unwrap_or(u32::MAX);
        let clocks = |name: &str, time, default: u32, least| {
            self.clocks_within(&format!("timing.{name}"), time, default.into(), least).map(narrow)
        };
        timing.period_clocks = clocks("period", keys.period, timing.period_clocks, 4)?;
        timing.guard_clocks = clocks("guard", keys.guard, timing.guard_clocks, 16)?;
        timing.filter_clocks = narrow(self.clocks(keys.filter, 0));

        let most_bytes = self.most_bytes.unwrap_or(Timing::MOST_BYTES);
        let bytes =
            keys.max_bytes.or(self.most_bytes).unwrap_or(timing.max_bytes).min(Timing::MOST_BYTES);
        let needed = timing.data_clocks.max(narrow(delays.airtime(bytes)));
        timing.data_clocks = clocks("data", keys.data, needed, 16)?;
        let room = u64::from(timing.data_clocks).saturating_sub(delays.airtime(0));
        let fitting = narrow(room / delays.byte).min(most_bytes);
        timing.max_bytes =
            keys.max_bytes.unwrap_or(if keys.data.is_some() { fitting } else { bytes });
        if keys.max_bytes.is_none() && fitting == 0 {
            let least = delays.airtime(1);
            let cause =
                format!("the data window is too short for one byte, which takes {least} clocks");
            return Err(self.error("timing.data", cause));
        }
        Settings::new(protocol, timing).map_err(|error| self.settings_error("timing", &error))
    }

    fn settings_error(&self, section: &str, error: &SettingsError) -> InputError {
        self.error(&format!("{section}.{}", error.setting), error)
    }
}
