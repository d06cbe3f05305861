//! Upsets flip-flops, and takes each node back into lock-step once its state has a meaning again.

use super::agenda::Agenda;
use super::{Bench, import};
use crate::device::engine::FlipFlops;
use crate::random::{Purpose, Stream, stream};
use crate::scenario::{Plan, Upset};
use rand::RngExt;
use sstdma_model::timing::Packet;
use std::collections::BTreeMap;
use std::ops::Range;

/// A pulse that came after a fault has passed the synchronizer by then.
const SYNCHRONIZER_CLOCKS: u64 = 4;

pub(super) struct Upsets<'a> {
    plan: &'a Plan,
    due: Agenda<(usize, Upset)>,
    /// By cohort, the nodes that are out of lock-step. While a node's timer may be wrong, it has
    /// the clock of its last upset.
    recovering: BTreeMap<usize, BTreeMap<usize, Option<u64>>>,
}

impl<'a> Upsets<'a> {
    pub fn new(plan: &'a Plan) -> Self {
        let mut due = Agenda::default();
        (0..plan.names().len())
            .take_while(|_| plan.corrupt)
            .for_each(|node| due.add(0, (node, Upset::Corrupt)));
        Self { plan, due, recovering: BTreeMap::new() }
    }

    pub fn plan(&mut self, ticks: Range<u64>, node: usize, upset: Upset) {
        self.due.add(self.random(node, !ticks.start).random_range(ticks), (node, upset));
    }

    /// The same for a trial whichever others run beside it.
    fn random(&self, node: usize, tick: u64) -> Stream {
        let size = self.plan.nodes_per_trial();
        stream(self.plan.trial_seeds[node / size], Purpose::Upset, node % size, tick)
    }
}

impl Bench<'_> {
    pub(super) fn upset_and_recover(&mut self, flip_flops: &mut dyn FlipFlops) {
        while let Some((_, (node, upset))) = self.upsets.due.next_due(self.tick) {
            self.upset(flip_flops, node, upset);
        }
        let mut recovering = std::mem::take(&mut self.upsets.recovering);
        recovering.retain(|&cohort, nodes| {
            self.recover(flip_flops, cohort, nodes);
            !nodes.is_empty()
        });
        self.upsets.recovering = recovering;
    }

    fn upset(&mut self, flip_flops: &mut dyn FlipFlops, node: usize, upset: Upset) {
        let mut rng = self.upsets.random(node, self.tick);
        let (flipped, hits_timer): (Vec<usize>, bool) = match upset {
            Upset::Corrupt => {
                let count = flip_flops.registers().values().map(Range::len).sum();
                ((0..count).filter(|_| rng.random()).collect(), true)
            }
            Upset::Flip { bits, among } => {
                let chosen = rand::seq::index::sample(&mut rng, among.len(), bits);
                let chosen: Vec<usize> = chosen.iter().map(|index| among.start + index).collect();
                let mut of_timer =
                    flip_flops.registers().iter().filter(|(name, _)| import::keeps_time(name));
                let hits_timer =
                    of_timer.any(|(_, bits)| chosen.iter().any(|bit| bits.contains(bit)));
                (chosen, hits_timer)
            }
        };
        flipped.into_iter().for_each(|flip_flop| flip_flops.flip(node, flip_flop));

        self.checker.in_lock_step.put(node, false);
        self.frame.unchecked.put(node, true);
        let (cohort, clock) = (self.clocks.cohort_of[node] as usize, self.clock_of(node));
        let doubt = self.upsets.recovering.entry(cohort).or_default().entry(node).or_default();
        *doubt = hits_timer.then_some(clock).or(*doubt);
    }

    fn recover(
        &mut self,
        flip_flops: &dyn FlipFlops,
        cohort: usize,
        nodes: &mut BTreeMap<usize, Option<u64>>,
    ) {
        let (timer, settings) = (self.checker.timer(cohort), &self.plan.settings);
        let moment = *timer.moment();
        if timer.realigning().is_some() {
            for (&node, doubt) in nodes.iter_mut() {
                doubt.take_if(|upset| {
                    *upset + SYNCHRONIZER_CLOCKS <= moment.clock
                        && import::has_rejoined(flip_flops, node, timer, settings)
                });
            }
        }
        if !moment.pins.slot_start || moment.pins.slot != 0 {
            return;
        }
        nodes.retain(|&node, doubt| {
            let state = doubt.is_none().then(|| import::meaning(flip_flops, node, settings));
            let Some(state) = state.flatten() else { return true };
            self.checker.import(node, &state);
            self.sources.resume(node, state.packet == Packet::Dropped);
            self.monitor.forget(node);
            self.frame.unchecked.put(node, false);
            false
        });
    }
}
