use super::*;
use crate::device::pins::ports::input;
use sstdma_model::Graph;

const DELAYS: Delays = Delays {
    turnaround: 3,
    propagation: 2,
    detection: 5,
    release: 4,
    turn_back: 7,
    preamble: 0,
    byte: 1,
    mark: [0; 2],
    radio: None,
};

struct Heard {
    carrier_at_1: Vec<u64>,
    intact: u64,
    medium: Medium,
}

/// Plays packets, given as sender and ticks, on the line 0 - 1 - 2.
fn play(packets: &[(usize, Range<u64>)]) -> Heard {
    let line = Arc::new(Graph::new(3, &[(0, 1), (1, 2)]));
    let links = Links {
        sensing: line.clone(),
        peers: line.clone(),
        conflicts: line.clone(),
        data: line,
        places: None,
    };
    let (mut medium, mut inputs) = (Medium::new(DELAYS, 0..3, false), Inputs::new(3));
    let (mut carrier_at_1, mut intact) = (vec![], 0);
    for tick in 0..100 {
        medium.drive(tick, &links, &mut inputs, |arrival| intact += arrival.intact.len());
        carrier_at_1.extend(inputs.planes.is_high(input::carrier, 1).then_some(tick));
        for &(sender, Range { start, end }) in packets {
            let change = match tick {
                _ if tick == start => Change::Begins(Burst::Packet),
                _ if tick == end => {
                    Change::Ends(Some(Payload { bytes: [1].into(), whole: true, counts: true }))
                }
                _ => continue,
            };
            medium.hear(&Transmission { sender, tick, change }, &links, |_| true, &mut inputs);
        }
    }
    Heard { carrier_at_1, intact, medium }
}

#[test]
fn the_carrier_follows_by_the_sum_of_the_delays() {
    let heard = play(&[(0, 10..30)]);
    assert_eq!(heard.carrier_at_1, Vec::from_iter(10 + 3 + 2 + 5..30 + 2 + 4));
    assert_eq!((heard.intact, heard.medium.collided), (1, 0));
}

#[test]
fn a_burst_too_short_to_detect_is_not_sensed() {
    assert!(play(&[(0, 10..17)]).carrier_at_1.is_empty());
}

#[test]
fn a_transmitter_is_deaf_until_it_has_turned_back() {
    let heard = play(&[(1, 5..20), (0, 10..30)]);
    assert_eq!(heard.carrier_at_1, Vec::from_iter(20 + 7..36));
    // Only node 2, which hears node 1 alone, gets anything.
    assert_eq!((heard.intact, heard.medium.collided, heard.medium.hidden_terminal), (1, 2, 0));
}

#[test]
fn hidden_terminals_collide_only_if_they_overlap() {
    let overlapping = play(&[(0, 10..30), (2, 25..40)]);
    assert_eq!((overlapping.intact, overlapping.medium.hidden_terminal), (0, 2));
    let in_turn = play(&[(0, 10..30), (2, 28..40)]);
    assert_eq!((in_turn.intact, in_turn.medium.collided), (2, 0));
}
