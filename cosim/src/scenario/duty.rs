//! How much of the time a node transmits, and whether its band allows that.

use super::Plan;
use crate::world::radio::Band;
use sstdma_model::STAMP_BYTES;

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

    /// That of a CC1101 with a frequency, if its rules are known.
    pub fn band(&self) -> Option<Band> {
        let tuning = self.radio.as_ref()?.cc1101?;
        Band::of(tuning.carrier?.hertz(), tuning.modem.width_hz(), tuning.power_dbm)
    }

    /// For hardware that is to go on the air.
    pub fn band_warnings(&self, knows_graph: bool) -> Vec<String> {
        let tuning = self.radio.as_ref().and_then(|radio| radio.cc1101);
        let Some((tuning, carrier)) = tuning.and_then(|it| Some((it, it.carrier?))) else {
            return Vec::new();
        };
        let (hertz, width) = (carrier.hertz(), tuning.modem.width_hz());
        let Some(band) = self.band() else {
            return vec![format!(
                "no licence-free band is known here at {:.2} MHz: check your country's rules",
                hertz / 1e6
            )];
        };
        let name = format!("{} to {} MHz in {}", band.megahertz[0], band.megahertz[1], band.region);
        let duty = self.duty_cycle(knows_graph).unwrap_or(0.0);
        let too_long = band.duty_limit.filter(|&limit| duty > limit).map(|limit| {
            let [duty, limit] = [duty, limit].map(|share| (share * 1e4).round() / 1e2);
            format!("the duty cycle of {duty}% is over the {limit}% allowed from {name}: `sstdma epsilon --duty-limit {limit}%` names the frame that meets it")
        });
        let too_wide = (!band.holds(hertz, width)).then(|| {
            format!(
                "the signal is about {:.0} kHz wide, and reaches outside the band from {name}",
                width / 1e3
            )
        });
        let too_loud = (tuning.power_dbm > band.most_dbm).then(|| {
            format!(
                "{} dBm is over the {} dBm allowed from {name}",
                tuning.power_dbm, band.most_dbm
            )
        });
        [too_long, too_wide, too_loud].into_iter().flatten().collect()
    }
}
