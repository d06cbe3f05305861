//! The receiving PHYs, which hand each packet in, and the upper layers that take it.

use super::medium::Arrival;
use crate::device::pins::ports::{input, output};
use crate::device::pins::{NodeSet, Planes};
use std::sync::Arc;

/// Upper layers refuse a byte on one tick in this many, to exercise the handshake.
const BACK_PRESSURE_PERIOD: u64 = 29;
const DAMAGE: u8 = 0x5a;

/// A packet on its way into some nodes of one word, which move from byte to byte together.
struct Transfer {
    bytes: Arc<[u8]>,
    position: usize,
    ok: bool,
    word: usize,
    receivers: u64,
    /// Those that have yet to take the present byte.
    waiting: u64,
}

impl Transfer {
    fn offer(&mut self, inputs: &mut Planes) {
        let byte = self.bytes[self.position] ^ if self.ok { 0 } else { DAMAGE };
        let (last, nodes) = (self.position + 1 == self.bytes.len(), (self.word, self.receivers));
        self.waiting = self.receivers;
        inputs.fill(input::phy_rx_valid, nodes, true);
        inputs.fill(input::phy_rx_data, nodes, byte);
        inputs.fill(input::phy_rx_last, nodes, last);
        inputs.fill(input::phy_rx_ok, nodes, last && self.ok);
    }
}

pub(super) struct Receivers {
    receiving: NodeSet,
    queued: Vec<Transfer>,
    transfers: Vec<Transfer>,
    /// Those whose upper layers refuse a byte in this tick.
    refusing: Vec<(usize, u64)>,
}

impl Receivers {
    pub fn new(nodes: usize, inputs: &mut Planes) -> Self {
        (0..nodes).for_each(|node| inputs.set(input::recv_ready, node, true));
        let (queued, transfers, refusing) = Default::default();
        Self { receiving: NodeSet::empty(nodes), queued, transfers, refusing }
    }

    pub fn is_idle(&self) -> bool {
        self.transfers.is_empty() && self.queued.is_empty()
    }

    pub fn start(&mut self, arrival: Arrival) {
        for (group, ok) in [(arrival.intact, true), (arrival.damaged, false)] {
            self.queued.extend(group.words.iter().map(|&(word, receivers)| Transfer {
                bytes: Arc::clone(arrival.bytes),
                position: 0,
                ok,
                word,
                receivers,
                waiting: 0,
            }));
        }
    }

    pub fn drive(&mut self, tick: u64, inputs: &mut Planes) {
        if self.is_idle() {
            return;
        }
        // A PHY that is still handing up one packet keeps the next until it is done.
        let claim = |transfer: &mut Transfer| {
            let receiving = &mut self.receiving.words[transfer.word];
            let free = *receiving & transfer.receivers == 0;
            if free {
                *receiving |= transfer.receivers;
                transfer.offer(inputs);
            }
            free
        };
        self.transfers.extend(self.queued.extract_if(.., claim));
        if tick.is_multiple_of(BACK_PRESSURE_PERIOD) {
            self.refusing.extend(self.transfers.iter().map(|to| (to.word, to.receivers)));
            self.refusing.iter().for_each(|&nodes| inputs.fill(input::recv_ready, nodes, false));
        }
    }

    pub fn react(&mut self, outputs: &Planes, clocked: &NodeSet, inputs: &mut Planes) {
        self.refusing.drain(..).for_each(|nodes| inputs.fill(input::recv_ready, nodes, true));
        self.transfers.retain_mut(|transfer| {
            let word = transfer.word;
            let takers = transfer.waiting
                & clocked.words[word]
                & outputs.word(output::phy_rx_ready.offset, word);
            transfer.waiting &= !takers;
            inputs.fill(input::phy_rx_valid, (word, takers), false);
            if transfer.waiting != 0 {
                return true;
            }
            transfer.position += 1;
            if transfer.position < transfer.bytes.len() {
                transfer.offer(inputs);
                return true;
            }
            self.receiving.words[word] &= !transfer.receivers;
            false
        });
    }
}
