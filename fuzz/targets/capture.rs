#![no_main]

use sstdma_capture::{Capture, Edge};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // FST begins so. Its library's panics are caught, but the fuzzer would stop at them.
    if matches!(bytes.first(), Some(0 | 254)) {
        return;
    }
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    let edge = |signal: &str| Edge { signal: signal.into(), active_low: false };
    for (to, sample_period) in [("cs", None), ("cs[1]", Some(1e-8)), ("tx", Some(1e-8))] {
        let path = file.path().into();
        if let Ok(found) =
            (Capture { path, from: edge("tx"), to: edge(to), sample_period }).measure()
        {
            assert!(0.0 <= found.least && found.least <= found.greatest);
            assert_eq!(found.histogram.iter().map(|bin| bin.count).sum::<u64>(), found.count);
        }
    }
});
