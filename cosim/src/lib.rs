//! Simulates a network of hardware TDMA MACs, and checks each on every clock against the
//! software model.
//!
//! ```
//! use sstdma_cosim::{Cosim, Scenario};
//!
//! let scenario = Scenario::default().topology("ring:5").slots(3).seed(7);
//! let outcome = Cosim::new(&scenario)?.run()?;
//! assert!(outcome.passed());
//! assert_ne!(outcome.slot_of("0"), outcome.slot_of("1"));
//! # Ok::<(), sstdma_cosim::Error>(())
//! ```
//!
//! # Layers
//!
//! Each is a folder, and imports only from those before it.
//!
//! **`world`** is what exists without the MAC: topologies, movement and radio profiles, the
//! readers of their files, and a model of the CC1101.
//!
//! **`device`** is what is under test: the core or the mesh, its pins, its netlist, and the engines
//! that simulate it.
//!
//! **`scenario`** has a file for each table of a scenario's TOML. Together they make the plan, in
//! which every default is filled in and every value checked.
//!
//! **`stimulus`** drives the inputs: pulses, the medium, traffic, PHYs and faults. It never judges.
//!
//! **`check`** judges the outputs: against the model on every clock, and by the protocol's rules.
//! It never drives, and imports no `stimulus`.
//!
//! **`run`** is the loop that puts the hardware between those two, and the [`Outcome`] that it finds.
//!
//! **`study`** makes figures of many runs or frames: sweeps, and the scores of moving nodes.
//!
//! **`output`** writes traces, pages and the exported Verilog bench.
//!
//! [`Cosim`] stands on all of them.

mod check;
mod cosim;
mod device;
mod due;
mod error;
mod output;
mod random;
mod run;
mod scenario;
mod stimulus;
mod study;
mod world;

pub use check::{AlignmentFindings, RadioFindings, Recovery};
pub use cosim::{Cosim, Progress};
pub use device::engine::Engine;
pub use error::Error;
pub use run::{
    Access, Failure, FailureKind, Mismatch, Mobility, NodeOutcome, Outcome, Packets, TimingFindings,
};
pub use sstdma_input::InputError;

pub use scenario::{Phy, Scenario, Sync};

/// What the other crates of `sstdma` need beyond the library's interface. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::device::Top;
    pub use crate::device::netlist::{Gate, HIGH, LOW, Netlist, Provenance};
    pub use crate::output::bench::verilog_bench;
    pub use crate::output::report::SweepReport;
    pub use crate::scenario::{
        BoardDefaults, BoardPhy, Plan, RadioPlan, band_warnings, slots_that_would_do,
    };
    pub use crate::study::sweep::{CONFIDENCE, Halt, MOST_POINTS, Results, Shard, Summary, Sweep};
    pub use crate::world::cc1101::{Air, ChipFault, Figures, SpiPins};
    pub use crate::world::radio::RadioKeys;
    pub use crate::world::topology::{Coordinates, Topology};
}
