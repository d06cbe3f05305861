//! The protocol, as the hardware plays it.

use sstdma_cosim::{Cosim, FailureKind, Outcome, Scenario};
use sstdma_model::{Entropy, Network};

fn run(text: &str) -> Outcome {
    Cosim::new(&Scenario::from_toml(text).unwrap()).unwrap().run().unwrap()
}

fn passing(text: &str) -> Outcome {
    let outcome = run(text);
    assert!(outcome.passed(), "{outcome:#?}");
    outcome
}

/// This carries the slot-level model's statistics over to the hardware.
#[test]
fn the_hardware_finds_the_very_slots_that_the_slot_level_model_does() {
    for (topology, slots) in [("clique:2", 2), ("clique:5", 3), ("ring:7", 3), ("grid:3x2", 4)] {
        for seed in 0..4 {
            let scenario =
                Scenario::default().topology(topology).slots(slots).periods(2).seed(seed);
            let cosim = Cosim::new(&scenario).unwrap();
            let (plan, outcome) = (cosim.plan(), cosim.run().unwrap());
            let protocol = plan.settings.protocol().clone();
            let mut network = Network::new(plan.graph(), protocol, Entropy::new(seed)).unwrap();
            assert!(outcome.passed());
            assert_eq!(outcome.converged_frame, network.converge(100));
            assert!(outcome.nodes.iter().map(|node| node.slot).eq(network.assignment()));
        }
    }
}

#[test]
fn twins_that_start_from_zero_part_on_one_bit_of_entropy() {
    for seed in 0..5 {
        passing(&format!("seed = {seed}\nnetwork.topology = 'clique:2'\nmac.entropy_bits = 1"));
    }
}

#[test]
fn a_tie_that_cannot_break_ends_the_run_with_the_reason() {
    for (key, reason) in [("entropy_bits = 0", "without entropy"), ("periods = 1", "one period")] {
        let outcome = run(&format!("network.topology = 'clique:3'\nmac = {{ slots = 2, {key} }}"));
        let failure = outcome.failure.unwrap();
        assert_eq!((failure.kind, outcome.converged_frame), (FailureKind::NeverLegal, None));
        assert!(failure.message.contains(reason), "{}", failure.message);
        assert!(outcome.frames < 12);
    }
}

#[test]
fn a_newcomer_disturbs_no_one_and_takes_a_slot_that_is_left() {
    let start = "network.topology = 'clique:4'\nmac.slots = 3\ntiming.frames_per_pulse = 4\n";
    let joins = "[[event]]\nframe = 10\njoin = 3\n";
    let before = passing(&format!("frames = 10\n{start}{joins}"));
    let crowded = passing(&format!("{start}{joins}"));
    assert_eq!((&crowded.nodes[..3], crowded.slot_of("3")), (&before.nodes[..3], None));

    let after = passing(&format!("{start}{joins}[[event]]\nframe = 14\nleave = 1\n"));
    assert_eq!((after.slot_of("3"), after.slot_of("1")), (before.slot_of("1"), None));
    assert_eq!(after.converged_frame, Some(15));
}

#[test]
fn a_restarted_node_waits_for_a_pulse_and_listens_for_a_frame() {
    let outcome = passing(
        "network.topology = 'clique:3'\ntiming.frames_per_pulse = 4\nevent = [{ frame = 9, restart = 0 }]",
    );
    assert_eq!(outcome.converged_frame, Some(13));
}

#[test]
fn every_packet_is_delivered_to_every_neighbour_or_collides() {
    let packets = passing("frames = 12\nnetwork.topology = 'clique:4'").packets;
    assert_eq!(packets.delivered + packets.collided, 3 * packets.sent);
    assert!(packets.sent > 30 && packets.refused + packets.aborted + packets.hidden_terminal == 0);
}

#[test]
fn a_short_packet_behind_a_long_one_is_no_collision() {
    let scenario = "network.topology = 'clique:3'\ntiming.max_bytes = 200
        traffic.bytes = 200\nnode = [{ name = 0, bytes = 4 }]";
    let collided = |frames| passing(&format!("frames = {frames}\n{scenario}")).packets.collided;
    assert_eq!(collided(6), collided(9));
}

#[test]
fn long_and_stalled_packets_are_counted_and_never_delivered() {
    let packets = |traffic: &str| {
        passing(&format!("frames = 8\nnetwork.topology = 'line:2'\n[traffic]\n{traffic}")).packets
    };
    let long = packets("bytes = 9");
    assert_eq!((long.refused, long.sent + long.aborted + long.delivered), (long.offered, 0));
    for stalls in ["source_stalls = 1", "phy_stalls = 1"] {
        let stalled = packets(&format!("bytes = [2, 8]\n{stalls}"));
        assert!(stalled.aborted > 8 && stalled.sent + stalled.delivered == 0, "{stalled:?}");
    }
}

#[test]
fn sensing_twice_as_far_as_data_leaves_no_hidden_terminal() {
    let hidden = |range| {
        let text = format!("network = {{ topology = 'line:7', range = {range}, data_range = 1 }}");
        passing(&text).packets.hidden_terminal
    };
    assert!(hidden(1) > 0);
    assert_eq!(hidden(2), 0);
}

#[test]
fn the_higher_priority_never_loses_a_contest() {
    for seed in 0..8 {
        let outcome = passing(&format!(
            "seed = {seed}\nframes = 2\nnetwork.topology = 'clique:5'
            mac = {{ slots = 2, periods = 4, priority_periods = {{ 0 = [0, 1], 3 = [2, 3] }} }}
            traffic.priority = 3\nnode = [{{ name = 2, priority = 0 }}]"
        ));
        assert!(outcome.slot_of("2").is_some());
    }
}
