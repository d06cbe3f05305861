//! Points to the right flag when a file or a name is given in the place of another kind.

use crate::exit::Stop;
use sstdma_cosim::Scenario;
use sstdma_cosim::internal::{RadioKeys, Topology};
use std::path::Path;

const MOST_MEGABYTES: u64 = 16;
const TOPOLOGY_ENDINGS: &str =
    "col csv tsv txt edges edgelist geojson xml tcl ns_movements movements";

#[derive(Clone, Copy, PartialEq)]
pub enum Thing {
    Scenario,
    Topology,
    Radio,
    Capture,
    Results,
    Bitstream,
}

impl Thing {
    fn advice(self, given: &str) -> String {
        let given = shlex::try_quote(given).unwrap_or_default();
        match self {
            Self::Scenario => format!("a scenario, which takes no flag: `sstdma cosim {given}`"),
            Self::Topology => format!("a topology: give it as `--topology {given}`"),
            Self::Radio => format!("a radio profile: give it as `--radio {given}`"),
            Self::Capture => {
                format!("a capture: give it to `sstdma capture`, or as `epsilon --capture {given}`")
            }
            Self::Results => format!("a sweep's results: use `sstdma sweep --merge {given}`"),
            Self::Bitstream => format!("a bitstream: use `sstdma board flash {given}`"),
        }
    }

    /// By its content where that is quick to tell, and `surely` is false for a guess by its name.
    fn of(given: &str) -> Option<(Self, bool)> {
        let path = Path::new(given);
        if !path.exists() {
            let is_radio = RadioKeys::built_in(given).is_some();
            let thing = Topology::is_shape(given).then_some(Self::Topology);
            return thing.or(is_radio.then_some(Self::Radio)).map(|thing| (thing, true));
        }
        let name = given.to_lowercase();
        let ending = name.trim_end_matches(".gz").rsplit('.').next().unwrap_or_default();
        // A pipe cannot be read twice.
        let is_toml = ending == "toml" && path.is_file();
        match (is_toml && Scenario::load(path).is_ok(), is_toml && RadioKeys::is_profile(path)) {
            (true, false) => return Some((Self::Scenario, true)),
            (false, true) => return Some((Self::Radio, true)),
            _ => {}
        }
        let is_sweep = || {
            sstdma_input::text::read(path, MOST_MEGABYTES)
                .is_ok_and(|text| text.starts_with("{\"format\""))
        };
        let thing = match ending {
            "vcd" | "fst" | "ghw" | "sr" => Self::Capture,
            "bit" => Self::Bitstream,
            "jsonl" if path.is_file() && is_sweep() => Self::Results,
            _ if TOPOLOGY_ENDINGS.split(' ').any(|known| known == ending) => Self::Topology,
            _ => return None,
        };
        Some((thing, false))
    }

    /// Refuses what is surely something else.
    pub fn check(self, given: &str) -> Result<(), Stop> {
        match Self::of(given) {
            Some((found, true)) if found != self => Err(found.refusal(given)),
            _ => Ok(()),
        }
    }

    /// For what could not be read as this kind: the advice if it looks like another, or else why not.
    pub fn explain(self, given: &Path, cause: impl Into<Stop>) -> Stop {
        let (given, mut stop) = (given.to_string_lossy(), cause.into());
        match Self::of(&given).filter(|&(found, _)| found != self) {
            Some((found, true)) => return found.refusal(&given),
            Some((found, false)) => {
                stop.cause += &format!(". It looks like {}", found.advice(&given))
            }
            None => {}
        }
        stop
    }

    fn refusal(self, given: &str) -> Stop {
        Stop::bad_input(format!("{given} is {}", self.advice(given)))
    }
}

pub fn load_scenario(path: Option<&Path>) -> Result<Scenario, Stop> {
    let load =
        |path: &Path| Scenario::load(path).map_err(|cause| Thing::Scenario.explain(path, cause));
    Ok(path.map(load).transpose()?.unwrap_or_default())
}
