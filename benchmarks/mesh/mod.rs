//! The echo and the aligner, on the gates. The scenarios are beside this file.

use crate::convergence::sweep;
use rayon::prelude::*;
use sstdma_cosim::{Cosim, Outcome, Scenario, Sync};

const FOLDER: &str = "benchmarks/mesh";

fn scenario(name: &str) -> Scenario {
    Scenario::load(format!("{FOLDER}/{name}.toml")).unwrap()
}

fn passing(scenario: &Scenario) -> Outcome {
    let outcome = Cosim::new(scenario).unwrap().run().unwrap();
    assert!(outcome.passed(), "{outcome:#?}");
    outcome
}

/// The project does not ship their places.
fn motes() -> Option<String> {
    let folder = std::env::var("SSTDMA_REFERENCE_DATA");
    let folder = folder.inspect_err(|_| println!("no motes: set SSTDMA_REFERENCE_DATA")).ok()?;
    Some(format!("{folder}/topologies/mote_locs.txt --range 10.2 --slots 32"))
}

pub fn echo() {
    let rows = [("line:12 --slots 5".into(), 10_000), ("geometric:500 --slots 48".into(), 100)];
    for (network, trials) in rows.into_iter().chain(motes().map(|motes| (motes, 1000))) {
        sweep(&format!("{network} --echo --engine netlist --trials {trials}"));
    }
}

pub fn alignment() {
    for network in
        ["clique:8 --slots 10", "clique:8 --slots 5", "ring:12 --slots 6", "line:12 --slots 6"]
    {
        sweep(&format!("{network} {FOLDER}/802.11p.toml --trials 100"));
    }
    sweep(&format!("line:12 --slots 6 {FOLDER}/802.15.4.toml --trials 100"));
    let frames_to_merge = |seed: u64| {
        let merged = passing(&scenario("halves").seed(seed)).recoveries[1];
        (merged.legal_frame.unwrap() - merged.changed_frame + 1) as f64
    };
    let frames: Vec<f64> = (0..100).into_par_iter().map(frames_to_merge).collect();
    let most = frames.iter().copied().fold(0.0, f64::max);
    println!("halves: {:.2} frames, at most {most}", frames.iter().sum::<f64>() / 100.0);
    if let Some(motes) = motes() {
        sweep(&format!("{motes} {FOLDER}/802.11p.toml --trials 100"));
    }
}

pub fn large_alignment() {
    sweep(&format!("geometric:300 --slots 48 {FOLDER}/802.11p.toml --trials 20"));
}

pub fn drift() {
    ["drift", "fastest-busy"].par_iter().for_each(|name| {
        let outcome = passing(&scenario(name).frames(10_050));
        let Outcome { converged_frame, timing, alignment, .. } = outcome;
        println!("{name}: legal from {converged_frame:?}; {timing:?}; {alignment:?}");
    });
}

pub fn strangers() {
    for name in ["bursts", "strangers"] {
        let delivered = |seed: u64| {
            [Sync::Air, Sync::Pulse].map(|sync| {
                passing(&scenario(name).seed(seed).sync(sync).frames(500)).packets.delivered as f64
            })
        };
        let runs: Vec<[f64; 2]> = (0..10).into_par_iter().map(delivered).collect();
        let [by_air, by_pulse] = [0, 1].map(|way| runs.iter().map(|run| run[way]).sum::<f64>());
        let least = runs.iter().map(|[air, pulse]| air / pulse).fold(f64::MAX, f64::min);
        println!(
            "{name}: {:.1}% of what a common pulse delivers, and {:.1}% in the worst run",
            100.0 * by_air / by_pulse,
            100.0 * least
        );
    }
}
