//! The licence-free bands of Europe and the USA. These are second-hand, and no legal advice:
//! `docs/cc1101.md` has their sources.

/// Where one set of rules holds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Band {
    pub region: &'static str,
    pub megahertz: [f64; 2],
    pub most_dbm: f64,
    /// The share of an hour that a transmitter may be on.
    pub duty_limit: Option<f64>,
}

const fn europe(megahertz: [f64; 2], most_dbm: f64, duty_limit: Option<f64>) -> Band {
    Band { region: "Europe", megahertz, most_dbm, duty_limit }
}

/// Of two for the same frequencies, the one for less power comes first.
const BANDS: [Band; 9] = [
    europe([433.05, 434.79], 10.0, Some(0.1)),
    europe([863.0, 865.0], 14.0, Some(0.001)),
    europe([865.0, 868.0], 14.0, Some(0.01)),
    europe([868.0, 868.6], 14.0, Some(0.01)),
    europe([868.7, 869.2], 14.0, Some(0.001)),
    europe([869.4, 869.65], 27.0, Some(0.1)),
    europe([869.7, 870.0], 7.0, None),
    europe([869.7, 870.0], 14.0, Some(0.01)),
    Band { region: "the USA", megahertz: [902.0, 928.0], most_dbm: -1.0, duty_limit: None },
];
/// For a signal no wider than this.
const NARROW: (f64, Band) = (250e3, europe([433.05, 434.79], 0.0, None));

impl Band {
    /// The most lenient that the carrier lies in, and that allows the power if any does.
    pub fn of(hertz: f64, width_hz: f64, dbm: f64) -> Option<Self> {
        let narrow = (width_hz <= NARROW.0).then_some(NARROW.1);
        let around = |band: &Self| (band.megahertz[0]..=band.megahertz[1]).contains(&(hertz / 1e6));
        let mut bands = narrow.into_iter().chain(BANDS).filter(around);
        bands.clone().find(|band| dbm <= band.most_dbm).or(bands.next_back())
    }

    pub fn holds(&self, hertz: f64, width_hz: f64) -> bool {
        let [low, high] = self.megahertz.map(|edge| edge * 1e6);
        low <= hertz - width_hz / 2.0 && hertz + width_hz / 2.0 <= high
    }
}
