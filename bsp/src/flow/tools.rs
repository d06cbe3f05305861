//! Reads what Yosys and nextpnr write.

use super::{Area, FlowError, read};
use crate::boards::Family;
use serde::Deserialize;
use std::collections::{BTreeMap, HashMap};
use std::path::Path;

/// Yosys's command.
pub(super) fn synthesis(family: Family) -> &'static str {
    match family {
        // Shift-register LUTs would swallow synchronizers. `-abc9` is left out since it can crash 0.23.
        Family::Xc7 => "synth_xilinx -flatten -nosrl -nodsp -arch xc7",
        Family::Ecp5 => "synth_ecp5",
        Family::Ice40 => "synth_ice40",
    }
}

#[derive(Deserialize)]
pub(super) struct Netlist {
    modules: HashMap<String, Module>,
}

#[derive(Deserialize)]
struct Module {
    ports: BTreeMap<String, Port>,
    cells: HashMap<String, Cell>,
}

#[derive(Deserialize)]
struct Port {
    bits: Vec<serde::de::IgnoredAny>,
}

#[derive(Deserialize)]
struct Cell {
    #[serde(rename = "type")]
    kind: String,
}

impl Netlist {
    pub fn read(path: &Path) -> Result<Self, FlowError> {
        serde_json::from_str(&read(path)?)
            .map_err(|error| FlowError::Check(format!("{}: {error}", path.display())))
    }

    /// Each bit of each port, named as in an XDC file.
    pub fn port_bits(&self, module: &str) -> Vec<String> {
        let ports = self.modules.get(module).into_iter().flat_map(|module| &module.ports);
        let bits = |(name, port): (&String, &Port)| match port.bits.len() {
            1 => vec![name.clone()],
            width => (0..width).map(|bit| format!("{name}[{bit}]")).collect(),
        };
        ports.flat_map(bits).collect()
    }

    /// Yosys's cells in a module and those below it. An inverter counts as a LUT.
    pub fn area(&self, module: &str) -> Area {
        let mut area = Area::default();
        self.add_area(module, &mut area);
        area
    }

    fn add_area(&self, module: &str, area: &mut Area) {
        for cell in self.modules.get(module).into_iter().flat_map(|module| module.cells.values()) {
            let is =
                |prefixes: &[&str]| prefixes.iter().any(|prefix| cell.kind.starts_with(prefix));
            if is(&["LUT", "INV", "SB_LUT4"]) {
                area.luts += 1;
            } else if is(&["CCU2C"]) {
                area.luts += 2;
            } else if is(&["RAM32M", "RAM64M"]) {
                area.luts += 4;
            } else if is(&["FD", "TRELLIS_FF", "SB_DFF"]) {
                area.flip_flops += 1;
            } else if is(&["RAMB", "DP16KD", "PDPW16KD", "SB_RAM"]) {
                area.block_rams += 1;
            } else if is(&["sstdma"]) {
                self.add_area(&cell.kind, area);
            }
        }
    }
}

/// The slowest clock's frequency after routing. The log also has an estimate from before it.
pub(super) fn routed_fmax(log: &Path) -> Result<f64, FlowError> {
    let text = read(log)?;
    let mut latest = HashMap::new();
    for line in text.lines() {
        let figure = line.split_once("Max frequency for clock").and_then(|(_, rest)| {
            let (clock, figures) = rest.rsplit_once("': ")?;
            Some((clock.trim(), figures.split_whitespace().next()?.parse::<f64>().ok()?))
        });
        latest.extend(figure);
    }
    let slowest = latest.into_values().reduce(f64::min);
    slowest.ok_or_else(|| FlowError::Check(format!("{} reports no clock", log.display())))
}

/// What the chip has too few of, from a line such as `Info: ICESTORM_LC: 6000/ 5280 113%`.
pub(super) fn overflow(log: &str) -> Option<String> {
    log.lines().filter(|line| line.ends_with('%')).find_map(|line| {
        let (kind, counts) = line.strip_prefix("Info:")?.split_once(':')?;
        let (used, rest) = counts.split_once('/')?;
        let number = |text: &str| text.split_whitespace().next()?.parse::<u64>().ok();
        let (used, there) = (number(used)?, number(rest)?);
        (used > there).then(|| format!("{used} {}, and the chip has {there}", kind.trim()))
    })
}

/// Where the first path that breaks a hold time begins. The ring oscillators' paths are
/// asynchronous on purpose, and end in synchronizers.
pub(super) fn hold_violation(log: &str) -> Option<&str> {
    let paths = log.split("Hold/min time violation for clock").skip(1);
    let mut sources = paths.filter_map(|path| path.split_once("Source ")?.1.lines().next());
    sources.find(|source| !source.starts_with("board.rings."))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_rings_may_break_a_hold_time() {
        let path = |source| {
            format!("Hold/min time violation for clock 'c':\nInfo: 0.00 Source {source}\n")
        };
        let ring = path("board.rings.rings[1].first.O6");
        assert_eq!(hold_violation(&ring), None);
        assert_eq!(hold_violation(&(ring + &path("node.timer.Q"))), Some("node.timer.Q"));
    }
}
