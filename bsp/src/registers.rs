//! The registers that the designs add to the common ones.

use sstdma_hdl::Settings;
use sstdma_hdl::registers::{Register, map};

pub mod node {
    sstdma_hdl::registers! {
        CHIP_CLOCKS = 0x60 chip_clocks: Staged, 20, "clocks", "Half a bit of the serial PHY: at least 5.";
        PREAMBLE_BYTES = 0x61 preamble_bytes: Staged, 8, "bytes", "The preamble, which must outlast the radio's turnaround.";
        PULSE_OUT_CLOCKS = 0x62 pulse_out_clocks: Staged, 32, "clocks", "The interval of the board's own pulse.";
        PULSE_SOURCE = 0x63 pulse_source: ReadWrite, 1, "", "1 drives `pulse_out`, and uses that pulse in place of `pulse_in`.";
        OUTGOING = 0x64 outgoing: ReadOnly, 3, "packets", "Waiting to be sent: up to 7.";
        INCOMING = 0x65 incoming: ReadOnly, 3, "packets", "Waiting for the host: up to 7.";
        OVERFLOWS = 0x66 overflows: ReadOnly, 32, "packets", "Received while the incoming queue was full, and lost.";
    }
}

pub mod cc1101 {
    use sstdma_hdl::registers::{Access, Field, Register};

    sstdma_hdl::registers! {
        FAULTS = 0x69 cc1101_faults: ReadOnly, 32, "faults", "How often a chip that was working was found at fault.";
        HEARD = 0x6a cc1101_heard: ReadOnly, 32, "packets", "Intact packets from the chip, whatever the MAC made of them.";
        SENSE_CLOCKS = 0x6b cc1101_sense_clocks: ReadOnly, 24, "clocks", "For the last of those, from the rise of carrier sense to the mark.";
    }

    pub const STATUS: Register = Register {
        fields: &[
            Field {
                name: "present",
                lowest_bit: 0,
                bits: 1,
                meaning: "Always 1, so that a host can tell a node that has the serial PHY.",
            },
            Field {
                name: "condition",
                lowest_bit: 1,
                bits: 3,
                meaning: "0 starting, 1 working, 2 missing, 3 miswired, 4 no frequency, 5 failing.",
            },
            Field {
                name: "threshold_steps",
                lowest_bit: 4,
                bits: 3,
                meaning: "The steps of 3 dB by which the threshold rule has raised the threshold.",
            },
        ],
        ..Register::new(0x68, "cc1101_status", Access::ReadOnly, 7, "", "The driver's state.")
    };

    pub fn all() -> Vec<Register> {
        [sstdma_hdl::Cc1101Settings::ALL, &[STATUS], ALL].concat()
    }
}

pub mod testbed {
    sstdma_hdl::registers! {
        NODES = 0x60 nodes: ReadOnly, 6, "nodes", "How many there are.";
        FRAME = 0x61 frame: ReadOnly, 32, "frames", "The frame in progress, counted from the last `restart` or `apply`.";
        CONVERGED_FRAME = 0x62 converged_frame: ReadOnly, 32, "frames", "The first of those to end legal. All ones until then.";
        RESTART_MASK = 0x63 restart_mask: ReadWrite, 32, "", "A bit for each node that `restart` acts on. All ones at power-up.";
        RESTART = 0x64 restart: Trigger, 0, "", "Restarts those nodes at the next frame boundary.";
        SLOTS = 0x80 slots: ReadOnly, 13, "", "For each node: 0x1000 plus its slot, or 0 if it holds none.", 32;
        LINKS = 0xa0 links: Staged, 32, "", "For each node: a bit for each neighbour. A link needs the bits at both ends.", 32;
    }
}

/// The tables of `docs/registers.md`: a title, and the registers under it.
pub fn tables() -> [(&'static str, Vec<Register>); 8] {
    [
        ("In every design", map::heading::ALL.to_vec()),
        ("Settings, in every design", Settings::ALL.to_vec()),
        (
            "One MAC: in `node`, `sstdma_axi` and `sstdma_mesh_axi`",
            map::managed_core().into_iter().filter(is_of_one_mac).collect(),
        ),
        ("The mesh: in `node` and `sstdma_mesh_axi`", map::only_in_the_mesh()),
        ("Only in `sstdma_axi` and `sstdma_mesh_axi`", map::interrupts(map::MESH_EVENTS).into()),
        ("Only in `node`", node::ALL.to_vec()),
        ("Only in a `node` with a CC1101", cc1101::all()),
        ("Only in `testbed`", testbed::ALL.to_vec()),
    ]
}

fn is_of_one_mac(register: &Register) -> bool {
    !map::heading::ALL.iter().chain(Settings::ALL).any(|common| common.address == register.address)
}
