mod tables;

use crate::console::{self, Meter, counted};
use crate::exit::{Answer, Status, Stop};
use crate::network::NetworkFlags;
use clap::ValueEnum;
use serde_json::json;
use sstdma_cosim::internal::{Halt, Results, Shard, Sweep, SweepReport};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

/// Run many trials of convergence, and set them beside the paper's bounds
///
/// Lists give a table: --topology geometric:500,2500 --slots 15,20 --periods 2,3
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  sstdma sweep --topology geometric:500 --slots 15 --periods 2,3 --trials 200"
)]
pub struct Arguments {
    /// Trials for each row of the table
    #[arg(long, value_name = "K", required_unless_present = "merge")]
    trials: Option<u64>,
    /// [default: model, or netlist if the scenario has faults]
    #[arg(long, value_enum)]
    engine: Option<Engine>,
    /// Start every flip-flop of every node at random
    #[arg(long)]
    corrupt: bool,
    /// Use at most this many threads [default: all cores]
    #[arg(long, value_name = "J")]
    threads: Option<NonZeroUsize>,
    /// Run only the I-th of N shares of the trials
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Keep each trial here as it finishes, and go on from those that are there
    #[arg(long, value_name = "FILE")]
    results: Option<PathBuf>,
    /// Run nothing, but join the --results of all shards
    #[arg(long, value_name = "FILE", num_args = 1.., conflicts_with_all = ["trials", "engine", "corrupt", "shard", "results", "scenario", "topology", "slots", "periods", "seed", "range"])]
    merge: Vec<PathBuf>,
    /// Print the table as CSV
    #[arg(long, conflicts_with = "json")]
    csv: bool,
    /// Write a page with the distributions and the bound
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
    #[command(flatten)]
    network: NetworkFlags,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Engine {
    /// The paper's protocol, slot by slot
    Model,
    /// The gates, checked on every clock
    Netlist,
}

pub fn run(arguments: &Arguments) -> Result<Answer, Stop> {
    let whole_path = |path: &Path| path.canonicalize().or_else(|_| std::path::absolute(path)).ok();
    let mut kept = arguments.merge.iter().chain(&arguments.results);
    if arguments
        .report
        .as_deref()
        .is_some_and(|report| kept.any(|path| whole_path(path) == whole_path(report)))
    {
        return Err(Stop::bad_input("--report would overwrite a file of results"));
    }
    let report = arguments.report.as_deref().map(SweepReport::create).transpose()?;
    let results = match arguments.trials {
        Some(trials) => run_trials(arguments, trials)?,
        None => Results::merge(&arguments.merge)?,
    };
    report.map(|report| report.finish(&results)).transpose()?;

    let (points, engine) = (results.summaries(), &results.heading.engine);
    let ok = points.iter().all(|point| point.unconverged == 0);
    let frames: Vec<_> = points.iter().flat_map(|point| &point.frames).collect();
    Ok(Answer {
        text: if arguments.csv { tables::csv(&points) } else { tables::text(engine, &points) },
        json: json!({ "ok": ok, "engine": engine, "points": points, "frames": frames }),
        status: Status::of_check(ok),
    })
}

fn run_trials(arguments: &Arguments, trials: u64) -> Result<Results, Stop> {
    let scenarios = arguments.network.scenarios()?.into_iter();
    let scenarios: Vec<_> = scenarios
        .map(|scenario| if arguments.corrupt { scenario.corrupt() } else { scenario })
        .collect();
    let sweep =
        Sweep::new(&scenarios, trials, arguments.engine.map(|engine| engine == Engine::Netlist))?;
    arguments
        .report
        .iter()
        .chain(&arguments.results)
        .try_for_each(|path| sweep.refuse_to_overwrite(path))?;
    console::warn(&sweep.warnings);

    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let threads = arguments.threads.map_or(cores, |threads| cores.min(threads.into()));
    let mut meter = Meter::new();
    let progress = |done: usize, total: usize| {
        meter.show(format!("{done} of {}", counted(total as u64, "trial")))
    };
    let shard = arguments.shard.unwrap_or(Shard::WHOLE);
    sweep.run(shard, arguments.results.as_deref(), threads, progress).map_err(|halt| match halt {
        Halt::Error(error) => error.into(),
        Halt::CheckFailed(cause) => Stop { cause, status: Status::CheckFailed },
    })
}
