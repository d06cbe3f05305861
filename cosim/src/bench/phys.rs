//! The transmitting PHYs: each takes a packet's bytes at the pace of the air.

use super::agenda::Agenda;
use super::drive::Drive;
use crate::random::{Purpose, stream};
use crate::scenario::Plan;
use rand::RngExt;

#[derive(Clone, Default)]
struct Phy {
    /// Counts starts and ends, so that an event from an earlier packet can be told.
    epoch: u64,
    bytes: Vec<u8>,
    has_last_byte: bool,
    next_byte_at: u64,
    stalls_after: Option<usize>,
}

pub(super) struct Phys<'a> {
    plan: &'a Plan,
    phys: Vec<Phy>,
    agenda: Agenda<(usize, u64)>,
}

impl<'a> Phys<'a> {
    pub fn new(plan: &'a Plan) -> Self {
        Self { plan, phys: vec![Phy::default(); plan.traffic.len()], agenda: Agenda::default() }
    }

    pub fn begin(&mut self, tick: u64, node: usize, length: u32) {
        let (phy, delays) = (&mut self.phys[node], &self.plan.delays);
        phy.epoch += 1;
        phy.bytes.clear();
        (phy.has_last_byte, phy.stalls_after) = (false, None);
        let stalls = self.plan.traffic[node].phy_stalls;
        if stalls > 0.0 {
            let mut rng = stream(self.plan.seed, Purpose::PhyStall, node, phy.epoch);
            phy.stalls_after =
                rng.random_bool(stalls).then(|| rng.random_range(0..=length) as usize);
        }
        phy.next_byte_at = tick + delays.turnaround + delays.preamble;
        self.agenda.add(phy.next_byte_at, (node, phy.epoch));
    }

    pub fn advance(&mut self, now: u64, drive: &mut Drive) {
        while let Some((_, (node, epoch))) = self.agenda.next_due(now) {
            let phy = &self.phys[node];
            if epoch == phy.epoch && phy.stalls_after != Some(phy.bytes.len()) {
                drive.phy_tx_ready(node, !phy.has_last_byte);
                drive.phy_tx_done(node, phy.has_last_byte);
            }
        }
    }

    pub fn take_byte(&mut self, node: usize, byte: u8, last: bool, drive: &mut Drive) {
        let phy = &mut self.phys[node];
        phy.bytes.push(byte);
        phy.has_last_byte = last;
        let (delays, bytes) = (&self.plan.delays, phy.bytes.len() as u32);
        phy.next_byte_at += delays.byte;
        if last {
            // The radio's overhead and padding are still to go out.
            phy.next_byte_at += delays.body_ticks(bytes) - u64::from(bytes) * delays.byte;
        }
        drive.phy_tx_ready(node, false);
        self.agenda.add(phy.next_byte_at, (node, phy.epoch));
    }

    /// Those of the present packet, or else of the last.
    pub fn bytes(&self, node: usize) -> &[u8] {
        &self.phys[node].bytes
    }

    pub fn end(&mut self, node: usize, drive: &mut Drive) {
        self.phys[node].epoch += 1;
        drive.phy_tx_ready(node, false);
        drive.phy_tx_done(node, false);
    }
}
