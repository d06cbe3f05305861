//! The simulators that can play the hardware.

mod icarus;
mod node_by_node;
mod rust_hdl;
mod wrapper;

use crate::error::{Error, InputError};
use crate::pins::{NodeSet, Planes};
use node_by_node::NodeByNode;
use sstdma_model::Settings;
use sstdma_toolchain::ToolError;
use std::fmt;
use std::str::FromStr;

/// What simulates the hardware.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// The Rust modules. It needs no outside program.
    RustHdl,
    /// Icarus Verilog, on the emitted Verilog.
    Icarus,
}

impl Engine {
    pub const ALL: &[Self] = &[Self::RustHdl, Self::Icarus];

    /// As on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::RustHdl => "rust-hdl",
            Self::Icarus => "icarus",
        }
    }

    fn most_nodes(self) -> usize {
        match self {
            Self::RustHdl => 50_000,
            Self::Icarus => 2_000,
        }
    }

    pub(crate) fn start(self, build: &Build) -> Result<Box<dyn Hardware>, Error> {
        if build.nodes > self.most_nodes() {
            let cause = format!("engine {self} takes at most {} nodes", self.most_nodes());
            return Err(InputError::new(cause).into());
        }
        Ok(match self {
            Self::RustHdl => Box::new(NodeByNode::new(rust_hdl::RustHdl::new(build), build.nodes)),
            Self::Icarus => start_icarus(build, &wrapper::core_verilog())?,
        })
    }
}

pub(crate) fn start_icarus(build: &Build, core: &str) -> Result<Box<dyn Hardware>, Error> {
    Ok(Box::new(NodeByNode::new(icarus::Icarus::start(build, core)?, build.nodes)))
}

#[cfg(test)]
pub(crate) use wrapper::core_verilog;

impl fmt::Display for Engine {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.name())
    }
}

impl FromStr for Engine {
    type Err = InputError;

    fn from_str(name: &str) -> Result<Self, InputError> {
        Self::ALL.iter().copied().find(|engine| engine.name() == name).ok_or_else(|| {
            let names: Vec<_> = Self::ALL.iter().map(|engine| engine.name()).collect();
            InputError::new(format!("the engines are {}", names.join(", ")))
        })
    }
}

pub(crate) struct Build<'a> {
    pub settings: &'a Settings,
    pub nodes: usize,
    pub threads: usize,
}

/// Many copies of the core.
pub(crate) trait Hardware {
    /// One tick: applies `inputs`, reads `outputs`, then gives a clock edge to the `clocked` nodes.
    /// `outputs` still holds what the last call left there.
    fn tick(
        &mut self,
        inputs: &Planes,
        clocked: &NodeSet,
        outputs: &mut Planes,
    ) -> Result<(), ToolError>;
}
