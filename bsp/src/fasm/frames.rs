//! The chip's configuration memory.

use std::collections::BTreeMap;
use std::fmt::Write;

pub(super) const WORDS: usize = 101;
/// The low 13 bits of the middle word are the frame's error-correcting code.
const CODE_WORD: usize = 50;
const CODE_MASK: u32 = 0x1fff;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Frames(pub(super) BTreeMap<u32, [u32; WORDS]>);

impl Frames {
    /// Frame address, word index and value of each word that is not zero.
    pub fn set_words(&self) -> impl Iterator<Item = (u32, usize, u32)> {
        let words =
            self.0.iter().flat_map(|(&at, words)| (0..WORDS).map(move |n| (at, n, words[n])));
        words.filter(|&(.., value)| value != 0)
    }

    /// The text that `xc7frames2bit` reads.
    pub fn to_text(&self) -> String {
        let mut text = String::new();
        for (address, words) in &self.0 {
            let _ = write!(text, "0x{address:08X}");
            for (index, word) in words.iter().enumerate() {
                let _ = write!(text, "{}0x{word:08X}", if index == 0 { ' ' } else { ',' });
            }
            text.push('\n');
        }
        text
    }

    /// Reads what `bitread -o` writes: `.frame 0x...`, then its words in hexadecimal.
    pub fn from_bitread(text: &str) -> Option<Self> {
        let frame = |text: &str| {
            let hex = |word: &str| u32::from_str_radix(word.trim_start_matches("0x"), 16).ok();
            let numbers: Vec<u32> = text.split_whitespace().map(hex).collect::<Option<_>>()?;
            let (&address, words) = numbers.split_first()?;
            let mut words: [u32; WORDS] = words.try_into().ok()?;
            words[CODE_WORD] &= !CODE_MASK;
            Some((address, words))
        };
        text.split(".frame").skip(1).map(frame).collect::<Option<_>>().map(Self)
    }
}
