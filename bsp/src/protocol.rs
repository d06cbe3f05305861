//! The host's side of the serial protocol, which `docs/board.md` describes.

use crc::{CRC_16_IBM_3740, Crc};

pub const MOST_PAYLOAD_BYTES: usize = 254;

/// FrontPanel's endpoints, and the bit of a pipe's word that says that its low byte counts.
pub(crate) const PIPE_IN: u8 = 0x80;
pub(crate) const PIPE_OUT: u8 = 0xa0;
pub(crate) const PIPE_HAS_BYTE: u16 = 0x100;

const CRC: Crc<u16> = Crc::<u16>::new(&CRC_16_IBM_3740);
const FLAG: u8 = 0x7e;
const ESCAPE: u8 = 0x7d;
const ESCAPE_FLIP: u8 = 0x20;
/// Sequence number, verdict, tag, length, payload and CRC.
pub(crate) const LONGEST_REPLY: usize = MOST_PAYLOAD_BYTES + 6;

#[derive(Clone, Copy)]
pub(crate) enum Command {
    Read = 1,
    Write = 2,
    Send = 3,
    Peek = 4,
    Drop = 5,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Done = 0,
    Full = 1,
    Empty = 2,
    Malformed = 3,
}

#[derive(Clone, Copy, Debug)]
pub enum Request<'a> {
    Read(u8),
    Write(u8, u32),
    Send {
        priority: u8,
        payload: &'a [u8],
    },
    Peek,
    /// Only for a node with a CC1101.
    PeekWithRssi,
    Drop,
}

impl Request<'_> {
    /// The bytes on the wire.
    pub fn encode(&self, sequence: u8) -> Vec<u8> {
        let (command, argument, data) = match *self {
            Self::Read(address) => (Command::Read, address, Vec::new()),
            Self::Write(address, value) => (Command::Write, address, value.to_be_bytes().into()),
            Self::Send { priority, payload } => {
                (Command::Send, priority, [&[payload.len() as u8], payload].concat())
            }
            Self::Peek => (Command::Peek, 0, Vec::new()),
            Self::PeekWithRssi => (Command::Peek, 1, Vec::new()),
            Self::Drop => (Command::Drop, 0, Vec::new()),
        };
        frame(&[&[sequence, command as u8, argument], &data[..]].concat())
    }
}

pub(crate) fn frame(message: &[u8]) -> Vec<u8> {
    let mut bytes = vec![FLAG];
    for &byte in message.iter().chain(&CRC.checksum(message).to_be_bytes()) {
        match byte {
            FLAG | ESCAPE => bytes.extend([ESCAPE, byte ^ ESCAPE_FLIP]),
            _ => bytes.push(byte),
        }
    }
    bytes.push(FLAG);
    bytes
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Reply {
    pub verdict: Verdict,
    pub data: Vec<u8>,
}

/// Finds the replies in a stream of bytes, and passes over everything else.
#[derive(Default)]
pub struct Decoder {
    message: Vec<u8>,
    escaped: bool,
}

impl Decoder {
    /// Gives a reply with its sequence number, if this byte completes one.
    pub fn push(&mut self, byte: u8) -> Option<(u8, Reply)> {
        let flip =
            if std::mem::replace(&mut self.escaped, byte == ESCAPE) { ESCAPE_FLIP } else { 0 };
        match byte {
            FLAG => return reply(&std::mem::take(&mut self.message)),
            ESCAPE => {}
            _ if self.message.len() > LONGEST_REPLY => {}
            _ => self.message.push(byte ^ flip),
        }
        None
    }
}

fn reply(message: &[u8]) -> Option<(u8, Reply)> {
    let [sequence, verdict, data @ .., _, _] = message else { return None };
    let verdicts = [Verdict::Done, Verdict::Full, Verdict::Empty, Verdict::Malformed];
    let verdict = verdicts.into_iter().find(|&known| known as u8 == *verdict)?;
    let intact = message.len() <= LONGEST_REPLY && CRC.checksum(message) == 0;
    intact.then(|| (*sequence, Reply { verdict, data: data.to_vec() }))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_intact_replies_get_through() {
        let good = frame(&[9, 0, FLAG, ESCAPE]);
        let mut damaged = good.clone();
        damaged[1] ^= 1;
        let mut decoder = Decoder::default();
        let stream = [&[0x55; 999][..], &damaged, &[ESCAPE], &good].concat();
        let replies: Vec<_> = stream.into_iter().filter_map(|byte| decoder.push(byte)).collect();
        assert_eq!(replies, [(9, Reply { verdict: Verdict::Done, data: vec![FLAG, ESCAPE] })]);
    }
}
