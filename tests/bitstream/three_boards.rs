//! Three whole `node` tops, driven only through their pins and UARTs.

use crate::common::Desk;
use sstdma_bsp::protocol::{Decoder, Reply, Request, Verdict};
use sstdma_bsp::registers::node::PULSE_SOURCE;
use sstdma_hdl::registers::map::{STATUS, mac};

/// Frames of 27 µs, as `three_boards.v` expects, and a fast UART, to keep the simulation short.
pub const SCENARIO: &str = "mac = { slots = 3, periods = 3 }
    timing = { period = '200ns', guard = '300ns', data = '8100ns' }
    board = { baud = 12500000, bit_rate = '10Mbit/s' }";

fn payload(board: u8, number: u8) -> Vec<u8> {
    [0x10 * board + number, 0x7e, 0x7d][..=usize::from(2 * number)].to_vec()
}

fn script(board: u8) -> String {
    let (mut steps, mut sequence): (Vec<u16>, u8) = (vec![], 0);
    let mut ask = |before: &[u16], request: Request| {
        sequence += 1;
        steps.extend(before);
        steps.extend(request.encode(sequence).into_iter().map(u16::from).chain([0x100]));
    };
    ask(&[], Request::Write(PULSE_SOURCE.address, (board == 0).into()));
    ask(&[0x101, 0x101, 0x102], Request::Write(mac::ENABLE.address, 1));
    ask(&[0x101; 7], Request::Read(STATUS.address));
    ask(&[], Request::Read(mac::OCCUPANCY.address));
    (0..2).for_each(|number| {
        ask(&[], Request::Send { priority: 1, payload: &payload(board, number) })
    });
    for waits in [&[0x101; 2][..], &[], &[], &[]] {
        ask(waits, Request::Peek);
        ask(&[], Request::Drop);
    }
    ask(&[], Request::Peek);
    steps.resize(1024, 0x1ff);
    steps.iter().map(|step| format!("{step:x}\n")).collect()
}

/// `sources` gives module `sstdma_top` and the cells that it uses.
pub fn find_slots_and_exchange_packets(desk: &Desk, sources: &str) {
    desk.write("three_boards.v", include_str!("three_boards.v"))
        .write("models.v", include_str!("models.v"));
    for board in 0..3 {
        desk.write(&format!("host{board}.hex"), script(board));
    }
    let compile = format!(
        "iverilog -s three_boards -o boards.vvp three_boards.v models.v {sources} 2>warnings.txt"
    );
    desk.shell(&format!("{compile} || {{ grep -v warning warnings.txt; false; }}")).exits(0);
    let log = desk.shell("vvp -n boards.vvp").exits(0).stdout;
    assert!(!log.contains("error"), "{log}");

    let mut slots = vec![];
    for board in 0..3 {
        let mut decoder = Decoder::default();
        let bytes = log.lines().filter_map(|line| line.strip_prefix(&format!("{board} ")));
        let replies = bytes.filter_map(|byte| decoder.push(u8::from_str_radix(byte, 16).unwrap()));
        let replies: Vec<Reply> = replies.map(|(_, reply)| reply).collect();
        let verdicts: Vec<_> = replies.iter().map(|reply| reply.verdict).collect();
        assert_eq!(
            verdicts,
            [&[Verdict::Done; 14][..], &[Verdict::Empty]].concat(),
            "board {board}"
        );

        let word = |reply: usize| u32::from_be_bytes(replies[reply].data[..].try_into().unwrap());
        assert_eq!((STATUS.fields[1].of(word(2)), word(3)), (1, 0b111), "holding, and occupancy");
        slots.push(STATUS.fields[0].of(word(2)));
        for sender in (0..3).filter(|&sender| sender != board) {
            let packets = replies[6..14].iter().step_by(2).map(|reply| reply.data.clone());
            let from_sender: Vec<_> = packets.filter(|cell| cell[2] >> 4 == sender).collect();
            let cell = |number| [vec![1, 2 * number + 1], payload(sender, number)].concat();
            assert_eq!(from_sender, [cell(0), cell(1)]);
        }
    }
    slots.sort_unstable();
    assert_eq!(slots, [0, 1, 2]);
}
