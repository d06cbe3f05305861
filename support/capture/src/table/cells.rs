//! Splits a row into cells, and reads a bit from one.

use crate::meter::Level;
use crate::time::{self, ONE};
use std::ops::Range;

/// The comma comes late, since it may be the decimal mark of a table that uses another.
pub(super) const SEPARATORS: [u8; 6] = *b"\t;|,: ";

/// Finds each cell's text, and leaves out empty cells at the end.
///
/// Vivado does not escape a quote within quotes, which the csv crate needs. So a quoted cell ends
/// at the first quote that a separator follows.
#[inline]
pub(super) fn split(row: &[u8], separator: u8, cells: &mut Vec<Range<usize>>) {
    let is_padding = |letter: u8| letter == b' ' || (letter == b'\t' && separator != b'\t');
    let skip_padding = |at: usize| at + row[at..].iter().take_while(|&&it| is_padding(it)).count();
    let find_separator =
        |at: usize| at + row[at..].iter().take_while(|&&it| it != separator).count();
    cells.clear();
    let mut at = 0;
    while at < row.len() {
        let start = skip_padding(at);
        let mut end = find_separator(start);
        let mut cell = start..start + row[start..end].trim_ascii_end().len();
        if row.get(start) == Some(&b'"') {
            while end < row.len() && (cell.len() < 2 || row[cell.end - 1] != b'"') {
                end = find_separator(end + 1);
                cell.end = start + row[start..end].trim_ascii_end().len();
            }
            if cell.len() >= 2 && row[cell.end - 1] == b'"' {
                cell = start + 1..cell.end - 1;
            }
        }
        cells.push(cell);
        at = end + 1;
    }
    while cells.pop_if(|cell| cell.start == cell.end).is_some() {}
}

pub(super) fn texts(row: &str, separator: u8) -> Vec<&str> {
    let mut cells = Vec::new();
    split(row.as_bytes(), separator, &mut cells);
    cells.into_iter().map(|cell| row[cell].trim()).collect()
}

/// A row with nothing in its cells.
pub(super) fn is_blank(row: &[u8]) -> bool {
    row.iter().all(|letter| SEPARATORS.contains(letter) || *letter == b'"')
}

/// A comment, or a line that sigrok-cli prints among its output.
pub(super) fn is_remark(row: &[u8]) -> bool {
    match row.strip_prefix(b"\"").unwrap_or(row) {
        // A spreadsheet's `#N/A` or `#VALUE!` stands in a row that is damaged.
        [b'#', b'A'..=b'Z', b'A'..=b'Z' | b'/', ..] => false,
        [b'#', ..] | [b'/', b'/', ..] | [b'`', b'`', b'`', ..] => true,
        [b';' | b'%', b' ', letter, ..] => letter.is_ascii_alphabetic(),
        row => row.starts_with(b"META ") || row.starts_with(b"FRAME-BEGIN"),
    }
}

/// How a column writes its values.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Radix {
    /// One bit.
    Level,
    /// With this many bits in each digit.
    Digits(usize),
    Decimal,
    /// A bus that has no radix, or that is written as characters.
    Unreadable,
}

impl Radix {
    pub fn named(name: &str) -> Self {
        match name.to_lowercase().as_str() {
            "binary" | "bin" => Self::Digits(1),
            "octal" => Self::Digits(3),
            "hex" => Self::Digits(4),
            "unsigned" | "signed" | "dec" => Self::Decimal,
            _ => Self::Unreadable,
        }
    }

    /// The bit at `place` from the right.
    #[inline]
    pub fn level(self, cell: &[u8], place: usize) -> Option<Level> {
        let of_bit = |bit: bool| if bit { Level::High } else { Level::Low };
        match (self, cell) {
            (Self::Level, &[letter]) => Level::of(letter),
            (_, []) | (Self::Unreadable, _) => None,
            _ if cell.iter().all(|letter| b"xX".contains(letter)) => Some(Level::Unknown),
            (Self::Level, _) => match &cell.trim_ascii().to_ascii_lowercase()[..] {
                b"false" | b"low" => Some(Level::Low),
                b"true" | b"high" => Some(Level::High),
                number => {
                    time::decimal(number).filter(|&n| n == 0 || n == ONE).map(|n| of_bit(n == ONE))
                }
            },
            (Self::Decimal, _) => {
                let number: i128 = str::from_utf8(cell).ok()?.parse().ok()?;
                Some(of_bit(number >> place.min(127) & 1 == 1))
            }
            (Self::Digits(bits), _) => {
                let prefix = if bits == 1 { b"0b" } else { b"0x" };
                let digits = cell.strip_prefix(prefix).unwrap_or(cell).iter().rev();
                let mut level = Level::Low;
                for (at, &digit) in digits.filter(|&&digit| digit != b' ').enumerate() {
                    let here = match char::from(digit).to_digit(1 << bits) {
                        Some(number) => of_bit(number >> (place % bits) & 1 == 1),
                        None => b"xX".contains(&digit).then_some(Level::Unknown)?,
                    };
                    level = if at == place / bits { here } else { level };
                }
                Some(level)
            }
        }
    }
}
