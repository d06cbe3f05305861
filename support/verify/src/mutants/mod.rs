//! Tests the tests: single faults in the gates, each of which cosimulation or a proof must catch.
//! `scripts/mutants.sh` runs many; the ordinary tests run a few.

mod blif;

use blif::{Harness, are_equivalent, behave_alike};
use sstdma_cosim::internal::{Gate, HIGH, LOW, Netlist};

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rayon::prelude::*;
use sstdma_cosim::{Cosim, Scenario};
use sstdma_hdl::formal::{PROPERTIES, Subject};
use std::collections::BTreeMap;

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
        let (mut rng, mut netlist) = (Xoshiro256PlusPlus::seed_from_u64(seed), original.clone());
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

fn fails_cosimulation(netlist: &Netlist) -> bool {
    let folder = tempfile::tempdir().unwrap();
    SCENARIOS.iter().any(|text| {
        let cosim =
            Cosim::new(&Scenario::from_toml(text).unwrap()).unwrap().mismatch_folder(folder.path());
        !cosim.run_gates(netlist).unwrap().passed()
    })
}

fn fate(mutant: &Mutant, original: &Netlist, harnesses: &[Harness]) -> String {
    if fails_cosimulation(&mutant.netlist) {
        return "caught by cosimulation".into();
    }
    let only_checks_settings = mutant.reach().iter().all(|name| name.starts_with("check."));
    let rank =
        |name: &str| FIRST_PROOFS.iter().position(|first| *first == name).unwrap_or(usize::MAX);
    let mut in_order: Vec<&Harness> = harnesses.iter().collect();
    in_order.sort_by_key(|harness| {
        (only_checks_settings && harness.property.name != "silence", rank(harness.property.name))
    });
    if are_equivalent(&mutant.netlist, original) {
        return "proved to change nothing".into();
    }
    let (quick, slow) = in_order.split_at(FIRST_PROOFS.len());
    let caught = |harnesses: &[&Harness]| {
        let failing = harnesses.iter().find(|harness| !harness.holds_for(&mutant.netlist))?;
        Some(format!("caught by proof {}", failing.property.name))
    };
    let harmless =
        || behave_alike(&mutant.netlist, original).then(|| "proved to change no output".into());
    caught(quick).or_else(harmless).or_else(|| caught(slow)).unwrap_or("SURVIVED".into())
}

#[test]
fn no_mutant_survives() {
    let original = &Netlist::current(sstdma_cosim::internal::Top::Core).unwrap().0;
    assert!(!fails_cosimulation(original) && are_equivalent(original, original));
    let harmful = Mutant::new(original, 4).netlist;
    assert!(
        behave_alike(original, original)
            && !behave_alike(original, &harmful)
            && !are_equivalent(original, &harmful)
    );
    let of_the_core = PROPERTIES.iter().filter(|property| property.subject == Subject::Core);
    let harnesses: Vec<Harness> = of_the_core.map(Harness::new).collect();
    assert!(
        harnesses
            .iter()
            .filter(|harness| FIRST_PROOFS[..3].contains(&harness.property.name))
            .all(|harness| harness.holds_for(original))
    );

    let number =
        |name, otherwise| std::env::var(name).map_or(otherwise, |text| text.parse().unwrap());
    let first = number("SSTDMA_FIRST_MUTANT", 0);
    let judged = (first..first + number("SSTDMA_MUTANTS", 4)).par_bridge().map(|seed| {
        let mutant = Mutant::new(original, seed);
        let fate = fate(&mutant, original, &harnesses);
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
