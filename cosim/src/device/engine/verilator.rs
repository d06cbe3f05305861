//! Runs the emitted Verilog as Verilator compiles it, in this process.
#![allow(unsafe_code, reason = "foreign calls")]

use super::node_by_node::Simulator;
use super::{Build, verilator_build, wrapper};
use crate::device::pins::NodeSet;
use crate::error::Error;
use libloading::Library;
use sstdma_toolchain::ToolError;
use std::ffi::c_void;
use std::sync::atomic::AtomicPtr;

type Create = unsafe extern "C" fn(usize) -> *mut c_void;
type Tick = unsafe extern "C" fn(*mut c_void, *const u128, *const u64, *mut u128);
type Destroy = unsafe extern "C" fn(*mut c_void);

pub(super) struct Verilator {
    /// Atomic only so that it may move to another thread.
    nodes: AtomicPtr<c_void>,
    count: usize,
    tick: Tick,
    destroy: Destroy,
}

impl Verilator {
    pub fn start(build: &Build, core: &str) -> Result<Self, Error> {
        let path =
            verilator_build::library(&[core, &wrapper::node_verilog(build.settings)].concat())?;
        // SAFETY: the library is our own build of `verilator_nodes.cpp`, whose functions have these
        // types. It is never unloaded, since Verilator leaves destructors with each thread.
        let loaded = || unsafe {
            let library = Box::leak(Box::new(Library::new(&path)?));
            let (tick, destroy) = (*library.get("sstdma_tick")?, *library.get("sstdma_destroy")?);
            let nodes = AtomicPtr::new(library.get::<Create>("sstdma_create")?(build.nodes));
            Ok(Self { nodes, count: build.nodes, tick, destroy })
        };
        loaded().map_err(|error: libloading::Error| {
            let cause = format!("{error}. Remove {} to have it built again", path.display());
            ToolError::Failed { program: "verilator", cause }.into()
        })
    }
}

impl Simulator for Verilator {
    fn tick(
        &mut self,
        inputs: &[u128],
        clocked: &NodeSet,
        outputs: &mut [u128],
    ) -> Result<(), ToolError> {
        let (inputs, outputs) = (&inputs[..self.count], &mut outputs[..self.count]);
        let clocked = &clocked.words[..self.count.div_ceil(64)];
        // SAFETY: `nodes` is alive, and each slice has just been cut to what that many nodes use.
        unsafe {
            (self.tick)(
                *self.nodes.get_mut(),
                inputs.as_ptr(),
                clocked.as_ptr(),
                outputs.as_mut_ptr(),
            )
        };
        Ok(())
    }
}

impl Drop for Verilator {
    fn drop(&mut self) {
        // SAFETY: `nodes` came from `sstdma_create`, and is not used again.
        unsafe { (self.destroy)(*self.nodes.get_mut()) };
    }
}
