//! The Verilog that outside simulators run: the core, with its ports packed into two vectors.

use crate::device::pins::ports::{INPUT_BITS, OUTPUT_BITS, Port, input, output};

use sstdma_model::Settings;

/// Module `node`, with the settings tied to their values.
pub(crate) fn node_verilog(settings: &Settings) -> String {
    let slice = |bus: &str, port: &Port| {
        format!(".{}({bus}[{} +: {}])", port.name, port.offset, port.width)
    };
    let mut connections = vec![".clock(clock)".to_owned()];
    connections.extend(input::ALL.iter().map(|port| slice("inputs", port)));
    connections.extend(output::ALL.iter().map(|port| slice("outputs", port)));
    for (name, value) in settings.port_values() {
        let setting = sstdma_hdl::Settings::ALL.iter().find(|setting| setting.name == name);
        connections
            .extend(setting.map(|setting| format!(".cfg_{name}({}'d{value})", setting.bits)));
    }
    format!(
        "module node(input wire clock, input wire [{}:0] inputs, output wire [{}:0] outputs);\n\
         sstdma_core core({});\nendmodule\n",
        INPUT_BITS - 1,
        OUTPUT_BITS - 1,
        connections.join(",\n")
    )
}
