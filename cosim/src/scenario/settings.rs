//! `[mac]` and `[timing]`: the core's settings. `epsilon`, `cosim` and `bitstream` all get theirs here.

use super::radio::RadioPlan;
use super::{Delays, Plan, Scenario};
use sstdma_input::InputError;
use sstdma_input::quoted;
use sstdma_input::units::{Frequency, Time};
use sstdma_model::{Protocol, Settings, SettingsError, Timing};

const DEFAULT_CLOCK: Frequency = Frequency { hertz: 100e6 };
const DEFAULT_PERIODS: u32 = 3;

/// The settings, and how they sit between two pulses.
pub(super) struct Schedule {
    pub settings: Settings,
    pub frames_per_pulse: u64,
    pub pulse_clocks: u64,
}

impl Scenario {
    pub(super) fn clock(&self) -> Frequency {
        self.keys.timing.clock.unwrap_or(DEFAULT_CLOCK)
    }

    pub(super) fn period_count(&self) -> u32 {
        self.keys.mac.periods.unwrap_or(DEFAULT_PERIODS)
    }

    pub(super) fn filter_clocks(&self) -> u32 {
        self.keys
            .timing
            .filter
            .map_or(0, |time| u32::try_from(time.clocks(self.clock())).unwrap_or(u32::MAX))
    }

    pub(super) fn clocks_within(
        &self,
        key: &str,
        clocks: u64,
        least: u64,
    ) -> Result<u64, InputError> {
        let most = u64::from(Timing::MOST_CLOCKS);
        if (least..=most).contains(&clocks) {
            return Ok(clocks);
        }
        let name = key.rsplit('.').next().unwrap_or(key);
        Err(self.error(key, format!("{name} must be from {least} to {most} clocks, not {clocks}")))
    }

    /// By default there are just enough slots for every node to get one.
    pub(super) fn protocol(&self, greatest_degree: usize) -> Result<Protocol, InputError> {
        let keys = &self.keys.mac;
        let enough = (greatest_degree as u32 + 1).clamp(2, Protocol::MOST_SLOTS);
        let mut protocol = Protocol::new(keys.slots.unwrap_or(enough), self.period_count());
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

    pub(super) fn schedule(
        &self,
        protocol: Protocol,
        delays: &Delays,
        radio: Option<&RadioPlan>,
    ) -> Result<Schedule, InputError> {
        let mut timing = self.timing(delays, radio)?;
        let asked = self.keys.timing.frames_per_pulse;
        let mut frames =
            u64::from(self.within("timing.frames_per_pulse", asked.unwrap_or(1), 1..=1 << 20)?);
        let slots = u64::from(protocol.slots);
        let mut pulse_clocks = frames * slots * timing.slot_clocks(protocol.periods);
        if let Some(RadioPlan { budget, .. }) = radio {
            let fitted = budget.fit_between_pulses(&mut timing, protocol.slots);
            let fitted = fitted.map_err(|error| self.settings_error("radio", &error))?;
            // A second between pulses is too long to simulate, unless the scenario insists.
            let insists =
                self.keys.radio.as_ref().is_some_and(|keys| keys.pulse_interval.is_some());
            if self.true_scale || (insists && asked.is_none()) {
                (frames, pulse_clocks) =
                    (fitted.into(), (budget.pulse_interval * budget.clock_hz).round() as u64);
            } else {
                pulse_clocks = budget.pulse_every(&mut timing, frames * slots);
            }
        }
        let settings = Settings::new(protocol, timing).map_err(|error| {
            self.settings_error(
                if error.setting.starts_with("pulse") { "radio" } else { "timing" },
                &error,
            )
        })?;
        Ok(Schedule { settings, frames_per_pulse: frames, pulse_clocks })
    }

    /// The clocks of a pulse interval and of a slot, by which a sweep's results know their scenario.
    /// Format 1 reckons them without a radio's padding, which decides no competition.
    pub(crate) fn lengths_in_format_1(&self, plan: &Plan) -> [u64; 2] {
        let radio = plan.radio.as_ref();
        let unpadded = self.delays(radio).and_then(|delays| {
            self.schedule(
                plan.settings.protocol().clone(),
                &Delays { radio: None, ..delays },
                radio,
            )
        });
        match unpadded {
            Ok(schedule) => [schedule.pulse_clocks, schedule.settings.slot_clocks()],
            Err(_) => [plan.pulse_clocks, plan.settings.slot_clocks()],
        }
    }

    /// Of the data window and the longest packet, either one gives the other.
    fn timing(&self, delays: &Delays, radio: Option<&RadioPlan>) -> Result<Timing, InputError> {
        let (keys, mut timing) = (&self.keys.timing, Timing::default());
        let clocks = |name: &str, given: Option<Time>, otherwise: u64, least| {
            let clocks = given.map_or(otherwise, |time| time.clocks(self.clock()));
            self.clocks_within(&format!("timing.{name}"), clocks, least).map(|clocks| clocks as u32)
        };
        let budget = radio.map(|radio| &radio.budget);
        let period = budget.map_or(timing.period_clocks.into(), |budget| budget.period_clocks());
        timing.period_clocks = clocks("period", keys.period, period, 4)?;
        timing.filter_clocks = self.filter_clocks();

        let usual_bytes =
            radio.map(|radio| radio.max_bytes).or(self.most_bytes).unwrap_or(timing.max_bytes);
        let bytes = keys.max_bytes.unwrap_or(usual_bytes).min(Timing::MOST_BYTES);
        let least_window = if radio.is_some() { 16 } else { timing.data_clocks.into() };
        timing.data_clocks =
            clocks("data", keys.data, delays.airtime(bytes).max(least_window), 16)?;
        let fitting = delays
            .bytes_within(timing.data_clocks.into())
            .min(self.most_bytes.unwrap_or(Timing::MOST_BYTES));
        timing.max_bytes =
            keys.max_bytes.unwrap_or(if keys.data.is_some() { fitting } else { bytes });
        if keys.max_bytes.is_none() && fitting == 0 {
            let cause = format!(
                "the data window is too short for one byte, which takes {} clocks",
                delays.airtime(1)
            );
            return Err(self.error("timing.data", cause));
        }

        let busy = timing.slot_clocks(self.period_count()) - u64::from(timing.guard_clocks);
        let guard = budget.map_or(timing.guard_clocks.into(), |budget| budget.guard_clocks(busy));
        timing.guard_clocks = clocks("guard", keys.guard, guard, 16)?;
        Ok(timing)
    }

    fn settings_error(&self, section: &str, error: &SettingsError) -> InputError {
        self.error(&format!("{section}.{}", error.setting), error)
    }
}
