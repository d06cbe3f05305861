mod dials;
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
use sstdma_hdl::registers::map::{heading, mac};
use std::hash::{BuildHasher, RandomState};

/// Give a running board the settings of a scenario or a radio profile
///
/// Settings that neither names go back to their defaults, with a warning. With only --enable, --pulse-source, --frequency, --power, --threshold or --threshold-rule, all others stay.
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
    let turns_a_dial = arguments.network.radio.turns_a_dial();
    let mut scenario =
        arguments.network.prepared(&|it| if turns_a_dial { or_cc1101(it) } else { it })?;
    let has_settings = arguments.network.says_anything();
    if !has_settings {
        unused::warn(&scenario, Job::Switches);
    }
    if !(has_settings || turns_a_dial || arguments.enable || arguments.pulse_source) {
        return Err(Stop::bad_input("give a scenario, a --radio or another flag to configure"));
    }
    let mut board = arguments.connection.open()?;
    if arguments.enable || arguments.pulse_source {
        board.require_node()?;
    }
    let names_a_radio = arguments.network.radio.radio.is_some()
        || crate::misplaced::load_scenario(arguments.network.scenario.as_deref())?.names_a_radio();
    let (tuning, clock_hz) = (board.tuning()?, board.read(heading::CLOCK_HZ.name)?);
    scenario = if tuning.is_some() { or_cc1101(scenario) } else { scenario };
    if board.kind() == Kind::Node && scenario.has_cc1101() != tuning.is_some() {
        let has = if tuning.is_some() {
            "a CC1101, and takes only that radio"
        } else {
            "the serial PHY: for a CC1101, build one with --radio cc1101"
        };
        return Err(Stop::bad_input(format!("the board's bitstream has {has}")));
    }
    let (mut staged, mut resets) = (Vec::new(), Vec::new());
    let at_once =
        if board.kind() == Kind::Node { switches(arguments, &scenario) } else { Vec::new() };
    if has_settings {
        staged = match board.kind() {
            Kind::Node => of_node(&scenario, clock_hz)?,
            Kind::Testbed => of_testbed(&mut board, &scenario, clock_hz)?,
        };
        unused::warn(
            &scenario,
            match board.kind() {
                Kind::Node => Job::Node { builds_uart: false },
                Kind::Testbed => Job::Testbed { builds_uart: false },
            },
        );
        resets = resets::find(&mut board, &staged, &scenario, names_a_radio)?;
        board.configure(&staged)?;
        console::warn(&resets.iter().map(resets::Reset::warning).collect::<Vec<_>>());
    } else if turns_a_dial {
        board.require_node()?;
        staged = tuning
            .map_or(Ok(Vec::new()), |tuning| dials::turn(tuning, &arguments.network.radio))?;
        board.configure(&staged)?;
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

/// A board with a CC1101 needs no --radio.
fn or_cc1101(scenario: Scenario) -> Scenario {
    if scenario.names_a_radio() { scenario } else { scenario.radio("cc1101") }
}

/// What takes effect at once.
fn switches(arguments: &Arguments, scenario: &Scenario) -> Values {
    let keys = scenario.board();
    let switches = [
        (node::PULSE_SOURCE.name, arguments.pulse_source.then_some(true).or(keys.pulse_source)),
        (mac::ENABLE.name, arguments.enable.then_some(true).or(keys.enabled)),
    ];
    let entropy = (mac::ENTROPY.name.to_owned(), RandomState::new().hash_one(()) as u32);
    let given = switches.into_iter().filter_map(|(name, on)| Some((name.to_owned(), on?.into())));
    [entropy].into_iter().chain(given).collect()
}

fn of_node(scenario: &Scenario, clock_hz: u32) -> Result<Values, Stop> {
    let values =
        board_config::node_config(scenario, clock_hz)?.registers().map_err(Stop::bad_input)?;
    let is_staged =
        |(name, _): &(&str, u32)| ![node::PULSE_SOURCE.name, mac::ENABLE.name].contains(name);
    Ok(values
        .0
        .into_iter()
        .filter(is_staged)
        .map(|(name, value)| (name.to_owned(), value))
        .collect())
}

fn of_testbed(board: &mut Board, scenario: &Scenario, clock_hz: u32) -> Result<Values, Stop> {
    let nodes = board.read(testbed::NODES.name)?.min(testbed::LINKS.words.into()) as usize;
    let plan = board_config::testbed_plan(scenario, Some(nodes), clock_hz)?;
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
