//! `[mac]` and `[timing]`: the core's settings. `epsilon`, `cosim` and `bitstream` all get theirs here.

use super::radio::RadioPlan;
use super::{Delays, Plan, Scenario};
use sstdma_input::InputError;
use sstdma_input::quoted;
use sstdma_input::units::{Frequency, Time};
use sstdma_model::budget::Budget;
use sstdma_model::{Protocol, STAMP_BYTES, Settings, SettingsError, Timing, cc1101};

const DEFAULT_CLOCK: Frequency = Frequency { hertz: 100e6 };
/// All built-in boards can make it, and nodes agree only if their clocks do.
const CC1101_CLOCK: Frequency = Frequency { hertz: 25e6 };
const DEFAULT_PERIODS: u32 = 3;
/// A longer frame means more drift, and so a longer frame. This many turns settle that, if any do.
const MOST_TURNS: usize = 64;

/// The settings, and how they sit between two pulses.
pub(super) struct Schedule {
    pub settings: Settings,
    pub frames_per_pulse: u64,
    pub pulse_clocks: u64,
    /// With the frame that it was found for.
    pub budget: Option<Budget>,
}

impl Scenario {
    #[doc(hidden)]
    pub fn clock(&self) -> Frequency {
        self.keys
            .timing
            .clock
            .unwrap_or_else(|| if self.has_cc1101() { CC1101_CLOCK } else { DEFAULT_CLOCK })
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
        (radio, mut budget): (Option<&RadioPlan>, Option<Budget>),
    ) -> Result<Schedule, InputError> {
        for turn in 0..MOST_TURNS {
            let schedule = match self.schedule_by(protocol.clone(), delays, (radio, budget.clone()))
            {
                Err(_) if turn > 0 => break,
                found => found?,
            };
            let frame_clocks = schedule.settings.slot_clocks() * u64::from(protocol.slots);
            let frame = frame_clocks as f64 / self.clock().hertz;
            match budget.as_mut().and_then(|budget| budget.air.as_mut()) {
                Some(air) if air.frame < frame => air.frame = frame,
                _ => return Ok(schedule),
            }
        }
        let cause = format!(
            "clocks part too far between stamps in a frame of {} slots: use fewer slots or periods, or closer clocks",
            protocol.slots
        );
        Err(self.error("mac.slots", cause))
    }

    fn schedule_by(
        &self,
        protocol: Protocol,
        delays: &Delays,
        (radio, budget): (Option<&RadioPlan>, Option<Budget>),
    ) -> Result<Schedule, InputError> {
        let mut timing = self.timing(delays, radio, budget.as_ref())?;
        self.stretch(&mut timing, &protocol)?;
        let asked = self.keys.timing.frames_per_pulse;
        let mut frames =
            u64::from(self.within("timing.frames_per_pulse", asked.unwrap_or(1), 1..=1 << 20)?);
        let slots = u64::from(protocol.slots);
        let mut pulse_clocks = frames * slots * timing.slot_clocks(protocol.periods);
        // A second between pulses is too long to simulate, unless the scenario insists.
        let insists = self.keys.radio.as_ref().is_some_and(|keys| keys.pulse_interval.is_some());
        let true_scale = radio.is_some() && (self.true_scale || (insists && asked.is_none()));
        let true_interval =
            |budget: &Budget| (budget.pulse_interval * budget.clock_hz).round() as u64;
        match &budget {
            Some(budget) if budget.air.is_some() => {
                let fitted = budget.fit_behind_pulses(&mut timing, protocol.slots);
                let frame = slots * timing.slot_clocks(protocol.periods);
                (frames, pulse_clocks) = match true_scale {
                    true if fitted > 0 => (fitted, true_interval(budget)),
                    _ => (frames, budget.leading_interval(frame, frames)),
                };
                // The pulse is optional, so a frame that is too long for it is no error.
                let has_room = !(true_scale && fitted == 0) && pulse_clocks < 1 << 28;
                let per_pulse = if has_room { frames } else { 0 };
                budget.set_up_aligner(&mut timing, protocol.slots, per_pulse, pulse_clocks);
            }
            Some(budget) if radio.is_some() => {
                let fitted = budget.fit_between_pulses(&mut timing, protocol.slots);
                let fitted = fitted.map_err(|error| self.settings_error("radio", &error))?;
                (frames, pulse_clocks) = match true_scale {
                    true => (fitted.into(), true_interval(budget)),
                    false => (frames, budget.pulse_every(&mut timing, frames * slots)),
                };
            }
            _ => {}
        }
        let settings = Settings::new(protocol, timing).map_err(|error| {
            self.settings_error(
                if error.setting.starts_with("pulse") { "radio" } else { "timing" },
                &error,
            )
        })?;
        Ok(Schedule { settings, frames_per_pulse: frames, pulse_clocks, budget })
    }

    /// The clocks of a pulse interval and of a slot, by which a sweep's results know their scenario.
    /// Format 1 reckons them without a radio's padding, which decides no competition.
    pub(crate) fn lengths_in_format_1(&self, plan: &Plan) -> [u64; 2] {
        let radio = plan.radio.as_ref();
        let unpadded = self.delays(radio).and_then(|delays| {
            self.schedule(
                plan.settings.protocol().clone(),
                &Delays { radio: None, ..delays },
                (radio, plan.budget.clone()),
            )
        });
        match unpadded {
            Ok(schedule) => [schedule.pulse_clocks, schedule.settings.slot_clocks()],
            Err(_) => [plan.pulse_clocks, plan.settings.slot_clocks()],
        }
    }

    /// Of the data window and the longest packet, either one gives the other.
    fn timing(
        &self,
        delays: &Delays,
        radio: Option<&RadioPlan>,
        budget: Option<&Budget>,
    ) -> Result<Timing, InputError> {
        let (keys, mut timing) = (&self.keys.timing, Timing::default());
        let by_air = self.syncs_by_air();
        let clocks = |name: &str, given: Option<Time>, otherwise: u64, least| {
            let clocks = given.map_or(otherwise, |time| time.clocks(self.clock()));
            self.clocks_within(&format!("timing.{name}"), clocks, least).map(|clocks| clocks as u32)
        };
        // The aligner counts on a period and a guard that have a middle.
        let even = |clocks: u32| if by_air { clocks.next_multiple_of(2) } else { clocks };
        let at_least = |usual: u32| if radio.is_some() { 16 } else { u64::from(usual) };

        let usual = if radio.is_some() { 0 } else { timing.period_clocks.into() };
        let half =
            clocks("period", keys.period, budget.map_or(0, Budget::half_clocks).max(usual), 4)?;
        timing.period_clocks = even(half << u32::from(self.keys.mac.echo));
        timing.filter_clocks = self.filter_clocks();
        timing.mesh = budget.filter(|it| it.has_mesh()).map(|it| it.mesh_timing(half.into()));

        // A radio's longest packet, and a board's, has the stamp in it.
        let stamp = if by_air { STAMP_BYTES } else { 0 };
        let beside_stamp = |bytes: u32| bytes.saturating_sub(stamp);
        let of_the_chip = radio.and_then(|radio| radio.cc1101).map(|_| cc1101::MOST_BYTES);
        let most_bytes =
            beside_stamp(of_the_chip.or(self.most_bytes).unwrap_or(Timing::MOST_BYTES));
        if of_the_chip.is_some() && keys.max_bytes > Some(most_bytes) {
            let and_stamp = if by_air { " beside the stamp" } else { "" };
            let cause = format!("a CC1101's packet has at most {most_bytes} bytes{and_stamp}");
            return Err(self.error("timing.max_bytes", cause));
        }
        let usual_bytes = radio.map(|radio| radio.max_bytes).or(self.most_bytes).map(beside_stamp);
        let bytes =
            keys.max_bytes.or(usual_bytes).unwrap_or(timing.max_bytes).min(Timing::MOST_BYTES);
        if bytes == 0 && keys.max_bytes.is_none() {
            let cause = format!("a stamp takes {stamp} bytes, which is all that a packet has");
            return Err(self.error("radio.max_bytes", cause));
        }
        let mesh = timing.mesh;
        let window = |bytes: u32| delays.window(bytes, budget.zip(mesh));
        timing.data_clocks =
            clocks("data", keys.data, window(bytes).max(at_least(timing.data_clocks)), 16)?;
        let (mut fitting, mut too_long) = (0, most_bytes + 1);
        while too_long - fitting > 1 {
            let bytes = u32::midpoint(fitting, too_long);
            let fits = window(bytes) <= u64::from(timing.data_clocks);
            *if fits { &mut fitting } else { &mut too_long } = bytes;
        }
        timing.max_bytes =
            keys.max_bytes.unwrap_or(if keys.data.is_some() { fitting } else { bytes });
        if keys.max_bytes.is_none() && fitting == 0 {
            let cause = format!(
                "the data window is too short for one byte, which takes {} clocks",
                window(1)
            );
            return Err(self.error("timing.data", cause));
        }

        let busy = timing.slot_clocks(self.period_count()) - u64::from(timing.guard_clocks);
        let guard = budget.map_or(0, |budget| budget.guard_clocks(busy));
        timing.guard_clocks =
            even(clocks("guard", keys.guard, guard.max(at_least(timing.guard_clocks)), 16)?);
        Ok(timing)
    }

    /// Lengthens the data window until the frame is as long as was asked for.
    fn stretch(&self, timing: &mut Timing, protocol: &Protocol) -> Result<(), InputError> {
        let Some(least) = self.keys.timing.least_frame else { return Ok(()) };
        let slot = least.clocks(self.clock()).div_ceil(protocol.slots.into());
        let more = slot.saturating_sub(timing.slot_clocks(protocol.periods));
        let data = u32::try_from(more.saturating_add(timing.data_clocks.into())).ok();
        timing.data_clocks = data.filter(|&data| data <= Timing::MOST_CLOCKS).ok_or_else(|| {
            let most = Timing::MOST_CLOCKS;
            let cause = format!(
                "so long a frame needs more slots: a data window has at most {most} clocks"
            );
            self.error("timing.least_frame", cause)
        })?;
        Ok(())
    }

    /// Makes frames at least this long, to keep a duty cycle.
    #[doc(hidden)]
    pub fn least_frame(mut self, frame: Time) -> Self {
        self.keys.timing.least_frame = Some(frame);
        self.overriding("timing.least_frame")
    }

    fn settings_error(&self, section: &str, error: &SettingsError) -> InputError {
        self.error(&format!("{section}.{}", error.setting), error)
    }
}
