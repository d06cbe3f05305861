//! Each node's clock, pulse and reset. Clocks are enables on one shared tick.

use super::grid::Grid;
use crate::device::pins::ports::input;
use crate::device::pins::{Group, NodeSet, Planes};
use crate::random::{Purpose, stream};
use crate::scenario::{Action, NodeTime, Plan};
use rand::RngExt;
use std::collections::VecDeque;
use std::ops::Range;

const POWER_UP_RESET_CLOCKS: u8 = 2;
const PULSE_WIDTH_CLOCKS: f64 = 4.0;
/// One clock, in the fixed point that phases are kept in.
const WHOLE_CLOCK: u64 = 1 << 62;

/// Nodes with the same clock, pulse and reset, and so with one timer in the model.
pub(super) struct Cohort {
    pub members: Group,
    /// Its first member.
    pub leader: usize,
    /// Its clock has an edge at the end of this tick.
    pub clocked: bool,
    /// The edges so far.
    pub clock: u64,
    pub pulse: bool,
    pub reset: bool,
    reset_clocks_left: u8,
    phase: u64,
    phase_per_tick: u64,
    /// The ticks in which its pulse pin will be high, earliest first.
    pulses: VecDeque<Range<u64>>,
}

pub(super) struct Clocks<'a> {
    plan: &'a Plan,
    pub grid: Grid,
    pub cohorts: Vec<Cohort>,
    pub cohort_of: Vec<u32>,
    /// The members of the clocked cohorts.
    pub clocked: NodeSet,
    pub clocked_count: u64,
    pulses_planned: u64,
}

impl<'a> Clocks<'a> {
    pub fn new(plan: &'a Plan) -> Self {
        let (nodes, time) = (plan.names().len(), &plan.time);
        let mut apart: Vec<bool> = time
            .nodes
            .iter()
            .map(|node| *node != NodeTime::default() || time.pulses_differ())
            .collect();
        for (_, action) in &plan.events.actions {
            if let Action::Restart(node) = action {
                apart[*node] = true;
            }
        }
        let together: Vec<usize> = (0..nodes).filter(|&node| !apart[node]).collect();
        let alone = (0..nodes).filter(|&node| apart[node]).map(|node| vec![node]);
        let (mut cohorts, mut cohort_of) = (Vec::new(), vec![0; nodes]);
        for members in std::iter::once(together).chain(alone).filter(|members| !members.is_empty())
        {
            members.iter().for_each(|&node| cohort_of[node] = cohorts.len() as u32);
            let own = time.nodes[members[0]];
            let phase_per_tick =
                ((1.0 + own.clock_error) / time.ticks_per_clock * WHOLE_CLOCK as f64) as u64;
            cohorts.push(Cohort {
                leader: members[0],
                members: members.into_iter().collect(),
                clocked: false,
                clock: 0,
                pulse: false,
                reset: false,
                reset_clocks_left: POWER_UP_RESET_CLOCKS,
                phase: (own.clock_phase * WHOLE_CLOCK as f64) as u64,
                phase_per_tick: phase_per_tick.min(WHOLE_CLOCK),
                pulses: VecDeque::new(),
            });
        }
        let (grid, clocked) = (Grid::new(plan), NodeSet::empty(nodes));
        Self { plan, grid, cohorts, cohort_of, clocked, clocked_count: 0, pulses_planned: 0 }
    }

    pub fn restart(&mut self, node: usize) {
        let cohort = &mut self.cohorts[self.cohort_of[node] as usize];
        cohort.reset_clocks_left = cohort.reset_clocks_left.max(1);
    }

    pub fn drive(&mut self, tick: u64, planes: &mut Planes) {
        // An interval ahead, since a pulse may come early.
        while self.grid.pulse_time(self.pulses_planned.saturating_sub(1)) <= tick as f64
            || self.pulses_planned < 2
        {
            self.plan_pulse();
        }
        for cohort in &mut self.cohorts {
            cohort.phase += cohort.phase_per_tick;
            let clocked = cohort.phase >= WHOLE_CLOCK;
            cohort.phase %= WHOLE_CLOCK;
            if std::mem::replace(&mut cohort.clocked, clocked) != clocked {
                for &(word, mask) in &cohort.members.words {
                    self.clocked.words[word] ^= mask;
                    let count = i64::from(mask.count_ones());
                    self.clocked_count = self.clocked_count.wrapping_add_signed(if clocked {
                        count
                    } else {
                        -count
                    });
                }
            }

            while cohort.pulses.pop_front_if(|high| high.end <= tick).is_some() {}
            let pulse = cohort.pulses.front().is_some_and(|high| high.start <= tick);
            let levels = (pulse, cohort.reset_clocks_left > 0);
            // The model needs its reset at power-up. A corrupt start must do without.
            let withheld = self.plan.corrupt && cohort.clock < u64::from(POWER_UP_RESET_CLOCKS);
            if levels != (cohort.pulse, cohort.reset) {
                (cohort.pulse, cohort.reset) = levels;
                for &word in &cohort.members.words {
                    planes.fill(input::pulse, word, cohort.pulse);
                    planes.fill(input::reset, word, cohort.reset && !withheld);
                }
            }
        }
    }

    pub fn edge(&mut self) {
        for cohort in self.cohorts.iter_mut().filter(|cohort| cohort.clocked) {
            cohort.clock += 1;
            cohort.reset_clocks_left = cohort.reset_clocks_left.saturating_sub(1);
        }
    }

    /// Gives each cohort its version of the next true pulse, and any stray that follows it.
    fn plan_pulse(&mut self) {
        let (index, time) = (self.pulses_planned, &self.plan.time);
        self.pulses_planned += 1;
        let (true_time, next) = (self.grid.pulse_time(index), self.grid.pulse_time(index + 1));
        let width = (PULSE_WIDTH_CLOCKS * time.ticks_per_clock).ceil() as u64;
        for cohort in &mut self.cohorts {
            let mut rng = stream(self.plan.seed, Purpose::Pulse, cohort.leader, index);
            let share = match time.worst_case {
                // The line through a late pulse and an early one strays furthest.
                true => [1.0, -1.0][(cohort.leader + index as usize) % 2],
                false => rng.random_range(-1.0..=1.0),
            };
            let offset = time.nodes[cohort.leader].pulse_offset + share * time.pulse_jitter;
            let real = (!rng.random_bool(time.lost_pulses)).then_some(true_time + offset);
            let stray =
                rng.random_bool(time.stray_pulses).then(|| rng.random_range(true_time..next));
            for start in real.into_iter().chain(stray).map(|at| (at + 1e-6) as u64) {
                let place = cohort.pulses.partition_point(|high| high.start <= start);
                cohort.pulses.insert(place, start..start + width);
            }
        }
    }
}
