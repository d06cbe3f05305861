//! What a host can learn of a node's CC1101.

use super::{Board, BoardError};
use crate::registers::cc1101::{FAULTS, STATUS};
use serde::Serialize;
use sstdma_hdl::Cc1101Settings;
use sstdma_hdl::registers::map::heading;
use sstdma_model::cc1101::Tuning;

const DB_PER_STEP: u32 = 3;

/// How the driver last found its chip.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Cc1101Condition {
    /// It is being set up, which takes 2 ms.
    Starting,
    /// It passed its last check.
    Working,
    /// No CC1101 answers.
    Missing,
    /// One answers, but GDO0 or GDO2 does not follow it.
    Miswired,
    /// No frequency has been chosen, so it stays idle.
    NoFrequency,
    /// It does not keep its registers, lock its synthesizer or enter RX.
    Failing,
}

/// The state of a node's CC1101.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Cc1101Status {
    /// How the driver last found it.
    pub condition: Cc1101Condition,
    /// To the nearest kilohertz.
    pub frequency_hz: Option<u32>,
    /// The transmitter's.
    pub power_dbm: i32,
    /// The weakest carrier that it is set to sense, rounded up.
    pub threshold_dbm: i32,
    /// What the threshold rule has added to that. `None` while the rule is off.
    pub raised_db: Option<u32>,
    /// How often a chip that was working was found at fault, and started afresh.
    pub faults: u32,
}

impl Board {
    /// What the registers of a node with a CC1101 say, staged or in force.
    #[doc(hidden)]
    pub fn tuning(&mut self) -> Result<Option<Tuning>, BoardError> {
        if !self.has_cc1101 {
            return Ok(None);
        }
        let mut values = vec![("mesh_echo", self.read("mesh_echo")?)];
        for &register in Cc1101Settings::ALL {
            values.push((register.name, self.fetch(register)?));
        }
        let value = |name: &str| values.iter().find(|it| it.0 == name).map_or(0, |it| it.1);
        Ok(Some(Tuning::read(value, self.fetch(heading::CLOCK_HZ)?.into())))
    }

    pub(super) fn cc1101_status(&mut self) -> Result<Option<Cc1101Status>, BoardError> {
        use Cc1101Condition::{Failing, Missing, Miswired, NoFrequency, Starting, Working};
        let Some(tuning) = self.tuning()? else { return Ok(None) };
        let [status, faults] = self.fetch_all([STATUS, FAULTS])?;
        let conditions = [Starting, Working, Missing, Miswired, NoFrequency];
        let raised = DB_PER_STEP * STATUS.field("threshold_steps").of(status);
        Ok(Some(Cc1101Status {
            condition: *conditions
                .get(STATUS.field("condition").of(status) as usize)
                .unwrap_or(&Failing),
            frequency_hz: tuning.carrier.map(|it| (it.hertz() / 1e3).round() as u32 * 1000),
            power_dbm: tuning.power_dbm as i32,
            threshold_dbm: tuning.threshold.dbm.ceil() as i32,
            raised_db: tuning.threshold_rule.then_some(raised),
            faults,
        }))
    }
}
