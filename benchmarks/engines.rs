//! The engines against each other, and how the gates scale. Each figure is the best of a few runs.

use crate::measured_with;

const NETWORK: &str = "--slots 15 --periods 3 --topology geometric";

/// Node-cycles a second.
fn speed(vectors: &str, flags: &str, runs: usize) -> f64 {
    let run = |_| {
        let json = measured_with(vectors, &format!("cosim {NETWORK}:{flags}")).json;
        json["node_cycles"].as_f64().unwrap() / json["seconds"].as_f64().unwrap()
    };
    (0..runs).map(run).fold(0.0, f64::max)
}

pub fn run() {
    let verilator = speed("", "4096 --threads 1 --engine verilator", 1);
    println!("geometric:4096 on verilator: {:.1} million node-cycles a second", verilator / 1e6);
    for vectors in ["", "avx2", "portable"]
        .into_iter()
        .filter(|&name| name != "avx2" || cfg!(target_arch = "x86_64"))
    {
        let gates = speed(vectors, "4096 --threads 1 --engine netlist", 5);
        let name = if vectors.is_empty() { "the widest vectors" } else { vectors };
        println!(
            "  on netlist with {name}: {:.0} million, {:.1} times verilator",
            gates / 1e6,
            gates / verilator
        );
    }

    let large = measured_with("", &format!("cosim {NETWORK}:10000 --engine netlist"));
    let (frame, mismatches) = (&large.json["converged_frame"], &large.json["mismatches"]);
    println!(
        "geometric:10000: converged in frame {frame} with {mismatches} mismatches, in {:.2} s and {:.0} MB",
        large.seconds, large.megabytes
    );
    let [small, middle, big] = [(1_000, 5), (10_000, 3), (100_000, 1)]
        .map(|(nodes, runs)| speed("", &format!("{nodes} --frames 6 --threads 1"), runs));
    println!(
        "time per frame, for ten times the nodes: {:.1} times from 1,000, and {:.1} times from 10,000",
        10.0 * small / middle,
        10.0 * middle / big
    );

    let sweep = |threads| {
        measured_with(
            "",
            &format!("sweep {NETWORK}:500 --engine netlist --trials 64 --threads {threads}"),
        )
        .seconds
    };
    let gain = speed("", "10000 --frames 6 --threads 2", 3) / middle;
    println!(
        "a second thread: {gain:.2} times the speed on geometric:10000, and {:.2} on a sweep",
        sweep(1) / sweep(2)
    );
}
