//! `medium.phy = "chip"`: a model of the CC1101 at each node, behind its driver.

use super::cc1101::USUAL_POWER_DBM;
use super::events::Action;
use super::file::EventKeys;
use super::network::Directory;
use super::plan::MOST_FRAMES;
use super::{RadioPlan, Scenario};
use crate::device::Top;
use crate::device::netlist::Netlist;
use crate::random::{Purpose, stream};
use crate::world::cc1101::{Figures, sensitivity_dbm};
use crate::world::path_loss::PathLoss;
use crate::world::topology::{Layout, Topology};
use rand::RngExt;
use serde::Deserialize;
use sstdma_input::units::{Distance, Time};
use sstdma_input::{InputError, nearest, quoted};
use sstdma_model::cc1101::{Carrier, PASS_MARGIN_DB, Tuning};
use std::borrow::Cow;
use std::str::FromStr;

/// A radio works again within this many frames of a fault.
pub(crate) const RECOVERY_FRAMES: f64 = 2.0;
const MOST_NODES: usize = 2_000;
const USUAL_HERTZ: f64 = 868.3e6;
const USUAL_EXPONENT: f64 = 3.5;
/// What is this much weaker than the weakest packet is left out.
const NEGLIGIBLE_DB: f64 = 25.0;
/// Keeps a node that is exactly at the edge of a range inside it.
const ROUNDING_DB: f64 = 1e-6;

/// What stands between each MAC and the air in a simulation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(try_from = "String")]
#[non_exhaustive]
pub enum Phy {
    /// Fixed delays, and a range within which all is heard.
    #[default]
    Ideal,
    /// The CC1101's driver and a model of that chip, with path loss.
    Chip,
}

impl FromStr for Phy {
    type Err = InputError;

    fn from_str(name: &str) -> Result<Self, InputError> {
        match name.to_ascii_lowercase().as_str() {
            "ideal" => Ok(Self::Ideal),
            "chip" => Ok(Self::Chip),
            _ => Err(InputError::new("expected ideal or chip")),
        }
    }
}

impl TryFrom<String> for Phy {
    type Error = InputError;

    fn try_from(name: String) -> Result<Self, InputError> {
        name.parse()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(try_from = "String")]
pub(crate) enum RadioFault {
    BrownOut,
    RxOverflow,
    TxUnderflow,
    Hang,
    Register,
    Transmit,
    Unplug,
    CutMiso,
    /// Every flip-flop of the driver takes a random value.
    Driver,
    /// The end of a fault that lasts.
    Mend,
}

impl TryFrom<String> for RadioFault {
    type Error = String;

    fn try_from(name: String) -> Result<Self, String> {
        let known = [
            ("brown-out", Self::BrownOut),
            ("rx-overflow", Self::RxOverflow),
            ("tx-underflow", Self::TxUnderflow),
            ("hang", Self::Hang),
            ("register", Self::Register),
            ("transmit", Self::Transmit),
            ("unplug", Self::Unplug),
            ("cut-miso", Self::CutMiso),
            ("driver", Self::Driver),
        ];
        let found = known.iter().find(|(known, _)| known.eq_ignore_ascii_case(&name));
        found.map(|&(_, fault)| fault).ok_or_else(|| {
            let names = known.map(|(name, _)| name);
            let advice = nearest(&name, names);
            format!("{} is no fault{advice} (known here: {})", quoted(&name), names.join(", "))
        })
    }
}

#[derive(Clone, Debug)]
pub(crate) struct ChipPlan {
    pub driver: Cow<'static, Netlist>,
    pub port_values: Vec<(&'static str, u32)>,
    pub figures: Figures,
    pub threshold_rule: bool,
}

impl Scenario {
    /// By default it is [`Phy::Ideal`]. [`Phy::Chip`] needs a CC1101, and is radio `cc1101` unless another is named.
    pub fn phy(mut self, phy: Phy) -> Self {
        self.keys.medium.phy = phy;
        self.has_cc1101.take();
        self.overriding("medium.phy").with_its_phys_radio()
    }

    pub(super) fn with_its_phys_radio(mut self) -> Self {
        if self.simulates_chips() {
            self.keys.radio.get_or_insert_default();
        }
        self
    }

    #[doc(hidden)]
    pub fn simulates_chips(&self) -> bool {
        self.keys.medium.phy == Phy::Chip
    }

    pub(super) fn not_with_chips(
        &self,
        key: &str,
        what: &str,
        given: bool,
    ) -> Result<(), InputError> {
        if given && self.simulates_chips() {
            return Err(self.error(key, format!("only --phy ideal takes {what}")));
        }
        Ok(())
    }

    /// A simulation needs a frequency, which real hardware is never given unasked.
    fn simulated_tuning(&self, radio: Option<&RadioPlan>) -> Result<Tuning, InputError> {
        let cause = "--phy chip needs a CC1101, such as --radio cc1101";
        let tuning = radio.and_then(|radio| radio.cc1101);
        let tuning = tuning.ok_or_else(|| self.error("medium.phy", cause))?;
        Ok(Tuning { carrier: tuning.carrier.or(Carrier::at(USUAL_HERTZ).ok()), ..tuning })
    }

    /// Gives how far a carrier is sensed and a packet is passed up, and the losses. A `range` is how
    /// far packets carry at the usual power and threshold. Places in metres need none.
    #[expect(clippy::type_complexity, reason = "the losses have one user")]
    pub(super) fn path_loss(
        &self,
        topology: &Topology,
        range: Option<Distance>,
    ) -> Result<([f64; 2], Vec<Vec<(u32, f64)>>), InputError> {
        if topology.names.len() > MOST_NODES {
            let cause = format!("--phy chip takes at most {MOST_NODES} nodes");
            return Err(self.error("network.topology", cause));
        }
        let tuning = self.simulated_tuning(self.radio_plan(None)?.as_ref())?;
        let exponent = self.keys.medium.path_loss_exponent.unwrap_or(USUAL_EXPONENT);
        let exponent = self.within("medium.path_loss_exponent", exponent, 2.0..=6.0)?;
        let sensitivity = sensitivity_dbm(tuning.modem.bits_per_second());
        let weakest = |threshold: f64| sensitivity.max(threshold + PASS_MARGIN_DB);
        let path_loss = match topology.metres_per_unit().filter(|_| range.is_none()) {
            Some(scale) => {
                PathLoss::in_metres(exponent, tuning.carrier.map_or(0.0, Carrier::hertz), scale)
            }
            None => {
                let range =
                    topology.own_units(range).map_err(|e| self.error("network.range", e))?;
                let usual = tuning.modem.threshold(tuning.modem.usual_threshold_dbm());
                let usual = weakest(usual.map_err(InputError::new)?.dbm);
                PathLoss { exponent, known: (range, USUAL_POWER_DBM - usual - ROUNDING_DB) }
            }
        };
        let levels = [tuning.threshold.dbm, weakest(tuning.threshold.dbm)];
        let mut reaches = levels.map(|level| path_loss.reach(tuning.power_dbm - level));
        if let Layout::Links(_) = topology.layout {
            reaches = reaches.map(f64::floor);
        }
        let losses = path_loss.table(topology, tuning.power_dbm - sensitivity + NEGLIGIBLE_DB);
        Ok((reaches, losses.map_err(|cause| self.error("network.range", cause))?))
    }

    pub(super) fn chip_plan(
        &self,
        radio: Option<&RadioPlan>,
        seed: u64,
    ) -> Result<Option<ChipPlan>, InputError> {
        let (medium, faults) = (&self.keys.medium, &self.keys.faults);
        let mut traffic = self.keys.node.iter().chain([&self.keys.traffic]);
        for (key, given) in [
            ("medium.turnaround", medium.turnaround.is_some()),
            ("medium.propagation", medium.propagation.is_some()),
            ("medium.turn_back", medium.turn_back.is_some()),
            ("medium.preamble", medium.preamble.is_some()),
            ("medium.byte", medium.byte.is_some()),
            ("medium.mark", medium.mark.is_some()),
            ("medium.mark_jitter", medium.mark_jitter.is_some()),
            ("faults.false_carrier", faults.false_carrier > 0.0),
            ("faults.missed_carrier", faults.missed_carrier > 0.0),
            ("faults.foreign_bursts", faults.foreign_bursts > 0.0),
            ("faults.foreign_packets", faults.foreign_packets > 0.0),
            ("traffic.phy_stalls", traffic.any(|keys| keys.phy_stalls > Some(0.0))),
        ] {
            self.not_with_chips(key, key, given)?;
        }
        if !self.simulates_chips() {
            let cause = "path_loss_exponent needs --phy chip";
            let refusal = || self.error("medium.path_loss_exponent", cause);
            return medium.path_loss_exponent.map_or(Ok(None), |_| Err(refusal()));
        }
        let (tuning, clock) = (self.simulated_tuning(radio)?, self.clock());
        let seconds = |given: Option<Time>| given.map(|time| time.seconds(clock));
        let response = seconds(medium.detection).unwrap_or(tuning.response);
        let release = seconds(medium.release).unwrap_or(response);
        // All chips lag alike, by anything from a quarter of a bit to what the profile allows for.
        let least = 0.25 / tuning.modem.bits_per_second();
        let most = radio.map_or(0.0, |radio| 2.0 * radio.mark_jitter).max(least);
        let mut rng = stream(seed, Purpose::Radio, 0, 0);
        let latency = if faults.worst_case { most } else { rng.random_range(least..=most) };
        let [response, release, latency] =
            [response, release, latency].map(|time| (time * 1e12) as u64);
        let (driver, _) = Netlist::current(Top::Cc1101).map_err(InputError::new)?;
        Ok(Some(ChipPlan {
            driver: Cow::Borrowed(driver),
            port_values: tuning.port_values(),
            figures: Figures { response, release, latency },
            threshold_rule: tuning.threshold_rule,
        }))
    }

    /// Those of one event, each with its frame.
    pub(super) fn radio_faults(
        &self,
        keys: &EventKeys,
        key: &dyn Fn(&str) -> String,
        directory: &Directory,
    ) -> Result<Vec<(u64, Action)>, InputError> {
        self.not_with_chips(&key("jam"), "jam", !keys.jam.0.is_empty())?;
        self.not_with_chips(&key("split"), "split", !keys.split.0.is_empty())?;
        let fault = match (keys.fault, keys.radio.0.is_empty()) {
            (None, true) => return Ok(Vec::new()),
            (None, false) => return Err(self.error(&key("radio"), "radio needs a fault")),
            (Some(_), true) => return Err(self.error(&key("fault"), "fault goes with radio")),
            _ if !self.simulates_chips() => {
                return Err(self.error(&key("radio"), "a radio's fault needs --phy chip"));
            }
            (Some(fault), false) => fault,
        };
        let lasts = matches!(fault, RadioFault::Unplug | RadioFault::CutMiso);
        if keys.lasting.is_some() && !lasts {
            return Err(self.error(&key("lasting"), "only unplug and cut-miso last"));
        }
        let lasting = self.within(&key("lasting"), keys.lasting.unwrap_or(1), 1..=MOST_FRAMES)?;
        let mut actions = Vec::new();
        for name in &keys.radio.0 {
            let node = directory.find(name).map_err(|cause| self.error(&key("radio"), cause))?;
            actions.push((keys.frame, Action::Radio(node, fault)));
            actions.extend(
                lasts.then_some((keys.frame + lasting, Action::Radio(node, RadioFault::Mend))),
            );
        }
        Ok(actions)
    }
}
