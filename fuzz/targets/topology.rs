#![no_main]

use sstdma_cosim::internal::Topology;

libfuzzer_sys::fuzz_target!(|text: &str| {
    for extension in ["txt", "col", "edges"] {
        let Ok(topology) = Topology::parse(text, extension) else { continue };
        if let Ok(graph) = topology.graph(2.0) {
            assert_eq!(graph.len(), topology.names.len());
        }
    }
});
