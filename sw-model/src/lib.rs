//! The protocol of Leone and Schiller, "Self-Stabilizing TDMA Algorithms for Dynamic Wireless
//! Ad-hoc Networks", in plain Rust.
//!
//! [`Node`] is the paper's listing and [`Network`] plays it slot by slot. A timing layer says
//! at which clock each pin of the hardware must change. Nothing here shares logic with the hardware.

#[doc(hidden)]
pub mod bounds;
#[doc(hidden)]
pub mod budget;
mod graph;
mod legality;
mod network;
mod node;
mod random;
mod settings;
#[doc(hidden)]
pub mod timing;

pub use graph::Graph;
pub use legality::{RelativeState, Violation, violations};
pub use network::Network;
pub use node::Node;
pub use random::Entropy;
pub use settings::{Discipline, Protocol, Settings, SettingsError, Span, Timing};
