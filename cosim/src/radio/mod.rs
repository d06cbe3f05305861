//! Radio profiles, and the MAC's own part of ε.

mod mac_delay;
mod profile;

pub(crate) use mac_delay::MacDelay;
pub use profile::{BUILT_IN, RadioKeys};
