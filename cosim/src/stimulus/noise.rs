//! Faults of the air, around a medium that has none: false and missed carriers, and jammers.

use super::medium::{Arrival, Medium, Transmission};
use crate::device::pins::Inputs;
use crate::due::TickQueue;
use crate::random::{Purpose, stream};
use crate::scenario::Plan;
use crate::world::Links;
use rand::RngExt;
use std::ops::Range;

pub(super) struct NoisyMedium<'a> {
    plan: &'a Plan,
    pub medium: Medium,
    /// A node whose false carrier comes (+1) or goes (−1).
    false_carriers: TickQueue<(usize, i32)>,
}

impl<'a> NoisyMedium<'a> {
    pub fn new(plan: &'a Plan, medium: Medium) -> Self {
        Self { plan, medium, false_carriers: TickQueue::default() }
    }

    pub fn hear(&mut self, transmission: &Transmission, links: &Links, inputs: &mut Inputs) {
        let Transmission { sender, tick, .. } = *transmission;
        let senses = |node: usize| !self.plan.misses_carrier(node, sender, tick);
        self.medium.hear(transmission, links, senses, inputs);
    }

    /// For the `slot`-th slot of the run, which lasts these ticks.
    pub fn raise_false_carriers(&mut self, slot: u64, ticks: Range<u64>) {
        let (chance, longest) = (self.plan.time.false_carrier, self.plan.delays.detection.max(1));
        for (index, node) in self.medium.nodes.clone().enumerate().take_while(|_| chance > 0.0) {
            let mut rng = stream(self.plan.seed, Purpose::FalseCarrier, node, slot);
            if rng.random_bool(chance) {
                let start = rng.random_range(ticks.clone());
                self.false_carriers.add(start, (index, 1));
                self.false_carriers.add(start + rng.random_range(1..=longest), (index, -1));
            }
        }
    }

    /// A jammer comes (+1) or goes (−1) at these nodes of the network.
    pub fn jam(&mut self, jammed: &[usize], change: i32, inputs: &mut Inputs) {
        let own = self.medium.nodes.clone();
        for node in jammed.iter().filter(|node| own.contains(node)).map(|node| node - own.start) {
            self.medium.spoil(node, change);
            self.medium.sense(node, change, inputs);
        }
    }

    pub fn drive(
        &mut self,
        now: u64,
        links: &Links,
        inputs: &mut Inputs,
        deliver: impl FnMut(Arrival),
    ) {
        while let Some((_, (node, change))) = self.false_carriers.take_due(now) {
            self.medium.sense(node, change, inputs);
        }
        self.medium.drive(now, links, inputs, deliver);
    }

    pub fn next_tick(&self) -> u64 {
        self.false_carriers.earliest().min(self.medium.next_tick())
    }
}
