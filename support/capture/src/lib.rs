//! Measures the delay from one signal's edges to another's, in a VCD, FST or CSV file.
//!
//! **Text.** `lines` streams a file of any length, `time` reads its times without rounding, and
//! `signal` finds a signal by its name.
//!
//! **Readers.** `vcd` and `fst`, which share `dump`, and `table` for CSV each stream the levels of
//! the two signals. `foreign` names a format that is not read, with its converter.
//!
//! **The meter.** `meter` finds the edges in those levels, `delays` pairs them and counts each that
//! it cannot pair, and `histogram` counts the delays by length. [`Capture::measure`] runs it all.
#![doc(hidden)]

mod delays;
mod dump;
mod foreign;
mod fst;
mod histogram;
mod lines;
mod meter;
mod signal;
mod table;
mod time;
mod vcd;

pub use histogram::Bin;

use lines::Lines;
use meter::Meter;
use sstdma_input::InputError;
use sstdma_input::open;
use std::io::{self, BufRead};
use std::path::PathBuf;

#[derive(Clone, Debug)]
pub struct Edge {
    /// In full, or a unique ending. `name[3]` is one bit of a vector, and `name#2` is the second
    /// signal of that name.
    pub signal: String,
    /// The edge that counts is the falling one.
    pub active_low: bool,
}

#[derive(Clone, Debug)]
pub struct Capture {
    pub path: PathBuf,
    pub from: Edge,
    pub to: Edge,
    /// The seconds in one sample. It replaces the timescale of a VCD or FST file.
    pub sample_period: Option<f64>,
}

/// Times are in nanoseconds.
#[derive(Clone, Debug)]
pub struct Measurement {
    pub from: String,
    pub to: String,
    pub from_edges: u64,
    pub count: u64,
    pub missed: u64,
    /// Edges that still waited for their answer when a gap in the recording began.
    pub interrupted: u64,
    /// Edges whose delay an unknown value hides.
    pub hidden: u64,
    pub least: f64,
    pub mean: f64,
    pub greatest: f64,
    /// The edge of `from` that had the greatest delay.
    pub worst_at: f64,
    pub first_missed_at: Option<f64>,
    /// The longest that an edge had waited at a gap or at the file's end, if that is more than
    /// `greatest`. Its delay is at least this.
    pub overdue: Option<f64>,
    pub histogram: Vec<Bin>,
    pub warnings: Vec<String>,
}

/// What a reader has when the file ends.
struct Reading {
    meter: Meter,
    /// In one unit of the file's time.
    femtoseconds: f64,
    warnings: Vec<String>,
}

impl Capture {
    /// The FST library panics on some damaged files. That becomes an error, but the panic hook runs.
    pub fn measure(&self) -> Result<Measurement, InputError> {
        let measured = self.read().and_then(|Reading { meter, femtoseconds, mut warnings }| {
            let mut found = meter.finish(femtoseconds)?;
            warnings.extend(signal::doubt(&self.from.signal, &found.from));
            warnings.extend(signal::doubt(&self.to.signal, &found.to));
            warnings.dedup();
            let all = warnings.iter().chain(&found.warnings);
            found.warnings = all.map(|text| format!("{}: {text}", self.path.display())).collect();
            Ok(found)
        });
        measured.map_err(|error| error.in_file(&self.path))
    }

    fn read(&self) -> Result<Reading, InputError> {
        let failed = |error| self.unreadable(&error);
        let mut bytes = open::bytes(&self.path).map_err(failed)?;
        let start = bytes.fill_buf().map_err(failed)?;
        if fst::begins(start) {
            return fst::read(self, bytes);
        } else if let Some(refusal) = foreign::by_content(start, &self.path) {
            return Err(refusal);
        }
        let lines = Lines::new(open::utf8(bytes).map_err(failed)?, self)?;
        let head = lines.head();
        if head.trim().is_empty() {
            Err(InputError::new("the file is empty"))
        } else if vcd::begins(&head) {
            vcd::read(self, lines)
        } else {
            table::read(self, &head, lines)
        }
    }

    fn unreadable(&self, error: &io::Error) -> InputError {
        match error.kind() {
            io::ErrorKind::UnexpectedEof => InputError::new("the packed file is cut off"),
            _ => sstdma_input::text::unreadable(&self.path, error),
        }
    }

    fn sample_femtoseconds(&self) -> Option<f64> {
        self.sample_period.map(|seconds| seconds * 1e15)
    }
}
