//! The receiving PHYs and the upper layers: hands each packet in, and checks what comes out.

use super::monitor::{Breach, Rule};
use crate::device::pins::ports::{input, output};
use crate::device::pins::{Group, NodeSet, Planes, nodes_in};
use crate::outcome::Packets;

/// Upper layers refuse a byte on one tick in this many, to exercise the handshake.
const BACK_PRESSURE_PERIOD: u64 = 29;
const DAMAGE: u8 = 0x5a;

/// A packet, and the nodes that it has reached.
#[derive(Default)]
pub(super) struct Arrival {
    pub bytes: Vec<u8>,
    pub whole: bool,
    pub intact: Group,
    pub damaged: Group,
}

/// A packet on its way into some nodes of one word, which move from byte to byte together.
struct Transfer {
    bytes: std::rc::Rc<[u8]>,
    position: usize,
    ok: bool,
    word: usize,
    receivers: u64,
    /// Those that have yet to take the present byte.
    waiting: u64,
}

impl Transfer {
    fn byte_and_last(&self) -> (u8, bool) {
        let damage = if self.ok { 0 } else { DAMAGE };
        (self.bytes[self.position] ^ damage, self.position + 1 == self.bytes.len())
    }

    fn offer(&mut self, inputs: &mut Planes) {
        let ((byte, last), nodes) = (self.byte_and_last(), (self.word, self.receivers));
        self.waiting = self.receivers;
        inputs.fill(input::phy_rx_valid, nodes, true);
        inputs.fill(input::phy_rx_data, nodes, byte);
        inputs.fill(input::phy_rx_last, nodes, last);
        inputs.fill(input::phy_rx_ok, nodes, last && self.ok);
    }

    /// Those of `takers` whose upper layer is shown something else.
    fn garbled(&self, takers: u64, outputs: &Planes) -> u64 {
        let ((byte, last), nodes) = (self.byte_and_last(), (self.word, takers));
        outputs.differing(output::recv_valid, nodes, true)
            | outputs.differing(output::recv_data, nodes, byte)
            | outputs.differing(output::recv_last, nodes, last)
            | outputs.differing(output::recv_ok, nodes, last && self.ok)
    }
}

pub(super) struct Deliveries {
    everyone: NodeSet,
    receiving: NodeSet,
    queued: Vec<Transfer>,
    transfers: Vec<Transfer>,
}

impl Deliveries {
    pub fn new(nodes: usize) -> Self {
        Self {
            everyone: NodeSet::full(nodes),
            receiving: NodeSet::empty(nodes),
            queued: Vec::new(),
            transfers: Vec::new(),
        }
    }

    pub fn is_idle(&self) -> bool {
        self.transfers.is_empty() && self.queued.is_empty()
    }

    pub fn start(&mut self, arrival: Arrival) {
        let bytes: std::rc::Rc<[u8]> = arrival.bytes.into();
        for (group, ok) in [(arrival.intact, true), (arrival.damaged, false)] {
            self.queued.extend(group.words.into_iter().map(|(word, receivers)| Transfer {
                bytes: bytes.clone(),
                position: 0,
                ok,
                word,
                receivers,
                waiting: 0,
            }));
        }
    }

    pub fn drive(&mut self, tick: u64, inputs: &mut Planes) {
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
        let phase = tick % BACK_PRESSURE_PERIOD;
        if phase <= 1 {
            for (word, &nodes) in self.everyone.words.iter().enumerate() {
                inputs.fill(input::recv_ready, (word, nodes), phase == 1);
            }
        }
    }

    pub fn observe(
        &mut self,
        outputs: &Planes,
        clocked: &NodeSet,
        inputs: &mut Planes,
        counts: &mut Packets,
    ) -> Result<(), Breach> {
        let mut verdict = Ok(());
        self.transfers.retain_mut(|transfer| {
            let word = transfer.word;
            let offered = transfer.waiting & clocked.words[word];
            let takers = offered & outputs.word(output::phy_rx_ready.offset, word);
            let handed_up = offered & inputs.word(input::recv_ready.offset, word);
            let wrong = transfer.garbled(takers, outputs) | (takers ^ handed_up);
            if let Some(node) = nodes_in(word, wrong).next() {
                verdict = Err(Breach { node, rule: Rule::DeliveredWrongly });
            }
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
            counts.delivered += u64::from(transfer.ok) * u64::from(transfer.receivers.count_ones());
            false
        });
        verdict
    }
}
