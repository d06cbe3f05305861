//! The inputs of all nodes, kept both as planes for the hardware and node by node for the model.

use crate::pins::ports::{INPUT_BITS, input};
use crate::pins::{NodeSet, Planes};
use sstdma_model::Entropy;
use sstdma_model::timing::MacInputs;

pub(super) struct Drive {
    /// Ports that the model does not act on are set here directly.
    pub planes: Planes,
    pub nodes: Vec<MacInputs>,
    /// Nodes whose inputs have changed since the model last saw them.
    pub changed: NodeSet,
}

macro_rules! setters {
    ($($port:ident: $type:ty),+) => {$(
        #[inline]
        pub fn $port(&mut self, node: usize, value: $type) {
            if std::mem::replace(&mut self.nodes[node].$port, value) != value {
                self.planes.set(input::$port, node, value);
                self.changed.put(node, true);
            }
        }
    )+};
}

impl Drive {
    pub fn new(nodes: usize) -> Self {
        Self {
            planes: Planes::new(INPUT_BITS, nodes),
            nodes: vec![MacInputs::default(); nodes],
            changed: NodeSet::empty(nodes),
        }
    }

    setters!(enable: bool, carrier: bool, cfg_idle_priority: u8);
    setters!(send_valid: bool, send_last: bool, send_length: u16, send_priority: u8);
    setters!(phy_tx_ready: bool, phy_tx_done: bool);

    /// Gives every node its noise for the `slot`-th slot of the run.
    pub fn entropy(&mut self, entropy: &Entropy, slot: u64) {
        for (word, nodes) in self.nodes.chunks_mut(64).enumerate() {
            let mut values = [0; 64];
            for (lane, inputs) in nodes.iter_mut().enumerate() {
                inputs.entropy = entropy.word((word * 64 + lane) as u32, slot);
                values[lane] = inputs.entropy;
            }
            self.planes.set_all(input::entropy, word, &values);
        }
    }
}
