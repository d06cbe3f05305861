//! Upsets flip-flops, around hardware that knows nothing of it.

use super::Cue;
use crate::device::engine::{FlipFlops, Hardware};
use crate::device::netlist::timekeepers::{is_of_the_timer, keeps_time};
use crate::device::pins::{Clocks, Planes};
use crate::due::TickQueue;
use crate::random::{Purpose, Stream, stream};
use crate::scenario::{Action, Grid, Plan, Upset};
use rand::RngExt;
use sstdma_toolchain::ToolError;
use std::ops::Range;

pub(crate) struct Upsets<'a> {
    plan: &'a Plan,
    grid: Grid,
    nodes: Range<usize>,
    hardware: Box<dyn Hardware>,
    due: TickQueue<(usize, &'a Upset)>,
    /// The nodes that the last tick began by striking, and whether in what keeps their time.
    pub struck: Vec<(usize, bool)>,
}

impl<'a> Upsets<'a> {
    pub fn new(
        plan: &'a Plan,
        grid: Grid,
        nodes: Range<usize>,
        hardware: Box<dyn Hardware>,
    ) -> Self {
        let mut due = TickQueue::default();
        if plan.corrupt {
            (0..nodes.len()).for_each(|node| due.add(0, (node, &Upset::Corrupt)));
        }
        Self { plan, grid, nodes, hardware, due, struck: Vec::new() }
    }

    /// Each of a frame's upsets comes at a random tick before the frame is judged.
    pub fn follow(&mut self, cue: &Cue<'a>) {
        let Some(frame) = &cue.frame else { return };
        let ticks = cue.ticks.start..self.grid.verdict_on(frame.number);
        for (_, action) in frame.actions {
            if let Action::Upset(node, upset) = action
                && self.nodes.contains(node)
            {
                let tick = self.random(*node, !ticks.start).random_range(ticks.clone());
                self.due.add(tick, (node - self.nodes.start, upset));
            }
        }
    }

    /// The same for a trial whichever others run beside it.
    fn random(&self, node: usize, tick: u64) -> Stream {
        let size = self.plan.nodes_per_trial();
        stream(self.plan.trial_seeds[node / size], Purpose::Upset, node % size, tick)
    }

    fn strike(&mut self, node: usize, upset: &Upset, clocks: &Clocks) {
        let mut rng = self.random(self.nodes.start + node, clocks.tick);
        let Some(flip_flops) = self.hardware.flip_flops(node, clocks) else { return };
        let chosen: Vec<usize> = match upset {
            Upset::Corrupt => {
                let count = flip_flops.registers().values().map(Range::len).sum();
                (0..count).filter(|_| rng.random()).collect()
            }
            Upset::Flip { bits, among } => {
                let chosen = rand::seq::index::sample(&mut rng, among.len(), *bits);
                chosen.iter().map(|index| among.start + index).collect()
            }
            Upset::Set { register, value } => {
                let wanted = |bit: usize| {
                    value
                        .checked_shr((bit - register.start) as u32)
                        .is_some_and(|rest| rest & 1 == 1)
                };
                register
                    .clone()
                    .filter(|&bit| flip_flops.is_high(node, bit) != wanted(bit))
                    .collect()
            }
        };
        chosen.iter().for_each(|&flip_flop| flip_flops.flip(node, flip_flop));
        let is_timer =
            if self.plan.settings.timing().syncs_by_air() { keeps_time } else { is_of_the_timer };
        let mut of_timer = flip_flops.registers().iter().filter(|(name, _)| is_timer(name));
        let hits_timer = of_timer.any(|(_, bits)| chosen.iter().any(|bit| bits.contains(bit)));
        self.struck.push((node, hits_timer));
    }
}

impl Hardware for Upsets<'_> {
    fn tick(
        &mut self,
        inputs: &Planes,
        clocks: &Clocks,
        outputs: &mut Planes,
    ) -> Result<(), ToolError> {
        self.struck.clear();
        while let Some((_, (node, upset))) = self.due.take_due(clocks.tick) {
            self.strike(node, upset, clocks);
        }
        self.hardware.tick(inputs, clocks, outputs)
    }

    fn next_tick(&self, now: u64) -> u64 {
        self.hardware.next_tick(now).min(self.due.earliest())
    }

    fn flip_flops(&mut self, node: usize, clocks: &Clocks) -> Option<&mut dyn FlipFlops> {
        self.hardware.flip_flops(node, clocks)
    }
}
