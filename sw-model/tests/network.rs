use sstdma_model::{Entropy, Graph, Network, Protocol, RelativeState, Span};

fn clique(nodes: u32) -> Graph {
    let edges: Vec<_> = (0..nodes).flat_map(|a| (0..a).map(move |b| (a, b))).collect();
    Graph::new(nodes as usize, &edges)
}

fn start<'a>(graph: &'a Graph, protocol: &Protocol, seed: u64) -> Network<'a> {
    Network::new(graph, protocol.clone(), Entropy::new(seed)).unwrap()
}

#[test]
fn cliques_converge_as_a_separate_simulation_found() {
    const TRIALS: u64 = 20_000;
    // Two nodes have mean 2 and variance 2 exactly.
    let rows = [(2, 2, 2, 2.0, 1.414, 0), (8, 8, 2, 4.38, 1.79, 0), (10, 8, 3, 3.22, 1.19, 2)];
    for (nodes, slots, periods, mean, deviation, busy) in rows {
        let (graph, protocol) = (clique(nodes), Protocol::new(slots, periods));
        let mut total = 0;
        for seed in 0..TRIALS {
            let mut network = start(&graph, &protocol, seed);
            total += network.converge(100).unwrap();
            assert_eq!(network.assignment().iter().filter(|slot| slot.is_none()).count(), busy);
        }
        let measured = total as f64 / TRIALS as f64;
        let error = deviation * (2.0 / TRIALS as f64).sqrt();
        println!("clique of {nodes}: {measured:.3}");
        assert!((measured - mean).abs() < 3.5 * error, "clique of {nodes}: {measured}");
    }
}

#[test]
fn a_legal_configuration_never_changes() {
    let (graph, protocol) = (clique(6), Protocol::new(4, 2));
    for seed in 0..50 {
        let mut network = start(&graph, &protocol, seed);
        network.converge(100).unwrap();
        let settled = network.assignment();
        (0..10).for_each(|_| network.play_frame());
        assert_eq!(network.assignment(), settled);
    }
}

#[test]
fn relative_states_run_from_ready_to_allocated_or_busy() {
    use RelativeState::*;
    let (graph, protocol) = (clique(5), Protocol::new(3, 2));
    let states = |network: &Network| (0..5).map(|n| network.relative_state(n)).collect::<Vec<_>>();
    let mut saw_obtaining = false;
    for seed in 0..20 {
        let mut network = start(&graph, &protocol, seed);
        assert_eq!(states(&network), [None; 5]);
        network.play_frame();
        assert_eq!(states(&network), [Some(Ready); 5]);
        while !network.is_legal() {
            saw_obtaining |= states(&network).contains(&Some(Obtaining));
            network.play_frame();
        }
        let count = |state| states(&network).iter().filter(|&&s| s == Some(state)).count();
        assert_eq!((count(Allocated), count(Busy)), (3, 2));
    }
    assert!(saw_obtaining);
}

#[test]
fn high_silences_middle_and_low_keeps_the_slot() {
    let line = Graph::new(3, &[(0, 1), (1, 2)]);
    let mut protocol = Protocol::new(2, 6);
    protocol.priority_periods[..3].copy_from_slice(&[0, 2, 4].map(|k| Span::new(k, k + 1)));
    let mut three_way_contests = 0;
    for seed in 0..200 {
        let mut network = start(&line, &protocol, seed);
        (0..3).for_each(|node| network.set_priority(node, node as u8));
        network.play_frame();
        network.play_frame();
        let [high, middle, low] = network.assignment()[..] else { panic!() };
        assert!(high.is_some());
        assert!(low.is_some() || middle.is_some());
        three_way_contests += usize::from(middle.is_none() && high == low);
    }
    assert!(three_way_contests > 20);
}

#[test]
fn twins_part_on_one_bit_of_entropy_and_never_without() {
    let (graph, protocol) = (clique(2), Protocol::new(2, 2));
    for seed in 0..50 {
        let run = |bits| {
            let entropy = Entropy::new(seed).with_bits(bits);
            Network::new(&graph, protocol.clone(), entropy).unwrap().converge(100)
        };
        assert!(run(1).is_some() && run(0).is_none());
    }
}
