//! What the scenario does to the network as slots and frames begin.

use super::Bench;
use super::medium::Links;
use crate::random::{Purpose, stream};
use crate::scenario::{Action, Plan};
use rand::RngExt;
use sstdma_model::Graph;
use std::rc::Rc;
use std::sync::Arc;

pub(super) struct Calendar {
    pub present: Vec<bool>,
    pub frames_ended: u64,
    next_slot: u64,
    next_event: usize,
    /// Nothing more is queued or changed: the run is over but for packets in flight.
    pub closed: bool,
}

impl Calendar {
    pub fn new(plan: &Plan) -> Self {
        let present = plan.timeline.present.clone();
        Self { present, frames_ended: 0, next_slot: 0, next_event: 0, closed: false }
    }

    /// The links between the nodes that are there.
    pub fn links(&self, plan: &Plan) -> Links {
        let among_present = |graph: &Arc<Graph>| {
            if self.present.iter().all(|&there| there) {
                return Arc::clone(graph);
            }
            Arc::new(graph.keeping(|a, b| self.present[a] && self.present[b]))
        };
        Links {
            places: plan.places.clone(),
            sensing: among_present(&plan.network.sensing),
            data: among_present(&plan.network.data),
        }
    }
}

impl Bench<'_> {
    /// Makes the frame in progress the last.
    pub fn close(&mut self) {
        self.calendar.closed = true;
    }

    pub fn has_events_left(&self) -> bool {
        self.calendar.next_event < self.plan.timeline.events.len()
    }

    pub(super) fn follow_calendar(&mut self) {
        let slot = self.calendar.next_slot;
        if self.tick != self.clocks.grid.start_of(slot) {
            return;
        }
        self.calendar.next_slot += 1;
        self.drive.entropy(&self.plan.entropy(), slot);
        self.raise_false_carriers(slot);
        let slots = u64::from(self.plan.settings.protocol().slots);
        if slot.is_multiple_of(slots) {
            self.calendar.frames_ended = slot / slots;
            if !self.calendar.closed {
                self.begin_frame(slot / slots);
            }
        }
    }

    fn raise_false_carriers(&mut self, slot: u64) {
        let (chance, end) = (self.plan.time.false_carrier, self.clocks.grid.start_of(slot + 1));
        for node in (0..self.calendar.present.len()).take_while(|_| chance > 0.0) {
            let mut rng = stream(self.plan.seed, Purpose::FalseCarrier, node, slot);
            if rng.random_bool(chance) {
                let (start, longest) =
                    (rng.random_range(self.tick..end), self.plan.delays.detection.max(1));
                self.medium.interfere(node, start..start + rng.random_range(1..=longest));
            }
        }
    }

    fn begin_frame(&mut self, frame: u64) {
        let events = &self.plan.timeline.events[self.calendar.next_event..];
        let due = events.iter().take_while(|(at, _)| *at == frame).count();
        self.calendar.next_event += due;
        for (_, action) in &events[..due] {
            match *action {
                Action::Join(node) => self.set_present(node, true),
                Action::Leave(node) => self.set_present(node, false),
                Action::Restart(node) => self.clocks.restart(node),
            }
        }
        if due > 0 {
            self.medium.links = Rc::new(self.calendar.links(self.plan));
            self.convergence.network_changed(frame);
        }
        // Frame 0 is silent, so a packet queued in it would only sit in the count as a backlog.
        for node in (0..self.calendar.present.len()).filter(|_| frame > 0) {
            if self.calendar.present[node] {
                self.sources.offer(node, &mut self.drive, &mut self.packets);
            }
        }
    }

    fn set_present(&mut self, node: usize, there: bool) {
        self.calendar.present[node] = there;
        self.drive.enable(node, there);
    }
}
