//! Everything that drives the hardware's inputs. Nothing here judges its outputs.
//!
//! Events and links belong to the whole network. A [`Stimulus`] serves one range of nodes, which
//! it numbers from 0, and learns of the others' transmissions by [`Transmission`]s.

mod events;
mod marks;
mod medium;
mod noise;
mod pulses;
mod receivers;
mod sources;
mod transmitters;
mod upsets;

pub(crate) use events::{Cue, EventPlayer};
pub(crate) use medium::Transmission;
pub(crate) use pulses::clocks;
pub(crate) use upsets::Upsets;

use crate::device::pins::ports::output;
use crate::device::pins::{Activity, Burst, Clocks, Inputs, Keying, Planes, Vectors};
use crate::due::TickQueue;
use crate::random::{Purpose, stream};
use crate::scenario::{Action, Grid, Plan};
use crate::world::Links;
use marks::Marks;
use medium::{Change, Medium};
use noise::NoisyMedium;
use pulses::Pulses;
use rand::RngExt;
use receivers::Receivers;
use sources::Sources;
use std::ops::Range;
use transmitters::Transmitters;

pub(crate) struct Stimulus<'a> {
    plan: &'a Plan,
    nodes: Range<usize>,
    pulses: Pulses<'a>,
    air: NoisyMedium<'a>,
    sources: Sources<'a>,
    transmitters: Transmitters<'a>,
    receivers: Receivers,
    marks: Marks<'a>,
    entropy: Vec<u32>,
    /// Nodes that are about to be switched on, and whether each is then in the network.
    power_ups: TickQueue<(usize, bool)>,
}

/// What only the sources and the air know of the packets.
#[derive(Clone, Copy)]
pub(crate) struct Tally {
    pub offered: u64,
    pub collided: u64,
    pub hidden_terminal: u64,
    /// The longest that one has been at the head of its queue before it started.
    pub longest_wait_ticks: u64,
}

impl<'a> Stimulus<'a> {
    pub fn new(
        plan: &'a Plan,
        grid: Grid,
        nodes: Range<usize>,
        (clocks, present): (&Clocks, &[bool]),
        inputs: &mut Inputs,
    ) -> Self {
        let (by_air, is_on) = (plan.settings.timing().syncs_by_air(), !plan.powers_up_at_random());
        present.iter().enumerate().for_each(|(node, &there)| inputs.enable(node, there && is_on));
        Self {
            plan,
            pulses: Pulses::new(plan, grid, nodes.start, clocks),
            air: NoisyMedium::new(plan, Medium::new(plan.delays, nodes.clone(), by_air)),
            sources: Sources::new(plan, nodes.clone(), inputs),
            transmitters: Transmitters::new(plan, nodes.clone()),
            receivers: Receivers::new(nodes.len(), &mut inputs.planes),
            marks: Marks::new(plan, nodes.start),
            power_ups: TickQueue::default(),
            entropy: vec![0; nodes.len().next_multiple_of(64)],
            nodes,
        }
    }

    /// Ahead of [`Self::hear`].
    pub fn fetch_for(&self, transmission: &Transmission, links: &Links) {
        self.air.medium.fetch_for(transmission, links);
    }

    /// A transmitter that may reach these nodes went on or off in the tick before.
    pub fn hear(&mut self, transmission: &Transmission, links: &Links, inputs: &mut Inputs) {
        self.air.hear(transmission, links, inputs);
    }

    pub fn follow(&mut self, cue: &Cue, clocks: &Clocks, vectors: Vectors, inputs: &mut Inputs) {
        vectors.run(
            #[inline(always)]
            || self.draw_entropy(cue.slot, inputs),
        );
        self.air.raise_false_carriers(cue.slot, cue.ticks.clone());
        self.air.let_strangers_in(cue.slot, cue.ticks.clone());
        let Some(frame) = &cue.frame else { return };
        for (_, action) in frame.actions {
            match action {
                Action::Restart(node) if self.nodes.contains(node) => {
                    self.pulses.restart(node - self.nodes.start, clocks)
                }
                Action::Pulse(node, on) if self.nodes.contains(node) => {
                    self.pulses.connect(node - self.nodes.start, *on, clocks)
                }
                Action::Jam(nodes) => self.air.jam(nodes, 1, inputs),
                Action::EndJam(nodes) => self.air.jam(nodes, -1, inputs),
                _ => {}
            }
        }
        for (node, &there) in frame.present[self.nodes.clone()].iter().enumerate() {
            if frame.number == 0 && self.plan.powers_up_at_random() {
                let mut rng = stream(self.plan.seed, Purpose::PowerUp, self.nodes.start + node, 0);
                self.power_ups.add(rng.random_range(frame.ticks.clone()), (node, there));
                continue;
            }
            if there && !inputs.nodes[node].enable {
                self.sources.wait_from(clocks.tick, node);
            }
            inputs.enable(node, there);
            // Frame 0 is silent, so a packet queued in it would only sit in the count as a backlog.
            if there && frame.number > 0 {
                self.sources.offer(clocks.tick, node, inputs);
            }
        }
    }

    /// Gives every node its noise for the `slot`-th slot of the run.
    #[inline(always)]
    fn draw_entropy(&mut self, slot: u64, inputs: &mut Inputs) {
        let (size, Range { start, end }) = (self.plan.nodes_per_trial(), self.nodes.clone());
        for trial in start / size..end.div_ceil(size) {
            let (entropy, first) = (self.plan.entropy(self.plan.trial_seeds[trial]), trial * size);
            let nodes = first.max(start)..end.min(first + size);
            let words = &mut self.entropy[nodes.start - start..];
            for (node, word) in nodes.zip(words) {
                *word = entropy.word((node - first) as u32, slot);
            }
        }
        inputs.entropy(&self.entropy);
    }

    /// Gives every input its value for the tick.
    pub fn drive(&mut self, clocks: &Clocks, links: &Links, inputs: &mut Inputs) {
        while let Some((_, (node, there))) = self.power_ups.take_due(clocks.tick) {
            self.pulses.restart(node, clocks);
            inputs.enable(node, there);
        }
        self.pulses.drive(clocks, &mut inputs.planes);
        self.sources.drive(clocks.tick, inputs);
        self.transmitters.drive(clocks.tick, inputs);
        self.air.drive(clocks.tick, links, inputs, |arrival| self.receivers.start(arrival));
        self.receivers.drive(clocks.tick, &mut inputs.planes);
        if let Some(marked) = &mut self.air.medium.marked {
            self.marks.drive(clocks.tick, marked.drain(..), &mut inputs.planes);
        }
    }

    /// Answers the hardware's outputs, as the tick ends.
    pub fn react(
        &mut self,
        (clocks, outputs, activity): (&Clocks, &Planes, &Activity),
        inputs: &mut Inputs,
        mut announce: impl FnMut(Transmission),
    ) {
        let tick = clocks.tick;
        for handshake in &activity.handshakes {
            self.transmitters.fetch(handshake.node);
            self.sources.fetch(handshake.node);
        }
        for handshake in &activity.handshakes {
            if handshake.to_phy {
                self.transmitters.take_byte(handshake.node, outputs, inputs);
            }
            if handshake.from_source {
                self.sources.byte_taken(tick, handshake.node, inputs);
            }
        }
        for &Keying { node, ended, began } in &activity.keyings {
            let sender = self.nodes.start + node;
            if let Some(burst) = ended {
                let is_packet = burst == Burst::Packet;
                let packet = is_packet.then(|| self.transmitters.end(node, outputs, inputs));
                announce(Transmission { sender, tick, change: Change::Ends(packet.flatten()) });
            }
            if let Some(burst) = began {
                if burst == Burst::Packet {
                    self.transmitters.begin(tick, node, outputs.get(output::phy_tx_length, node));
                }
                announce(Transmission { sender, tick, change: Change::Begins(burst) });
            }
        }
        self.receivers.react(outputs, &clocks.clocked, &mut inputs.planes);
        self.marks.react(&clocks.clocked, &mut inputs.planes);
    }

    /// No input changes before this tick, unless an output does or a cue comes.
    pub fn next_tick(&self, now: u64) -> u64 {
        if !self.receivers.is_idle() {
            return now + 1;
        }
        let of_packets = self.sources.next_tick().min(self.transmitters.next_tick());
        let of_time = self.pulses.next_tick().min(self.power_ups.earliest());
        of_packets.min(of_time).min(self.air.next_tick()).min(self.marks.next_tick(now))
    }

    /// No packet that has been sent is still on its way to an upper layer.
    pub fn has_delivered_all(&self) -> bool {
        self.receivers.is_idle() && self.air.medium.packets_in_flight == 0
    }

    pub fn tally(&self) -> Tally {
        Tally {
            offered: self.sources.offered,
            collided: self.air.medium.collided,
            hidden_terminal: self.air.medium.hidden_terminal,
            longest_wait_ticks: self.sources.longest_wait,
        }
    }
}
