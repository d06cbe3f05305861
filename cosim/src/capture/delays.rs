//! Pairs edges, and keeps the statistics in a fixed amount of memory.

use super::Measurement;
use std::collections::BTreeMap;

const BINS: u64 = 10;
/// Past this many different delays, neighbouring ones are counted together.
const MOST_DISTINCT: usize = 4096;

/// The delays from `from` to `to` nanoseconds, both included.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
pub struct Bin {
    pub from_ns: f64,
    pub to_ns: f64,
    pub count: u64,
}

#[derive(Default)]
pub(super) struct Meter {
    /// One signal is both ends, so an edge is answered by the next.
    gaps: bool,
    /// The time being read, and the edges that each signal has at it.
    now: (u64, [u64; 2]),
    edges: [u64; 2],
    unanswered: Option<u64>,
    missed: u64,
    first_missed_at: Option<u64>,
    sum: u128,
    least: Option<u64>,
    /// With the time of its edge.
    greatest: Option<(u64, u64)>,
    /// By delay, less its lowest `coarseness` bits.
    counts: BTreeMap<u64, u64>,
    coarseness: u32,
}

impl Meter {
    pub fn new(gaps: bool) -> Self {
        Self { gaps, ..Self::default() }
    }

    /// A file lists the changes of one time in any order, so they are judged together.
    pub fn note(&mut self, time: u64, from_rises: bool, to_rises: bool) {
        if time != self.now.0 {
            self.judge();
            self.now.0 = time;
        }
        self.now.1[0] += u64::from(from_rises);
        self.now.1[1] += u64::from(to_rises);
    }

    fn judge(&mut self) {
        let (time, [asks, answers]) = (self.now.0, std::mem::take(&mut self.now.1));
        self.edges = [self.edges[0] + asks, self.edges[1] + answers];
        if let Some(asked) = self.unanswered.take_if(|_| answers > 0) {
            self.record(asked, time.saturating_sub(asked));
        }
        for _ in 0..asks {
            match self.unanswered.replace(time) {
                Some(asked) if self.gaps => self.record(asked, 0),
                Some(asked) => {
                    self.missed += 1;
                    self.first_missed_at.get_or_insert(asked);
                }
                None if answers > 0 && !self.gaps => {
                    self.unanswered = None;
                    self.record(time, 0);
                }
                None => {}
            }
        }
    }

    fn record(&mut self, asked: u64, delay: u64) {
        self.sum += u128::from(delay);
        self.least = Some(self.least.map_or(delay, |least| least.min(delay)));
        if self.greatest.is_none_or(|(greatest, _)| delay > greatest) {
            self.greatest = Some((delay, asked));
        }
        *self.counts.entry(delay >> self.coarseness).or_default() += 1;
        while self.counts.len() > MOST_DISTINCT {
            self.coarseness += 1;
            for (delay, count) in std::mem::take(&mut self.counts) {
                *self.counts.entry(delay >> 1).or_default() += count;
            }
        }
    }

    /// With no delay to report, it gives the number of edges of each signal.
    pub fn finish(
        mut self,
        from: &str,
        to: &str,
        femtoseconds: f64,
    ) -> Result<Measurement, [u64; 2]> {
        self.judge();
        let (least, (greatest, worst_at)) = self.least.zip(self.greatest).ok_or(self.edges)?;
        let in_ns = |time: f64| (time * femtoseconds).round() / 1e6;
        let count = self.counts.values().sum();

        // Bins are whole steps of the delays' common divisor, such as a clock's period.
        let first = least >> self.coarseness;
        let step =
            self.counts.keys().fold(0, |step, delay| common_divisor(step, delay - first)).max(1);
        let steps_per_bin = ((greatest >> self.coarseness) - first) / step / BINS + 1;
        let mut bins: Vec<Bin> = Vec::new();
        for (delay, count) in &self.counts {
            let place = ((delay - first) / step / steps_per_bin) as usize;
            while bins.len() <= place {
                let start = first + bins.len() as u64 * steps_per_bin * step;
                let end = start
                    .saturating_add((steps_per_bin - 1) * step)
                    .min(greatest >> self.coarseness);
                let (start, end) = (
                    start << self.coarseness,
                    end << self.coarseness | ((1 << self.coarseness) - 1),
                );
                bins.push(Bin {
                    from_ns: in_ns(start.max(least) as f64),
                    to_ns: in_ns(end.min(greatest) as f64),
                    count: 0,
                });
            }
            bins[place].count += count;
        }
        Ok(Measurement {
            from: from.to_owned(),
            to: to.to_owned(),
            from_edges: self.edges[0],
            count,
            missed: self.missed,
            least: in_ns(least as f64),
            mean: in_ns(self.sum as f64 / count as f64),
            greatest: in_ns(greatest as f64),
            worst_at: in_ns(worst_at as f64),
            first_missed_at: self.first_missed_at.map(|time| in_ns(time as f64)),
            histogram: bins,
        })
    }
}

fn common_divisor(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { common_divisor(b, a % b) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn many_different_delays_take_bounded_memory_and_all_reach_the_histogram() {
        let mut meter = Meter::new(true);
        let mut time = 0;
        for gap in 0..=50_000 {
            time += gap;
            meter.note(time, true, true);
            assert!(meter.counts.len() <= MOST_DISTINCT);
        }
        let measured = meter.finish("a", "a", 1e6).unwrap();
        assert_eq!((measured.count, measured.least, measured.greatest), (50_000, 1.0, 50_000.0));
        for bin in &measured.histogram {
            assert_eq!(bin.count as f64, bin.to_ns - bin.from_ns + 1.0);
        }
        assert_eq!(measured.histogram.len(), 10);
    }
}
