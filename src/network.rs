//! The flags that describe a network, shared by the subcommands that take one.

use crate::exit::Stop;
use sstdma_cosim::Scenario;
use sstdma_cosim::internal::{Distance, Frequency, Plan, RadioKeys, Ratio, Time};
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
    #[command(flatten)]
    pub radio: RadioFlags,
}

#[derive(clap::Args)]
pub struct RadioFlags {
    /// Derive the timing from 802.11p, 802.15.4, ad9361, wired, or a profile of your own
    #[arg(long, value_name = "NAME|FILE.toml")]
    radio: Option<String>,
    /// The MAC's clock [default: 100MHz]
    #[arg(long, value_name = "RATE")]
    clock: Option<Frequency>,
    /// How far a node's pulse may be from true time [default: the profile's]
    #[arg(long, value_name = "TIME", allow_hyphen_values = true)]
    pulse_error: Option<Time>,
    /// How far a node's clock may be off, such as 20ppm [default: the profile's]
    #[arg(long, value_name = "PPM", allow_hyphen_values = true)]
    clock_tolerance: Option<Ratio>,
    /// Intervals without a pulse that a node transmits through [default: the profile's]
    #[arg(long, value_name = "PULSES")]
    holdover: Option<u32>,
}

impl RadioFlags {
    pub fn figures(&self) -> RadioKeys {
        let mut figures = RadioKeys::default();
        (figures.pulse_error, figures.clock_tolerance) = (self.pulse_error, self.clock_tolerance);
        figures.holdover = self.holdover;
        figures
    }

    pub fn apply(&self, scenario: Scenario) -> Result<Scenario, Stop> {
        let scenario = with(
            with(scenario, self.radio.clone(), Scenario::radio),
            self.clock,
            Scenario::clock_rate,
        );
        let changes_a_radio =
            self.pulse_error.is_some() || self.clock_tolerance.is_some() || self.holdover.is_some();
        if changes_a_radio && !scenario.has_radio() {
            return Err(Stop::bad_input(
                "--pulse-error, --clock-tolerance and --holdover need a --radio",
            ));
        }
        Ok(scenario.radio_figures(self.figures()))
    }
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
        self.radio.apply(with(scenario, self.seed, Scenario::seed))
    }
}

/// The value of each of the core's `cfg_` ports.
pub fn settings_json(plan: &Plan) -> serde_json::Value {
    plan.settings.port_values().into_iter().collect()
}
