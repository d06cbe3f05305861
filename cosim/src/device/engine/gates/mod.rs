//! Engine `netlist`: the synthesized gates, for 512 nodes at a stroke.

mod coasting;
mod lanes;
mod program;

use super::{Build, FlipFlops, Hardware, Starter};
use crate::device::netlist::counters::Counter;
use crate::device::netlist::{Netlist, Registers};
use crate::device::pins::{Clocks, Planes, Vectors};
use coasting::{Coasting, Timekeeper};
use lanes::Lanes;
use program::Program;
use sstdma_toolchain::ToolError;
use std::sync::Arc;

struct Gates {
    program: Arc<Program>,
    vectors: Vectors,
    lanes: Lanes,
    coasting: Option<Coasting>,
}

/// It skips quiet time only if given `counters`, for which the lemma must hold.
pub(crate) fn starter(build: &Build, netlist: &Netlist, counters: Option<&[Counter]>) -> Starter {
    let (program, vectors) = (Arc::new(Program::new(netlist, build.settings)), build.vectors);
    let timekeeper =
        counters.map(|counters| Arc::new(Timekeeper::new(counters, netlist, build.settings)));
    Starter::new(build, move |clocks| {
        let (program, lanes) = (Arc::clone(&program), Lanes::new(&program, clocks.nodes()));
        let coasting = timekeeper.clone().and_then(|timekeeper| Coasting::new(timekeeper, clocks));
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
                if let Some(coasting) = &mut self.coasting {
                    coasting.wake_due(lanes, program, inputs, clocks);
                }
                lanes.settle(program, inputs, outputs);
                if let Some(coasting) = &mut self.coasting {
                    coasting.begin(lanes, program, clocks);
                }
                lanes.clock_edge(
                    program,
                    &clocks.clocked,
                    self.coasting.as_ref().map(Coasting::counters),
                );
            },
        );
        Ok(())
    }

    fn next_tick(&self, now: u64) -> u64 {
        match &self.coasting {
            Some(coasting) if self.lanes.is_settled() => coasting.alarms.earliest(),
            _ => now + 1,
        }
    }

    fn flip_flops(&mut self, node: usize, clocks: &Clocks) -> Option<&mut dyn FlipFlops> {
        if let Some(coasting) = &mut self.coasting {
            coasting.wake(node, &mut self.lanes, &self.program, clocks);
        }
        Some(self)
    }
}
