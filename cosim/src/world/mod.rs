//! Where the nodes are, how they move, and what their radios can do.

pub(crate) mod movement;
pub(crate) mod radio;
pub(crate) mod topology;
