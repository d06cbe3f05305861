//! True time, and each node's clock, pulse and reset.

use crate::pins::ports::input;
use crate::pins::{Group, NodeSet, Planes};
use crate::scenario::{Action, Plan};
use sstdma_model::timing::Timer;

/// The first pulse comes as the reset at power-up ends.
const FIRST_PULSE: u64 = 2;
const PULSE_WIDTH: u64 = 4;

/// Where slots truly lie. Slot `k` of the run is counted from the tick at which a pulse for it
/// would come, which is in the guard before it.
#[derive(Clone, Copy)]
pub(super) struct Grid {
    slots: u64,
    slot_ticks: u64,
    slots_per_pulse: u64,
    /// From that tick to the middle of the data window.
    to_mid_data: u64,
}

impl Grid {
    pub fn new(plan: &Plan) -> Self {
        let (settings, timing) = (&plan.settings, plan.settings.timing());
        let slots = u64::from(settings.protocol().slots);
        let after_mid_data = u64::from(timing.guard_clocks + timing.data_clocks / 2);
        let to_slot_start = Timer::PULSE_CLOCKS + settings.lead_clocks();
        Self {
            slots,
            slot_ticks: settings.slot_clocks(),
            slots_per_pulse: slots * plan.frames_per_pulse,
            to_mid_data: to_slot_start + settings.slot_clocks() - after_mid_data,
        }
    }

    pub fn start_of(&self, slot: u64) -> u64 {
        FIRST_PULSE + slot * self.slot_ticks
    }

    /// When all of a frame's competitions are over, and no pick for the next is made yet.
    pub fn verdict_on(&self, frame: u64) -> u64 {
        self.start_of((frame + 1) * self.slots - 1) + self.to_mid_data
    }

    pub fn frame_and_slot(&self, tick: u64) -> (u64, u16) {
        let slot = tick.saturating_sub(FIRST_PULSE + Timer::PULSE_CLOCKS) / self.slot_ticks;
        (slot / self.slots, (slot % self.slots) as u16)
    }

    fn pulse(&self, tick: u64) -> bool {
        let since_first = tick.checked_sub(FIRST_PULSE);
        since_first
            .is_some_and(|ticks| ticks % (self.slots_per_pulse * self.slot_ticks) < PULSE_WIDTH)
    }
}

/// Nodes with the same clock, pulse and reset, and so with one timer in the model.
pub(super) struct Cohort {
    pub members: Group,
    pub pulse: bool,
    pub reset: bool,
    reset_until: u64,
}

pub(super) struct Clocks {
    pub grid: Grid,
    pub cohorts: Vec<Cohort>,
    pub cohort_of: Vec<u32>,
    /// The nodes whose clock has an edge at the end of this tick.
    pub clocked: NodeSet,
}

impl Clocks {
    pub fn new(plan: &Plan) -> Self {
        let nodes = plan.names().len();
        let mut apart = vec![false; nodes];
        for (_, action) in &plan.timeline.events {
            if let Action::Restart(node) = action {
                apart[*node] = true;
            }
        }
        let mut groups = vec![(0..nodes).filter(|&node| !apart[node]).collect::<Group>()];
        let mut cohort_of = vec![0; nodes];
        for node in (0..nodes).filter(|&node| apart[node]) {
            cohort_of[node] = groups.len() as u32;
            groups.push(Group::from_iter([node]));
        }
        let cohort =
            |members| Cohort { members, pulse: false, reset: false, reset_until: FIRST_PULSE };
        let cohorts = groups.into_iter().map(cohort).collect();
        Self { grid: Grid::new(plan), cohorts, cohort_of, clocked: NodeSet::full(nodes) }
    }

    pub fn restart(&mut self, node: usize, tick: u64) {
        self.cohorts[self.cohort_of[node] as usize].reset_until = tick + 1;
    }

    pub fn drive(&mut self, tick: u64, planes: &mut Planes) {
        let pulse = self.grid.pulse(tick);
        for cohort in &mut self.cohorts {
            let levels = (pulse, tick < cohort.reset_until);
            if levels != (cohort.pulse, cohort.reset) {
                (cohort.pulse, cohort.reset) = levels;
                for &word in &cohort.members.words {
                    planes.fill(input::pulse, word, cohort.pulse);
                    planes.fill(input::reset, word, cohort.reset);
                }
            }
        }
    }
}
