#![no_main]

use sstdma_cosim::Scenario;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    let _ =
        Scenario::default().topology(file.path().to_str().unwrap()).range(50.0).frames(30).plan();
});
