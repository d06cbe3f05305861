//! How far apart nodes start the same slot.

use std::ops::RangeInclusive;

/// Two starts are of the same slot if they have its number and lie within half a slot, so no grid
/// is needed to tell.
#[derive(Clone)]
pub(crate) struct Skew {
    half_slot: u64,
    /// By slot number, the first and the last tick at which its latest turn began.
    starts: Vec<Option<RangeInclusive<u64>>>,
    pub worst_ticks: u64,
}

impl Skew {
    pub fn new(slots: u32, slot_ticks: f64) -> Self {
        let half_slot = (slot_ticks / 2.0) as u64;
        Self { half_slot, starts: vec![None; slots as usize], worst_ticks: 0 }
    }

    pub(super) fn add(&mut self, slot: usize, ticks: RangeInclusive<u64>) {
        let Some(latest) = self.starts.get_mut(slot) else { return };
        let (mut first, mut last) = ticks.into_inner();
        match latest {
            Some(same) if same.start().abs_diff(first) < self.half_slot => {
                (first, last) = (first.min(*same.start()), last.max(*same.end()))
            }
            Some(later) if *later.start() > first => return,
            _ => {}
        }
        *latest = Some(first..=last);
        self.worst_ticks = self.worst_ticks.max(last - first);
    }

    /// Takes in the starts of other nodes. Doing so once in a frame misses none.
    pub fn absorb(&mut self, others: &Self) {
        self.worst_ticks = self.worst_ticks.max(others.worst_ticks);
        for (slot, ticks) in others.starts.iter().enumerate() {
            ticks.iter().for_each(|ticks| self.add(slot, ticks.clone()));
        }
    }
}
