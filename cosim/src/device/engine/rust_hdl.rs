//! Steps the Rust modules themselves.

use super::node_by_node::Simulator;
use crate::device::pins::{NodeSet, ports};
use rayon::prelude::*;

use sstdma_hdl::{Clocked, Core};
use sstdma_model::Settings;
use sstdma_toolchain::ToolError;

pub(super) struct RustHdl {
    cores: Vec<Core>,
    parallel: bool,
}

impl RustHdl {
    pub fn new(settings: &Settings, nodes: usize, parallel: bool) -> Self {
        let values = settings.port_values();
        let configured = |_| {
            let mut core = Core::default();
            values.iter().for_each(|&(name, value)| core.cfg.set(name, value));
            core
        };
        Self { cores: (0..nodes).map(configured).collect(), parallel }
    }
}

impl Simulator for RustHdl {
    fn tick(
        &mut self,
        inputs: &[u128],
        clocked: &NodeSet,
        outputs: &mut [u128],
    ) -> Result<(), ToolError> {
        let tick = |(node, (core, output)): (usize, (&mut Core, &mut u128))| {
            ports::drive(core, inputs[node]);
            core.settle();
            *output = ports::read(core);
            if clocked.has(node) {
                core.edge();
            }
        };
        if self.parallel {
            self.cores.par_iter_mut().zip(outputs).enumerate().for_each(tick);
        } else {
            self.cores.iter_mut().zip(outputs).enumerate().for_each(tick);
        }
        Ok(())
    }
}
