//! The settings that `configure` changes though nobody named them.

use sstdma_bsp::registers::node;
use sstdma_bsp::{Board, BoardError};
use sstdma_cosim::Scenario;
use std::collections::BTreeMap;

pub struct Reset {
    pub register: String,
    pub from: u32,
    pub to: u32,
    /// The scenario's key that would have set it.
    key: String,
}

impl Reset {
    pub fn warning(&self) -> String {
        let Self { register, from, to, key } = self;
        // These two hold one less than the number that people give.
        let counts = register.strip_prefix("last_").map_or(String::new(), |what| {
            format!(" ({} to {} {what}s)", u64::from(*from) + 1, to + 1)
        });
        format!("{register} is reset from {from} to {to}{counts}, since {key} was not given")
    }
}

/// Compares what is about to be written with what the board has.
pub fn find(
    board: &mut Board,
    values: &[(String, u32)],
    scenario: &Scenario,
    names_a_radio: bool,
) -> Result<Vec<Reset>, BoardError> {
    let mut before = BTreeMap::new();
    for (register, _) in values {
        before.insert(register.as_str(), board.read(register)?);
    }
    let (following, mut given) = (those_that_follow(&before), scenario.given());
    given.retain(|given| names_a_radio || !given.is_under("radio.profile"));
    before.insert("last_slot", board.slots_in_force()? - 1);

    let on_air = scenario.syncs_by_air() || before.get("mesh_air") == Some(&1);
    let echo_changes =
        values.iter().any(|(name, to)| name == "mesh_echo" && before[&**name] != *to);

    let reset = |(register, to): &(String, u32)| {
        let (from, keys) = (before[register.as_str()], keys_for(register));
        let is_meant = keys.iter().any(|key| given.iter().any(|given| given.is_under(key)))
            || following.contains(&register.as_str())
            || (on_air && follows_the_aligner(register))
            || (echo_changes && register == "period_clocks");
        let key = keys.into_iter().next()?;
        (from != *to && !is_meant).then(|| Reset { register: register.clone(), from, to: *to, key })
    };
    Ok(values.iter().filter_map(reset).collect())
}

/// The keys that decide a register, the most direct one first.
fn keys_for(register: &str) -> Vec<String> {
    if let Some((level, _)) =
        register.strip_prefix("priority").and_then(|rest| rest.split_once('_'))
    {
        return vec![format!("mac.priority_periods.{level}")];
    }
    let keys: &[&str] = match register {
        "mesh_echo" => &["mac.echo"],
        "mesh_air" => &["mac.sync"],
        // The others only follow from those two and the slot.
        _ if register.starts_with("mesh_") => &[],
        "cc1101_frequency" => &["radio.frequency"],
        "cc1101_power" => &["radio.power", "radio.frequency"],
        "cc1101_least_rssi" => &["radio.threshold", "radio.profile"],
        "cc1101_most_steps" => &["radio.threshold_rule", "radio.threshold"],
        "cc1101_slow" | "cc1101_mask_clocks" => {
            &["radio.profile", "radio.bit_rate", "radio.detection"]
        }
        _ if register.starts_with("cc1101_") => &[],
        "last_slot" => &["mac.slots", "network.topology"],
        "last_period" => &["mac.periods"],
        "period_clocks" => &["timing.period", "radio"],
        "data_clocks" => {
            &["timing.data", "timing.max_bytes", "board.bit_rate", "medium.turnaround", "radio"]
        }
        "guard_clocks" => &["timing.guard", "radio"],
        "filter_clocks" => &["timing.filter"],
        "max_bytes" => &["timing.max_bytes", "timing.data", "radio"],
        "backoff_start" | "backoff_end" => &["mac.backoff"],
        "idle_priority" => &["traffic.priority"],
        "chip_clocks" => &["board.bit_rate", "radio"],
        "preamble_bytes" => &["medium.turnaround", "radio"],
        "pulse_out_clocks" => &["timing.frames_per_pulse", "radio"],
        _ if register.starts_with("links[") => &["network.topology"],
        // The disciplined timer's.
        _ => &["radio"],
    };
    keys.iter().map(|&key| key.to_owned()).collect()
}

/// With the aligner, each of these depends on the length of the whole frame, or on the stamp.
fn follows_the_aligner(register: &str) -> bool {
    let lengths = ["period_clocks", "data_clocks", "guard_clocks", "max_bytes", "slots_per_pulse"];
    lengths.contains(&register) || register.starts_with("pulse_")
}

/// Registers that are at a default which depends on other settings. They move with those, and
/// lose nothing.
fn those_that_follow<'a>(values: &BTreeMap<&'a str, u32>) -> Vec<&'a str> {
    let value = |name: &str| u64::from(values[name]);
    let slot_clocks = (value("last_period") + 1) * value("period_clocks")
        + value("data_clocks")
        + value("guard_clocks");
    let frame_clocks = (value("last_slot") + 1).saturating_mul(slot_clocks);
    let follows = |name: &&str| {
        (name.ends_with("_last") && value(name) == value("last_period"))
            || (*name == node::PULSE_OUT_CLOCKS.name && value(name) == frame_clocks)
    };
    values.keys().copied().filter(follows).collect()
}
