//! What the scenario does to the network as slots and frames begin.

use super::Bench;
use super::medium::Links;
use crate::random::{Purpose, stream};
use crate::scenario::{Action, Plan};
use crate::world::movement::{Places, Playback};
use crate::world::topology::Layout;
use rand::RngExt;
use sstdma_input::InputError;
use sstdma_model::Graph;
use std::rc::Rc;
use std::sync::Arc;

pub(super) struct Calendar<'a> {
    /// As far as the events go. A moving node must also have a place.
    joined: Vec<bool>,
    pub present: Vec<bool>,
    /// Empty if the topology has no coordinates.
    pub places: Places,
    playback: Option<Box<dyn Playback + 'a>>,
    /// Links work only between nodes on the same side of every split.
    sides: Vec<usize>,
    pub jams: usize,
    pub frames_ended: u64,
    next_slot: u64,
    next_event: usize,
    /// Nothing more is queued or changed: the run is over but for packets in flight.
    pub closed: bool,
}

impl<'a> Calendar<'a> {
    pub fn new(plan: &'a Plan) -> Result<Self, InputError> {
        let places = match &plan.network.topology.layout {
            Layout::Points { points, .. } => points.iter().copied().map(Some).collect(),
            Layout::Links(_) => Vec::new(),
        };
        let mut calendar = Self {
            joined: plan.events.present.clone(),
            present: Vec::new(),
            places,
            playback: plan
                .network
                .movement
                .as_ref()
                .map(|movement| movement.file.play())
                .transpose()?,
            sides: vec![0; plan.names().len()],
            jams: 0,
            frames_ended: 0,
            next_slot: 0,
            next_event: 0,
            closed: false,
        };
        calendar.move_to(plan, 0)?;
        Ok(calendar)
    }

    fn move_to(&mut self, plan: &Plan, frame: u64) -> Result<(), InputError> {
        if let (Some(playback), Some(movement)) = (&mut self.playback, &plan.network.movement) {
            self.places = playback.places_at(frame as f64 * movement.frame_seconds)?;
        }
        let is_there =
            |(node, &joined): (usize, &bool)| joined && self.places.get(node) != Some(&None);
        self.present = self.joined.iter().enumerate().map(is_there).collect();
        Ok(())
    }

    /// The links between the nodes that are there.
    pub fn links(&self, plan: &Plan) -> Result<Links, InputError> {
        let graphs = match &plan.network.movement {
            Some(movement) => movement.graphs(&self.places)?,
            None => [Arc::clone(&plan.network.sensing), Arc::clone(&plan.network.data)],
        };
        let whole =
            self.joined.iter().all(|&there| there) && self.sides.iter().all(|&side| side == 0);
        let works =
            |a: usize, b: usize| self.joined[a] && self.joined[b] && self.sides[a] == self.sides[b];
        let [sensing, data] = graphs
            .map(|graph: Arc<Graph>| if whole { graph } else { Arc::new(graph.keeping(works)) });
        let in_ticks = |scale: f64| {
            self.places.iter().map(|place| place.unwrap_or_default().map(|at| at * scale)).collect()
        };
        Ok(Links { sensing, data, places: plan.ticks_per_unit.map(in_ticks) })
    }

    fn split(&mut self, nodes: &[usize]) {
        let side = self.sides.iter().max().map_or(0, |last| last + 1);
        nodes.iter().for_each(|&node| self.sides[node] = side);
    }
}

impl Bench<'_> {
    /// Makes the frame in progress the last.
    pub fn close(&mut self) {
        self.calendar.closed = true;
    }

    pub fn has_events_left(&self) -> bool {
        self.calendar.next_event < self.plan.events.actions.len()
    }

    pub(super) fn follow_calendar(&mut self) -> Result<(), InputError> {
        let slot = self.calendar.next_slot;
        if self.tick != self.clocks.grid.start_of(slot) {
            return Ok(());
        }
        self.calendar.next_slot += 1;
        self.vectors.run(
            #[inline(always)]
            || self.drive.entropy(self.plan, slot),
        );
        self.raise_false_carriers(slot);
        let slots = u64::from(self.plan.settings.protocol().slots);
        if slot.is_multiple_of(slots) {
            self.calendar.frames_ended = slot / slots;
            if !self.calendar.closed {
                self.begin_frame(slot / slots)?;
            }
        }
        Ok(())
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

    fn begin_frame(&mut self, frame: u64) -> Result<(), InputError> {
        let events = &self.plan.events.actions[self.calendar.next_event..];
        let due = events.iter().take_while(|(at, _)| *at == frame).count();
        self.calendar.next_event += due;
        let struck: Vec<usize> =
            events[..due].iter().flat_map(|(_, action)| self.act(frame, action)).collect();
        if due > 0 {
            self.convergence.network_changed(frame, struck, self.plan.graph());
        }
        if due > 0 || self.plan.has_movement() {
            self.calendar.move_to(self.plan, frame)?;
            self.medium.links = Rc::new(self.calendar.links(self.plan)?);
        }
        for (node, &there) in self.calendar.present.iter().enumerate() {
            if there && !self.drive.nodes[node].enable {
                self.sources.wait_from(self.tick, node);
            }
            self.drive.enable(node, there);
            // Frame 0 is silent, so a packet queued in it would only sit in the count as a backlog.
            if there && frame > 0 {
                self.sources.offer(self.tick, node, &mut self.drive, &mut self.packets);
            }
        }
        Ok(())
    }

    /// Gives the nodes that the action strikes.
    fn act(&mut self, frame: u64, action: &Action) -> Vec<usize> {
        match *action {
            Action::Join(node) | Action::Leave(node) => {
                self.calendar.joined[node] = matches!(action, Action::Join(_))
            }
            Action::Restart(node) => self.clocks.restart(node),
            Action::Upset(node, ref upset) => {
                self.upsets.plan(
                    self.tick..self.clocks.grid.verdict_on(frame),
                    node,
                    upset.clone(),
                );
            }
            Action::Jam(ref nodes) | Action::EndJam(ref nodes) => {
                let change = if matches!(action, Action::Jam(_)) { 1 } else { -1 };
                self.calendar.jams = self.calendar.jams.wrapping_add_signed(change as isize);
                nodes.iter().for_each(|&node| self.medium.jam(node, change, &mut self.drive));
            }
            Action::Split(ref nodes) => self.calendar.split(nodes),
            Action::Merge => {
                // It strikes the two ends of each link that comes back.
                let sides =
                    std::mem::replace(&mut self.calendar.sides, vec![0; self.plan.names().len()]);
                let mended = self.plan.graph().edges().map(|(a, b)| [a as usize, b as usize]);
                return mended.filter(|&[a, b]| sides[a] != sides[b]).flatten().collect();
            }
        }
        match *action {
            Action::Join(node)
            | Action::Leave(node)
            | Action::Restart(node)
            | Action::Upset(node, _) => vec![node],
            Action::Jam(ref nodes) | Action::EndJam(ref nodes) | Action::Split(ref nodes) => {
                nodes.clone()
            }
            Action::Merge => Vec::new(),
        }
    }
}
