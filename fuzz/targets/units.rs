#![no_main]

use sstdma_input::units::{BitRate, Distance, Frequency, Ratio, Time};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let _ = (text.parse::<Distance>(), text.parse::<Ratio>(), text.parse::<BitRate>());
    let clock = text.parse().unwrap_or(Frequency { hertz: 1e8 });
    if let Ok(time) = text.parse::<Time>() {
        assert!(time.seconds(clock) >= 0.0);
        let _ = time.clocks(clock);
    }
});
