//! The paper's bounds on convergence, with the corrections that `docs/protocol.md` lists.

/// The bounds for n signaling periods and a load of d/T neighbours per slot.
///
/// With one period, ties never break, and the times are infinite.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    pub periods: f64,
    pub load: f64,
}

impl Bounds {
    /// ((n − 1) / 2n)^(d/T): the bound on q that the network's figures rest on.
    pub fn network_success(self) -> f64 {
        ((self.periods - 1.0) / (2.0 * self.periods)).powf(self.load)
    }

    /// q: a node wins a slot of its own in one frame with at least this chance.
    pub fn success(self) -> f64 {
        let contenders = self.load + 1.0;
        self.network_success().max((1.0 - 1.0 / self.periods).powf(contenders) / contenders)
    }

    /// S_i: the most frames that one node takes on average.
    pub fn node_frames(self) -> f64 {
        1.0 / self.success()
    }

    /// S: the same, for the mean over all nodes.
    pub fn mean_frames(self) -> f64 {
        1.0 / self.network_success()
    }

    pub fn retransmissions(self) -> f64 {
        self.mean_frames() - 1.0
    }

    /// (1 − (1 − q)^k)^N: the chance that all nodes are done within k frames.
    pub fn converged_within(self, frames: f64, nodes: f64) -> f64 {
        (nodes * (-self.still_waiting(frames)).ln_1p()).exp()
    }

    /// k: the frames within which all nodes are done, with the given confidence.
    pub fn network_frames(self, nodes: f64, confidence: f64) -> f64 {
        let allowed_per_node = -(confidence.ln() / nodes).exp_m1();
        1.0 + allowed_per_node.ln() / (-self.network_success()).ln_1p()
    }

    /// The N for which [`Self::network_frames`] is `frames`.
    pub fn nodes_within(self, frames: f64, confidence: f64) -> f64 {
        confidence.ln() / (-self.still_waiting(frames - 1.0)).ln_1p()
    }

    fn still_waiting(self, frames: f64) -> f64 {
        (1.0 - self.network_success()).powf(frames)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn k_is_that_of_the_papers_plots() {
        for (nodes, periods, k) in
            [(500.0, 2.0, 38.59), (2500.0, 2.0, 44.19), (5e3, 2.0, 46.60), (1e4, 3.0, 35.06)]
        {
            let bounds = Bounds { periods, load: 1.0 };
            let frames = bounds.network_frames(nodes, 0.99);
            assert!((frames - k).abs() < 0.005, "{frames}");
            assert!((bounds.converged_within(frames - 1.0, nodes) - 0.99).abs() < 1e-9);
            assert!((bounds.nodes_within(frames, 0.99) / nodes - 1.0).abs() < 1e-9);
        }
    }

    #[test]
    fn a_node_takes_the_better_of_two_bounds_and_never_less_than_a_frame() {
        let at = |periods, load| Bounds { periods, load }.node_frames();
        assert!((at(8.0, 1.0) - 16.0 / 7.0).abs() < 1e-12);
        assert!((at(8.0, 3.0) - 4.0 * (8.0_f64 / 7.0).powi(4)).abs() < 1e-12);
        assert_eq!((at(3.0, 0.0), at(1.0, 1.0)), (1.0, f64::INFINITY));
    }

    #[test]
    fn the_ends_of_the_range_are_one_frame_and_never() {
        let at = |periods, load| Bounds { periods, load }.network_frames(10.0, 0.99);
        assert_eq!((at(2.0, 0.0), at(1.0, 1.0)), (1.0, f64::INFINITY));
    }
}
