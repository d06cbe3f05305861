//! Figures that take many runs, or other protocols to compare with.

pub(crate) mod movement;
pub mod sweep;
