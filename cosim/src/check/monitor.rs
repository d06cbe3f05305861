//! The rules of the air, judged from the pins and true time.

use super::Pins;
use crate::device::pins::ports::{Port, output};
use crate::device::pins::{Burst, NodeSet, Planes, Row};
use crate::scenario::{Grid, NodeTime};

/// While these stay as they are, so do the verdicts on them.
const TRANSMITTER_PORTS: [Port; 6] = [
    output::tx_en,
    output::beacon,
    output::guard,
    output::holding,
    output::slot,
    output::held_slot,
];

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Rule {
    #[error("transmitted outside its slot")]
    OutsideItsSlot,
    #[error("sent a second beacon in one slot")]
    SecondBeacon,
    #[error("sent data without a beacon before it")]
    DataWithoutBeacon,
    #[error("lost a packet")]
    PacketLost,
    #[error("reported a packet twice, or one that it never had")]
    PacketDoubled,
    #[error("altered a packet on its way to the PHY")]
    PacketAltered,
    #[error("did not hand up what its PHY received")]
    DeliveredWrongly,
    #[error("changed its slot after the configuration had become legal")]
    LeftLegality,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Breach {
    pub node: usize,
    pub rule: Rule,
}

pub(super) struct Monitor<'a> {
    grid: Grid,
    times: &'a [NodeTime],
    /// For each node, the tick by which the slot of its last beacon is over.
    slot_over: Vec<u64>,
}

impl<'a> Monitor<'a> {
    pub fn new(grid: Grid, times: &'a [NodeTime]) -> Self {
        Self { grid, times, slot_over: vec![0; times.len()] }
    }

    pub fn forget(&mut self, node: usize) {
        self.slot_over[node] = 0;
    }

    #[inline(always)]
    pub fn observe(&mut self, pins: Pins, sound: &NodeSet, mut blame: impl FnMut(usize, Rule)) {
        if TRANSMITTER_PORTS.iter().all(|port| pins.outputs.written() & port.mask() == 0) {
            return;
        }
        for block in 0..pins.outputs.block_count() {
            let found = trespassers(pins.outputs.block(block)) & sound.row(block);
            found.nodes(block).take(1).for_each(|node| blame(node, Rule::OutsideItsSlot));
        }
        for keying in &pins.activity.keyings {
            let Some(burst) = keying.began else { continue };
            if let Err(rule) = self.begins(pins.clocks.tick, keying.node, burst, pins.outputs) {
                blame(keying.node, rule);
            }
        }
    }

    /// Judges the start of a beacon or a packet by true time, which the node's timer cannot fake.
    fn begins(
        &mut self,
        tick: u64,
        node: usize,
        burst: Burst,
        outputs: &Planes,
    ) -> Result<(), Rule> {
        let (_, slot) = self.grid.of(&self.times[node]).frame_and_slot(tick);
        if outputs.get(output::held_slot, node) != u32::from(slot) {
            return Err(Rule::OutsideItsSlot);
        }
        match (burst, tick < self.slot_over[node]) {
            (Burst::Packet, false) => return Err(Rule::DataWithoutBeacon),
            (Burst::Packet, true) => {}
            (Burst::Beacon, true) => return Err(Rule::SecondBeacon),
            (Burst::Beacon, false) => self.slot_over[node] = tick + self.grid.slot_ticks() as u64,
        }
        Ok(())
    }
}

/// The nodes of a block whose own pins say that they transmit when they may not.
#[inline(always)]
fn trespassers(pins: &[Row]) -> Row {
    let (on, beacon) = (pins[output::tx_en.offset], pins[output::beacon.offset]);
    if !(on | beacon).any() {
        return Row::default();
    }
    let mut forbidden = pins[output::guard.offset] | !pins[output::holding.offset];
    for (slot, held) in output::slot.bits().zip(output::held_slot.bits()) {
        forbidden = forbidden | (pins[slot] ^ pins[held]);
        Row::keep_whole();
    }
    (on | beacon) & forbidden
}
