#![no_main]

use sstdma_link::{Link, MOST_FRAME_BYTES, Radio, Switch, Traffic, kiss};
use std::time::Duration;

const ROUND: Duration = Duration::from_millis(20);

// The input is a KISS stream. Each of its frames is sent, and is also taken for a packet from the air.
libfuzzer_sys::fuzz_target!(|stream: &[u8]| {
    let (mut link, mut now) = (Link::new(Radio::new(61, ROUND).unwrap(), 1), Duration::ZERO);
    let (mut decoder, mut switch) = (kiss::Decoder::default(), Switch::default());
    let own = u16::from_str_radix(&link.address().to_string(), 16).unwrap().to_be_bytes();
    for mut frame in stream.iter().filter_map(|&byte| decoder.push(byte)) {
        assert!(frame.len() <= MOST_FRAME_BYTES + 1);
        // "AA" stands for the node's address, which chance would seldom find.
        while let Some(at) = frame.windows(2).position(|pair| pair == b"AA") {
            frame[at..at + 2].copy_from_slice(&own);
        }
        for whole in link.receive(&frame, None, now) {
            assert!(whole.bytes.len() <= MOST_FRAME_BYTES);
            switch.receive(whole);
        }
        switch.send(&mut link, &frame);
        let neighbour = link.neighbours().next().map(|(address, ..)| address);
        link.send(neighbour, Traffic::RAW, &frame);
        now += ROUND * u32::from(frame[frame.len() - 1]);
        assert!(link.next_packet(now).is_none_or(|packet| packet.bytes.len() <= 61));
        assert!(link.held_bytes() < 4 << 20);
    }
    link.next_packet(now + 1000 * ROUND);
    assert_eq!(link.held_bytes(), 0);
});
