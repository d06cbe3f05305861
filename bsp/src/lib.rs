//! `sstdma` on the Opal Kelly XEM7010-A50: the two designs, their pins, and the bitstream flows.
//!
//! [`Board`] is the host's side of a running board.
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
    Board, BoardError, Counters, Lock, NodeStatus, Packet, Status, TestbedStatus, flash_over_jtag,
    flash_over_usb,
};

const PART: &str = "xc7a50tfgg484-1";
const FABRIC: &str = "xc7a50t";
