//! The register description, for people.

use super::map::{Access, Register};

/// `stride` is the step from one word's address to the next.
pub fn markdown_table(registers: &[Register], stride: usize) -> String {
    let mut table = String::from(
        "| Address | Name | Access | Bits | Unit | Meaning |\n|---|---|---|---|---|---|\n",
    );
    for Register { address, name, access, bits, unit, meaning, words, fields } in registers {
        let at =
            |word: u8| format!("0x{:02X}", (usize::from(*address) + usize::from(word)) * stride);
        let address = if *words == 1 { at(0) } else { format!("{} to {}", at(0), at(words - 1)) };
        let access = match access {
            Access::ReadOnly => "read",
            Access::ReadWrite => "read, write",
            Access::Staged => "staged",
            Access::Trigger => "trigger",
        };
        table += &format!(
            "| {address} | `{name}` | {access} | {} | {unit} | {meaning} |\n",
            span(0, *bits)
        );
        for field in *fields {
            let bits = span(field.lowest_bit, field.bits);
            table += &format!("| | `{name}.{}` | | {bits} | | {} |\n", field.name, field.meaning);
        }
    }
    table
}

fn span(lowest: usize, bits: usize) -> String {
    match bits {
        0 => String::new(),
        1 => lowest.to_string(),
        _ => format!("{}:{lowest}", lowest + bits - 1),
    }
}
