//! `sstdma` on the Opal Kelly XEM7010-A50: the two designs, their pins, and the bitstream flows.
//!
//! **What both ends agree on.** `pins` says where each port is on the board, `registers` what the
//! designs add to the core's registers, and `protocol` how a host asks for them over a byte stream.
//!
//! **Gateware.** `gateware` is the hardware around the core: design `node`, one MAC with a serial
//! PHY, and design `testbed`, many MACs on a medium inside the chip.
//!
//! **Designs.** `design` checks a configuration, and joins the gateware's Verilog to the XDC files
//! of `constraints`. `frontpanel` adds what a design needs to use the board's USB port.
//!
//! **Flows.** `flow` takes a design to a bitstream, through the open tools or Vivado. In the open
//! flow, `fasm` turns the router's output into the chip's configuration frames.
//!
//! **The host.** [`Board`] talks to a running board, and [`flash_over_jtag`] and [`flash_over_usb`]
//! load one. `simulator` stands in for boards, on pseudo-terminals.
#![warn(missing_docs)]

mod constraints;
#[doc(hidden)]
pub mod design;
#[doc(hidden)]
pub mod fasm;
#[doc(hidden)]
pub mod flow;
#[cfg(feature = "frontpanel")]
mod frontpanel;
mod gateware;
mod host;
#[doc(hidden)]
pub mod pins;
#[doc(hidden)]
pub mod protocol;
#[doc(hidden)]
pub mod registers;

#[cfg(unix)]
#[doc(hidden)]
pub mod simulator;

pub use host::{
    AirStatus, Alignment, Board, BoardError, Counters, Lock, NodeStatus, Packet, Status,
    TestbedStatus, flash_over_jtag, flash_over_usb,
};

const PART: &str = "xc7a50tfgg484-1";
const FABRIC: &str = "xc7a50t";
