//! Engine `netlist`: the synthesized gates, for 512 nodes at a stroke.

mod coasting;
mod lanes;
mod program;

use super::{Build, FlipFlops, Hardware, Starter};
use crate::device::netlist::timekeepers::Timekeeper;
use crate::device::netlist::{Netlist, Registers};
use crate::device::pins::{Clocks, Planes, Vectors};
use coasting::{Clockwork, Coasting};
use lanes::Lanes;
use program::Program;
use sstdma_toolchain::ToolError;
use std::sync::Arc;

struct Gates {
    program: Arc<Program>,
    vectors: Vectors,
    lanes: Lanes,
    /// One for each timekeeper, or none.
    coasting: Vec<Coasting>,
}

/// It skips quiet time only if given `timekeepers`, for which the lemma must hold.
pub(crate) fn starter(build: &Build, netlist: &Netlist, timekeepers: &[Timekeeper]) -> Starter {
    let (program, vectors) = (Arc::new(Program::new(netlist, build.settings)), build.vectors);
    let clockwork = |timekeeper| Arc::new(Clockwork::new(timekeeper, netlist, build.settings));
    let clockworks = Vec::from_iter(timekeepers.iter().map(clockwork));
    Starter::new(build, move |clocks| {
        let (program, lanes) = (Arc::clone(&program), Lanes::new(&program, clocks.nodes()));
        let coasting =
            clockworks.iter().map(|clockwork| Coasting::new(Arc::clone(clockwork), clocks));
        let coasting = coasting.collect::<Option<_>>().unwrap_or_default();
        Ok(Box::new(Gates { program, vectors, lanes, coasting }))
    })
}

impl FlipFlops for Gates {
    fn registers(&self) -> &Registers {
        &self.program.registers
    }

    fn is_high(&self, node: usize, flip_flop: usize) -> bool {
        self.lanes.state(flip_flop, node / 64) >> (node % 64) & 1 == 1
    }

    fn flip(&mut self, node: usize, flip_flop: usize) {
        self.lanes.flip(&self.program, flip_flop, (node / 64, 1 << (node % 64)));
    }
}

impl Hardware for Gates {
    fn tick(
        &mut self,
        inputs: &Planes,
        clocks: &Clocks,
        outputs: &mut Planes,
    ) -> Result<(), ToolError> {
        let (lanes, program) = (&mut self.lanes, &*self.program);
        self.vectors.run(
            #[inline(always)]
            || {
                for coasting in &mut self.coasting {
                    coasting.wake_due(lanes, program, inputs, clocks);
                }
                lanes.settle(program, inputs, outputs);
                for coasting in &mut self.coasting {
                    coasting.begin(lanes, program, clocks);
                }
                lanes.clock_edge(
                    program,
                    &clocks.clocked,
                    self.coasting.iter().map(Coasting::counters),
                );
            },
        );
        Ok(())
    }

    fn next_tick(&self, now: u64) -> u64 {
        let alarms = self.coasting.iter().map(|coasting| coasting.alarms.earliest());
        self.lanes.is_settled().then(|| alarms.min()).flatten().unwrap_or(now + 1)
    }

    fn flip_flops(&mut self, node: usize, clocks: &Clocks) -> Option<&mut dyn FlipFlops> {
        for coasting in &mut self.coasting {
            coasting.wake(node, &mut self.lanes, &self.program, clocks);
        }
        Some(self)
    }
}
