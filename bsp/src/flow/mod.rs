//! From Verilog to a bitstream, or to figures for area and speed.

mod open;
mod synth;
mod tools;
mod vivado;

pub use open::OpenFlow;
pub use synth::{Target, synthesize_core};
pub use vivado::build_with_vivado;

use crate::design::Design;
use crate::fasm::FasmError;
use crate::gateware::PRIMITIVES;
use sstdma_toolchain::{OutputError, ToolError, write_whole};
use std::fs;
use std::path::{Path, PathBuf};

const DESIGN_FILE: &str = "sstdma_top.v";
const PRIMITIVES_FILE: &str = "sstdma_primitives.v";

#[derive(Debug, thiserror::Error)]
pub enum FlowError {
    #[error(transparent)]
    Output(#[from] OutputError),
    #[error(transparent)]
    Tool(#[from] ToolError),
    #[error("{}: {cause}", file.display())]
    Fasm { file: PathBuf, cause: FasmError },
    /// The tools ran, and their result is no good.
    #[error("{0}")]
    Check(String),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Area {
    pub luts: u64,
    pub flip_flops: u64,
    pub block_rams: u64,
}

#[derive(Clone, Debug)]
pub struct Built {
    pub bitstream: PathBuf,
    pub area: Area,
    pub fmax_mhz: f64,
}

/// The output folder during a build.
struct Workspace<'a> {
    folder: &'a Path,
    name: &'static str,
}

impl<'a> Workspace<'a> {
    /// Writes the sources. An older bitstream is set aside, so that it cannot pass for the new one.
    fn prepare(folder: &'a Path, design: &Design) -> Result<Self, FlowError> {
        fs::create_dir_all(folder).map_err(OutputError::at(folder))?;
        let workspace = Self { folder, name: design.kind.name() };
        let old = workspace.path("bit");
        if old.exists() {
            fs::rename(&old, workspace.path("bit.previous")).map_err(OutputError::at(&old))?;
        }
        write_whole(&folder.join(DESIGN_FILE), &design.verilog)?;
        write_whole(&folder.join(PRIMITIVES_FILE), PRIMITIVES)?;
        for (name, text) in &design.constraints {
            write_whole(&folder.join(name), text)?;
        }
        Ok(workspace)
    }

    fn file(&self, extension: &str) -> String {
        format!("{}.{extension}", self.name)
    }

    fn path(&self, extension: &str) -> PathBuf {
        self.folder.join(self.file(extension))
    }

    fn publish(&self, draft: &Path) -> Result<PathBuf, FlowError> {
        let path = self.path("bit");
        fs::rename(draft, &path).map_err(OutputError::at(&path))?;
        Ok(path)
    }
}

fn read(path: &Path) -> Result<String, FlowError> {
    fs::read_to_string(path)
        .map_err(|error| FlowError::Check(format!("{}: {error}", path.display())))
}
