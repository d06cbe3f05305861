//! The simulators that can play the hardware.

mod gates;
mod icarus;
mod node_by_node;
mod rtl;
mod rtl_ports;
mod rtl_sources;
mod rust_hdl;
mod verilator;
mod verilator_build;
mod wrapper;

use crate::device::netlist::{Netlist, Registers};
use crate::device::pins::{NodeSet, Planes, Vectors};
use crate::error::Error;
use node_by_node::NodeByNode;
use sstdma_hdl::core_verilog;
use sstdma_input::InputError;
use sstdma_model::Settings;
use sstdma_toolchain::ToolError;
use std::fmt;
use std::str::FromStr;

pub(crate) use rtl::{CompiledRtl, Rtl};
pub(crate) use wrapper::node_verilog;

/// What simulates the hardware.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// The Rust modules. It needs no outside program.
    RustHdl,
    /// Icarus Verilog, on the emitted Verilog.
    Icarus,
    /// Verilator, on the emitted Verilog.
    Verilator,
    /// The synthesized gates, hundreds of nodes at a time. It is the fastest, and needs no outside program.
    Netlist,
}

impl Engine {
    /// Every engine, whether or not its programs are installed.
    pub const ALL: &[Self] = &[Self::RustHdl, Self::Icarus, Self::Verilator, Self::Netlist];

    /// As on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::RustHdl => "rust-hdl",
            Self::Icarus => "icarus",
            Self::Verilator => "verilator",
            Self::Netlist => "netlist",
        }
    }

    /// With fewer nodes for each, waking a thread on every clock costs more than it saves.
    pub(crate) fn useful_threads(self, nodes: usize) -> usize {
        match self {
            Self::RustHdl => nodes / 8,
            Self::Icarus | Self::Verilator => 1,
            Self::Netlist => nodes / 4096,
        }
    }

    fn most_nodes(self) -> usize {
        match self {
            Self::RustHdl | Self::Verilator => 50_000,
            Self::Netlist => crate::world::topology::MOST_NODES,
            Self::Icarus => 2_000,
        }
    }

    fn check_size(self, build: &Build) -> Result<(), InputError> {
        if build.nodes > self.most_nodes() {
            let cause = format!("engine {self} takes at most {} nodes", self.most_nodes());
            return Err(InputError::new(cause));
        }
        Ok(())
    }

    pub(crate) fn start(self, build: &Build) -> Result<Box<dyn Hardware>, Error> {
        self.check_size(build)?;
        Ok(match self {
            Self::RustHdl => Box::new(NodeByNode::new(rust_hdl::RustHdl::new(build), build.nodes)),
            Self::Icarus => start_icarus(build, &core_verilog())?,
            Self::Verilator => Box::new(NodeByNode::new(
                verilator::Verilator::start(build, &core_verilog())?,
                build.nodes,
            )),
            Self::Netlist => start_gates(build, &Netlist::current()?.0),
        })
    }
}

pub(crate) fn start_icarus(build: &Build, core: &str) -> Result<Box<dyn Hardware>, Error> {
    Ok(Box::new(NodeByNode::new(icarus::Icarus::start(build, core)?, build.nodes)))
}

pub(crate) fn start_gates(build: &Build, netlist: &Netlist) -> Box<dyn Hardware> {
    Box::new(gates::Gates::new(netlist, build))
}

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
    /// More than one only inside a thread pool.
    pub threads: usize,
    pub vectors: Vectors,
}

#[cfg(test)]
impl<'a> Build<'a> {
    pub fn plain(settings: &'a Settings, nodes: usize) -> Self {
        Self { settings, nodes, threads: 1, vectors: Vectors::PORTABLE }
    }
}

/// Many copies of the core.
pub(crate) trait Hardware: Send {
    /// One tick: applies `inputs`, reads `outputs`, then gives a clock edge to the `clocked` nodes.
    /// `outputs` still holds what the last call left there.
    fn tick(
        &mut self,
        inputs: &Planes,
        clocked: &NodeSet,
        outputs: &mut Planes,
    ) -> Result<(), ToolError>;

    /// Only the gates let a fault reach inside.
    fn flip_flops(&mut self) -> Option<&mut dyn FlipFlops> {
        None
    }
}

/// The state between two ticks.
pub(crate) trait FlipFlops {
    fn registers(&self) -> &Registers;
    fn is_high(&self, node: usize, flip_flop: usize) -> bool;
    fn flip(&mut self, node: usize, flip_flop: usize);

    /// # Panics
    /// If the core has no such register.
    fn read(&self, node: usize, register: &str) -> u32 {
        let bits = self.registers()[register].clone().rev();
        bits.fold(0, |value, flip_flop| value << 1 | u32::from(self.is_high(node, flip_flop)))
    }
}
