//! Opens a waveform, and finds what wellen would pass over in silence.

use crate::error::InputError;
use crate::input::text::{encoding_of, unreadable};
use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Read, Seek, Write};
use std::path::Path;
use wellen::FileFormat;

const BUFFER_BYTES: usize = 1 << 20;
const LONGEST_LINE: u64 = 64 << 20;

pub(super) fn open(path: &Path) -> Result<BufReader<File>, InputError> {
    let failed = |error: io::Error| unreadable(path, &error);
    let mut file = BufReader::with_capacity(BUFFER_BYTES, File::open(path).map_err(failed)?);
    let start = file.fill_buf().map_err(failed)?;
    if start.is_empty() {
        return Err(InputError::new("the file is empty"));
    }
    let is_fst = start.starts_with(&[0, 0, 0]) || start.starts_with(&[254, 0, 0]);
    let is_plain =
        encoding_of(start) == encoding_rs::UTF_8 && !start.starts_with("\u{feff}".as_bytes());
    if !is_fst && (!is_plain || (start.contains(&b'\r') && !start.contains(&b'\n'))) {
        file = as_plain_text(file).map_err(failed)?;
    }
    let looks_like_vcd = file.fill_buf().map_err(failed)?.trim_ascii_start().starts_with(b"$");
    if looks_like_vcd {
        check_vcd(&mut file, failed)?;
    } else if !is_fst || wellen::viewers::detect_file_format(&mut file) != FileFormat::Fst {
        let cause = if is_fst {
            "this FST file is damaged or cut off"
        } else {
            "this is not a VCD or FST file"
        };
        return Err(InputError::new(cause));
    }
    file.rewind().map_err(failed)?;
    Ok(file)
}

/// A temporary copy in UTF-8 with plain newlines.
fn as_plain_text(mut file: BufReader<File>) -> io::Result<BufReader<File>> {
    let mut decoder = encoding_of(file.fill_buf()?).new_decoder();
    let mut copy = BufWriter::new(tempfile::tempfile()?);
    let (mut text, mut after_return) = (String::with_capacity(4 * BUFFER_BYTES), false);
    while !file.fill_buf()?.is_empty() {
        text.clear();
        let (_, read, _) = decoder.decode_to_string(file.buffer(), &mut text, false);
        file.consume(read);
        let rest = text.strip_prefix('\n').filter(|_| after_return).unwrap_or(&text);
        copy.write_all(rest.replace("\r\n", "\n").replace('\r', "\n").as_bytes())?;
        after_return = text.ends_with('\r');
    }
    let mut copy = copy.into_inner()?;
    copy.rewind()?;
    Ok(BufReader::with_capacity(BUFFER_BYTES, copy))
}

fn check_vcd(
    file: &mut impl BufRead,
    failed: impl Fn(io::Error) -> InputError,
) -> Result<(), InputError> {
    let has = |line: &[u8], word: &[u8]| line.windows(word.len()).any(|part| part == word);
    let (mut line, mut number, mut latest) = (Vec::new(), 0, 0);
    let (mut in_body, mut in_comment) = (false, false);
    loop {
        line.clear();
        if file.by_ref().take(LONGEST_LINE).read_until(b'\n', &mut line).map_err(&failed)? == 0 {
            break;
        }
        number += 1;
        let text = line.trim_ascii();
        if line.len() as u64 == LONGEST_LINE {
            return Err(InputError::at(number, "a line is longer than the limit of 64 MB"));
        } else if !line.ends_with(b"\n") && !text.is_empty() && !text.ends_with(b"$end") {
            return Err(InputError::at(number, "the file is cut off: its last line has no end"));
        } else if !in_body {
            in_body = has(text, b"$enddefinitions");
        } else if in_comment || text.starts_with(b"$comment") {
            in_comment = !has(text, b"$end");
        } else if let Some(time) = timestamp(text) {
            if time < latest {
                return Err(InputError::at(
                    number,
                    format!("time runs backwards, from {latest} to {time}"),
                ));
            }
            latest = time;
        }
    }
    in_body.then_some(()).ok_or_else(|| {
        InputError::at(number, "the file is cut off: it ends before $enddefinitions")
    })
}

fn timestamp(line: &[u8]) -> Option<u64> {
    let digits = line.strip_prefix(b"#")?.split(u8::is_ascii_whitespace).next()?;
    str::from_utf8(digits).ok()?.parse().ok()
}
