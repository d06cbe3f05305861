//! Boards without hardware, on pseudo-terminals.
//!
//! All of a board is software here, and its MAC is the slot-level model, so that frames pass in real time.

mod air;
mod board;
mod host_link;
mod line;

pub use air::Ranges;
pub use line::Flaws;
#[cfg(test)]
pub(crate) use {board::SimulatedBoard, host_link::HostLink};

use air::Air;
use line::Line;
use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;
use sstdma_hdl::registers::PowerUp;
use std::io;
use std::path::PathBuf;
use std::time::{Duration, Instant};

const NAP: Duration = Duration::from_micros(200);

pub struct Simulator {
    lines: Vec<Line>,
    boards: Vec<board::SimulatedBoard>,
    air: Air,
    rng: Xoshiro256PlusPlus,
    began: Instant,
}

impl Simulator {
    /// A board for each node of the graphs. `loss` is the chance that a receiver misses a packet.
    pub fn new(
        (power_up, clock_hz): (&PowerUp, u32),
        (ranges, loss): (Ranges, f64),
        flaws: Flaws,
        seed: u64,
    ) -> io::Result<Self> {
        let nodes = 0..ranges[0].len();
        Ok(Self {
            lines: nodes.clone().map(|_| Line::open(flaws)).collect::<Result<_, _>>()?,
            boards: nodes.map(|_| board::SimulatedBoard::new(power_up, clock_hz)).collect(),
            air: Air::new(ranges, loss),
            rng: Xoshiro256PlusPlus::seed_from_u64(seed),
            began: Instant::now(),
        })
    }

    pub fn ports(&self) -> Vec<PathBuf> {
        self.lines.iter().map(|line| line.terminal.path.clone()).collect()
    }

    /// The time since it was made.
    pub fn now(&self) -> Duration {
        self.began.elapsed()
    }

    pub fn serve(&mut self, ranges: Ranges, until: Duration) -> io::Result<()> {
        self.air.ranges = ranges;
        while self.now() < until {
            let (now, mut is_idle) = (self.now(), true);
            for (line, board) in self.lines.iter_mut().zip(&mut self.boards) {
                is_idle &= !line.serve(board, now, &mut self.rng)?;
            }
            self.air.play(&mut self.boards, now, &mut self.rng);
            if is_idle {
                std::thread::sleep(NAP);
            }
        }
        Ok(())
    }
}
