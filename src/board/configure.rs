mod resets;

use super::Connection;
use super::status::waiting_settings;
use crate::exit::{Answer, Stop};
use crate::network::NetworkFlags;
use crate::unused::{self, Job};
use crate::{board_config, console};
use serde_json::{Value, json};
use sstdma_bsp::design::Kind;
use sstdma_bsp::registers::{node, testbed};
use sstdma_bsp::{Board, Status};
use sstdma_cosim::Scenario;
use sstdma_hdl::registers::map::mac;
use std::hash::{BuildHasher, RandomState};

/// Give a running board the settings of a scenario or a radio profile
///
/// Settings that neither names go back to their defaults, with a warning. With only --enable or --pulse-source, all stay.
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  sstdma board configure --port /dev/ttyUSB0 --radio 802.11p --slots 16 --enable"
)]
pub struct Arguments {
    /// Let the node transmit [default: as the scenario says, or else as it is]
    #[arg(long)]
    enable: bool,
    /// Make this board the source of the pulse [default: likewise]
    #[arg(long)]
    pulse_source: bool,
    #[command(flatten)]
    connection: Connection,
    #[command(flatten)]
    network: NetworkFlags,
}

type Values = Vec<(String, u32)>;

pub fn run(arguments: &Arguments) -> Result<Answer, Stop> {
    let scenario = arguments.network.scenario()?;
    let has_settings = arguments.network.says_anything();
    if !has_settings {
        unused::warn(&scenario, Job::Switches);
    }
    if !(has_settings || arguments.enable || arguments.pulse_source) {
        return Err(Stop::bad_input("give a scenario, a --radio or another flag to configure"));
    }
    let mut board = arguments.connection.open()?;
    if arguments.enable || arguments.pulse_source {
        board.require_node()?;
    }
    let (mut staged, at_once) = match board.kind() {
        Kind::Node => of_node(arguments, &scenario)?,
        Kind::Testbed => (of_testbed(&mut board, &scenario)?, Vec::new()),
    };
    let mut resets = Vec::new();
    if has_settings {
        unused::warn(
            &scenario,
            match board.kind() {
                Kind::Node => Job::Node { builds_uart: false },
                Kind::Testbed => Job::Testbed { builds_uart: false },
            },
        );
        resets = resets::find(&mut board, &staged, &scenario)?;
        board.configure(&staged)?;
        console::warn(&resets.iter().map(resets::Reset::warning).collect::<Vec<_>>());
    } else {
        staged.clear();
    }
    // After the settings, so that the node never transmits by the old ones.
    at_once.iter().try_for_each(|(name, value)| board.write(name, *value))?;

    let disabled = board.kind() == Kind::Node && board.read(mac::ENABLE.name)? == 0;
    let settings = if has_settings {
        format!("Configured {} slots, from the next frame on", board.read("last_slot")? + 1)
    } else {
        kept_settings(&mut board)?
    };
    let advice = if disabled { " The node is disabled: add --enable." } else { "" };
    let registers: Value = staged.into_iter().chain(at_once).collect();
    let resets: Value = resets
        .into_iter()
        .map(|reset| (reset.register, json!({ "from": reset.from, "to": reset.to })))
        .collect();
    Ok(Answer::held(
        format!("{settings}.{advice}\n"),
        json!({ "registers": registers, "reset": resets }),
    ))
}

fn kept_settings(board: &mut Board) -> Result<String, Stop> {
    let waiting = match board.status()? {
        Status::Node(node) => waiting_settings(&node),
        _ => None,
    };
    let waiting = waiting.map_or(String::new(), |what| format!("; {what}"));
    Ok(format!("Configured, with the {} slots in force{waiting}", board.slots_in_force()?))
}

fn of_node(arguments: &Arguments, scenario: &Scenario) -> Result<(Values, Values), Stop> {
    let keys = scenario.board();
    let switches = [
        (node::PULSE_SOURCE.name, arguments.pulse_source.then_some(true).or(keys.pulse_source)),
        (mac::ENABLE.name, arguments.enable.then_some(true).or(keys.enabled)),
    ];
    let values =
        board_config::node_config(scenario)?.registers().map_err(Stop::bad_input)?.0.into_iter();
    let staged = values.filter(|(name, _)| switches.iter().all(|(switch, _)| switch != name));
    let entropy = (mac::ENTROPY.name.to_owned(), RandomState::new().hash_one(()) as u32);
    let given = switches.into_iter().filter_map(|(name, on)| Some((name.to_owned(), on?.into())));
    Ok((
        staged.map(|(name, value)| (name.to_owned(), value)).collect(),
        [entropy].into_iter().chain(given).collect(),
    ))
}

fn of_testbed(board: &mut Board, scenario: &Scenario) -> Result<Values, Stop> {
    let nodes = board.read(testbed::NODES.name)?.min(testbed::LINKS.words.into()) as usize;
    let plan = board_config::testbed_plan(scenario, Some(nodes))?;
    let links = |node| {
        (
            format!("{}[{node}]", testbed::LINKS.name),
            plan.graph().neighbours(node).iter().map(|other| 1 << other).sum(),
        )
    };
    let settings =
        plan.settings.port_values().into_iter().map(|(name, value)| (name.to_owned(), value));
    Ok(settings.chain((0..nodes).map(links)).collect())
}
