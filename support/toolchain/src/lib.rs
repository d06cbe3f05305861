//! Finds and runs outside programs, and writes files whole. Internal to `sstdma`.
#![doc(hidden)]

mod fingerprint;
mod run;
mod seal;
mod temporary;
mod tool;
mod whole_file;

pub use fingerprint::fingerprint;
pub use run::{Program, ToolError};
pub use seal::{is_unedited, sealed};
pub use temporary::{Temporary, remove_temporaries, scratch_dir};
pub use tool::{DataFiles, Tool, cache_dir};
pub use whole_file::{OutputError, WholeFile, is_standard_output, write_sealed, write_whole};
