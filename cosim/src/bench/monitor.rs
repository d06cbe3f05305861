//! The rules of the air, judged from the pins alone.

use super::grid::Grid;
use crate::device::pins::Planes;
use crate::device::pins::Row;
use crate::device::pins::ports::output;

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
pub(super) struct Breach {
    pub node: usize,
    pub rule: Rule,
}

pub(super) struct Monitor {
    grid: Grid,
    /// The frame and slot of each node's last beacon.
    last_beacon: Vec<Option<(u64, u16)>>,
}

impl Monitor {
    pub fn new(grid: Grid, nodes: usize) -> Self {
        Self { grid, last_beacon: vec![None; nodes] }
    }

    pub fn forget(&mut self, node: usize) {
        self.last_beacon[node] = None;
    }

    /// The nodes of a block whose own pins say that they transmit when they may not.
    #[inline(always)]
    pub fn trespassers(pins: &[Row]) -> Row {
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

    /// Judges the start of a beacon or a packet by true time, which the node's timer cannot fake.
    pub fn begins(
        &mut self,
        tick: u64,
        node: usize,
        is_packet: bool,
        outputs: &Planes,
    ) -> Result<(), Rule> {
        let now = self.grid.frame_and_slot(tick);
        if outputs.get(output::held_slot, node) != u32::from(now.1) {
            return Err(Rule::OutsideItsSlot);
        }
        match (is_packet, self.last_beacon[node].replace(now) == Some(now)) {
            (true, false) => Err(Rule::DataWithoutBeacon),
            (false, true) => Err(Rule::SecondBeacon),
            _ => Ok(()),
        }
    }
}
