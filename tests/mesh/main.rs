//! The echo and the aligner, as networks on the gates. `cargo bench -- mesh` runs many of these for longer.

mod air;
mod command;
#[path = "../common/mod.rs"]
mod common;
mod echo;

use sstdma_cosim::{Cosim, Outcome, Scenario};

fn scenario(text: &str) -> Scenario {
    Scenario::from_toml(text).unwrap()
}

fn of_the_project(name: &str) -> Scenario {
    Scenario::load(format!("{}/{name}.toml", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

#[track_caller]
fn passing(scenario: Scenario) -> Outcome {
    let outcome = Cosim::new(&scenario).unwrap().run().unwrap();
    assert!(outcome.passed(), "{outcome:#?}");
    outcome
}
