//! The host's side: a board on a serial port, or behind FrontPanel.

mod bit_file;
mod board;
mod error;
mod flash;
mod frontpanel;
mod session;
mod status;

pub use board::{Board, Packet};
pub use error::BoardError;
pub use flash::{flash_over_jtag, flash_over_usb};
pub(crate) use session::Link;
pub use status::{AirStatus, Alignment, Counters, Lock, NodeStatus, Status, TestbedStatus};
