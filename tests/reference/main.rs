//! Checks against other people's files, which the project does not ship. `.ci/run` runs them,
//! with the folder named in `SSTDMA_REFERENCE_DATA`.

mod board;
#[path = "../common/mod.rs"]
mod common;
mod topologies;
mod waveforms;

use std::path::PathBuf;

fn data(name: &str) -> PathBuf {
    let folder = std::env::var_os("SSTDMA_REFERENCE_DATA").expect("set SSTDMA_REFERENCE_DATA");
    PathBuf::from(folder).join(name)
}
