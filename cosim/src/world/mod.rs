//! Where the nodes are, how they move, and what their radios can do.

mod links;
pub(crate) mod movement;
pub(crate) mod radio;
pub(crate) mod topology;

pub(crate) use links::{Links, has_hidden_terminals, neighbours_among};
