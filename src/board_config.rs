//! From a scenario to what a board is set to.

use crate::console;
use crate::exit::Stop;
use sstdma_bsp::design::{CLOCK_HZ, ConfigError, Design, Host, NodeConfig, SerialPhy};
use sstdma_bsp::protocol::MOST_PAYLOAD_BYTES;
use sstdma_cosim::Scenario;
use sstdma_cosim::internal::{BoardDefaults, BoardPhy, Plan};
use sstdma_input::units::{Frequency, Time};
use sstdma_model::Settings;

pub const DEFAULT_BAUD: u32 = 115_200;
const DEFAULT_BIT_RATE: f64 = 1e6;

/// Roomy enough for wires between boards that a pulse aligns once a frame.
const NODE: BoardDefaults = BoardDefaults {
    clock: Frequency { hertz: CLOCK_HZ as f64 },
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

fn blame(scenario: &Scenario) -> impl Fn(ConfigError) -> Stop {
    |error| scenario.error(error.key, &error).into()
}

/// For hardware with this plan. `knows_graph` is false where the topology only stands in for one.
pub fn warn(plan: &Plan, knows_graph: bool) {
    console::warn(&plan.warnings);
    console::warn(plan.slot_time_warning().as_slice());
    console::warn(plan.crowding_warning().filter(|_| knows_graph).as_slice());
}

/// For what has only the bare core.
pub fn refuse_mesh(scenario: &Scenario, cause: &str, instead: &str) -> Result<(), Stop> {
    if !scenario.has_mesh() {
        return Ok(());
    }
    let (key, flag) =
        if scenario.syncs_by_air() { ("mac.sync", "--sync air") } else { ("mac.echo", "--echo") };
    Err(scenario.error(key, format!("{cause}, which {flag} needs: use {instead}")).into())
}

pub fn uart(scenario: &Scenario) -> Host {
    Host::Uart { baud: scenario.board().baud.unwrap_or(DEFAULT_BAUD) }
}

pub fn node_config(scenario: &Scenario) -> Result<NodeConfig, Stop> {
    Ok(planned_node(scenario)?.0)
}

fn planned_node(scenario: &Scenario) -> Result<(NodeConfig, Plan), Stop> {
    let (board, on_board) = (scenario.board(), scenario.clone().for_board(&NODE)?);
    let turnaround = on_board.turnaround_clocks()?;
    let usual_rate = on_board.radio_bits_per_second()?.map(SerialPhy::rate_up_to);
    let bit_rate = board.bit_rate.map(|rate| rate.per_second).or(usual_rate);
    let phy = SerialPhy::new(bit_rate.unwrap_or(DEFAULT_BIT_RATE), turnaround);
    let phy = phy.map_err(blame(scenario))?;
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
    warn(&plan, scenario.has_topology());
    let config = NodeConfig {
        priority: plan.common_priority,
        pulse_clocks: plan.pulse_clocks,
        enabled: board.enabled.unwrap_or(false),
        pulse_source: board.pulse_source.unwrap_or(false),
        settings: plan.settings.clone(),
        phy,
    };
    config.registers().map_err(blame(scenario))?;
    Ok((config, plan))
}

pub fn node(scenario: &Scenario, host: Host) -> Result<(Design, Plan), Stop> {
    let (config, plan) = planned_node(scenario)?;
    Ok((Design::node(&config, host).map_err(blame(scenario))?, plan))
}

pub fn testbed_plan(scenario: &Scenario, nodes: Option<usize>) -> Result<Plan, Stop> {
    refuse_mesh(scenario, "the testbed has no mesh", "design `node`")?;
    let defaults = BoardDefaults { nodes: nodes.unwrap_or(TESTBED.nodes), ..TESTBED };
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
    host: Host,
) -> Result<(Design, Plan), Stop> {
    let plan = testbed_plan(scenario, nodes)?;
    let design = Design::testbed(&plan.settings, plan.graph(), &plan.priorities(), host);
    Ok((design.map_err(blame(scenario))?, plan))
}
