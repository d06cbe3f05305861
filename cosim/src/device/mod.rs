//! What is under test: its pins, its gates, and the engines that simulate it.

pub(crate) mod engine;
pub mod netlist;
pub(crate) mod pins;
mod top;

pub use top::Top;
