//! The host's side: a board on a serial port, or behind FrontPanel.

mod bit_file;
mod board;
mod cc1101;
mod conveyor;
mod error;
mod flash;
mod frontpanel;
mod session;
mod status;

pub use board::{Board, Packet};
pub use cc1101::{Cc1101Condition, Cc1101Status};
pub use conveyor::Conveyor;
pub use error::BoardError;
pub use flash::{flash_over_jtag, flash_over_usb, flash_with_loader};
pub(crate) use session::Link;
pub use status::{AirStatus, Alignment, Counters, Lock, NodeStatus, Status, TestbedStatus};
