//! The flags that describe a network, shared by the subcommands that take one.

use crate::exit::Stop;
use sstdma_cosim::Scenario;
use sstdma_cosim::internal::Distance;
use std::path::PathBuf;

#[derive(clap::Args)]
#[command(next_help_heading = "Network (flags override the scenario file)")]
pub struct NetworkFlags {
    /// A scenario file
    #[arg(value_name = "SCENARIO.toml", help_heading = "Arguments")]
    pub scenario: Option<PathBuf>,
    /// A file, clique:N, line:N, ring:N, grid:WxH or geometric:N
    #[arg(long)]
    pub topology: Option<String>,
    /// How far a carrier is sensed: a distance, or hops if there are no coordinates
    #[arg(long, value_name = "R", allow_hyphen_values = true)]
    pub range: Option<Distance>,
    /// How far a packet carries [default: the range]
    #[arg(long, value_name = "R", allow_hyphen_values = true)]
    pub data_range: Option<Distance>,
    /// Slots per frame, 2 to 4096 [default: the greatest degree plus one]
    #[arg(long, value_name = "T", allow_negative_numbers = true)]
    pub slots: Option<u32>,
    /// Signaling periods per slot, 1 to 16 [default: 3]
    #[arg(long, value_name = "n", allow_negative_numbers = true)]
    pub periods: Option<u32>,
    /// Fixes every random choice [default: 1]
    #[arg(long, value_name = "S", allow_negative_numbers = true)]
    pub seed: Option<u64>,
}

/// Calls a builder's setter if its flag was given.
pub fn with<B, T>(builder: B, flag: Option<T>, set: impl FnOnce(B, T) -> B) -> B {
    match flag {
        Some(value) => set(builder, value),
        None => builder,
    }
}

impl NetworkFlags {
    pub fn scenario(&self) -> Result<Scenario, Stop> {
        let mut scenario =
            self.scenario.as_ref().map(Scenario::load).transpose()?.unwrap_or_default();
        scenario = with(scenario, self.topology.clone(), Scenario::topology);
        scenario = with(scenario, self.range, Scenario::range_with_unit);
        scenario = with(scenario, self.data_range, Scenario::data_range_with_unit);
        scenario = with(scenario, self.slots, Scenario::slots);
        scenario = with(scenario, self.periods, Scenario::periods);
        Ok(with(scenario, self.seed, Scenario::seed))
    }
}
