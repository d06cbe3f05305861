//! Tests the tests: single faults in the gates, each of which cosimulation or a proof must catch.
//! `scripts/mutants.sh` runs many; the ordinary tests run a few.

use crate::engine::{Engine, start_gates};
use crate::netlist::{Gate, HIGH, LOW, Netlist};
use crate::prove::holds;
use crate::random::Stream;
use crate::{Cosim, Scenario};
use rand::{RngExt, SeedableRng};
use rayon::prelude::*;
use sstdma_hdl::formal::PROPERTIES;
use std::collections::BTreeMap;
use std::fmt::Write;

const SCENARIOS: [&str; 4] = [
    "network.topology = 'geometric:200'\nmac = { slots = 7, backoff = [1, 14] }\nframes = 8
    traffic = { bytes = [1, 11], source_stalls = 0.1, phy_stalls = 0.1 }",
    "network.topology = 'clique:6'\nframes = 12\nfaults = { stray_pulses = 0.2, lost_pulses = 0.1 }
    radio = { profile = 'wired', preamble = '0ns', max_bytes = 1, clock_tolerance = '3000ppm' }",
    "network.topology = 'ring:300'\nfaults.corrupt = true\ntiming = { filter = '5 clocks', guard = '37 clocks' }
    mac = { slots = 5, periods = 15, priority_periods = { 0 = [1, 6], 1 = [5, 10], 2 = [8, 13], 3 = [11, 14] } }
    node = [{ name = [1, 2], priority = 1 }, { name = [3, 4], priority = 2 }, { name = [5, 6], priority = 3, load = 0.4 }]
    event = [{ frame = 4, leave = 7, restart = 9 }]",
    "network.topology = 'clique:9'\nmac = { slots = 700, backoff = [300, 1000] }\nframes = 4",
];
/// Those that are quick, and read the most gates, come first.
const FIRST_PROOFS: [&str; 5] = ["arithmetic", "silence", "streams", "carrier", "safety"];

struct Mutant {
    netlist: Netlist,
    gate: usize,
    fault: &'static str,
}

impl Mutant {
    fn new(original: &Netlist, seed: u64) -> Self {
        let (mut rng, mut netlist) = (Stream::seed_from_u64(seed), original.clone());
        let gate = rng.random_range(0..netlist.gates.len());
        let Gate { table, inputs } = &mut netlist.gates[gate];
        let input =
            rng.random_range(0..inputs.iter().filter(|&&input| input != LOW).count().max(1));
        let faults = [
            "output stuck low",
            "output stuck high",
            "output inverted",
            "input stuck low",
            "input stuck high",
        ];
        let kind = rng.random_range(0..faults.len());
        match kind {
            0..3 => *table = [0, !0, !*table][kind],
            _ => inputs[input] = [LOW, HIGH][kind - 3],
        }
        Self { netlist, gate, fault: faults[kind] }
    }

    /// The registers and outputs that the gate reaches.
    fn reach(&self) -> Vec<&str> {
        let netlist = &self.netlist;
        let mut reached = vec![false; netlist.first_flip_flop() + netlist.flip_flops()];
        for (index, gate) in netlist.gates.iter().enumerate() {
            reached.push(
                index == self.gate || gate.inputs.iter().any(|&input| reached[input as usize]),
            );
        }
        let buses = netlist.registers.iter().chain(&netlist.outputs);
        buses
            .filter(|bus| bus.signals.iter().any(|&signal| reached[signal as usize]))
            .map(|bus| bus.name.as_str())
            .collect()
    }
}

/// With the same module, port and register names as the emitted Verilog has once it is flat.
fn verilog(netlist: &Netlist) -> String {
    let (mut ports, mut body) = (vec!["input wire clock".to_owned()], String::new());
    let mut names = vec!["1'b0".to_owned(), "1'b1".to_owned()];
    for (name, width) in &netlist.inputs {
        ports.push(format!("input wire [{}:0] {name}", width - 1));
        names.extend((0..*width).map(|bit| format!("{name}[{bit}]")));
    }
    for register in &netlist.registers {
        writeln!(body, "reg [{}:0] \\{}__q ;", register.signals.len() - 1, register.name).unwrap();
        names.extend(
            (0..register.signals.len()).map(|bit| format!("\\{}__q [{bit}]", register.name)),
        );
    }
    for Gate { table, inputs } in &netlist.gates {
        let [a, b, c] = inputs.map(|input| &names[input as usize]);
        let pair = |row: u8| {
            ["1'b0", &format!("!{a}"), a, "1'b1"][usize::from(table >> row & 3)].to_owned()
        };
        writeln!(
            body,
            "wire g{} = {c} ? ({b} ? {} : {}) : ({b} ? {} : {});",
            names.len(),
            pair(6),
            pair(4),
            pair(2),
            pair(0)
        )
        .unwrap();
        names.push(format!("g{}", names.len()));
    }
    let joined = |signals: &[u32]| {
        signals
            .iter()
            .rev()
            .map(|&signal| names[signal as usize].as_str())
            .collect::<Vec<_>>()
            .join(", ")
    };
    for register in &netlist.registers {
        writeln!(
            body,
            "always @(posedge clock) \\{}__q <= {{{}}};",
            register.name,
            joined(&register.signals)
        )
        .unwrap();
    }
    for output in &netlist.outputs {
        ports.push(format!("output wire [{}:0] {}", output.signals.len() - 1, output.name));
        writeln!(body, "assign {} = {{{}}};", output.name, joined(&output.signals)).unwrap();
    }
    format!("module sstdma_core({});\n{body}endmodule\n", ports.join(", "))
}

fn fails_cosimulation(netlist: &Netlist) -> bool {
    let folder = tempfile::tempdir().unwrap();
    SCENARIOS.iter().any(|text| {
        let cosim =
            Cosim::new(&Scenario::from_toml(text).unwrap()).unwrap().mismatch_folder(folder.path());
        !cosim
            .run_on(Engine::Netlist, 1, |build| Ok(start_gates(build, netlist)), &mut |_| ())
            .unwrap()
            .passed()
    })
}

/// From the same state and inputs, whatever they are, both give the same outputs and next state.
fn are_equivalent(one: &Netlist, other: &Netlist) -> bool {
    let folder = tempfile::tempdir().unwrap();
    let (yosys, abc) = (
        sstdma_toolchain::Tool::YOSYS.find().unwrap(),
        sstdma_toolchain::Tool::ABC.find().unwrap(),
    );
    for (name, netlist) in [("one", one), ("other", other)] {
        std::fs::write(folder.path().join("core.v"), verilog(netlist)).unwrap();
        let script = format!(
            "read_verilog core.v; proc; expose -evert-dff; opt_clean; aigmap; write_aiger -symbols {name}.aig"
        );
        yosys.run(folder.path(), &["-q", "-p", &script]).unwrap();
    }
    abc.run(folder.path(), &["-c", "cec one.aig other.aig"])
        .unwrap()
        .contains("Networks are equivalent")
}

fn fate(mutant: &Mutant, original: &Netlist) -> String {
    if fails_cosimulation(&mutant.netlist) {
        return "caught by cosimulation".into();
    }
    if are_equivalent(&mutant.netlist, original) {
        return "proved to change nothing".into();
    }
    let (core, mut properties) = (verilog(&mutant.netlist), PROPERTIES.to_vec());
    let only_checks_settings = mutant.reach().iter().all(|name| name.starts_with("check."));
    let rank =
        |name: &str| FIRST_PROOFS.iter().position(|first| *first == name).unwrap_or(usize::MAX);
    properties.sort_by_key(|property| {
        (only_checks_settings && property.name != "silence", rank(property.name))
    });
    let failing = properties.iter().find(|property| !holds(property, &core).unwrap().0);
    failing.map_or("SURVIVED".into(), |property| format!("caught by proof {}", property.name))
}

#[test]
fn no_mutant_survives() {
    let original = &Netlist::current().unwrap().0;
    assert!(!fails_cosimulation(original) && are_equivalent(original, original));
    assert!(holds(&PROPERTIES[1], &verilog(original)).unwrap().0);

    let count = std::env::var("SSTDMA_MUTANTS").map_or(8, |count| count.parse().unwrap());
    let judged = (0..count).par_bridge().map(|seed| {
        let mutant = Mutant::new(original, seed);
        let fate = fate(&mutant, original);
        println!(
            "mutant {seed}, gate {} {}, before {}: {fate}",
            mutant.gate,
            mutant.fault,
            mutant.reach().join(" ")
        );
        fate
    });
    let mut fates = BTreeMap::new();
    judged.collect::<Vec<_>>().into_iter().for_each(|fate| *fates.entry(fate).or_insert(0) += 1);
    println!("{fates:#?}");
    assert!(!fates.contains_key("SURVIVED"));
}
