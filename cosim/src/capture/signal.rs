//! Finds a signal by name, and its edges.

use super::Edge;
use crate::error::InputError;
use crate::input::{by_likeness, quoted};
use wellen::{Hierarchy, SignalRef, SignalValueRef, Var};

const NAMES_LISTED: usize = 6;

pub(super) struct Probe {
    pub name: String,
    pub signal: SignalRef,
    bit: u32,
    active_low: bool,
    /// `None` before the first value, and while the value is neither 0 nor 1.
    active: Option<bool>,
}

struct Named<'a> {
    name: String,
    var: &'a Var,
}

impl Probe {
    pub fn find(hierarchy: &Hierarchy, edge: &Edge) -> Result<Self, InputError> {
        let named = |var| Named { name: Var::full_name(var, hierarchy), var };
        let all: Vec<Named> = hierarchy.all_vars().map(|var| named(&hierarchy[var])).collect();
        let wanted = edge.signal.trim();
        let indexed = wanted.strip_suffix(']').and_then(|rest| rest.rsplit_once('['));
        let indexed =
            indexed.and_then(|(name, index)| Some((name.trim_end(), index.parse::<i64>().ok()?)));
        let (mut found, mut index) = (matching(&all, wanted), None);
        if let Some((name, bit)) = indexed.filter(|_| found.is_empty()) {
            (found, index) = (matching(&all, name), Some(bit));
            found.retain(|one| bit_of(one.var, hierarchy, bit).is_some());
        }

        let list = |names: Vec<&str>| {
            names.into_iter().take(NAMES_LISTED).map(quoted).collect::<Vec<_>>().join(", ")
        };
        let Some(&Named { ref name, var }) = found.first().copied() else {
            let near = list(nearest_names(&all, wanted));
            return Err(InputError::new(format!(
                "no signal {}; the nearest are {near}",
                quoted(wanted)
            )));
        };
        if found.iter().any(|other| other.var.signal_ref() != var.signal_ref()) {
            let names = list(found.iter().map(|one| one.name.as_str()).collect());
            return Err(InputError::new(format!(
                "{} fits {} signals, such as {names}",
                quoted(wanted),
                found.len()
            )));
        }
        let bit = match index {
            Some(index) => bit_of(var, hierarchy, index),
            None => var.is_1bit(hierarchy).then_some(0),
        };
        let not_a_bit = || {
            InputError::new(format!(
                "{} is not one bit: name a bit, as in {}",
                quoted(name),
                quoted(&format!("{wanted}[0]"))
            ))
        };
        Ok(Self {
            bit: bit.ok_or_else(not_a_bit)?,
            name: index.map_or(name.clone(), |index| format!("{name}[{index}]")),
            signal: var.signal_ref(),
            active_low: edge.active_low,
            active: None,
        })
    }

    pub fn is_same_edge(&self, other: &Self) -> bool {
        (&self.name, self.active_low) == (&other.name, other.active_low)
    }

    /// Follows a change of any signal. True if it is this one's edge.
    pub fn rises(&mut self, signal: SignalRef, value: &SignalValueRef) -> bool {
        let (true, SignalValueRef::BitVec(bits)) = (signal == self.signal, value) else {
            return false;
        };
        let active = match bits.get_bit(self.bit).as_ascii() {
            // VHDL's weak levels are levels too.
            '0' | 'l' | 'L' => Some(self.active_low),
            '1' | 'h' | 'H' => Some(!self.active_low),
            _ => None,
        };
        (std::mem::replace(&mut self.active, active), active) == (Some(false), Some(true))
    }
}

/// The strictest reading that fits anything: the full name, its last parts, any ending; then
/// the same in any letter case.
fn matching<'a, 'b>(all: &'a [Named<'b>], wanted: &str) -> Vec<&'a Named<'b>> {
    let readings: [fn(&str) -> bool; 3] =
        [str::is_empty, |before| before.ends_with(['.', '/']), |_| true];
    let spellings: [fn(&str) -> String; 2] = [str::to_owned, str::to_lowercase];
    let tries = spellings.into_iter().flat_map(|spell| readings.map(|fits| (spell, fits)));
    let mut found = tries.map(|(spell, fits)| {
        let wanted = spell(wanted);
        all.iter()
            .filter(|one| spell(&one.name).strip_suffix(&wanted).is_some_and(fits))
            .collect::<Vec<_>>()
    });
    found.find(|found| !found.is_empty()).unwrap_or_default()
}

/// Compares as many parts of each name as `wanted` has.
fn nearest_names<'a>(all: &'a [Named], wanted: &str) -> Vec<&'a str> {
    let parts = wanted.split('.').count();
    let ending = |name: &'a str| {
        name.rmatch_indices('.').nth(parts - 1).map_or(name, |(at, _)| &name[at + 1..])
    };
    let mut endings = by_likeness(wanted, all.iter().map(|one| ending(&one.name)));
    endings.dedup();
    let with_ending =
        |near| all.iter().map(|one| one.name.as_str()).filter(move |&name| ending(name) == near);
    endings.into_iter().take(NAMES_LISTED).flat_map(with_ending).collect()
}

/// The place, from the lowest, of the bit that the file numbers `index`.
fn bit_of(var: &Var, hierarchy: &Hierarchy, index: i64) -> Option<u32> {
    let width = var.length(hierarchy).filter(|_| var.is_bit_vector(hierarchy))?;
    let (highest, lowest) =
        var.index().map_or((i64::from(width) - 1, 0), |range| (range.msb(), range.lsb()));
    let place =
        if highest >= lowest { index.checked_sub(lowest)? } else { lowest.checked_sub(index)? };
    u32::try_from(place).ok().filter(|&place| place < width)
}
