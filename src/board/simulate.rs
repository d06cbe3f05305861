use super::duration;
use crate::board_config;
use crate::exit::{self, Answer, Status, Stop};
use crate::network::NetworkFlags;
use crate::unused::Job;
use serde_json::json;
use sstdma_bsp::simulator::Simulator;
use sstdma_cosim::internal::slots_that_would_do;
use sstdma_toolchain::{OutputError, Temporary};
use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};
use std::time::Duration;

/// Serve simulated boards on pseudo-terminals, all within range of each other
#[derive(clap::Args)]
#[command(after_help = "Example:\n  sstdma board simulate --boards 2 --links sim")]
pub struct Arguments {
    #[arg(long, value_name = "N", default_value_t = 2, value_parser = clap::value_parser!(u8).range(1..=64))]
    boards: u8,
    /// Also give them the steady names DIR/0, DIR/1, ...
    #[arg(long, value_name = "DIR")]
    links: Option<PathBuf>,
    /// The chance that a byte on a serial line is lost or changed
    #[arg(long, value_name = "CHANCE", default_value_t = 0.0)]
    noise: f64,
    /// Stop after this long [default: until interrupted]
    #[arg(long = "for", value_name = "TIME", value_parser = duration)]
    duration: Option<Duration>,
    #[command(flatten)]
    network: NetworkFlags,
}

pub fn run(arguments: &Arguments, json: bool) -> Result<Answer, Stop> {
    if !(0.0..=1.0).contains(&arguments.noise) {
        return Err(Stop::bad_input("--noise must be from 0 to 1"));
    }
    if arguments.network.topology.is_some() {
        crate::console::warn(&[
            "simulated boards all hear each other: a topology only decides the number of slots"
                .into(),
        ]);
    }
    let scenario = arguments.network.scenario_for(Job::SimulatedBoards)?;
    board_config::refuse_mesh(&scenario, "a simulated board has no mesh", "`sstdma cosim`")?;
    let clock_hz = scenario.clock().hertz.round() as u32;
    let config = board_config::node_config(&scenario, clock_hz)?;
    let (slots, boards) = (config.settings.protocol().slots, usize::from(arguments.boards));
    if boards > slots as usize {
        let advice = slots_that_would_do(boards - 1);
        crate::console::warn(&[format!(
            "{slots} slots leave some of {boards} boards without one: {advice}"
        )]);
    }
    let power_up = config.registers().map_err(Stop::bad_input)?;
    let failed = |error| Stop {
        cause: format!("the pseudo-terminals failed: {error}"),
        status: Status::ToolFailed,
    };
    let seed = arguments.network.seed.unwrap_or(1);
    let mut simulator =
        Simulator::new(boards, (&power_up, clock_hz), arguments.noise, seed).map_err(failed)?;

    let ports = simulator.ports();
    let _claim = arguments.links.as_deref().map(claim).transpose()?;
    let links = arguments.links.as_deref().map(|folder| link(folder, &ports)).transpose()?;
    let names: Vec<_> = match &links {
        Some(links) => links.iter().map(|link| link.path().display().to_string()).collect(),
        None => ports.iter().map(|port| port.display().to_string()).collect(),
    };
    let lines = names.iter().map(|name| format!("A simulated board is on --port {name}\n"));
    exit::stream(if json { format!("{}\n", json!({ "ports": names })) } else { lines.collect() })?;
    simulator.serve(arguments.duration).map_err(failed)?;
    Ok(Answer::streamed())
}

/// Keeps a second simulator from taking over the links.
fn claim(folder: &Path) -> Result<File, Stop> {
    let handle = fs::create_dir_all(folder)
        .and_then(|()| File::open(folder))
        .map_err(OutputError::at(folder))?;
    match handle.try_lock() {
        Err(TryLockError::WouldBlock) => {
            Err(Stop::bad_input(format!("another simulator has its links in {}", folder.display())))
        }
        _ => Ok(handle),
    }
}

/// Only a link to a device, as a killed run leaves, is replaced.
fn link(folder: &Path, ports: &[PathBuf]) -> Result<Vec<Temporary>, OutputError> {
    let link = |(index, port): (usize, &PathBuf)| {
        let link = folder.join(index.to_string());
        if fs::read_link(&link).is_ok_and(|old| old.parent() == port.parent()) {
            fs::remove_file(&link).map_err(OutputError::at(&link))?;
        }
        let make = || std::os::unix::fs::symlink(port, &link).map(|()| (link.clone(), ()));
        Ok(Temporary::new(make).map_err(OutputError::at(&link))?.0)
    };
    ports.iter().enumerate().map(link).collect()
}
