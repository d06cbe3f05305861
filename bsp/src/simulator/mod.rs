//! Boards without hardware, on pseudo-terminals.
//!
//! Each has the design's own host link, clock by clock. Behind it, the registers and the queues
//! are software, and the MAC is the slot-level model, so that frames pass in real time.

mod air;
mod board;
mod terminal;

pub use terminal::Terminal;

use board::SimulatedBoard;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use sstdma_hdl::registers::PowerUp;
use std::io;
use std::path::PathBuf;
use std::time::{Duration, Instant};

const NAP: Duration = Duration::from_micros(200);

pub struct Simulator {
    terminals: Vec<Terminal>,
    boards: Vec<SimulatedBoard>,
    /// The chance that a byte on a line is lost or changed.
    noise: f64,
    rng: Xoshiro256PlusPlus,
}

impl Simulator {
    pub fn new(
        count: usize,
        (power_up, clock_hz): (&PowerUp, u32),
        noise: f64,
        seed: u64,
    ) -> io::Result<Self> {
        Ok(Self {
            terminals: (0..count).map(|_| Terminal::open()).collect::<Result<_, _>>()?,
            boards: (0..count).map(|_| SimulatedBoard::new(power_up, clock_hz)).collect(),
            noise,
            rng: Xoshiro256PlusPlus::seed_from_u64(seed),
        })
    }

    pub fn ports(&self) -> Vec<PathBuf> {
        self.terminals.iter().map(|terminal| terminal.path.clone()).collect()
    }

    pub fn serve(&mut self, duration: Option<Duration>) -> io::Result<()> {
        let began = Instant::now();
        while duration.is_none_or(|duration| began.elapsed() < duration) {
            let mut idle = true;
            for index in 0..self.boards.len() {
                idle &= !self.answer(index)?;
            }
            air::play_due_frames(&mut self.boards, began.elapsed(), &mut self.rng);
            if idle {
                std::thread::sleep(NAP);
            }
        }
        Ok(())
    }

    /// True if the host had sent anything.
    fn answer(&mut self, index: usize) -> io::Result<bool> {
        let bytes = self.terminals[index].read()?;
        if bytes.is_empty() {
            return Ok(false);
        }
        let request = self.over_the_line(&bytes);
        let reply = self.boards[index].exchange(&request);
        let reply = self.over_the_line(&reply);
        self.terminals[index].write(&reply);
        Ok(true)
    }

    fn over_the_line(&mut self, bytes: &[u8]) -> Vec<u8> {
        let pass = |&byte: &u8| match self.rng.random_bool(self.noise) {
            true => self.rng.random_bool(0.75).then(|| self.rng.random()),
            false => Some(byte),
        };
        bytes.iter().filter_map(pass).collect()
    }
}
