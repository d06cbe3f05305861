//! Measures the delay from one signal's edges to another's, in a waveform file.

mod delays;
mod file;
mod signal;

pub use delays::Bin;

use crate::error::InputError;
use crate::input::quoted;
use delays::Meter;
use signal::Probe;
use std::convert::Infallible;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use wellen::stream::{Filter, StreamError};

#[derive(Clone, Debug)]
pub struct Edge {
    /// In full, or a unique ending. `name[3]` is one bit of a vector.
    pub signal: String,
    /// The edge that counts is the falling one.
    pub active_low: bool,
}

#[derive(Clone, Debug)]
pub struct Capture {
    pub path: PathBuf,
    pub from: Edge,
    pub to: Edge,
    /// The seconds in one unit of the file's time, whatever the file says.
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
    pub least: f64,
    pub mean: f64,
    pub greatest: f64,
    /// The edge of `from` that had the greatest delay.
    pub worst_at: f64,
    pub first_missed_at: Option<f64>,
    pub histogram: Vec<Bin>,
}

impl Capture {
    /// wellen may print to standard output, and the hook may report a panic that is caught here.
    pub fn measure(&self) -> Result<Measurement, InputError> {
        let measured = catch_unwind(AssertUnwindSafe(|| self.read())).unwrap_or_else(|panic| {
            let text = panic
                .downcast_ref::<String>()
                .map(String::as_str)
                .or(panic.downcast_ref::<&str>().copied());
            Err(damaged(text.unwrap_or("its reader gave up")))
        });
        measured.map_err(|error| error.in_file(&self.path))
    }

    fn read(&self) -> Result<Measurement, InputError> {
        let mut waves =
            wellen::stream::read(file::open(&self.path)?, &Default::default()).map_err(damaged)?;
        let hierarchy = waves.hierarchy();
        let (mut from, mut to) =
            (Probe::find(hierarchy, &self.from)?, Probe::find(hierarchy, &self.to)?);
        let of_file = hierarchy.timescale().and_then(|scale| {
            Some(f64::from(scale.factor) * 10_f64.powi(i32::from(scale.unit.to_exponent()?) + 15))
        });
        let femtoseconds =
            self.sample_period.map(|seconds| seconds * 1e15).or(of_file).filter(|&unit| unit > 0.0);
        let femtoseconds = femtoseconds
            .ok_or_else(|| InputError::new("the file has no timescale: give --sample-rate"))?;

        let mut meter = Meter::new(from.is_same_edge(&to));
        let mut signals = vec![from.signal, to.signal];
        signals.dedup();
        let streamed =
            waves.stream_changes(Filter::include_signals(&signals), |time, signal, value| {
                meter.note(time, from.rises(signal, &value), to.rises(signal, &value));
                Ok::<(), Infallible>(())
            });
        streamed.map_err(|StreamError::Wellen(error)| damaged(error))?;
        let nothing = |edges: [u64; 2]| {
            let (from, to) = (quoted(&from.name), quoted(&to.name));
            InputError::new(format!(
                "nothing to measure: {from} has {} edge{} and {to} has {}, and none answers another",
                edges[0],
                if edges[0] == 1 { "" } else { "s" },
                edges[1]
            ))
        };
        meter.finish(&from.name, &to.name, femtoseconds).map_err(nothing)
    }
}

fn damaged(cause: impl ToString) -> InputError {
    let cause = cause.to_string().split_whitespace().collect::<Vec<_>>().join(" ");
    let cause: String = cause.chars().filter(|letter| !letter.is_control()).take(200).collect();
    InputError::new(format!("the waveform is damaged or cut off: {cause}"))
}
