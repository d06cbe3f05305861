//! Where the nodes are, how they move, and what their radios can do.

pub(crate) mod cc1101;
mod links;
pub(crate) mod movement;
pub(crate) mod path_loss;
pub(crate) mod radio;
pub(crate) mod topology;

pub(crate) use links::{Links, has_hidden_terminals, hops_from, neighbours_among};
