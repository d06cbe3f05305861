//! Finds and runs outside programs, and writes files whole. Internal to `sstdma`.
#![doc(hidden)]

mod fingerprint;
mod run;
mod tool;
mod whole_file;

pub use fingerprint::fingerprint;
pub use run::{Program, ToolError};
pub use tool::{DataFiles, Tool, cache_dir};
pub use whole_file::{OutputError, WholeFile, scratch_dir, write_whole};
