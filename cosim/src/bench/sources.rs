//! The upper layers that send, and the ledger that sees each of their packets end exactly once.

use super::agenda::Agenda;
use super::drive::Drive;
use super::monitor::Rule;
use crate::device::pins::ports::input;
use crate::outcome::Packets;
use crate::random::{Purpose, stream};
use crate::scenario::Plan;
use rand::RngExt;

/// Only the packet at the head exists. The rest of the queue is a count, so it takes no memory.
#[derive(Clone, Default)]
struct Source {
    credit: f64,
    queued: u64,
    /// Packets whose last byte the core has taken.
    taken: u64,
    /// Packets that the core has reported as sent, refused or aborted.
    ended: u64,
    head: Vec<u8>,
    /// What the core was told of it.
    length: usize,
    /// The tick at which it came to the head, until its first byte goes.
    waiting_since: Option<u64>,
    position: usize,
    stall_before: Option<usize>,
    previous: Vec<u8>,
}

pub(super) enum Ending<'a> {
    /// With the bytes that the PHY got.
    Sent(&'a [u8]),
    Refused,
    Aborted,
}

pub(super) struct Sources<'a> {
    plan: &'a Plan,
    sources: Vec<Source>,
    stalled: Agenda<usize>,
    /// The longest that a packet has been at the head before it started, in ticks.
    pub longest_wait: u64,
}

impl<'a> Sources<'a> {
    pub fn new(plan: &'a Plan, drive: &mut Drive) -> Self {
        for (node, traffic) in plan.traffic.iter().enumerate() {
            drive.cfg_idle_priority(node, traffic.priority);
        }
        Self {
            plan,
            sources: vec![Source::default(); plan.traffic.len()],
            stalled: Agenda::default(),
            longest_wait: 0,
        }
    }

    /// Queues one frame's load.
    pub fn offer(&mut self, tick: u64, node: usize, drive: &mut Drive, counts: &mut Packets) {
        let source = &mut self.sources[node];
        let arrivals = self.plan.traffic[node].arrivals(&mut source.credit);
        source.queued += arrivals;
        counts.offered += arrivals;
        self.longest_wait = self.longest_wait.max(tick - source.waiting_since.unwrap_or(tick));
        if source.head.is_empty() {
            self.next_packet(tick, node, drive);
        }
    }

    /// Time away from the network is no wait for access.
    pub fn wait_from(&mut self, tick: u64, node: usize) {
        let since = &mut self.sources[node].waiting_since;
        *since = since.and(Some(tick));
    }

    /// Opens the ledger again after a fault. What is left of a packet that the core has
    /// forgotten counts as a packet.
    pub fn resume(&mut self, node: usize, discarding: bool) {
        let source = &mut self.sources[node];
        source.ended = source.taken + u64::from(discarding);
        let gone = std::mem::take(&mut source.position).min(source.head.len());
        source.head.drain(..gone);
        source.stall_before = None;
    }

    fn next_packet(&mut self, tick: u64, node: usize, drive: &mut Drive) {
        let (source, traffic) = (&mut self.sources[node], &self.plan.traffic[node]);
        if source.queued == 0 {
            return drive.send_valid(node, false);
        }
        source.queued -= 1;
        let mut rng = stream(self.plan.seed, Purpose::Packet, node, source.taken);
        let length = rng.random_range(traffic.bytes.first..=traffic.bytes.last);
        source.head.extend((0..length).map(|_| rng.random::<u8>()));
        (source.position, source.length, source.waiting_since) = (0, length as usize, Some(tick));
        let stalls = length > 1 && rng.random_bool(traffic.source_stalls);
        source.stall_before = stalls.then(|| rng.random_range(1..length) as usize);
        drive.send_length(node, length as u16);
        drive.send_priority(node, traffic.priority);
        self.show_byte(node, drive);
    }

    fn show_byte(&self, node: usize, drive: &mut Drive) {
        let source = &self.sources[node];
        drive.send_valid(node, true);
        drive.planes.set(input::send_data, node, source.head[source.position]);
        drive.send_last(node, source.position + 1 == source.head.len());
    }

    pub fn advance(&mut self, now: u64, drive: &mut Drive) {
        while let Some((_, node)) = self.stalled.next_due(now) {
            self.show_byte(node, drive);
        }
    }

    /// The core took a byte. It may pass it to the PHY, or drop one of a packet that has ended.
    pub fn byte_taken(
        &mut self,
        tick: u64,
        node: usize,
        passed_on: bool,
        drive: &mut Drive,
    ) -> Result<(), Rule> {
        let source = &mut self.sources[node];
        let accounted = source.ended == source.taken + u64::from(!passed_on);
        self.longest_wait =
            self.longest_wait.max(tick - source.waiting_since.take().unwrap_or(tick));
        source.position += 1;
        if source.position == source.head.len() {
            source.taken += 1;
            std::mem::swap(&mut source.head, &mut source.previous);
            source.head.clear();
            self.next_packet(tick, node, drive);
        } else if source.stall_before == Some(source.position) {
            drive.send_valid(node, false);
            let window =
                f64::from(self.plan.settings.timing().data_clocks) * self.plan.time.ticks_per_clock;
            self.stalled.add(tick + window as u64, node);
        } else {
            self.show_byte(node, drive);
        }
        accounted.then_some(()).ok_or(Rule::PacketLost)
    }

    pub fn packet_ended(&mut self, node: usize, ending: &Ending) -> Result<(), Rule> {
        let source = &mut self.sources[node];
        let all_taken = source.ended + 1 == source.taken;
        let at_the_head = source.ended == source.taken && !source.head.is_empty();
        source.ended += 1;
        let too_long = source.length > self.plan.settings.timing().max_bytes as usize;
        match ending {
            _ if !all_taken && !at_the_head => Err(Rule::PacketDoubled),
            Ending::Sent(_) if !all_taken => Err(Rule::PacketDoubled),
            Ending::Sent(bytes) if *bytes != source.previous => Err(Rule::PacketAltered),
            Ending::Refused if !(at_the_head && too_long) => Err(Rule::PacketLost),
            _ => Ok(()),
        }
    }
}
