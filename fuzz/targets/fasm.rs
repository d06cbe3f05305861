#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    for line in text.lines().filter_map(|line| sstdma_bsp::fasm::parse_line(line).ok().flatten()) {
        assert!(line.ones.is_sorted() && line.ones.iter().all(|&bit| bit < 4096));
    }
});
