//! The registers that the two designs add to the common ones.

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
pub fn tables() -> [(&'static str, Vec<Register>); 7] {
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
        ("Only in `testbed`", testbed::ALL.to_vec()),
    ]
}

fn is_of_one_mac(register: &Register) -> bool {
    !map::heading::ALL.iter().chain(Settings::ALL).any(|common| common.address == register.address)
}
