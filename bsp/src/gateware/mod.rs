//! The two designs for the board, in rust-hdl apart from the vendor primitives in `primitives.v`.

mod board;
mod crc;
mod framing;
#[cfg(feature = "frontpanel")]
pub(crate) mod frontpanel;
mod host_link;
mod node;
mod packet_queue;
mod phy_receiver;
mod phy_transmitter;
#[cfg(feature = "frontpanel")]
mod pipe_bridge;
mod queue_streams;
mod station;
mod testbed;
#[cfg(test)]
mod tests;
mod uart;

pub(crate) use board::PRIMITIVES;
#[cfg(unix)]
pub(crate) use host_link::HostLink;
pub(crate) use node::{Node, NodeTop};
pub(crate) use testbed::{Testbed, TestbedTop};
