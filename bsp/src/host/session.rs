//! Requests and replies over a link that may lose or damage bytes.

use super::BoardError;
use crate::protocol::{Decoder, LONGEST_REPLY, Reply, Request, Verdict};
use std::io;
use std::time::{Duration, Instant};

/// A USB serial adapter may sit on a few bytes for 16 ms.
const QUIET_TIME: Duration = Duration::from_millis(40);
const PATIENCE: Duration = Duration::from_secs(3);

pub(crate) trait Link: Send {
    fn write(&mut self, bytes: &[u8]) -> io::Result<()>;

    /// What has come, after a wait of a few milliseconds at most.
    fn read(&mut self) -> io::Result<Vec<u8>>;

    fn byte_time(&self) -> Duration {
        Duration::ZERO
    }
}

impl Link for Box<dyn serialport::SerialPort> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.set_timeout(PATIENCE)?;
        io::Write::write_all(self, bytes)
    }

    fn read(&mut self) -> io::Result<Vec<u8>> {
        let mut bytes = [0; 512];
        self.set_timeout(Duration::from_millis(5))?;
        match io::Read::read(self, &mut bytes) {
            Ok(0) => Err(io::ErrorKind::UnexpectedEof.into()),
            Ok(count) => Ok(bytes[..count].into()),
            Err(error)
                if matches!(error.kind(), io::ErrorKind::TimedOut | io::ErrorKind::Interrupted) =>
            {
                Ok(Vec::new())
            }
            Err(error) => Err(error),
        }
    }

    fn byte_time(&self) -> Duration {
        Duration::from_secs(10) / self.baud_rate().unwrap_or(9600).max(1)
    }
}

/// Its first request must be a read: the board may take that one for a repeat from another session.
pub(super) struct Session {
    link: Box<dyn Link>,
    decoder: Decoder,
    sequence: u8,
    pub retries: u64,
}

impl Session {
    pub fn new(link: Box<dyn Link>) -> Self {
        Self { link, decoder: Decoder::default(), sequence: 0, retries: 0 }
    }

    /// Repeats the request, under one number, until the board answers it.
    pub fn ask(&mut self, request: Request) -> Result<Reply, BoardError> {
        self.sequence = self.sequence.wrapping_add(1);
        self.exchange(request)
            .unwrap_or_else(|error| Err(BoardError::Disconnected(error.to_string())))
    }

    fn exchange(&mut self, request: Request) -> io::Result<Result<Reply, BoardError>> {
        let (bytes, byte_time) = (request.encode(self.sequence), self.link.byte_time());
        let reply_bytes = if matches!(request, Request::Peek | Request::PeekWithRssi) {
            2 * LONGEST_REPLY
        } else {
            16
        };
        let give_up =
            Instant::now() + PATIENCE + 4 * byte_time * (bytes.len() + reply_bytes) as u32;
        let mut heard = false;
        while Instant::now() < give_up {
            self.link.write(&bytes)?;
            let mut repeat_at = Instant::now() + QUIET_TIME + byte_time * (bytes.len() as u32 + 2);
            while Instant::now() < repeat_at.min(give_up) {
                for byte in self.link.read()? {
                    (heard, repeat_at) = (true, repeat_at + byte_time);
                    let reply = self.decoder.push(byte).filter(|(sequence, reply)| {
                        *sequence == self.sequence && fits(request, reply)
                    });
                    if let Some((_, reply)) = reply {
                        return Ok(Ok(reply));
                    }
                }
            }
            self.retries += 1;
        }
        Ok(Err(if heard { BoardError::Garbage } else { BoardError::Silent }))
    }
}

/// A damaged flag can add a zero byte that the CRC does not notice, so lengths must be exact.
fn fits(request: Request, reply: &Reply) -> bool {
    match (request, reply.verdict, &reply.data[..]) {
        (Request::Read(_), Verdict::Done, [_, _, _, _]) => true,
        (Request::Peek, Verdict::Done, [_, length, payload @ ..])
        | (Request::PeekWithRssi, Verdict::Done, [_, length, payload @ .., _]) => {
            payload.len() == usize::from(*length)
        }
        (Request::Write(..) | Request::Send { .. } | Request::Drop, Verdict::Done, []) => true,
        (Request::Send { .. }, Verdict::Full, [])
        | (Request::Peek | Request::PeekWithRssi | Request::Drop, Verdict::Empty, []) => true,
        _ => false,
    }
}
