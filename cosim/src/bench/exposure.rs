//! Times each beacon until its neighbours have latched it, and the skew between slot starts.
//! Like the rest of the monitor, it reads only pins.

use super::clocks::Clocks;
use crate::device::pins::ports::output;
use crate::device::pins::{NodeSet, Planes, nodes_in};
use sstdma_model::Settings;

/// Where a cohort is in its slot.
#[derive(Clone, Copy, Default)]
struct Place {
    slot: u16,
    /// Its clock as the slot began.
    began: u64,
    /// The true slot that this was nearest to.
    slot_number: u64,
}

/// Neighbours of one cohort and one word, that have yet to latch a beacon.
struct Watch {
    sender: usize,
    began: u64,
    slot: u16,
    slot_number: u64,
    /// The clock of their slot by which `heard` must show: that of a beacon in the next period.
    deadline: u64,
    cohort: usize,
    word: usize,
    waiting: u64,
    overdue: bool,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Findings {
    pub worst_exposure_ticks: Option<u64>,
    pub worst_skew_ticks: u64,
    pub violations: u64,
    /// The sender and the neighbour of the first, and its tick.
    pub first_violation: Option<(usize, usize, u64)>,
}

pub(super) struct Exposure {
    period_clocks: u64,
    places: Vec<Place>,
    aligned_since: Vec<Option<u64>>,
    watches: Vec<Watch>,
    /// The latest true slot that any node has started, and the tick of the first to do so.
    earliest_start: Option<(u64, u64)>,
    pub findings: Findings,
}

fn aligned(outputs: &Planes, word: usize) -> u64 {
    outputs.word(output::locked.offset, word) | outputs.word(output::holdover.offset, word)
}

impl Exposure {
    pub fn new(settings: &Settings, clocks: &Clocks) -> Self {
        Self {
            period_clocks: settings.timing().period_clocks.into(),
            places: vec![Place::default(); clocks.cohorts.len()],
            aligned_since: vec![None; clocks.cohorts.len()],
            watches: Vec::new(),
            earliest_start: None,
            findings: Findings::default(),
        }
    }

    pub fn follow_slots(&mut self, tick: u64, clocks: &Clocks, outputs: &Planes, sound: &NodeSet) {
        for (cohort, (place, aligned_since)) in
            clocks.cohorts.iter().zip(self.places.iter_mut().zip(&mut self.aligned_since))
        {
            // A node with a fault may show any time.
            let mut members = cohort.members.words.iter();
            let Some(node) =
                members.find_map(|&(word, mask)| nodes_in(word, mask & sound.words[word]).next())
            else {
                continue;
            };
            // In the clock where a timer locks, it still shows its old time.
            let is_aligned = aligned(outputs, node / 64) >> (node % 64) & 1 == 1;
            *aligned_since = aligned_since.or(Some(cohort.clock)).filter(|_| is_aligned);
            if !outputs.is_high(output::slot_start, node) || place.began == cohort.clock {
                continue;
            }
            let (slot, slot_number) =
                (outputs.get(output::slot, node) as u16, clocks.grid.slot_number(tick));
            *place = Place { slot, began: cohort.clock, slot_number };
            if aligned_since.is_some_and(|since| since < cohort.clock) {
                let first = self.earliest_start.filter(|&(number, _)| number == slot_number);
                let (_, first_tick) =
                    *self.earliest_start.insert(first.unwrap_or((slot_number, tick)));
                self.findings.worst_skew_ticks =
                    self.findings.worst_skew_ticks.max(tick - first_tick);
            }
        }
    }

    /// A beacon has begun, which `listeners` ought to sense.
    pub fn watch(
        &mut self,
        tick: u64,
        sender: usize,
        listeners: impl Iterator<Item = usize>,
        clocks: &Clocks,
    ) {
        let own = clocks.cohort_of[sender] as usize;
        let Place { slot, began, slot_number } = self.places[own];
        let deadline = clocks.cohorts[own].clock - began + self.period_clocks;
        let first = self.watches.len();
        for node in listeners {
            let (cohort, word, waiting) =
                (clocks.cohort_of[node] as usize, node / 64, 1 << (node % 64));
            match self.watches[first..].last_mut() {
                Some(watch) if (watch.cohort, watch.word) == (cohort, word) => {
                    watch.waiting |= waiting
                }
                _ => self.watches.push(Watch {
                    sender,
                    began: tick,
                    slot,
                    slot_number,
                    deadline,
                    cohort,
                    word,
                    waiting,
                    overdue: false,
                }),
            }
        }
    }

    pub fn observe(&mut self, tick: u64, clocks: &Clocks, outputs: &Planes, sound: &NodeSet) {
        let findings = &mut self.findings;
        self.watches.retain_mut(|watch| {
            let (place, word) = (self.places[watch.cohort], watch.word);
            let age = clocks.cohorts[watch.cohort].clock - place.began;
            watch.waiting &= aligned(outputs, word) & sound.words[word];
            if !sound.has(watch.sender) {
                return false;
            }
            let behind = place.slot_number < watch.slot_number;
            let in_the_slot =
                !behind && (place.slot_number, place.slot) == (watch.slot_number, watch.slot);
            // On a slot's first clock, `heard` still tells of the slot before.
            if behind || (in_the_slot && age == 0) {
                return watch.waiting != 0;
            }
            if in_the_slot {
                let heard = watch.waiting & outputs.word(output::heard.offset, word);
                if heard != 0 && tick > watch.began {
                    findings.worst_exposure_ticks =
                        findings.worst_exposure_ticks.max(Some(tick - watch.began));
                }
                // One that signals in the same period is deaf, and ties: that is the protocol.
                let tying =
                    if age < watch.deadline { outputs.word(output::tx_en.offset, word) } else { 0 };
                watch.waiting &= !(heard | tying);
            }
            if (age >= watch.deadline || !in_the_slot)
                && !std::mem::replace(&mut watch.overdue, true)
            {
                findings.violations += u64::from(watch.waiting.count_ones());
                let late =
                    nodes_in(word, watch.waiting).next().map(|node| (watch.sender, node, tick));
                findings.first_violation = findings.first_violation.or(late);
            }
            // One that now transmits will not hear it any more.
            watch.waiting &= !outputs.word(output::tx_en.offset, word)
                & !outputs.word(output::guard.offset, word);
            in_the_slot && watch.waiting != 0
        });
    }
}
