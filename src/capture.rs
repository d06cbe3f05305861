use crate::console::{counted, duration};
use crate::exit::{Answer, Status, Stop};
use serde_json::json;
use sstdma_cosim::internal::{Capture, Edge, Frequency, Measurement, Time};
use std::path::{Path, PathBuf};

const BAR_WIDTH: u64 = 40;

/// Measure the delay from one signal's rising edges to another's, in a VCD or FST file
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  sstdma capture bench.vcd --from tx_en --to carrier --limit 13us"
)]
#[command(mut_arg("from", |from| from.required(true)), mut_arg("to", |to| to.required(true)))]
pub struct Arguments {
    /// A waveform from a simulator or a logic analyser
    file: PathBuf,
    #[command(flatten)]
    edges: EdgeFlags,
    /// Exit with status 1 if a delay is longer, or an edge is missed
    #[arg(long, value_name = "TIME", value_parser = seconds, allow_hyphen_values = true)]
    limit: Option<f64>,
}

#[derive(clap::Args)]
pub struct EdgeFlags {
    /// The signal whose edges start a delay: its full name, or a unique ending
    #[arg(long, value_name = "SIGNAL")]
    pub from: Option<String>,
    /// The signal whose next edge ends it. The same signal gives the gaps between its edges
    #[arg(long, value_name = "SIGNAL")]
    pub to: Option<String>,
    /// --from is active low: use its falling edges
    #[arg(long)]
    from_low: bool,
    /// --to is active low: use its falling edges
    #[arg(long)]
    to_low: bool,
    /// The file counts samples taken at this rate, whatever its timescale says
    #[arg(long, value_name = "RATE")]
    sample_rate: Option<Frequency>,
}

/// A time that does not depend on a clock.
pub fn seconds(text: &str) -> Result<f64, String> {
    match text.parse()? {
        Time::Seconds(seconds) => Ok(seconds),
        Time::Clocks(_) => Err("give it in s, ms, us, ns or ps".into()),
    }
}

impl EdgeFlags {
    pub fn measure(&self, path: &Path) -> Result<Measurement, Stop> {
        let edge = |signal: &Option<String>, active_low| Edge {
            signal: signal.clone().unwrap_or_default(),
            active_low,
        };
        let capture = Capture {
            path: path.to_owned(),
            from: edge(&self.from, self.from_low),
            to: edge(&self.to, self.to_low),
            sample_period: self.sample_rate.map(|rate| 1.0 / rate.hertz),
        };
        // The waveform reader prints notes of its own, and panics on some damaged files.
        let (muted, hook) = (gag::Gag::stdout(), std::panic::take_hook());
        std::panic::set_hook(Box::new(|_| ()));
        let measured = capture.measure();
        std::panic::set_hook(hook);
        drop(muted);
        Ok(measured?)
    }
}

pub fn run(arguments: &Arguments) -> Result<Answer, Stop> {
    let found = arguments.edges.measure(&arguments.file)?;
    let limit_ns = arguments.limit.map(|seconds| (seconds * 1e15).round() / 1e6);
    let ok = limit_ns.is_none_or(|limit| found.greatest <= limit && found.missed == 0);
    let json = json!({
        "ok": ok,
        "from": found.from,
        "to": found.to,
        "from_edges": found.from_edges,
        "count": found.count,
        "missed": found.missed,
        "min_ns": found.least,
        "mean_ns": found.mean,
        "max_ns": found.greatest,
        "worst_at_ns": found.worst_at,
        "first_missed_at_ns": found.first_missed_at,
        "limit_ns": limit_ns,
        "histogram": found.histogram,
    });
    Ok(Answer { text: describe(&found, limit_ns), json, status: Status::of_check(ok) })
}

fn describe(found: &Measurement, limit_ns: Option<f64>) -> String {
    let ns = |nanoseconds: f64| duration(nanoseconds / 1e9);
    let mut lines = vec![
        format!("From      {}, {}", found.from.escape_debug(), counted(found.from_edges, "edge")),
        format!("To        {}", found.to.escape_debug()),
        format!(
            "Delays    {}: least {}, mean {}, greatest {}",
            found.count,
            ns(found.least),
            ns(found.mean),
            ns(found.greatest)
        ),
        format!("Worst     from the edge at {} ns", found.worst_at),
        format!(
            "Missed    {}{}",
            found.missed,
            found.first_missed_at.map_or(String::new(), |at| format!(", the first at {at} ns"))
        ),
        String::new(),
    ];
    let most = found.histogram.iter().map(|bin| bin.count).max().unwrap_or(1);
    for bin in &found.histogram {
        let span = if bin.from_ns == bin.to_ns {
            ns(bin.from_ns)
        } else {
            format!("{} to {}", ns(bin.from_ns), ns(bin.to_ns))
        };
        let bar = "█".repeat((bin.count * BAR_WIDTH).div_ceil(most) as usize);
        lines.push(format!("  {span:>24} {:>9}  {bar}", bin.count).trim_end().to_owned());
    }
    lines.extend(limit_ns.map(|limit| match limit - found.greatest {
        margin if margin < 0.0 => {
            format!("\nFAILED    {} over the limit of {}", ns(-margin), ns(limit))
        }
        _ if found.missed > 0 => {
            format!("\nFAILED    {} got no answer", counted(found.missed, "edge"))
        }
        margin => format!("\nPassed    {} under the limit of {}", ns(margin), ns(limit)),
    }));
    lines.join("\n") + "\n"
}
