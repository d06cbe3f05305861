//! Reads a text file of any length as UTF-8, packed with gzip or not, and counts its lines.

use crate::error::InputError;
use crate::input::open;
use crate::input::text::unreadable;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

const MOST_GIGABYTES: u64 = 16;
/// One tag, comment or line.
const MOST_ITEM_BYTES: u64 = 1 << 20;

pub(super) struct Stream {
    text: BufReader<Box<dyn Read + Send>>,
    /// The one that the next byte is in.
    pub line: usize,
    after_return: bool,
    bytes: u64,
    item_began: u64,
}

impl Stream {
    pub fn open(path: &Path) -> Result<Self, InputError> {
        Self::try_open(path).map_err(|error| unreadable(path, &error))
    }

    fn try_open(path: &Path) -> io::Result<Self> {
        if path.metadata()?.len() > MOST_GIGABYTES << 30 {
            return Err(too_large());
        }
        Ok(Self {
            text: BufReader::new(open::utf8(open::bytes(path)?)?),
            line: 1,
            after_return: false,
            bytes: 0,
            item_began: 0,
        })
    }

    pub fn begin_item(&mut self) {
        self.item_began = self.bytes;
    }

    /// The next line, however it ends, with its number.
    pub fn next_line(&mut self) -> Result<Option<(usize, String)>, InputError> {
        self.begin_item();
        let (line, mut bytes) = (self.line, Vec::new());
        loop {
            let ahead = self.fill_buf().map_err(|error| InputError::at(line, cause_of(&error)))?;
            let end = ahead.iter().position(|byte| b"\r\n".contains(byte));
            bytes.extend(&ahead[..end.unwrap_or(ahead.len())]);
            let length = end.map_or(ahead.len(), |end| end + 1);
            self.consume(length);
            if end.is_some() || length == 0 {
                let text = String::from_utf8_lossy(&bytes).into_owned();
                return Ok((end.is_some() || !text.is_empty()).then_some((line, text)));
            }
        }
    }
}

fn too_large() -> io::Error {
    io::Error::other(format!("larger than the limit of {MOST_GIGABYTES} GB"))
}

pub(super) fn cause_of(error: &io::Error) -> String {
    match error.kind() {
        io::ErrorKind::UnexpectedEof => "the file is cut off here".into(),
        io::ErrorKind::Other => error.to_string(),
        _ => format!("the file is damaged here: {error}"),
    }
}

/// Enough of a file to tell its format by. A pipe, which cannot be read twice, has none.
pub(super) fn start_of(path: &Path) -> Option<String> {
    let mut start = Vec::new();
    let stream = path.is_file().then(|| Stream::try_open(path).ok())??;
    // A fault is reported by the reader of whichever format this is.
    let _ = stream.take(1 << 16).read_to_end(&mut start);
    Some(String::from_utf8_lossy(&start).into_owned())
}

impl Read for Stream {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let length = self.fill_buf()?.read(into)?;
        self.consume(length);
        Ok(length)
    }
}

impl BufRead for Stream {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.bytes > MOST_GIGABYTES << 30 {
            return Err(too_large());
        }
        if self.bytes - self.item_began > MOST_ITEM_BYTES {
            return Err(io::Error::other("a tag or line is longer than the limit of 1 MB"));
        }
        self.text.fill_buf()
    }

    fn consume(&mut self, length: usize) {
        for &byte in &self.text.buffer()[..length] {
            self.line += usize::from(byte == b'\r' || (byte == b'\n' && !self.after_return));
            self.after_return = byte == b'\r';
        }
        self.bytes += length as u64;
        self.text.consume(length);
    }
}
