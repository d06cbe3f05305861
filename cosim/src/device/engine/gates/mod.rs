//! Engine `netlist`: the synthesized gates, for 512 nodes at a stroke.

mod lanes;
mod program;

use super::{Build, FlipFlops, Hardware};
use crate::device::netlist::{Netlist, Registers};
use crate::device::pins::{NodeSet, Planes, Row, Vectors};
use lanes::{Lanes, Pins};
use program::Program;
use rayon::prelude::*;
use sstdma_toolchain::ToolError;
use std::ops::BitOr;

/// Enough to pay for looking a gate up, and few enough for the busy gates to stay in cache.
const MOST_BLOCKS_TOGETHER: usize = 8;

pub(super) struct Gates {
    program: Program,
    registers: Registers,
    vectors: Vectors,
    blocks_together: usize,
    parts: Vec<Lanes>,
    clocked: Vec<Row>,
    parallel: bool,
}

impl Gates {
    pub fn new(netlist: &Netlist, build: &Build) -> Self {
        let (program, blocks) =
            (Program::new(netlist, build.settings), build.nodes.div_ceil(Row::LANES));
        let blocks_together = blocks.div_ceil(blocks.div_ceil(MOST_BLOCKS_TOGETHER));
        let everyone = NodeSet::full(build.nodes);
        let clocked: Vec<Row> = (0..blocks).map(|block| everyone.row(block)).collect();
        let parts: Vec<_> =
            clocked.chunks(blocks_together).map(|used| Lanes::new(&program, used)).collect();
        let parallel = build.threads > 1 && parts.len() > 1;
        Self {
            program,
            registers: netlist.register_places(),
            vectors: build.vectors,
            blocks_together,
            parts,
            clocked,
            parallel,
        }
    }
}

impl FlipFlops for Gates {
    fn registers(&self) -> &Registers {
        &self.registers
    }

    fn is_high(&self, node: usize, flip_flop: usize) -> bool {
        let lanes = self.blocks_together * Row::LANES;
        self.parts[node / lanes].is_high(node % lanes, flip_flop)
    }

    fn flip(&mut self, node: usize, flip_flop: usize) {
        let lanes = self.blocks_together * Row::LANES;
        self.parts[node / lanes].flip(&self.program, node % lanes, flip_flop);
    }
}

impl Hardware for Gates {
    fn flip_flops(&mut self) -> Option<&mut dyn FlipFlops> {
        Some(self)
    }

    fn tick(
        &mut self,
        inputs: &Planes,
        clocked: &NodeSet,
        outputs: &mut Planes,
    ) -> Result<(), ToolError> {
        self.clocked.iter_mut().enumerate().for_each(|(block, row)| *row = clocked.row(block));
        let (blocks, written) = (self.blocks_together, inputs.written());
        let pins =
            inputs.runs(blocks).zip(self.clocked.chunks(blocks)).zip(outputs.runs_mut(blocks));
        let pins =
            pins.map(|((inputs, clocked), outputs)| Pins { inputs, written, clocked, outputs });
        let tick = |(lanes, pins): (&mut Lanes, Pins)| {
            self.vectors.run(
                #[inline(always)]
                || lanes.tick(&self.program, pins),
            )
        };
        let work = self.parts.iter_mut().zip(pins);
        let written = match self.parallel {
            true => work.collect::<Vec<_>>().into_par_iter().map(tick).reduce(|| 0, BitOr::bitor),
            false => work.map(tick).fold(0, BitOr::bitor),
        };
        outputs.note_writes(written);
        Ok(())
    }
}
