//! The two designs for the board, in rust-hdl apart from the vendor primitives in `primitives.v`.

mod board;
mod crc;
mod framing;
mod host_link;
mod node;
mod packet_queue;
mod phy_receiver;
mod phy_transmitter;
mod queue_streams;
mod station;
mod testbed;
#[cfg(test)]
mod tests;
mod uart;

pub(crate) use board::PRIMITIVES;
pub(crate) use node::NodeTop;
pub(crate) use testbed::{Testbed, TestbedTop};
