//! `[radio]`: a profile, turned into a budget for ε.

use super::Scenario;
use crate::world::radio::{Airtime, MacDelay, RadioKeys};
use sstdma_input::InputError;
use sstdma_input::units::{Distance, Frequency, Time};
use sstdma_model::Timing;
use sstdma_model::budget::Budget;
use sstdma_model::cc1101::Tuning;
use std::collections::BTreeMap;

const MOST_TOLERANCE: f64 = 0.01;
const MOST_EXTRA_BITS: u32 = 1_000_000;

#[derive(Clone, Debug)]
pub struct RadioPlan {
    pub name: String,
    pub budget: Budget,
    /// The profile's own limit on ε, in seconds.
    pub slot_time: Option<f64>,
    pub bits_per_second: f64,
    /// Where each figure comes from.
    pub sources: BTreeMap<String, String>,
    pub(crate) airtime: Airtime,
    pub(crate) max_bytes: u32,
    /// Without one, the mark comes as the preamble ends.
    pub(super) mark: Option<f64>,
    pub mark_jitter: f64,
    pub cc1101: Option<Tuning>,
}

impl Scenario {
    /// Derives the timing from a radio: `802.11p`, `802.15.4`, `ad9361`, `cc1101`, `cc1101-38k`,
    /// `wired` or a profile file.
    pub fn radio(mut self, profile: impl Into<String>) -> Self {
        self.keys.radio.get_or_insert_default().profile = Some(profile.into());
        self.has_cc1101.take();
        self.overriding("radio.profile")
    }

    /// Figures that take the place of the profile's and the file's.
    #[doc(hidden)]
    pub fn radio_figures(self, figures: RadioKeys) -> Self {
        Self { radio_figures: figures, ..self }
    }

    /// Keeps the radio's interval between pulses, which a simulation would shorten.
    #[doc(hidden)]
    pub fn at_true_scale(self) -> Self {
        Self { true_scale: true, ..self }
    }

    #[doc(hidden)]
    pub fn clock_rate(mut self, clock: Frequency) -> Self {
        self.keys.timing.clock = Some(clock);
        self.overriding("timing.clock")
    }

    #[doc(hidden)]
    pub fn filter(mut self, filter: Time) -> Self {
        self.keys.timing.filter = Some(filter);
        self.overriding("timing.filter")
    }

    #[doc(hidden)]
    pub fn has_radio(&self) -> bool {
        self.keys.radio.is_some()
    }

    pub(super) fn radio_file(&self) -> Option<String> {
        let profile = self.radio_name()?;
        let as_given =
            RadioKeys::built_in(profile).is_some() || self.overridden.contains(&"radio.profile");
        Some(self.beside_the_file(profile, as_given))
    }

    /// `range_metres` is the topology's sensing range, if it has one in metres.
    pub(super) fn radio_plan(
        &self,
        range_metres: Option<f64>,
    ) -> Result<Option<RadioPlan>, InputError> {
        let Some(own) = &self.keys.radio else { return Ok(None) };
        let profile = self.radio_file();
        let (mut keys, file) = RadioKeys::load(profile.as_deref())?;
        keys.overlay(own, "from the scenario");
        keys.overlay(&self.radio_figures, "from a flag");
        if let Some((seconds, source)) = &self.radio_figures.measured_delay {
            // The guard's figures stay the profile's, or else take the whole delay.
            let whole = Time::Seconds(*seconds);
            keys.release = keys.release.or(keys.detection).or(Some(whole));
            keys.turn_back = keys.turn_back.or(keys.turnaround).or(Some(whole));
            (keys.turnaround, keys.detection) = (Some(Time::Seconds(0.0)), Some(whole));
            keys.sources.insert("turnaround".into(), "part of the measured delay".into());
            keys.sources.insert("detection".into(), source.clone());
        }

        let refuse = |name: &str, cause: String| match keys.sources.get(name).map(String::as_str) {
            Some("from a flag") => InputError::new(cause),
            _ if name == "clock" => self.error("timing.clock", cause),
            Some("from the scenario") => self.error(&format!("radio.{name}"), cause),
            _ if file.path.is_some() => {
                file.error_at(name, cause).in_file(profile.as_deref().unwrap_or("").as_ref())
            }
            _ => self.error("radio", cause),
        };
        let seconds =
            |name: &str, time: Option<Time>| match time.map(|time| time.seconds(self.clock())) {
                Some(seconds) if seconds <= 100.0 => Ok(seconds),
                Some(_) => Err(refuse(name, format!("{name} is past the limit of 100 s"))),
                None => Err(refuse(name, format!("the radio has no {name}"))),
            };
        let clock_tolerance = keys.clock_tolerance.map_or(0.0, |ratio| ratio.0);
        let (holdover_pulses, max_bytes) =
            (keys.holdover.unwrap_or(0), keys.max_bytes.unwrap_or(1));
        let (Distance::Metres(own_range) | Distance::Bare(own_range)) =
            keys.range.unwrap_or(Distance::Bare(0.0));
        let (preamble_bits, overhead_bits) =
            (keys.preamble_bits.unwrap_or(0), keys.overhead_bits.unwrap_or(0));
        for (name, holds, rule) in [
            (
                "clock_tolerance",
                (0.0..=MOST_TOLERANCE).contains(&clock_tolerance),
                "from 0 to 10000 ppm",
            ),
            ("holdover", holdover_pulses <= 255, "from 0 to 255 pulses"),
            ("max_bytes", (1..=Timing::MOST_BYTES).contains(&max_bytes), "from 1 to 4095"),
            ("preamble_bits", preamble_bits <= MOST_EXTRA_BITS, "from 0 to 1000000"),
            ("overhead_bits", overhead_bits <= MOST_EXTRA_BITS, "from 0 to 1000000"),
        ] {
            holds.then_some(()).ok_or_else(|| refuse(name, format!("{name} must be {rule}")))?;
        }

        let mac = MacDelay::measure(self.filter_clocks())
            .map_err(|error| self.error("timing.filter", error))?;
        let budget = Budget {
            turnaround: seconds("turnaround", keys.turnaround)?,
            detection: seconds("detection", keys.detection)?,
            release: seconds("release", keys.release.or(keys.detection))?,
            turn_back: seconds("turn_back", keys.turn_back.or(keys.turnaround))?,
            range_metres: range_metres.unwrap_or(own_range),
            pulse_error: seconds("pulse_error", keys.pulse_error)?,
            pulse_interval: seconds("pulse_interval", keys.pulse_interval)?,
            holdover_pulses,
            clock_hz: self.clock().hertz,
            clock_tolerance,
            mac_out_clocks: mac.out_clocks,
            mac_in_clocks: mac.in_clocks,
            periods: self.period_count(),
            echo: false,
            air: None,
        };
        let slot_time = keys.slot_time.map(|time| seconds("slot_time", Some(time))).transpose()?;
        let bits_per_second = keys.bit_rate.map_or(1.0, |rate| rate.per_second);
        let airtime = Airtime {
            preamble_seconds: seconds("preamble", keys.preamble)?
                .max(f64::from(preamble_bits) / bits_per_second),
            bits_per_second,
            overhead_bits,
            symbol_seconds: seconds("symbol", keys.symbol.or(Some(Time::Seconds(0.0))))?,
            hand_up_seconds: 0.0,
        };
        let mut sources = keys.sources.clone();
        for (name, like) in [("release", "detection"), ("turn_back", "turnaround")] {
            sources.entry(name.into()).or_insert(format!("assumption: as long as the {like}"));
        }
        sources.retain(|name, _| self.syncs_by_air() || !name.starts_with("mark"));
        sources.extend(range_metres.map(|_| ("range".into(), "given".into())));
        let radio = RadioPlan {
            name: self.radio_name().unwrap_or("from the scenario").into(),
            bits_per_second,
            budget,
            slot_time,
            sources,
            airtime,
            max_bytes,
            mark: keys.mark.map(|time| seconds("mark", Some(time))).transpose()?,
            mark_jitter: seconds("mark_jitter", keys.mark_jitter)?,
            cc1101: None,
        };
        self.with_driver(radio, &keys).map(Some).map_err(|(name, cause)| refuse(name, cause))
    }
}
