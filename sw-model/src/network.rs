use crate::graph::Graph;
use crate::legality::{RelativeState, violations};
use crate::node::Node;
use crate::random::Entropy;
use crate::settings::{Protocol, SettingsError};

/// The paper's network, slot by slot, from a clean start: perfect time and perfect carrier sense.
#[derive(Clone, Debug)]
pub struct Network<'a> {
    graph: &'a Graph,
    protocol: Protocol,
    entropy: Entropy,
    nodes: Vec<Node>,
    priorities: Vec<u8>,
    competed: Vec<bool>,
    frames_played: u64,
}

impl<'a> Network<'a> {
    /// All nodes at power-up. It fails if the protocol does not pass its check.
    pub fn new(
        graph: &'a Graph,
        protocol: Protocol,
        entropy: Entropy,
    ) -> Result<Self, SettingsError> {
        protocol.check()?;
        Ok(Self {
            nodes: vec![Node::new(&protocol); graph.len()],
            priorities: vec![0; graph.len()],
            competed: vec![false; graph.len()],
            frames_played: 0,
            graph,
            protocol,
            entropy,
        })
    }

    /// Priorities run from 0, the default, to 3.
    ///
    /// # Panics
    /// If there is no such node or priority.
    pub fn set_priority(&mut self, node: usize, priority: u8) {
        assert!(priority < 4, "there are four priorities");
        self.priorities[node] = priority;
    }

    /// Plays the next frame. The first, frame 0, is silent.
    pub fn play_frame(&mut self) {
        for (node, competed) in self.nodes.iter_mut().zip(&mut self.competed) {
            node.pick();
            *competed = node.slot().is_some();
        }
        let (mut holders, mut beacons) = (Vec::new(), Vec::new());
        for t in 0..self.protocol.slots as u16 {
            let slot_number = self.frames_played * u64::from(self.protocol.slots) + u64::from(t);
            holders.clear();
            for (index, node) in self.nodes.iter_mut().enumerate() {
                let noise = self.entropy.word(index as u32, slot_number);
                node.timeslot(t, &self.protocol, self.priorities[index], noise);
                // The key does not depend on what happens in the slot, so one pass does both.
                node.end_of_slot(t, noise);
                if node.is_signaling() {
                    holders.push(index);
                }
            }
            for k in 0..self.protocol.periods {
                // All decide before any hears: beacons of the same period tie.
                beacons.extend(holders.iter().filter(|&&at| self.nodes[at].signaling_period(k)));
                for sender in beacons.drain(..) {
                    for &neighbour in self.graph.neighbours(sender) {
                        self.nodes[neighbour as usize].carrier_sense(t);
                    }
                }
            }
        }
        self.frames_played += 1;
    }

    /// Plays until a frame ends in a legal configuration, and gives that frame's number.
    pub fn converge(&mut self, most_frames: u64) -> Option<u64> {
        (0..most_frames).find_map(|_| {
            self.play_frame();
            self.is_legal().then_some(self.frames_played - 1)
        })
    }

    /// For each node, whether it competed for a slot in the last frame.
    #[doc(hidden)]
    pub fn competed(&self) -> &[bool] {
        &self.competed
    }

    /// No neighbours share a slot, and a node holds none only if none is free.
    pub fn is_legal(&self) -> bool {
        violations(self.graph, self.protocol.slots, &self.assignment()).next().is_none()
    }

    /// The slot that each node holds.
    pub fn assignment(&self) -> Vec<Option<u16>> {
        self.nodes.iter().map(Node::slot).collect()
    }

    /// `None` while the node's picture of the frame is wrong.
    pub fn relative_state(&self, node: usize) -> Option<RelativeState> {
        RelativeState::of(node, &self.nodes, self.graph, self.protocol.slots)
    }
}
