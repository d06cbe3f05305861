//! Steps the Rust modules themselves.

use super::Build;
use super::node_by_node::Simulator;
use crate::pins::{NodeSet, ports};
use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use sstdma_hdl::{Clocked, Core};
use sstdma_toolchain::ToolError;

/// With fewer, waking a thread on every clock costs more than it saves.
const LEAST_NODES_PER_THREAD: usize = 8;

pub(super) struct RustHdl {
    cores: Vec<Core>,
    pool: Option<ThreadPool>,
}

impl RustHdl {
    pub fn new(build: &Build) -> Self {
        let values = build.settings.port_values();
        let configured = |_| {
            let mut core = Core::default();
            values.iter().for_each(|&(name, value)| core.cfg.set(name, value));
            core
        };
        let threads = build.threads.min(build.nodes / LEAST_NODES_PER_THREAD);
        let pool =
            (threads > 1).then(|| ThreadPoolBuilder::new().num_threads(threads).build().ok());
        Self { cores: (0..build.nodes).map(configured).collect(), pool: pool.flatten() }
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
        let cores = &mut self.cores;
        match &self.pool {
            Some(pool) => {
                pool.install(|| cores.par_iter_mut().zip(outputs).enumerate().for_each(tick))
            }
            None => cores.iter_mut().zip(outputs).enumerate().for_each(tick),
        }
        Ok(())
    }
}
