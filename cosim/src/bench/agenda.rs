use std::collections::{BTreeMap, VecDeque};

/// Events by the tick that they are due, first come first served within a tick.
pub(super) struct Agenda<E> {
    ticks: BTreeMap<u64, VecDeque<E>>,
}

impl<E> Default for Agenda<E> {
    fn default() -> Self {
        Self { ticks: BTreeMap::new() }
    }
}

impl<E> Agenda<E> {
    pub fn add(&mut self, tick: u64, event: E) {
        self.ticks.entry(tick).or_default().push_back(event);
    }

    /// The next event due by `now`, with the tick that it was meant for.
    pub fn next_due(&mut self, now: u64) -> Option<(u64, E)> {
        let mut first = self.ticks.first_entry().filter(|first| *first.key() <= now)?;
        let due = (*first.key(), first.get_mut().pop_front()?);
        if first.get().is_empty() {
            first.remove();
        }
        Some(due)
    }
}
