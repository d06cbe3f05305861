//! Runs the program for some blocks of nodes, one node to a bit.
//!
//! Only a task whose input has changed, in any lane, is done again. And a signal that is the same
//! in all lanes, as the timer's are while the nodes keep the same time, takes no vector at all.

use super::program::{FIRST_FLIP_FLOP, FIRST_INPUT, Program, Step};
use crate::device::pins::ports::{INPUT_BITS, OUTPUT_BITS};
use crate::device::pins::{Row, bits_in};

/// The rows of a truth table that a signal at this level allows, were it input a, b or c.
#[derive(Clone, Copy, PartialEq)]
struct Level([u8; 4]);

impl Level {
    const LOW: Self = Self([0x55, 0x33, 0x0f, 0]);
    const HIGH: Self = Self([0xaa, 0xcc, 0xf0, 1]);
    const MIXED: Self = Self([0xff, 0xff, 0xff, 2]);

    /// The signal whose rows hold this one's value.
    #[inline(always)]
    fn rows_of(self, signal: usize) -> usize {
        if self == Self::MIXED { signal } else { self.0[3].into() }
    }
}

pub(super) struct Lanes {
    /// For each block, the lanes that have a node.
    used: Vec<Row>,
    levels: Vec<Level>,
    /// The rows of signal 0, then of signal 1, and so on. Only those of mixed signals count.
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
    pub fn new(program: &Program, used: &[Row]) -> Self {
        let (signals, blocks) = (program.readers.len(), used.len());
        let (mut levels, mut values) =
            (vec![Level::LOW; signals], vec![Row::default(); signals * blocks]);
        levels[1] = Level::HIGH;
        values[blocks..2 * blocks].copy_from_slice(used);
        let mut due = vec![0; program.tasks().div_ceil(64)];
        (0..program.tasks()).for_each(|task| due[task / 64] |= 1 << (task % 64));
        Self { used: used.to_vec(), levels, values, due }
    }

    /// Gives the output bits that it wrote.
    #[inline(always)]
    pub fn tick(&mut self, program: &Program, pins: Pins) -> u128 {
        for bit in bits_in(pins.written & ((1 << INPUT_BITS) - 1)) {
            self.apply(program, bit, pins.inputs);
        }

        let all_clocked = pins.clocked == self.used;
        let (gates, first_gate) =
            (program.steps.len(), FIRST_FLIP_FLOP + program.next_values.len());
        let (mut from, mut written) = (0, 0);
        while let Some(task) = self.take_next(from) {
            from = task + 1;
            if let Some(step) = program.steps.get(task) {
                self.evaluate(program, step, first_gate + task);
            } else if let Some(&signal) = program.outputs.get(task - gates) {
                written |= 1 << (task - gates);
                for (block, &row) in self.rows(signal as usize).iter().enumerate() {
                    pins.outputs[block * OUTPUT_BITS + task - gates] = row & self.used[block];
                    Row::keep_whole();
                }
            } else {
                let flip_flop = task - gates - OUTPUT_BITS;
                let (own, next) =
                    (FIRST_FLIP_FLOP + flip_flop, program.next_values[flip_flop] as usize);
                match self.levels[next] {
                    level if all_clocked && level != Level::MIXED => {
                        self.settle_at(program, own, level)
                    }
                    _ => self.clock(program, task, own, next, pins.clocked),
                }
            }
        }
        written
    }

    pub fn is_high(&self, lane: usize, flip_flop: usize) -> bool {
        self.rows(FIRST_FLIP_FLOP + flip_flop)[lane / Row::LANES].0[lane / 64 % Row::WORDS]
            >> (lane % 64)
            & 1
            == 1
    }

    pub fn flip(&mut self, program: &Program, lane: usize, flip_flop: usize) {
        let (signal, task) =
            (FIRST_FLIP_FLOP + flip_flop, program.steps.len() + OUTPUT_BITS + flip_flop);
        let first = self.mix(signal);
        self.values[first + lane / Row::LANES].0[lane / 64 % Row::WORDS] ^= 1 << (lane % 64);
        self.wake_readers(program, signal);
        self.due[task / 64] |= 1 << (task % 64);
    }

    #[inline(always)]
    fn first_row(&self, signal: usize) -> usize {
        self.levels[signal].rows_of(signal) * self.used.len()
    }

    #[inline(always)]
    fn rows(&self, signal: usize) -> &[Row] {
        &self.values[self.first_row(signal)..][..self.used.len()]
    }

    /// Gives the signal rows of its own, and says where they are.
    #[inline(always)]
    fn mix(&mut self, signal: usize) -> usize {
        let (from, own) = (self.first_row(signal), signal * self.used.len());
        if std::mem::replace(&mut self.levels[signal], Level::MIXED) != Level::MIXED {
            self.values.copy_within(from..from + self.used.len(), own);
        }
        own
    }

    #[inline(always)]
    fn settle_at(&mut self, program: &Program, signal: usize, level: Level) {
        if std::mem::replace(&mut self.levels[signal], level) != level {
            self.wake_readers(program, signal);
        }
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

    #[inline(always)]
    fn apply(&mut self, program: &Program, bit: usize, inputs: &[Row]) {
        let (signal, first) = (FIRST_INPUT + bit, self.first_row(FIRST_INPUT + bit));
        let (mut changed, mut high, mut low) = (Row::default(), Row::default(), Row::default());
        for (block, &used) in self.used.iter().enumerate() {
            let row = inputs[block * INPUT_BITS + bit];
            changed = changed | (row ^ self.values[first + block]);
            (high, low) = (high | row, low | (used & !row));
            self.values[signal * self.used.len() + block] = row;
            Row::keep_whole();
        }
        if changed.any() {
            self.levels[signal] = if !high.any() {
                Level::LOW
            } else if low.any() {
                Level::MIXED
            } else {
                Level::HIGH
            };
            self.wake_readers(program, signal);
        }
    }

    #[inline(always)]
    fn evaluate(&mut self, program: &Program, step: &Step, signal: usize) {
        let allowed = |input: usize| self.levels[step.inputs[input] as usize].0[input];
        let possible = allowed(0) & allowed(1) & allowed(2);
        match step.table & possible {
            0 => return self.settle_at(program, signal, Level::LOW),
            high if high == possible => return self.settle_at(program, signal, Level::HIGH),
            _ => {}
        }

        let (blocks, own) = (self.used.len(), self.mix(signal));
        let first = |input: usize| self.first_row(step.inputs[input] as usize);
        let (a, b, c) = (first(0), first(1), first(2));
        let (before, own) = self.values.split_at_mut(own);
        let (a, b, c) = (&before[a..][..blocks], &before[b..][..blocks], &before[c..][..blocks]);
        let term = |index: usize| Row::splat(i64::from(step.terms[index]) as u64);
        let (t0, t1, t2, t3) = (term(0), term(1), term(2), term(3));
        let (t4, t5, t6, t7) = (term(4), term(5), term(6), term(7));
        let mut changed = Row::default();
        for (block, row) in own[..blocks].iter_mut().enumerate() {
            let (a, b, c) = (a[block], b[block], c[block]);
            let without_c = t0 ^ (a & t1) ^ (b & (t2 ^ (a & t3)));
            let value = without_c ^ (c & (t4 ^ (a & t5) ^ (b & (t6 ^ (a & t7)))));
            changed = changed | (std::mem::replace(row, value) ^ value);
        }
        if changed.any() {
            self.wake_readers(program, signal);
        }
    }

    /// A flip-flop whose unclocked lanes are behind stays due.
    #[inline(always)]
    fn clock(
        &mut self,
        program: &Program,
        task: usize,
        signal: usize,
        next: usize,
        clocked: &[Row],
    ) {
        let (own, next) = (self.mix(signal), self.first_row(next));
        let (mut moved, mut waiting) = (Row::default(), Row::default());
        for (block, (&clocked, &used)) in clocked.iter().zip(&self.used).enumerate() {
            let differs = (self.values[own + block] ^ self.values[next + block]) & used;
            self.values[own + block] = self.values[own + block] ^ (differs & clocked);
            (moved, waiting) = (moved | (differs & clocked), waiting | (differs & !clocked));
            Row::keep_whole();
        }
        self.due[task / 64] |= u64::from(waiting.any()) << (task % 64);
        if moved.any() {
            self.wake_readers(program, signal);
        }
    }
}
