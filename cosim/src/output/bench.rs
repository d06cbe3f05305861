//! A self-checking Verilog bench for the core: one node's inputs from a small cosimulation, and
//! the outputs that the model expects.

use crate::device::engine::{Build, Engine, node_verilog};
use crate::device::pins::ports::{INPUT_BITS, OUTPUT_BITS, Port, input, output};
use crate::error::Error;
use crate::run::{Simulation, Watcher};
use crate::scenario::{Plan, Scenario};

/// Node 0 loses a slot, is busy, wins, and has packets sent, refused, aborted and received.
const SCENARIO: &str =
    "seed = 2\nframes = 14\nnetwork.topology = 'clique:3'\nmac = { slots = 2, periods = 2 }
    traffic = { bytes = [5, 10], phy_stalls = 0.3 }\nevent = [{ frame = 6, leave = [1] }]
    node = [{ name = 0, priority = 1 }]";

struct Recorder {
    /// Inputs, outputs, and the clocks that they last.
    steps: Vec<([u128; 2], u32)>,
}

impl Watcher for Recorder {
    fn looks_at_pins(&self) -> bool {
        true
    }

    fn look(&mut self, simulation: &Simulation) -> Result<(), Error> {
        let pack = |ports: &[Port], read: &dyn Fn(Port) -> u32| {
            ports.iter().map(|&port| port.place(read(port))).sum()
        };
        let pins = [
            pack(input::ALL, &|port| simulation.node(0).input(port)),
            pack(output::ALL, &|port| simulation.node(0).model(port)),
        ];
        match self.steps.last_mut() {
            Some((same, clocks)) if *same == pins => *clocks += 1,
            _ => self.steps.push((pins, 1)),
        }
        Ok(())
    }
}

/// On an engine that takes every tick.
fn record(plan: &Plan) -> Result<Vec<([u128; 2], u32)>, Error> {
    let starter = Engine::RustHdl.prepare(&Build::plain(&plan.settings, plan.names().len()))?;
    let mut recorder = Recorder { steps: Vec::new() };
    Simulation::new(plan, &starter)?.play(&mut recorder)?;
    Ok(recorder.steps)
}

/// Module `PREFIX_bench`, for `PREFIX_core`.
pub fn verilog_bench(prefix: &str) -> Result<String, Error> {
    let plan = Scenario::from_toml(SCENARIO)?.plan()?;
    let step = |([inputs, outputs], clocks): ([u128; 2], u32)| {
        format!("        step({clocks}, {INPUT_BITS}'h{inputs:x}, {OUTPUT_BITS}'h{outputs:x});\n")
    };
    let check = |port: &Port| {
        let (name, bits) = (port.name, format!("[{} +: {}]", port.offset, port.width));
        format!(
            "            if (outputs{bits} !== expected{bits}) $fatal(1, \"clock %0d: {name} differs from the model\", clocks);\n"
        )
    };
    let node = node_verilog(&plan.settings).replacen("sstdma_core", "@PREFIX@_core", 1).replacen(
        "module node",
        "module @PREFIX@_bench_node",
        1,
    );
    Ok((include_str!("bench.v").to_owned() + &node)
        .replace("@INPUT_BITS@", &INPUT_BITS.to_string())
        .replace("@OUTPUT_BITS@", &OUTPUT_BITS.to_string())
        .replace("@CHECKS@\n", &output::ALL.iter().map(check).collect::<String>())
        .replace("@STEPS@\n", &record(&plan)?.into_iter().map(step).collect::<String>())
        .replace("@PREFIX@", prefix))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_vectors_show_every_event() {
        let steps = record(&Scenario::from_toml(SCENARIO).unwrap().plan().unwrap()).unwrap();
        for port in [
            output::won,
            output::lost,
            output::busy,
            output::sent,
            output::refused,
            output::aborted,
            output::recv_ok,
        ] {
            assert!(
                steps.iter().any(|([_, outputs], _)| port.extract(*outputs) == 1),
                "{}",
                port.name
            );
        }
    }
}
