//! Warns of flags and scenario keys that a command takes, but has no use for.

use crate::console;
use sstdma_cosim::Scenario;

/// Keys, or whole tables, and why they have no effect.
type Ignored = (&'static [&'static str], &'static str);

const SIMULATED: Ignored = (
    &[
        "frames",
        "faults",
        "event",
        "mac.entropy_bits",
        "medium.path_loss_exponent",
        "traffic.load",
        "traffic.bytes",
        "traffic.source_stalls",
        "traffic.phy_stalls",
        "node.load",
        "node.bytes",
        "node.source_stalls",
        "node.phy_stalls",
        "node.clock_error",
        "node.clock_phase",
        "node.pulse_delay",
        "node.pulse",
    ],
    "only cosim and sweep simulate a network",
);
const DATA_RANGE: Ignored = (&["network.data_range"], SIMULATED.1);
const NO_BOARD: Ignored = (&["board"], "this command sets up no board");
const MARKS: Ignored = (&["medium.mark", "medium.mark_jitter"], "only --sync air has marks");
const PULSES: Ignored = (
    &["faults.lost_pulses", "faults.stray_pulses", "node.pulse_delay", "event.pulse_off"],
    "no node has a pulse",
);
const ONE_NODE: Ignored = (&["node"], "this command sets up one node, which has no name");
/// Where no radio gives the clocks' tolerance and the pulse's error.
const IN_THE_MESHS_BUDGET: &[&str] =
    &["faults.clock_error", "faults.pulse_jitter", "node.clock_error"];

/// What a scenario is given to.
#[derive(Clone, Copy, PartialEq)]
pub enum Job {
    Cosim,
    Sweep {
        on_gates: bool,
    },
    Merge,
    Epsilon,
    Verilog,
    Node {
        builds_uart: bool,
    },
    Testbed {
        builds_uart: bool,
    },
    SimulatedBoards {
        true_baud: bool,
    },

    /// `board configure` with nothing that a setting follows from.
    Switches,
}

impl Job {
    fn budgets_by_the_faults(self, scenario: &Scenario) -> bool {
        matches!(
            self,
            Self::Epsilon | Self::Verilog | Self::Node { .. } | Self::SimulatedBoards { .. }
        ) && scenario.has_mesh()
            && !scenario.has_radio()
    }

    fn ignores(self, scenario: &Scenario) -> Vec<Ignored> {
        let no_marks = (!scenario.syncs_by_air()).then_some(MARKS);
        let in_any_run = [Some(NO_BOARD), no_marks, scenario.has_no_pulse().then_some(PULSES)];
        let mut ignored: Vec<Ignored> = match self {
            Self::Cosim => return in_any_run.into_iter().flatten().collect(),
            Self::Sweep { on_gates } => {
                let mut ignored = vec![(&["frames"][..], "a trial runs until it is legal")];
                ignored.extend(in_any_run.into_iter().flatten());
                ignored.extend((!on_gates).then_some(ON_THE_MODEL));
                return ignored;
            }
            Self::Merge => return vec![(&[""], "--merge runs nothing")],
            Self::Switches => {
                return vec![(
                    &[
                        "seed",
                        "network",
                        "timing",
                        "radio.pulse_error",
                        "radio.clock_tolerance",
                        "radio.holdover",
                    ],
                    "settings change only with a scenario, --radio, --topology, --slots, --periods, --echo or --sync",
                )];
            }
            Self::Epsilon => vec![
                SIMULATED,
                DATA_RANGE,
                NO_BOARD,
                (&["node", "traffic"], "the budget is the same for all nodes and packets"),
            ],
            Self::Verilog => vec![
                SIMULATED,
                DATA_RANGE,
                ONE_NODE,
                (
                    &["board.pulse_source", "board.baud", "board.bit_rate"],
                    "the export has no pulse source, UART or PHY",
                ),
            ],
            Self::Node { .. } => vec![SIMULATED, DATA_RANGE, ONE_NODE],
            Self::SimulatedBoards { .. } => vec![
                SIMULATED,
                (&["node"], "all boards start with the same settings"),
                (&["network.frame_time"], "simulated boards move in real time"),
            ],
            Self::Testbed { .. } => vec![
                SIMULATED,
                DATA_RANGE,
                (
                    &["board.enabled", "board.pulse_source", "board.bit_rate"],
                    "the testbed always runs, and has no radio",
                ),
            ],
        };
        let has_world = matches!(self, Self::SimulatedBoards { .. });
        let is_node = has_world || matches!(self, Self::Node { .. });
        let builds_uart = !matches!(
            self,
            Self::Node { builds_uart: false }
                | Self::Testbed { builds_uart: false }
                | Self::SimulatedBoards { true_baud: false }
        );
        let draws = has_world || scenario.has_random_topology();
        let given = scenario.given();
        let has = |key: &str| given.iter().any(|given| given.is_under(key));
        let needs_no_graph =
            has("mac.slots") && !has_world && !matches!(self, Self::Testbed { .. });
        let conditional: [(bool, Ignored); _] = [
            (!draws, (&["seed"], "nothing here is drawn at random")),
            (!builds_uart, (&["board.baud"], "it is built into a bitstream with a UART")),
            (
                scenario.has_radio(),
                (&["timing.frames_per_pulse"], "the radio's pulse_interval decides it"),
            ),
            (
                is_node
                    && !scenario.has_cc1101()
                    && (!scenario.has_radio() || scenario.syncs_by_air()),
                (&["medium.preamble", "medium.byte"], "the board's own PHY decides the airtime"),
            ),
            (is_node, (&["medium.mark", "radio.mark"], "the board's own PHY gives the mark")),
            (
                is_node && scenario.has_cc1101(),
                (&["board.bit_rate"], "the radio's profile decides it"),
            ),
            (!scenario.syncs_by_air(), MARKS),
            (
                needs_no_graph && !scenario.has_radio() && !scenario.syncs_by_air(),
                (&["network"], "here it only decides the number of slots, and that is given"),
            ),
        ];
        ignored.extend(conditional.into_iter().filter_map(|(holds, keys)| holds.then_some(keys)));
        ignored
    }
}

const ON_THE_MODEL: Ignored = (
    &[
        "timing",
        "medium",
        "network.data_range",
        "traffic.load",
        "traffic.bytes",
        "traffic.source_stalls",
        "traffic.phy_stalls",
        "node.load",
        "node.bytes",
        "node.source_stalls",
        "node.phy_stalls",
    ],
    "engine model has no clocks and no packets, but --engine netlist does",
);

/// One line for each reason, with all that it applies to.
pub fn warn(scenario: &Scenario, job: Job) {
    let mut given = scenario.given();
    if job.budgets_by_the_faults(scenario) {
        given.retain(|given| !IN_THE_MESHS_BUDGET.iter().any(|key| given.is_under(key)));
    }
    for (keys, reason) in job.ignores(scenario) {
        let ignored = given.extract_if(.., |given| keys.iter().any(|key| given.is_under(key)));
        warn_of(&Vec::from_iter(ignored.map(|given| scenario.spelling(&given))), reason);
    }
}

pub fn warn_of(names: &[String], reason: &str) {
    let verb = if names.len() == 1 { "has" } else { "have" };
    if !names.is_empty() {
        console::warn(&[format!("{} {verb} no effect: {reason}", names.join(", "))]);
    }
}
