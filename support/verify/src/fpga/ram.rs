//! The ways in which the designs use a block RAM: one port writes and one reads, 9 or 36 bits wide.

use super::cells::Cell;

#[derive(Clone)]
pub(super) struct Ram {
    /// All must be high.
    write_enables: Vec<usize>,
    write_address: Vec<usize>,
    write_data: Vec<usize>,
    read_enables: Vec<usize>,
    read_address: Vec<usize>,
    read_data: Vec<usize>,
    words: Vec<u64>,
}

impl Ram {
    pub fn of(cell: &Cell) -> Option<Self> {
        let from = |first: usize, name: &str| cell.nets(&[name]).split_off(first);
        let first =
            |count: usize, names: &[&str]| Vec::from_iter(cell.nets(names).into_iter().take(count));
        let width = cell
            .number("DATA_WIDTH_A")
            .max(cell.number("WRITE_WIDTH_A"))
            .max(cell.number("WRITE_WIDTH_B"));
        let (write, read) = match (cell.kind.as_str(), width) {
            ("DP16KD", 9) => (
                [cell.nets(&["CEA", "WEA"]), from(3, "ADA"), first(9, &["DIA"])],
                [cell.nets(&["CEB"]), from(3, "ADB"), first(9, &["DOB"])],
            ),
            ("DP16KD", 36) => (
                [first(6, &["CEA", "WEA", "ADA"]), from(5, "ADA"), cell.nets(&["DIA", "DIB"])],
                [cell.nets(&["CEB"]), from(5, "ADB"), cell.nets(&["DOA", "DOB"])],
            ),
            ("RAMB18E1", 9) => (
                [first(2, &["ENARDEN", "WEA"]), from(3, "ADDRARDADDR"), first(8, &["DIADI"])],
                [cell.nets(&["ENBWREN"]), from(3, "ADDRBWRADDR"), first(8, &["DOBDO"])],
            ),
            ("RAMB18E1", 36) => (
                [
                    cell.nets(&["ENBWREN", "WEBWE"]),
                    from(5, "ADDRBWRADDR"),
                    cell.nets(&["DIADI", "DIBDI", "DIPADIP", "DIPBDIP"]),
                ],
                [
                    cell.nets(&["ENARDEN"]),
                    from(5, "ADDRARDADDR"),
                    cell.nets(&["DOADO", "DOBDO", "DOPADOP", "DOPBDOP"]),
                ],
            ),
            _ => return None,
        };
        let ([write_enables, write_address, write_data], [read_enables, read_address, read_data]) =
            (write, read);
        // Anything but zeros, since a design must not rely on those.
        let words = (1..=2048_u64).map(|at| at.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 20).collect();
        Some(Self {
            write_enables,
            write_address,
            write_data,
            read_enables,
            read_address,
            read_data,
            words,
        })
    }

    pub fn inputs(&self) -> Vec<usize> {
        [
            &self.write_enables,
            &self.write_address,
            &self.write_data,
            &self.read_enables,
            &self.read_address,
        ]
        .into_iter()
        .flatten()
        .copied()
        .collect()
    }

    /// Adds the levels that its outputs take at a clock edge. True if it has changed a word.
    pub fn clock(&mut self, levels: &[bool], changes: &mut Vec<(usize, bool)>) -> bool {
        let number = |nets: &[usize]| {
            nets.iter().rev().fold(0, |value, &net| value << 1 | u64::from(levels[net]))
        };
        if self.read_enables.iter().all(|&net| levels[net]) {
            let word = self.words[number(&self.read_address) as usize];
            changes
                .extend((0..).zip(&self.read_data).map(|(bit, &net)| (net, word >> bit & 1 == 1)));
        }
        let (address, word) = (number(&self.write_address) as usize, number(&self.write_data));
        self.write_enables.iter().all(|&net| levels[net])
            && std::mem::replace(&mut self.words[address], word) != word
    }
}
