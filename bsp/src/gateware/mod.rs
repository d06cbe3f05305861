//! The designs for the boards, in rust-hdl apart from the vendors' `primitives`.

mod backbone;
mod board;
mod cc1101_node;
mod cc1101_registers;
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
mod primitives;
mod queue_streams;
mod station;
mod testbed;
#[cfg(test)]
mod tests;
mod top;
mod uart;

pub(crate) use cc1101_node::Cc1101Node;

pub(crate) use node::Node;
pub(crate) use primitives::primitives;
pub(crate) use testbed::Testbed;
pub(crate) use top::{Cc1101NodeTop, NodeTop, TestbedTop, with_ports};
