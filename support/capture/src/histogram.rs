//! Counts delays by their length, in a fixed amount of memory.

use super::time::{ONE, Time};
use std::collections::BTreeMap;

const BINS: Time = 10;
/// Past this many different delays, neighbouring ones are counted together.
const MOST_DISTINCT: usize = 4096;

/// The delays from `from` to `to` nanoseconds, both included.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
pub struct Bin {
    pub from_ns: f64,
    pub to_ns: f64,
    pub count: u64,
}

pub(super) struct Histogram {
    /// By the delay, rounded down to a multiple of `width`.
    counts: BTreeMap<Time, u64>,
    /// The last decimal place that the delays use.
    grain: Time,
    /// As `grain`, until there are too many delays to count apart.
    width: Time,
}

impl Default for Histogram {
    fn default() -> Self {
        Self { counts: BTreeMap::new(), grain: ONE, width: ONE }
    }
}

impl Histogram {
    pub fn add(&mut self, delay: Time) {
        while self.width == self.grain && delay % self.grain != 0 {
            self.grain /= 10;
            self.width = self.grain;
        }
        *self.counts.entry(delay - delay % self.width).or_default() += 1;
        while self.counts.len() > MOST_DISTINCT {
            self.width *= 2;
            for (delay, count) in std::mem::take(&mut self.counts) {
                *self.counts.entry(delay - delay % self.width).or_default() += count;
            }
        }
    }

    /// Bins are whole steps of the delays' common divisor, such as a clock's period.
    pub fn bins(&self, least: Time, greatest: Time, in_ns: impl Fn(Time) -> f64) -> Vec<Bin> {
        let first = least - least % self.width;
        let step = self.counts.keys().fold(0, |step, delay| common_divisor(step, delay - first));
        let step = step.max(self.width);
        let span = ((greatest - first) / step / BINS + 1) * step;
        let mut bins: Vec<Bin> = Vec::new();
        for (delay, count) in &self.counts {
            let place = ((delay - first) / span) as usize;
            while bins.len() <= place {
                let start = first + bins.len() as Time * span;
                let end = start + span - step + self.width - self.grain;
                let (from_ns, to_ns) = (in_ns(start.max(least)), in_ns(end.min(greatest)));
                bins.push(Bin { from_ns, to_ns, count: 0 });
            }
            bins[place].count += count;
        }
        bins
    }
}

fn common_divisor(a: Time, b: Time) -> Time {
    if b == 0 { a } else { common_divisor(b, a % b) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn many_different_delays_take_bounded_memory_and_all_reach_a_bin() {
        for unit in [ONE, ONE / 1000] {
            let mut histogram = Histogram::default();
            for delay in 1..=50_000 {
                histogram.add(delay * unit);
                assert!(histogram.counts.len() <= MOST_DISTINCT);
            }
            let bins = histogram.bins(unit, 50_000 * unit, |time| (time / unit) as f64);
            assert_eq!((bins.len(), bins.iter().map(|bin| bin.count).sum()), (10, 50_000));
            for bin in bins {
                assert_eq!(bin.count as f64, bin.to_ns - bin.from_ns + 1.0);
            }
        }
    }
}
