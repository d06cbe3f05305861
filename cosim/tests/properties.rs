//! Whatever the settings and the graph, the gates follow the model into a legal configuration.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use sstdma_cosim::{Cosim, Scenario};

prop_compose! {
    fn settings()(
        (slots, periods, urgent_periods) in (2..20_u32, 2..=16_u32, 1..16_u32),
        (backoff, window) in (0..6_u32, 0..30_u32),
        (period, guard, filter) in (12..20_u32, 16..30_u32, 0..12_u32),
        (max_bytes, frames_per_pulse, stalls) in (1..20_u32, 1..4_u32, 0..3_u32),
        (seed, corrupt) in any::<(u32, bool)>(),
    ) -> String {
        format!(
            "seed = {seed}\nfaults.corrupt = {corrupt}
            mac = {{ slots = {slots}, periods = {periods}, backoff = [{backoff}, {}], priority_periods.1 = [0, {}] }}
            timing = {{ period = '{} clocks', guard = '{guard} clocks', filter = '{filter} clocks', max_bytes = {max_bytes}, frames_per_pulse = {frames_per_pulse} }}
            traffic = {{ bytes = [1, 20], source_stalls = 0.{stalls}, phy_stalls = 0.{stalls} }}
            node = [{{ name = 0, priority = 1 }}]\n",
            backoff + window,
            urgent_periods.min(periods - 1),
            period + filter,
        )
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 100, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn any_network_converges(settings in settings(), edges in prop::collection::vec((0..24_u32, 0..24_u32), 0..90)) {
        let file = tempfile::NamedTempFile::with_suffix(".edges").unwrap();
        let rows: String = edges.iter().map(|(a, b)| format!("{a} {b}\n")).collect();
        std::fs::write(&file, format!("0 0\n{rows}")).unwrap();
        let scenario = Scenario::from_toml(&settings).unwrap().topology(file.path().to_str().unwrap());
        let outcome = Cosim::new(&scenario).unwrap().run().unwrap();
        prop_assert!(outcome.passed(), "{:?} {:?}", outcome.mismatches, outcome.failure);
        for (a, b) in edges.iter().filter(|(a, b)| a != b) {
            let slots = [a, b].map(|node| outcome.slot_of(&node.to_string()));
            prop_assert!(slots[0].is_none() || slots[0] != slots[1]);
        }
    }
}
