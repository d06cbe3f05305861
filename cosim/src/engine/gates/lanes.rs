//! Runs the program for some blocks of nodes, one node to a bit.
//!
//! Only a task whose input has changed, in any lane, is done again. On most clocks that is little
//! more than the low bits of the counters.

use super::program::{FIRST_FLIP_FLOP, FIRST_INPUT, Program, Step};
use crate::pins::Row;
use crate::pins::ports::{INPUT_BITS, OUTPUT_BITS};

pub(super) struct Lanes {
    blocks: usize,
    /// The rows of signal 0, then of signal 1, and so on.
    values: Vec<Row>,
    /// A bit for each task.
    due: Vec<u64>,
}

/// What one tick gives to these blocks, and takes from them.
pub(super) struct Pins<'a> {
    pub inputs: &'a [Row],
    pub written: u128,
    pub clocked: &'a [Row],
    pub outputs: &'a mut [Row],
}

impl Lanes {
    pub fn new(program: &Program, blocks: usize) -> Self {
        let mut values = vec![Row::default(); program.readers.len() * blocks];
        values[blocks..2 * blocks].fill(Row::splat(!0));
        let mut due = vec![0; program.tasks().div_ceil(64)];
        (0..program.tasks()).for_each(|task| due[task / 64] |= 1 << (task % 64));
        Self { blocks, values, due }
    }

    #[inline(always)]
    pub fn tick(&mut self, program: &Program, pins: Pins) {
        for bit in (0..INPUT_BITS).filter(|bit| pins.written >> bit & 1 == 1) {
            let driven = |block: usize| pins.inputs[block * INPUT_BITS + bit];
            if update(self.rows_mut(FIRST_INPUT + bit), driven) {
                self.wake_readers(program, FIRST_INPUT + bit);
            }
        }

        let (gates, first_gate) =
            (program.steps.len(), FIRST_FLIP_FLOP + program.next_values.len());
        let mut task = 0;
        while let Some(found) = self.take_next(task) {
            task = found + 1;
            if found < gates {
                if self.evaluate(&program.steps[found], first_gate + found) {
                    self.wake_readers(program, first_gate + found);
                }
            } else if let Some(&signal) = program.outputs.get(found - gates) {
                for (block, row) in self.rows_mut(signal as usize).iter().enumerate() {
                    pins.outputs[block * OUTPUT_BITS + found - gates] = *row;
                }
            } else {
                self.clock(program, found, found - gates - OUTPUT_BITS, pins.clocked);
            }
        }
    }

    pub fn is_high(&self, lane: usize, flip_flop: usize) -> bool {
        let row = &self.values[(FIRST_FLIP_FLOP + flip_flop) * self.blocks + lane / Row::LANES];
        row.0[lane / 64 % Row::WORDS] >> (lane % 64) & 1 == 1
    }

    pub fn flip(&mut self, program: &Program, lane: usize, flip_flop: usize) {
        let (signal, task) =
            (FIRST_FLIP_FLOP + flip_flop, program.steps.len() + OUTPUT_BITS + flip_flop);
        self.rows_mut(signal)[lane / Row::LANES].0[lane / 64 % Row::WORDS] ^= 1 << (lane % 64);
        self.wake_readers(program, signal);
        self.due[task / 64] |= 1 << (task % 64);
    }

    #[inline(always)]
    fn rows_mut(&mut self, signal: usize) -> &mut [Row] {
        &mut self.values[signal * self.blocks..][..self.blocks]
    }

    #[inline(always)]
    fn wake_readers(&mut self, program: &Program, signal: usize) {
        program.readers[signal].iter().for_each(|&(word, tasks)| self.due[word] |= tasks);
    }

    #[inline(always)]
    fn take_next(&mut self, from: usize) -> Option<usize> {
        let mut word = from / 64;
        let mut tasks = self.due.get(word)? & !0 << (from % 64);
        while tasks == 0 {
            word += 1;
            tasks = *self.due.get(word)?;
        }
        self.due[word] ^= tasks & tasks.wrapping_neg();
        Some(word * 64 + tasks.trailing_zeros() as usize)
    }

    /// True if the gate's output has changed.
    #[inline(always)]
    fn evaluate(&mut self, step: &Step, signal: usize) -> bool {
        let blocks = self.blocks;
        let (before, own) = self.values.split_at_mut(signal * blocks);
        let rows = |input: usize| &before[step.inputs[input] as usize * blocks..][..blocks];
        let term = |index: usize| Row::splat(i64::from(step.terms[index]) as u64);
        let (t0, t1, t2, t3) = (term(0), term(1), term(2), term(3));
        let (t4, t5, t6, t7) = (term(4), term(5), term(6), term(7));
        let (a, b, c) = (rows(0), rows(1), rows(2));
        update(
            &mut own[..blocks],
            #[inline(always)]
            |block| {
                let (a, b, c) = (a[block], b[block], c[block]);
                let without_c = t0 ^ (a & t1) ^ (b & (t2 ^ (a & t3)));
                without_c ^ (c & (t4 ^ (a & t5) ^ (b & (t6 ^ (a & t7)))))
            },
        )
    }

    #[inline(always)]
    fn clock(&mut self, program: &Program, task: usize, flip_flop: usize, clocked: &[Row]) {
        let (own, next) = (FIRST_FLIP_FLOP + flip_flop, program.next_values[flip_flop] as usize);
        let (mut moved, mut waiting) = (Row::default(), Row::default());
        for (block, &clocked) in clocked.iter().enumerate() {
            let next = self.values[next * self.blocks + block];
            let held = &mut self.values[own * self.blocks + block];
            let differs = *held ^ next;
            *held = *held ^ (differs & clocked);
            (moved, waiting) = (moved | (differs & clocked), waiting | (differs & !clocked));
        }
        self.due[task / 64] |= u64::from(waiting.any()) << (task % 64);
        if moved.any() {
            self.wake_readers(program, own);
        }
    }
}

/// True if any row has changed.
#[inline(always)]
fn update(rows: &mut [Row], value_of: impl Fn(usize) -> Row) -> bool {
    let mut changed = Row::default();
    for (block, row) in rows.iter_mut().enumerate() {
        let value = value_of(block);
        changed = changed | (std::mem::replace(row, value) ^ value);
    }
    changed.any()
}
