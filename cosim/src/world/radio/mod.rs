//! Radio profiles, and the MAC's own part of ε.

mod airtime;
mod bands;
mod mac_delay;
mod profile;

pub(crate) use airtime::Airtime;
pub(crate) use bands::Band;
pub(crate) use mac_delay::MacDelay;
pub use profile::RadioKeys;
