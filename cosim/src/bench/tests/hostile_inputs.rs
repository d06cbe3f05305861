//! Hardware against model under inputs that no orderly network gives.

use crate::bench::{Checker, Clocks, Drive};
use crate::device::engine::{Build, Engine};
use crate::device::pins::Planes;
use crate::device::pins::ports::{OUTPUT_BITS, input, output};
use crate::random::Stream;
use crate::scenario::Scenario;
use rand::{RngExt, SeedableRng};
use sstdma_model::{Discipline, Settings};

const NODES: usize = 3;

fn random_scenario(rng: &mut Stream) -> String {
    let mut pick = |most: u32| rng.random_range(0..=most);
    let (periods, start) = (1 + pick(3), pick(1) * pick(3));
    format!(
        "network.topology = 'clique:{NODES}'
        mac = {{ slots = {}, periods = {periods}, backoff = [{start}, {}], priority_periods.2 = {} }}
        timing = {{ period = '{} clocks', data = '{} clocks', guard = '{} clocks', filter = '{} clocks', max_bytes = 3 }}",
        2 + pick(2),
        start + pick(1) * pick(4),
        pick(periods - 1),
        4 + pick(3),
        16 + pick(3),
        16 + pick(3),
        pick(1) * pick(3),
    )
}

fn shake(rng: &mut Stream, drive: &mut Drive, node: usize) {
    let (was, carrier) = (drive.nodes[node], drive.planes.is_high(input::carrier, node));
    let mut flip = |level: bool, rise: f64, fall: f64| {
        level ^ rng.random_bool(if level { fall } else { rise })
    };
    drive.enable(node, flip(was.enable, 0.3, 0.0005));
    drive.carrier(node, flip(carrier, [0.005, 0.02, 0.05][node], 0.5));
    drive.send_valid(node, flip(was.send_valid, 0.2, 0.05));
    drive.send_last(node, flip(was.send_last, 0.1, 0.3));
    drive.phy_tx_ready(node, flip(was.phy_tx_ready, 0.2, 0.2));
    drive.phy_tx_done(node, flip(was.phy_tx_done, 0.1, 0.5));
    if rng.random_bool(0.03) {
        drive.send_length(node, [0, 1, 2, 3, 3, 4, 2049][rng.random_range(0..7)]);
        drive.send_priority(node, rng.random_range(0..4));
        drive.cfg_idle_priority(node, rng.random_range(0..4));
    }
    for port in [input::send_data, input::phy_rx_data, input::phy_rx_ok, input::recv_ready] {
        drive.planes.set(port, node, rng.random::<u8>());
    }
}

/// Gives how often each strobe was seen, so that the test cannot pass on an idle core.
fn run(engine: Engine, seed: u64, ticks: u64) -> [u32; 6] {
    let mut rng = Stream::seed_from_u64(seed);
    let text = random_scenario(&mut rng);
    let mut plan = Scenario::from_toml(&text).unwrap().seed(seed).plan().unwrap();
    let frame = plan.settings.slot_clocks() * u64::from(plan.settings.protocol().slots);
    let disciplined = seed % 2 == 1;
    if disciplined {
        let (protocol, mut timing) =
            (plan.settings.protocol().clone(), plan.settings.timing().clone());
        let discipline = timing.discipline.insert(Discipline::default());
        (discipline.least_clocks, discipline.spread_clocks) = (frame as u32, 7);
        (discipline.slots_per_pulse, discipline.tolerance_clocks) = (protocol.slots, 3);
        discipline.holdover_pulses = rng.random_range(0..4);
        plan.settings = Settings::new(protocol, timing).unwrap();
    }
    let mut hardware = engine.start(&Build::plain(&plan.settings, NODES)).unwrap();
    let (mut clocks, mut drive) = (Clocks::new(&plan), Drive::new(NODES));
    let mut checker = Checker::new(&plan.settings, &clocks);
    let mut outputs = Planes::new(OUTPUT_BITS, NODES);
    clocks.drive(0, &mut drive.planes);
    let (mut next_pulse, mut seen) = (5, [0; 6]);
    for tick in 0..ticks {
        let cohort = &mut clocks.cohorts[0];
        cohort.pulse = tick == next_pulse || rng.random_bool(0.0005);
        cohort.reset = tick == 0 || rng.random_bool(0.0002);
        if disciplined && tick == next_pulse {
            let spread = if rng.random_bool(0.8) { 2..6 } else { 0..12 };
            next_pulse +=
                frame * (1 + u64::from(rng.random_bool(0.05))) + rng.random_range(spread) - 1;
        } else if cohort.pulse && !disciplined {
            next_pulse = tick + rng.random_range(1..4) * frame + rng.random_range(0..20) - 10;
        }
        drive.planes.fill(input::pulse, cohort.members.words[0], cohort.pulse);
        drive.planes.fill(input::reset, cohort.members.words[0], cohort.reset);
        drive.entropy(&plan, tick);
        (0..NODES).for_each(|node| shake(&mut rng, &mut drive, node));

        hardware.tick(&drive.planes, &clocks.clocked, &mut outputs).unwrap();
        checker.predict(&clocks.cohorts, (&drive.planes, &drive.nodes), &mut drive.changed);
        let mismatches = checker.compare(&drive.planes, &outputs, &clocks.clocked);
        assert!(mismatches.is_empty(), "seed {seed}, tick {tick}: {mismatches:?}\n{text}");
        checker.clock_edge(&clocks);
        let strobes = [
            output::won,
            output::lost,
            output::sent,
            output::refused,
            output::aborted,
            output::busy,
        ];
        for (count, port) in seen.iter_mut().zip(strobes) {
            *count += outputs.word(port.offset, 0).count_ones();
        }
    }
    seen
}

fn agree(engine: Engine, seeds: std::ops::Range<u64>, ticks: u64) {
    let runs: Vec<_> = seeds.map(|seed| run(engine, seed, ticks)).collect();
    assert!((0..6).all(|strobe| runs.iter().any(|seen| seen[strobe] > 0)), "{runs:?}");
}

#[test]
fn the_rust_modules_follow_the_model() {
    agree(Engine::RustHdl, 0..30, 6000);
}

#[test]
fn the_verilog_follows_the_model() {
    agree(Engine::Icarus, 30..34, 3000);
}

#[test]
fn the_gates_follow_the_model() {
    agree(Engine::Netlist, 34..134, 10_000);
}
