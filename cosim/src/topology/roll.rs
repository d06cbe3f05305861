//! Numbers the nodes of a file in the order in which their names first come up.

use super::{check_name, check_node_count};
use crate::input::composed;
use foldhash::fast::RandomState;
use std::collections::HashMap;

const SHORT_BYTES: usize = 12;

#[derive(Default)]
pub(super) struct Roll {
    /// As first spelled.
    pub names: Vec<String>,
    /// Where each first comes up.
    pub lines: Vec<usize>,
    /// A long list spends its time waiting for memory, and a key held in place saves one wait.
    short: HashMap<[u8; SHORT_BYTES], u32, RandomState>,
    long: HashMap<Box<str>, u32, RandomState>,
}

impl Roll {
    pub fn number(&mut self, name: &str, line: usize) -> Result<u32, String> {
        let (key, next) = (composed(name), self.names.len() as u32);
        let number = if key.len() <= SHORT_BYTES {
            // No byte of UTF-8 has this value.
            let mut padded = [0xff; SHORT_BYTES];
            padded[..key.len()].copy_from_slice(key.as_bytes());
            *self.short.entry(padded).or_insert(next)
        } else if let Some(&number) = self.long.get(key.as_ref()) {
            number
        } else {
            self.long.insert(key.into(), next);
            next
        };
        if number == next {
            check_name(name)?;
            check_node_count(self.names.len() + 1)?;
            self.names.push(name.to_owned());
            self.lines.push(line);
        }
        Ok(number)
    }

    /// Adds a node, unless its name is taken: then it gives the line that has it.
    pub fn add(&mut self, name: &str, line: usize) -> Result<Option<usize>, String> {
        let known = self.names.len();
        let number = self.number(name, line)? as usize;
        Ok((number < known).then(|| self.lines[number]))
    }
}
