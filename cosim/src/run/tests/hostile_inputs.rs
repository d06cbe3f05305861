//! Hardware against model under inputs that no orderly network gives.

use crate::check::LockStep;
use crate::device::engine::{Build, Engine};
use crate::device::pins::ports::{OUTPUT_BITS, input, output};
use crate::device::pins::{Inputs, Planes};
use crate::random::Stream;
use crate::scenario::Scenario;
use crate::stimulus;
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

fn shake(rng: &mut Stream, inputs: &mut Inputs, node: usize) {
    let (was, carrier) = (inputs.nodes[node], inputs.planes.is_high(input::carrier, node));
    let mut flip = |level: bool, rise: f64, fall: f64| {
        level ^ rng.random_bool(if level { fall } else { rise })
    };
    inputs.enable(node, flip(was.enable, 0.3, 0.0005));
    inputs.carrier(node, flip(carrier, [0.005, 0.02, 0.05][node], 0.5));
    inputs.send_valid(node, flip(was.send_valid, 0.2, 0.05));
    inputs.send_last(node, flip(was.send_last, 0.1, 0.3));
    inputs.phy_tx_ready(node, flip(was.phy_tx_ready, 0.2, 0.2));
    inputs.phy_tx_done(node, flip(was.phy_tx_done, 0.1, 0.5));
    if rng.random_bool(0.03) {
        inputs.send_length(node, [0, 1, 2, 3, 3, 4, 2049][rng.random_range(0..7)]);
        inputs.send_priority(node, rng.random_range(0..4));
        inputs.cfg_idle_priority(node, rng.random_range(0..4));
    }
    for port in [input::send_data, input::phy_rx_data, input::phy_rx_ok, input::recv_ready] {
        inputs.planes.set(port, node, rng.random::<u8>());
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
    let (mut clocks, mut inputs) = (stimulus::clocks(&plan, 0..NODES), Inputs::new(NODES));
    let starter = engine.prepare(&Build::plain(&plan.settings, NODES)).unwrap();
    let (mut hardware, mut lock_step) =
        (starter.start(&clocks).unwrap(), LockStep::new(&plan.settings, &clocks));
    let mut outputs = Planes::new(OUTPUT_BITS, NODES);
    let (mut next_pulse, mut seen) = (5, [0; 6]);
    for tick in 0..ticks {
        clocks.advance_to(tick);
        let pulse = tick == next_pulse || rng.random_bool(0.0005);
        let reset = tick < 2 || rng.random_bool(0.0002);
        if disciplined && tick == next_pulse {
            let spread = if rng.random_bool(0.8) { 2..6 } else { 0..12 };
            next_pulse +=
                frame * (1 + u64::from(rng.random_bool(0.05))) + rng.random_range(spread) - 1;
        } else if pulse && !disciplined {
            next_pulse = tick + rng.random_range(1..4) * frame + rng.random_range(0..20) - 10;
        }
        inputs.planes.fill(input::pulse, clocks.cohorts[0].members.words[0], pulse);
        inputs.planes.fill(input::reset, clocks.cohorts[0].members.words[0], reset);
        inputs.entropy(&std::array::from_fn::<_, 64, _>(|node| {
            if node < NODES { rng.random() } else { 0 }
        }));
        (0..NODES).for_each(|node| shake(&mut rng, &mut inputs, node));

        lock_step.rouse_timers(&clocks, &inputs.planes);
        hardware.tick(&inputs.planes, &clocks, &mut outputs).unwrap();
        lock_step.predict(&clocks, &mut inputs);
        lock_step.compare(&clocks, &inputs.planes, &outputs);
        assert!(
            lock_step.differences.is_empty(),
            "seed {seed}, tick {tick}: {:?}\n{text}",
            lock_step.differences
        );
        lock_step.clock_edge(&clocks, &inputs.planes);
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
