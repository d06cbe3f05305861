//! A radio's figures, in layers: defaults, a profile, the scenario, flags.

use serde::Deserialize;
use sstdma_input::InputError;
use sstdma_input::toml_file::TomlFile;
use sstdma_input::units::{BitRate, Distance, Frequency, Level, Ratio, Time};
use sstdma_input::{nearest, quoted};
use std::collections::BTreeMap;
use std::path::Path;

const FORMAT: i64 = 1;
const ASSUMPTION: &str = "assumption";
const DEFAULTS: &str = include_str!("profiles/defaults.toml");

const BUILT_IN: [(&str, &str); 6] = [
    ("802.11p", include_str!("profiles/802.11p.toml")),
    ("802.15.4", include_str!("profiles/802.15.4.toml")),
    ("ad9361", include_str!("profiles/ad9361.toml")),
    ("cc1101", include_str!("profiles/cc1101.toml")),
    ("cc1101-38k", include_str!("profiles/cc1101-38k.toml")),
    ("wired", include_str!("profiles/wired.toml")),
];

/// A radio that sstdma has a driver for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(try_from = "String")]
pub enum Transceiver {
    Cc1101,
}

impl TryFrom<String> for Transceiver {
    type Error = String;

    fn try_from(name: String) -> Result<Self, String> {
        let known = name.trim().eq_ignore_ascii_case("cc1101").then_some(Self::Cc1101);
        known.ok_or_else(|| {
            format!("there is no driver for chip {}, only for cc1101", quoted(&name))
        })
    }
}

macro_rules! figures {
    ($($name:ident: $type:ty,)+) => {
        /// A profile file, or a scenario's `[radio]`.
        #[derive(Clone, Debug, Default, Deserialize)]
        #[serde(default, deny_unknown_fields)]
        pub struct RadioKeys {
            format: Option<i64>,
            /// The profile that these keys change.
            pub profile: Option<String>,
            $(pub $name: Option<$type>,)+
            /// Where each figure was read.
            pub sources: BTreeMap<String, String>,
            /// Seconds from a transmit pin to a carrier pin, and where they were measured.
            #[serde(skip)]
            pub measured_delay: Option<(f64, String)>,
        }

        impl RadioKeys {
            const FIGURES: &[&str] = &[$(stringify!($name)),+];

            /// Takes over the figures of `layer`. One without a source gets `origin`.
            pub fn overlay(&mut self, layer: &Self, origin: &str) {
                // A layer that gives the preamble's time means that time, whatever lies below.
                if layer.preamble.is_some() {
                    self.preamble_bits = None;
                    self.sources.remove("preamble_bits");
                }
                $(if layer.$name.is_some() {
                    let source = layer.sources.get(stringify!($name)).map_or(origin, String::as_str);
                    self.sources.insert(stringify!($name).into(), source.into());
                    self.$name = layer.$name;
                })+
            }
        }
    };
}

figures! {
    turnaround: Time,
    detection: Time,
    release: Time,
    turn_back: Time,
    slot_time: Time,
    range: Distance,
    pulse_error: Time,
    pulse_interval: Time,
    clock_tolerance: Ratio,
    holdover: u32,
    preamble: Time,
    preamble_bits: u32,
    bit_rate: BitRate,
    overhead_bits: u32,
    symbol: Time,
    max_bytes: u32,
    mark: Time,
    mark_jitter: Time,
    chip: Transceiver,
    frequency: Frequency,
    power: Level,
    threshold: Level,
    threshold_rule: bool,
}

impl RadioKeys {
    pub fn is_profile(path: &Path) -> bool {
        TomlFile::read(path).and_then(|file| file.parse::<Self>(FORMAT)).is_ok()
    }

    pub fn built_in(name: &str) -> Option<&'static str> {
        BUILT_IN.iter().find(|(known, _)| known.eq_ignore_ascii_case(name)).map(|&(_, text)| text)
    }

    /// The defaults, under a built-in profile or a file. A file may build on a built-in profile.
    pub(crate) fn load(profile: Option<&str>) -> Result<(Self, TomlFile), InputError> {
        let mut keys = Self::default();
        keys.overlay(&TomlFile::from_text(DEFAULTS).parse(FORMAT)?, ASSUMPTION);
        let Some(profile) = profile else { return Ok((keys, TomlFile::default())) };
        if let Some(text) = Self::built_in(profile) {
            keys.overlay(&TomlFile::from_text(text).parse(FORMAT)?, ASSUMPTION);
            return Ok((keys, TomlFile::default()));
        }

        let path = Path::new(profile);
        let names = BUILT_IN.map(|(name, _)| name).join(", ");
        if !path.exists() && !profile.to_lowercase().ends_with(".toml") {
            return Err(InputError::new(format!(
                "no such file, and not one of the radios {names}"
            ))
            .in_file(path));
        }
        let file = TomlFile::read(path)?;
        let layer: Self = file.parse(FORMAT)?;
        if let Some(base) = &layer.profile {
            let unknown =
                || file.error_at("profile", format!("a profile can build only on {names}"));
            keys.overlay(
                &TomlFile::from_text(Self::built_in(base).ok_or_else(unknown)?).parse(FORMAT)?,
                ASSUMPTION,
            );
        }
        if let Some(wrong) = layer.sources.keys().find(|key| !Self::FIGURES.contains(&key.as_str()))
        {
            let cause = format!(
                "{} is no figure{}",
                quoted(wrong),
                nearest(wrong, Self::FIGURES.iter().copied())
            );
            return Err(file.error_at(&format!("sources.{wrong}"), cause));
        }
        keys.overlay(&layer, "from the profile");
        Ok((keys, file))
    }
}
