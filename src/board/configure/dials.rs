//! Changes a running CC1101's frequency, power or threshold, and nothing else.

use super::Values;
use crate::console;
use crate::exit::Stop;
use crate::network::RadioFlags;
use sstdma_cosim::internal::band_warnings;
use sstdma_model::cc1101::{Carrier, Tuning};

pub fn turn(before: Tuning, flags: &RadioFlags) -> Result<Values, Stop> {
    let carrier = flags.frequency.map(|it| Carrier::at(it.hertz)).transpose();
    let threshold = flags.threshold.map(|level| before.modem.threshold(level.dbm)).transpose();
    let after = Tuning {
        carrier: carrier.map_err(Stop::bad_input)?.or(before.carrier),
        power_dbm: flags.power.map_or(before.power_dbm, |level| level.dbm),
        threshold: threshold.map_err(Stop::bad_input)?.unwrap_or(before.threshold),
        threshold_rule: flags.threshold_rule.unwrap_or(before.threshold_rule),
        ..before
    };
    let after = after.checked().map_err(Stop::bad_input)?;
    if flags.frequency.is_some() || flags.power.is_some() {
        console::warn(&band_warnings(&after, None));
    }
    // Writing the frequency, even the same one, starts the chip afresh.
    let old = before.dial_values();
    let changed = after.dial_values().into_iter().filter(|value| !old.contains(value));
    Ok(changed.map(|(name, value)| (name.to_owned(), value)).collect())
}
