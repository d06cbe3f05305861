//! The air between simulated boards. All that have the same frame and bit rate hear each other,
//! and share a perfect pulse.

use super::board::{QUEUE_PACKETS, SimulatedBoard};
use crate::registers::node;
use rand::{Rng, RngExt};
use sstdma_hdl::registers::map::mac;
use sstdma_model::Node;
use std::time::Duration;

/// No host could keep up with frames shorter than this.
const SHORTEST_FRAME: Duration = Duration::from_millis(1);

pub(super) fn play_due_frames(boards: &mut [SimulatedBoard], now: Duration, rng: &mut impl Rng) {
    let channel = |board: &SimulatedBoard| {
        [
            "last_slot",
            "last_period",
            "period_clocks",
            "data_clocks",
            "guard_clocks",
            "chip_clocks",
            "cc1101_frequency",
        ]
        .map(|name| board.setting(name))
    };
    while let Some(due) = boards.iter().find(|board| board.frame_ends <= now) {
        let (shared, ends) = (channel(due), now + due.frame_time().max(SHORTEST_FRAME));
        let mut together: Vec<_> =
            boards.iter_mut().filter(|board| channel(board) == shared).collect();
        together.iter_mut().for_each(|board| begin_frame(board, ends));
        for slot in 0..=shared[0] as u16 {
            play_slot(&mut together, slot, shared[1] + 1, rng);
        }
    }
}

fn begin_frame(board: &mut SimulatedBoard, ends: Duration) {
    board.frame_ends = ends;
    board.count(mac::FRAMES);
    (0..mac::OCCUPANCY.words).for_each(|word| *board.word(mac::OCCUPANCY.element(word.into())) = 0);
    let enabled = *board.word(mac::ENABLE) == 1 && !board.is_silenced();
    if let Some(settings) = board.settings.as_ref().filter(|_| enabled) {
        board.mac.get_or_insert_with(|| Node::new(settings.protocol())).pick();
    }
    let most_bytes = board.setting("max_bytes");
    while board.mac.is_some()
        && board.outgoing.pop_front_if(|cell| u32::from(cell[1]) > most_bytes).is_some()
    {
        board.count(mac::REFUSED);
    }
}

fn play_slot(boards: &mut [&mut SimulatedBoard], slot: u16, periods: u32, rng: &mut impl Rng) {
    for board in boards.iter_mut() {
        let priority = board
            .outgoing
            .front()
            .map_or_else(|| board.setting("idle_priority") as u8, |cell| cell[0]);
        if let (Some(node), Some(settings)) = (&mut board.mac, &board.settings) {
            node.timeslot(slot, settings.protocol(), priority, rng.random());
            node.end_of_slot(slot, rng.random());
        }
    }
    let mut signal_in = |period| {
        boards
            .iter_mut()
            .map(|board| board.mac.as_mut().is_some_and(|node| node.signaling_period(period)))
            .collect()
    };
    let Some(won) = (0..periods).map(&mut signal_in).find(|won: &Vec<bool>| won.contains(&true))
    else {
        return;
    };

    let mut packets = Vec::new();
    for (board, &won) in boards.iter_mut().zip(&won) {
        *board.word(mac::OCCUPANCY.element(usize::from(slot / 32))) |= 1 << (slot % 32);
        if won {
            board.count(mac::WON);
            packets.extend(board.outgoing.pop_front().inspect(|_| board.count(mac::SENT)));
        } else if board.mac.as_mut().is_some_and(|node| node.carrier_sense(slot)) {
            board.count(mac::LOST);
        }
    }
    let (Some(cell), intact) = (packets.first(), packets.len() == 1) else { return };
    for (board, _) in boards.iter_mut().zip(won).filter(|(_, won)| !won) {
        board.count(if intact { mac::RECEIVED } else { mac::DAMAGED });
        if board.incoming.len() < QUEUE_PACKETS {
            board.incoming.push_back([&[u8::from(intact)], &cell[1..]].concat());
        } else {
            board.count(node::OVERFLOWS);
        }
    }
}
