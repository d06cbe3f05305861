//! Everything around the hardware: it drives the inputs, and judges the outputs.
//!
//! Work on every tick is done on bit masks, 512 nodes at a time. A single node is touched only
//! when something happens to it.

mod agenda;
mod calendar;
mod checker;
mod clocks;
mod convergence;
mod delivery;
mod drive;
mod exposure;
mod grid;
mod import;
mod medium;
mod monitor;
mod observe;
mod phys;
mod sources;
#[cfg(test)]
mod tests;
mod upsets;

use crate::device::engine::{Build, Hardware};
use crate::device::pins::ports::{OUTPUT_BITS, Port, output};
use crate::device::pins::{NodeSet, Planes, Row, Vectors};
use crate::error::Error;
use crate::outcome::{Failure, FailureKind, Mismatch, Packets, TimingFindings};
use crate::scenario::Plan;
use crate::world::movement::Places;
use calendar::Calendar;
use checker::Checker;
use clocks::Clocks;
use convergence::Convergence;
use delivery::Deliveries;
use drive::Drive;
use exposure::Exposure;
use medium::Medium;
use monitor::{Breach, Monitor};
use phys::Phys;
use sources::Sources;
use sstdma_input::InputError;
use std::rc::Rc;
use upsets::Upsets;

pub(crate) use medium::Links;

/// What each node has done in the frame so far.
pub(crate) struct FrameLog {
    /// It has won or lost a competition. Whoever reads this clears it.
    pub competed: Vec<bool>,
    /// It has been out of lock-step.
    pub unchecked: NodeSet,
}

pub(crate) struct Bench<'a> {
    plan: &'a Plan,
    vectors: Vectors,
    parallel: bool,
    pub tick: u64,
    calendar: Calendar<'a>,
    upsets: Upsets<'a>,
    pub frame: FrameLog,
    clocks: Clocks<'a>,
    drive: Drive,
    outputs: Planes,
    /// For each block, who was sending a beacon and who a packet on the tick before.
    on_air: Vec<[Row; 2]>,
    checker: Checker<'a>,
    medium: Medium,
    sources: Sources<'a>,
    phys: Phys<'a>,
    deliveries: Deliveries,
    monitor: Monitor,
    exposure: Exposure,
    pub convergence: Convergence,
    pub packets: Packets,
    pub node_cycles: u64,
    /// Those of the first clock that has any.
    pub mismatches: Vec<Mismatch>,
    /// The first breach of a rule.
    pub failure: Option<Failure>,
}

impl<'a> Bench<'a> {
    pub fn new(plan: &'a Plan, build: &Build) -> Result<Self, InputError> {
        let nodes = plan.names().len();
        let (clocks, calendar, mut drive) =
            (Clocks::new(plan), Calendar::new(plan)?, Drive::new(nodes));
        let outputs = Planes::new(OUTPUT_BITS, nodes);
        calendar.present.iter().enumerate().for_each(|(node, &there)| drive.enable(node, there));
        Ok(Self {
            plan,
            upsets: Upsets::new(plan),
            frame: FrameLog { competed: vec![false; nodes], unchecked: NodeSet::empty(nodes) },
            vectors: build.vectors,
            parallel: build.threads > 1,
            tick: 0,
            on_air: vec![Default::default(); outputs.block_count()],
            checker: Checker::new(&plan.settings, &clocks),
            medium: Medium::new(plan.delays, calendar.links(plan)?)
                .missing(plan.time.missed_carrier, plan.seed),
            sources: Sources::new(plan, &mut drive),
            phys: Phys::new(plan),
            deliveries: Deliveries::new(nodes),
            monitor: Monitor::new(clocks.grid, nodes),
            exposure: Exposure::new(&plan.settings, &clocks),
            convergence: Convergence::new(nodes),
            packets: Packets::default(),
            node_cycles: 0,
            mismatches: Vec::new(),
            failure: None,
            calendar,
            clocks,
            drive,
            outputs,
        })
    }

    /// The first half of a tick. After it, every pin shows its value for the tick.
    pub fn settle(&mut self, hardware: &mut dyn Hardware) -> Result<(), Error> {
        self.follow_calendar()?;
        self.clocks.drive(self.tick, &mut self.drive.planes);
        self.sources.advance(self.tick, &mut self.drive);
        self.phys.advance(self.tick, &mut self.drive);
        for arrival in self.medium.advance(self.tick, &mut self.drive, &mut self.packets) {
            self.deliveries.start(arrival);
        }
        self.deliveries.drive(self.tick, &mut self.drive.planes);

        if let Some(flip_flops) = hardware.flip_flops() {
            self.upset_and_recover(flip_flops);
        }
        let (clocks, Drive { planes, nodes, changed, .. }) = (&self.clocks, &mut self.drive);
        let mut simulate = || hardware.tick(planes, &clocks.clocked, &mut self.outputs);
        let mut predict = || self.checker.predict(&clocks.cohorts, (planes, nodes), changed);
        if self.parallel {
            rayon::join(predict, simulate).1?;
        } else {
            predict();
            simulate()?;
        }

        self.node_cycles += self.clocks.clocked_count;
        if self.mismatches.is_empty() {
            let found = self.vectors.run(
                #[inline(always)]
                || self.checker.compare(&self.drive.planes, &self.outputs, &self.clocks.clocked),
            );
            self.mismatches =
                found.into_iter().map(|(node, port)| self.mismatch(node, port)).collect();
        }
        self.drive.planes.forget_writes();
        Ok(())
    }

    /// The second half: the world reacts to the outputs, and the model takes the clock edge.
    pub fn react(&mut self) {
        self.observe();
        self.outputs.forget_writes();
        self.checker.clock_edge(&self.clocks);
        self.clocks.edge();
        self.tick += 1;
    }

    /// Whole frames that have gone by.
    pub fn frames(&self) -> u64 {
        self.calendar.frames_ended
    }

    /// No packet that has been sent is still on its way to an upper layer.
    pub fn is_quiet(&self) -> bool {
        self.deliveries.is_idle() && self.medium.packets_in_flight == 0
    }

    pub fn present(&self) -> &[bool] {
        &self.calendar.present
    }

    pub fn links(&self) -> &Rc<Links> {
        &self.medium.links
    }

    /// Empty if the topology has no coordinates.
    pub fn places(&self) -> &Places {
        &self.calendar.places
    }

    /// The longest that a packet has waited at the head of its queue.
    pub fn longest_wait_frames(&self) -> f64 {
        self.sources.longest_wait as f64 / self.clocks.grid.frame_ticks()
    }

    pub fn input(&self, port: Port, node: usize) -> u32 {
        self.drive.planes.get(port, node)
    }

    pub fn hardware(&self, port: Port, node: usize) -> u32 {
        self.outputs.get(port, node)
    }

    pub fn model(&self, port: Port, node: usize) -> u32 {
        self.checker.expects(&self.drive.planes, port, node)
    }

    pub fn differs(&self, node: usize) -> bool {
        let differs = |&port: &Port| self.hardware(port, node) != self.model(port, node);
        self.is_clocked(node)
            && self.checker.in_lock_step.has(node)
            && output::ALL.iter().any(differs)
    }

    pub fn is_clocked(&self, node: usize) -> bool {
        self.clocks.clocked.has(node)
    }

    pub fn frame_and_slot(&self) -> (u64, u16) {
        self.clocks.grid.frame_and_slot(self.tick)
    }

    pub fn timing(&self) -> TimingFindings {
        let found = self.exposure.findings;
        let in_ns = |ticks: u64| (ticks as f64 * self.plan.tick_picoseconds()).round() / 1e3;
        TimingFindings {
            worst_exposure_ns: found.worst_exposure_ticks.map(in_ns),
            worst_skew_ns: in_ns(found.worst_skew_ticks),
            epsilon_violations: found.violations,
        }
    }

    /// A late beacon explains whatever else went wrong.
    pub fn epsilon_failure(&self) -> Option<Failure> {
        let (sender, listener, tick) = self.exposure.findings.first_violation?;
        let (names, (frame, slot)) = (self.plan.names(), self.clocks.grid.frame_and_slot(tick));
        let message = format!(
            "ε is violated: node {} latched node {}'s beacon too late (frame {frame}, slot {slot})",
            names[listener], names[sender]
        );
        Some(Failure { kind: FailureKind::Epsilon, message })
    }

    /// The clock that a node is in, counted by its own edges.
    fn clock_of(&self, node: usize) -> u64 {
        self.clocks.cohorts[self.clocks.cohort_of[node] as usize].clock
    }

    fn mismatch(&self, node: usize, port: Port) -> Mismatch {
        let (frame, slot) = self.frame_and_slot();
        Mismatch {
            node: self.plan.names()[node].clone(),
            clock: self.clock_of(node),
            frame,
            slot,
            signal: port.name,
            hardware: self.hardware(port, node),
            model: self.model(port, node),
        }
    }

    fn record(&mut self, verdict: Result<(), Breach>) {
        if let (Err(Breach { node, rule }), None) = (verdict, &self.failure) {
            let (name, (frame, slot)) = (&self.plan.names()[node], self.frame_and_slot());
            let clock = self.clock_of(node);
            let message = format!("node {name} {rule} (clock {clock}, frame {frame}, slot {slot})");
            self.failure = Some(Failure { kind: FailureKind::Rule, message });
        }
    }
}
