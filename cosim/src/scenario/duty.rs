//! How much of the time a node transmits, and whether its band allows that.

use super::Plan;
use crate::world::radio::Band;
use sstdma_model::STAMP_BYTES;
use sstdma_model::cc1101::Tuning;

impl Plan {
    /// The share of the time that the busiest node is on the air in a legal network: for its
    /// beacon, its longest packet, and an echo for each neighbour. Without the graph, every other
    /// slot is taken to be a neighbour's.
    pub fn duty_cycle(&self, knows_graph: bool) -> Option<f64> {
        let (radio, timing) = (self.radio.as_ref()?, self.settings.timing());
        let (slots, mesh) = (self.settings.protocol().slots, timing.mesh.unwrap_or_default());
        let overrun = radio.cc1101.map_or(0.0, |tuning| tuning.overrun());
        let burst = |clocks: u32| {
            let waits = if mesh.echo { mesh.delay_clocks } else { 0 };
            let keyed = f64::from(clocks.saturating_sub(waits)) / self.clock.hertz;
            (keyed - radio.budget.turnaround).max(0.0) + overrun
        };
        let bytes = timing.max_bytes + if mesh.air { STAMP_BYTES } else { 0 };
        let packet = radio.airtime.preamble_seconds + radio.airtime.body_seconds(bytes);
        let neighbours = if knows_graph { self.graph().greatest_degree() as u32 } else { slots };
        let echoes = if mesh.echo { neighbours.min(slots - 1) } else { 0 };
        let on_air =
            burst(timing.epsilon_clocks()) + packet + f64::from(echoes) * burst(mesh.echo_clocks);
        Some((on_air / self.frame_seconds()).min(1.0))
    }

    pub fn frame_seconds(&self) -> f64 {
        let clocks = self.settings.slot_clocks() * u64::from(self.settings.protocol().slots);
        clocks as f64 / self.clock.hertz
    }

    /// For hardware that is to go on the air.
    pub fn band_warnings(&self, knows_graph: bool) -> Vec<String> {
        let tuning = self.radio.as_ref().and_then(|radio| radio.cc1101);
        tuning.map_or(Vec::new(), |tuning| band_warnings(&tuning, self.duty_cycle(knows_graph)))
    }
}

/// `duty_cycle` is `None` where the frame is not known.
pub fn band_warnings(tuning: &Tuning, duty_cycle: Option<f64>) -> Vec<String> {
    let Some(carrier) = tuning.carrier else { return Vec::new() };
    let (hertz, width, dbm) = (carrier.hertz(), tuning.modem.width_hz(), tuning.power_dbm);
    let Some(band) = Band::of(hertz, width, dbm) else {
        return vec![format!(
            "no licence-free band is known here at {:.2} MHz: check your country's rules",
            hertz / 1e6
        )];
    };
    let name = format!("{} to {} MHz in {}", band.megahertz[0], band.megahertz[1], band.region);
    let percent = |share: f64| (share * 1e4).round() / 1e2;
    let too_long = band.duty_limit.filter(|&limit| duty_cycle.is_none_or(|duty| duty > limit));
    let too_long = too_long.map(percent).map(|limit| {
        let what = duty_cycle.map_or("must be within".into(), |duty| format!("of {}% is over", percent(duty)));
        format!("the duty cycle {what} the {limit}% allowed from {name}: `sstdma epsilon --duty-limit {limit}%` names the frame that meets it")
    });
    let too_wide = (!band.holds(hertz, width)).then(|| {
        format!(
            "the signal is about {:.0} kHz wide, and reaches outside the band from {name}",
            width / 1e3
        )
    });
    let too_loud = (dbm > band.most_dbm)
        .then(|| format!("{dbm} dBm is over the {} dBm allowed from {name}", band.most_dbm));
    [too_long, too_wide, too_loud].into_iter().flatten().collect()
}
