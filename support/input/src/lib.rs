//! What every reader of users' files shares. Internal to `sstdma`, but for [`InputError`].
//!
//! **Bytes.** [`open`] unpacks gzip and decodes UTF-16, so that no reader has to.
//!
//! **Text.** [`text`] reads a small file whole. [`source`], [`stream`] and [`lines`] read a large
//! one piece by piece, counting its lines and its size as they go.
//!
//! **Syntax.** [`toml_file`] and [`xml`] give errors that point at a line, and [`units`] reads
//! times, rates and distances as people write them.

mod error;
pub mod lines;
pub mod open;
pub mod source;
pub mod stream;
pub mod text;
pub mod toml_file;
pub mod units;
pub mod xml;

pub use error::InputError;

use std::borrow::Cow;
use unicode_normalization::{UnicodeNormalization, is_nfc};

/// The form in which names are compared. `ö` is one character as typed, and two as macOS lists it.
pub fn composed(name: &str) -> Cow<'_, str> {
    if name.is_ascii() || is_nfc(name) { name.into() } else { name.nfc().collect() }
}

/// As many of a line's words as `room` holds. Blanks part them, and so do the ASCII `marks`.
#[inline]
pub fn first_words<'a, 'b>(
    line: &'a str,
    marks: impl Fn(u8) -> bool,
    room: &'b mut [&'a str],
) -> &'b [&'a str] {
    let (mut count, mut start) = (0, 0);
    for (at, byte) in line.bytes().chain([b' ']).enumerate() {
        if byte <= b' ' || marks(byte) {
            if start < at && count < room.len() {
                room[count] = &line[start..at];
                count += 1;
            }
            start = at + 1;
        }
    }
    &room[..count]
}

/// A user's text, made short and harmless enough for a one-line message.
pub fn quoted(text: &str) -> String {
    const LONGEST: usize = 60;
    let mut shown = String::new();
    for letter in text.chars().take(LONGEST) {
        if letter.is_control() {
            shown.extend(letter.escape_default());
        } else {
            shown.push(letter);
        }
    }
    let cut = if text.chars().nth(LONGEST).is_some() { "..." } else { "" };
    format!("`{shown}{cut}`")
}

/// The candidates, most like `wrong` first.
pub fn by_likeness<'a>(wrong: &str, candidates: impl IntoIterator<Item = &'a str>) -> Vec<&'a str> {
    let wrong: String = wrong.to_lowercase().chars().take(200).collect();
    let likeness = |name: &str| strsim::jaro_winkler(&wrong, &name.to_lowercase());
    let mut ranked: Vec<_> = candidates.into_iter().map(|name| (likeness(name), name)).collect();
    ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
    ranked.into_iter().map(|(_, name)| name).collect()
}

/// "; the nearest is `name`", or nothing if there are no candidates.
pub fn nearest<'a>(wrong: &str, candidates: impl IntoIterator<Item = &'a str>) -> String {
    let best = by_likeness(wrong, candidates).into_iter().next();
    best.map_or(String::new(), |name| format!("; the nearest is {}", quoted(name)))
}
