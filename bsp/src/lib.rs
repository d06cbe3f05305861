//! `sstdma` on FPGA boards: the designs, the boards' pins, and the bitstream flows.
//!
//! **What both ends agree on.** `registers` says what the designs add to the core's registers, and
//! `protocol` how a host asks for them over a byte stream.
//!
//! **Boards.** `boards` reads a board's file: its chip, its clock and its pins.
//!
//! **Gateware.** `gateware` is the hardware around the core: design `node`, one MAC with a serial
//! PHY or a CC1101, and design `testbed`, many MACs on a medium inside the chip.
//!
//! **Designs.** `config` checks what a node is set to, and `design` joins the gateware's Verilog to
//! a board's `constraints`. `frontpanel` adds what a design needs to use the XEM7010's USB port.
//!
//! **Flows.** `flow` takes a design to a bitstream, through the open tools or Vivado. In the open
//! flow for the 7 series, `fasm` turns the router's output into the chip's configuration frames.
//!
//! **The host.** [`Board`] talks to a running board, and [`flash_over_jtag`] and [`flash_over_usb`]
//! load one. `simulator` stands in for boards, each on a pseudo-`terminal`.
#![warn(missing_docs)]

#[doc(hidden)]
pub mod boards;
#[doc(hidden)]
pub mod config;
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
pub mod protocol;
#[doc(hidden)]
pub mod registers;

#[cfg(unix)]
#[doc(hidden)]
pub mod simulator;
#[cfg(unix)]
#[doc(hidden)]
pub mod terminal;

pub use host::{
    AirStatus, Alignment, Board, BoardError, Cc1101Condition, Cc1101Status, Counters, Lock,
    NodeStatus, Packet, Status, TestbedStatus, flash_over_jtag, flash_over_usb,
};

#[doc(hidden)]
pub use host::{Conveyor, flash_with_loader};
