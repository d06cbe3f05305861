//! From a scenario to what a board is set to.

use crate::console;
use crate::exit::Stop;
use sstdma_bsp::boards::{BoardFile, Wiring};
use sstdma_bsp::config::{ConfigError, NodeConfig, Phy, SerialPhy};
use sstdma_bsp::design::{Design, Host, Platform};
use sstdma_bsp::protocol::MOST_PAYLOAD_BYTES;
use sstdma_cosim::Scenario;
use sstdma_cosim::internal::{BoardDefaults, BoardPhy, Plan};
use sstdma_input::units::{Frequency, Time};
use sstdma_model::Settings;

pub const DEFAULT_BAUD: u32 = 115_200;
const DEFAULT_BIT_RATE: f64 = 1e6;

/// Roomy enough for wires between boards that a pulse aligns once a frame.
const NODE: BoardDefaults = BoardDefaults {
    clock: Frequency { hertz: 0.0 },
    nodes: 8,
    period: Time::Seconds(5e-6),
    guard: Time::Seconds(10e-6),
    data: None,
};

/// Five slots a second, to be watched on the LEDs.
const TESTBED: BoardDefaults = BoardDefaults {
    period: Time::Seconds(10e-3),
    guard: Time::Seconds(20e-3),
    data: Some(Time::Seconds(150e-3)),
    ..NODE
};

fn at_clock(defaults: BoardDefaults, clock_hz: u32) -> BoardDefaults {
    BoardDefaults { clock: Frequency { hertz: clock_hz.into() }, ..defaults }
}

/// The board with the scenario's clock, or with the nearest below if that is only a default.
pub fn platform(scenario: &Scenario, board: BoardFile, wiring: Wiring) -> Result<Platform, Stop> {
    let (wanted, name) = (scenario.clock().hertz, &board.name);
    let cannot = format!(
        "board {name} cannot make {} MHz from its {} MHz",
        wanted / 1e6,
        board.oscillator_hz() / 1e6
    );
    let found = board.clock_up_to(wanted);
    let clock_hz =
        found.filter(|&found| !scenario.has_clock() || f64::from(found) == wanted.round());
    let nearest = found
        .map_or(String::new(), |hz| format!(": the nearest below is {} MHz", f64::from(hz) / 1e6));
    let clock_hz =
        clock_hz.ok_or_else(|| scenario.error("timing.clock", format!("{cannot}{nearest}")))?;
    if f64::from(clock_hz) != wanted.round() {
        console::warn(&[format!(
            "{cannot}, and runs at {0} MHz: build the boards that it is to work with for --clock {0}MHz",
            f64::from(clock_hz) / 1e6
        )]);
    }
    Ok(Platform::new(board, wiring, clock_hz)?)
}

fn blame(scenario: &Scenario) -> impl Fn(ConfigError) -> Stop {
    |error| scenario.error(error.key, &error).into()
}

/// For hardware with this plan. `knows_graph` is false where the topology only stands in for one.
pub fn warn(plan: &Plan, knows_graph: bool) {
    console::warn(&plan.warnings);
    console::warn(plan.slot_time_warning().as_slice());
    console::warn(&plan.band_warnings(knows_graph));
    if plan.radio.as_ref().and_then(|radio| radio.cc1101).is_some_and(|it| it.carrier.is_none()) {
        console::warn(&[
            "there is no --frequency, so the CC1101 will stay silent until it is given one".into(),
        ]);
    }
    console::warn(plan.crowding_warning().filter(|_| knows_graph).as_slice());
}

/// The testbed has only the bare core.
fn refuse_mesh(scenario: &Scenario) -> Result<(), Stop> {
    if !scenario.has_mesh() {
        return Ok(());
    }
    let (key, flag) =
        if scenario.syncs_by_air() { ("mac.sync", "--sync air") } else { ("mac.echo", "--echo") };
    Err(scenario
        .error(key, format!("the testbed has no mesh, which {flag} needs: use design `node`"))
        .into())
}

pub fn uart(scenario: &Scenario) -> Host {
    Host::Uart { baud: scenario.board().baud.unwrap_or(DEFAULT_BAUD) }
}

pub fn node_config(scenario: &Scenario, clock_hz: u32) -> Result<NodeConfig, Stop> {
    Ok(planned_node(scenario, clock_hz)?.0)
}

fn with_serial_phy(
    scenario: &Scenario,
    on_board: Scenario,
    clock_hz: u32,
) -> Result<(Phy, Plan), Stop> {
    let turnaround = on_board.turnaround_clocks()?;
    let usual_rate = on_board.radio_bits_per_second()?.unwrap_or(DEFAULT_BIT_RATE);
    let given_rate = scenario.board().bit_rate.map(|rate| rate.per_second);
    let bit_rate = given_rate.unwrap_or(SerialPhy::rate_up_to(usual_rate, clock_hz));
    let phy = SerialPhy::new(bit_rate, turnaround, clock_hz).map_err(blame(scenario))?;
    let plan = if on_board.has_radio() && !on_board.syncs_by_air() {
        // The radio alone decides the slot, so only the longest packet gives way to our PHY.
        let mut plan = on_board.plan()?;
        let mut timing = plan.settings.timing().clone();
        timing.max_bytes = timing.max_bytes.min(phy.bytes_in(timing.data_clocks)).max(1);
        plan.settings =
            Settings::new(plan.settings.protocol().clone(), timing).map_err(Stop::bad_input)?;
        plan
    } else {
        let figures = BoardPhy {
            overhead_clocks: phy.overhead_clocks(),
            byte_clocks: phy.byte_clocks(),
            most_bytes: MOST_PAYLOAD_BYTES as u32,
            earliest_mark_clocks: phy.earliest_mark_clocks(),
        };
        on_board.with_phy(&figures)?.plan()?
    };
    Ok((Phy::Serial(phy), plan))
}

pub fn planned_node(scenario: &Scenario, clock_hz: u32) -> Result<(NodeConfig, Plan), Stop> {
    let (board, on_board) =
        (scenario.board(), scenario.clone().for_board(&at_clock(NODE, clock_hz))?);
    let of_a_chip = scenario.has_cc1101().then(|| on_board.plan()).transpose()?;
    let of_a_chip =
        of_a_chip.and_then(|plan| Some((Phy::Cc1101(plan.radio.as_ref()?.cc1101?), plan)));
    let (phy, plan) =
        of_a_chip.map_or_else(|| with_serial_phy(scenario, on_board, clock_hz), Ok)?;
    warn(&plan, scenario.has_topology());
    let config = NodeConfig {
        priority: plan.common_priority,
        pulse_clocks: plan.pulse_clocks,
        enabled: board.enabled.unwrap_or(false),
        pulse_source: board.pulse_source.unwrap_or(false),
        settings: plan.settings.clone(),
        phy,
        clock_hz,
    };
    config.registers().map_err(blame(scenario))?;
    Ok((config, plan))
}

pub fn node(scenario: &Scenario, platform: Platform, host: Host) -> Result<(Design, Plan), Stop> {
    let (config, plan) = planned_node(scenario, platform.clock_hz)?;
    Ok((Design::node(&config, platform, host).map_err(blame(scenario))?, plan))
}

pub fn testbed_plan(
    scenario: &Scenario,
    nodes: Option<usize>,
    clock_hz: u32,
) -> Result<Plan, Stop> {
    refuse_mesh(scenario)?;
    let defaults =
        BoardDefaults { nodes: nodes.unwrap_or(TESTBED.nodes), ..at_clock(TESTBED, clock_hz) };
    let plan = scenario.clone().for_board(&defaults)?.plan()?;
    if plan.has_movement() {
        return Err(Stop::bad_input("the testbed needs a topology that does not move"));
    }
    let found = plan.names().len();
    if let Some(nodes) = nodes.filter(|&nodes| nodes != found) {
        return Err(Stop::bad_input(format!(
            "the testbed has {nodes} nodes, but the topology has {found}"
        )));
    }
    warn(&plan, true);
    Ok(plan)
}

pub fn testbed(
    scenario: &Scenario,
    nodes: Option<usize>,
    platform: Platform,
    host: Host,
) -> Result<(Design, Plan), Stop> {
    let plan = testbed_plan(scenario, nodes, platform.clock_hz)?;
    let design =
        Design::testbed((&plan.settings, plan.graph(), &plan.priorities()), platform, host);
    Ok((design.map_err(blame(scenario))?, plan))
}
