//! Cosimulation from your own Rust test. Run it with `cargo run --release --example in_your_tests`.

use sstdma_cosim::{Cosim, Error, Scenario};

fn main() -> Result<(), Error> {
    let scenario = Scenario::default().topology("ring:8").slots(3).periods(3).seed(7);
    let outcome = Cosim::new(&scenario)?.run()?;
    assert!(outcome.passed(), "{:?} {:?}", outcome.mismatches, outcome.failure);
    assert_ne!(outcome.slot_of("0"), outcome.slot_of("1"));
    println!("legal in frame {:?}", outcome.converged_frame);
    Ok(())
}

#[test]
fn the_ring_finds_its_slots() {
    main().unwrap();
}
