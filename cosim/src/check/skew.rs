//! How far apart nodes start the same slot.

/// Two starts are of the same slot if they have its number and lie within half a slot, so no grid
/// is needed to tell.
pub(crate) struct Skew {
    half_slot: u64,
    /// By slot number, the tick at which a node first began its latest turn.
    first_starts: Vec<Option<u64>>,
    pub worst_ticks: u64,
}

impl Skew {
    pub fn new(slots: u32, slot_ticks: f64) -> Self {
        let half_slot = (slot_ticks / 2.0) as u64;
        Self { half_slot, first_starts: vec![None; slots as usize], worst_ticks: 0 }
    }

    pub fn add(&mut self, slot: u16, tick: u64) {
        let Some(first) = self.first_starts.get_mut(usize::from(slot)) else { return };
        let first =
            first.insert(first.filter(|first| tick - first < self.half_slot).unwrap_or(tick));
        self.worst_ticks = self.worst_ticks.max(tick - *first);
    }
}
