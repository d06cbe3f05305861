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
mod capture;
mod engine;
mod error;
mod input;
mod mobility;
mod movement;
#[cfg(test)]
mod mutants;
mod netlist;
mod outcome;
mod pins;
mod play;
mod prove;
mod radio;
mod random;
mod report;
mod run;
mod scenario;
mod settling;
mod sweep;
mod test_bench;
mod topology;
mod trace;

pub use engine::Engine;
pub use error::{Error, InputError};
pub use outcome::{
    Access, Failure, FailureKind, Mismatch, Mobility, NodeOutcome, Outcome, Packets, Recovery,
    TimingFindings,
};
pub use run::{Cosim, Progress};
pub use scenario::Scenario;

/// What the `sstdma` command needs beyond the library's interface. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::capture::{Capture, Edge, Measurement};
    pub use crate::engine::core_verilog;
    pub use crate::input::text::read as read_text;
    pub use crate::input::units::{BitRate, Distance, Frequency, Ratio, Time};
    pub use crate::movement::Coordinates;
    pub use crate::netlist::{Netlist, Provenance};
    pub use crate::prove::{Finding, prove};
    pub use crate::radio::{BUILT_IN, RadioKeys};
    pub use crate::report::SweepReport;
    pub use crate::scenario::{BoardDefaults, Plan, RadioPlan, slots_that_would_do};
    pub use crate::sweep::{CONFIDENCE, Halt, MOST_POINTS, Results, Shard, Summary, Sweep};
    pub use crate::test_bench::test_bench;
    pub use crate::topology::Topology;
}
