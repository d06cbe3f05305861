//! The keys of `[radio]` that tune a CC1101, and what its driver makes of the radio's figures.

use super::{Phy, RadioPlan, Scenario};
use crate::world::radio::RadioKeys;
use sstdma_model::SettingsError;
use sstdma_model::cc1101::{self, Carrier, Modem, Tuning};

pub(super) const USUAL_POWER_DBM: f64 = 0.0;

/// The key, and what is wrong with it.
type Refusal = (&'static str, String);

fn refusal(error: SettingsError) -> Refusal {
    (error.setting, error.to_string())
}

impl Scenario {
    pub(super) fn radio_name(&self) -> Option<&str> {
        let of_the_phy = (self.keys.medium.phy == Phy::Chip).then_some("cc1101");
        self.keys.radio.as_ref()?.profile.as_deref().or(of_the_phy)
    }

    #[doc(hidden)]
    pub fn names_a_radio(&self) -> bool {
        self.radio_name().is_some() || self.has_cc1101()
    }

    /// A profile that cannot be read is no CC1101's. The plan says what is wrong with it.
    #[doc(hidden)]
    pub fn has_cc1101(&self) -> bool {
        let in_the_profile = || {
            RadioKeys::load(self.radio_file().as_deref()).is_ok_and(|(keys, _)| keys.chip.is_some())
        };
        let own = self.keys.radio.as_ref();
        own.is_some_and(|own| own.chip.is_some() || *self.has_cc1101.get_or_init(in_the_profile))
    }

    pub(super) fn with_driver(
        &self,
        mut radio: RadioPlan,
        keys: &RadioKeys,
    ) -> Result<RadioPlan, Refusal> {
        let given = |names: &[&'static str]| {
            let is_given =
                |name: &&str| keys.sources.get(*name).is_some_and(|it| it != "assumption");
            names.iter().copied().find(is_given)
        };
        if keys.chip.is_none() {
            return match given(&["frequency", "power", "threshold", "threshold_rule"]) {
                Some(name) => {
                    Err((name, format!("{name} is for a CC1101, such as --radio cc1101")))
                }
                None => Ok(radio),
            };
        } else if let Some(name) =
            given(&["preamble", "preamble_bits", "overhead_bits", "symbol", "mark"])
        {
            return Err((name, format!("the CC1101's driver decides {name}")));
        } else if radio.max_bytes > cc1101::MOST_BYTES && given(&["max_bytes"]).is_some() {
            return Err(("max_bytes", "a CC1101's packet has at most 61 bytes".into()));
        }
        let modem = Modem::with_rate(radio.bits_per_second).map_err(refusal)?;
        let threshold = keys.threshold.map_or(modem.usual_threshold_dbm(), |level| level.dbm);
        let tuning = Tuning {
            modem,
            carrier: keys.frequency.map(|it| Carrier::at(it.hertz)).transpose().map_err(refusal)?,
            power_dbm: keys.power.map_or(USUAL_POWER_DBM, |level| level.dbm),
            threshold: modem.threshold(threshold).map_err(refusal)?,
            threshold_rule: keys.threshold_rule.unwrap_or(false),
            response: radio.budget.detection,
            clock_hz: radio.budget.clock_hz,
            back_to_back: !self.keys.mac.echo,
        };
        radio.add_driver(tuning.checked().map_err(refusal)?, keys.turn_back.is_some());
        Ok(radio)
    }
}

impl RadioPlan {
    fn add_driver(&mut self, tuning: Tuning, has_turn_back: bool) {
        let (budget, airtime) = (&mut self.budget, &mut self.airtime);
        let own_turn_back = if has_turn_back { budget.turn_back + tuning.overrun() } else { 0.0 };
        budget.turn_back = own_turn_back.max(tuning.turn_back());
        budget.turnaround += tuning.keying();
        budget.release += tuning.overrun();
        self.sources.insert("turn_back".into(), "the driver's".into());
        for (name, seconds) in [("turnaround", tuning.keying()), ("release", tuning.overrun())] {
            let more = format!(", and {:.1} µs in the driver", seconds * 1e6);
            self.sources.entry(name.into()).or_default().push_str(&more);
        }
        self.bits_per_second = tuning.modem.bits_per_second();
        self.max_bytes = self.max_bytes.min(cc1101::MOST_BYTES);
        airtime.bits_per_second = self.bits_per_second;
        airtime.preamble_seconds = tuning.preamble();
        airtime.overhead_bits = cc1101::OVERHEAD_BITS;
        // The demodulator's lag is not known, but it cannot be below 0.
        let lag = 2.0 * self.mark_jitter;
        self.mark = Some(tuning.preamble() + tuning.marking() + lag / 2.0);
        airtime.hand_up_seconds = lag + tuning.hand_up();
        self.cc1101 = Some(tuning);
    }
}
