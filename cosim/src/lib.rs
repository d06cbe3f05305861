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

mod bench;
mod cosim;
mod device;
mod error;
mod outcome;
mod output;
mod play;
mod random;
mod scenario;
mod settling;
mod study;
mod world;

pub use cosim::{Cosim, Progress};
pub use device::engine::Engine;
pub use error::Error;
pub use outcome::{
    Access, Failure, FailureKind, Mismatch, Mobility, NodeOutcome, Outcome, Packets, Recovery,
    TimingFindings,
};
pub use sstdma_input::InputError;

pub use scenario::Scenario;

/// What the other crates of `sstdma` need beyond the library's interface. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::device::netlist::{self, Netlist};
    pub use crate::output::bench::verilog_bench;
    pub use crate::output::report::SweepReport;
    pub use crate::scenario::{BoardDefaults, Plan, RadioPlan, slots_that_would_do};
    pub use crate::study::sweep;
    pub use crate::world::radio::RadioKeys;
    pub use crate::world::topology::{Coordinates, Topology};
}
