//! The Verilog that outside simulators run: the design, with its ports packed into two vectors.

use crate::device::Top;
use crate::device::pins::ports::Port;
use sstdma_model::Settings;

/// Module `node`, with the settings tied to their values.
pub(crate) fn node_verilog(settings: &Settings) -> String {
    let top = Top::of(settings);
    let slice = |bus: &str, port: &Port| {
        format!(".{}({bus}[{} +: {}])", port.name, port.offset, port.width)
    };
    let mut connections = vec![".clock(clock)".to_owned()];
    connections.extend(top.inputs().iter().map(|port| slice("inputs", port)));
    connections.extend(top.outputs().iter().map(|port| slice("outputs", port)));
    for (name, value) in settings.port_values() {
        let setting = top.settings().find(|setting| setting.name == name);
        connections
            .extend(setting.map(|setting| format!(".cfg_{name}({}'d{value})", setting.bits)));
    }
    let [inputs, outputs] = top.bits();
    format!(
        "module node(input wire clock, input wire [{}:0] inputs, output wire [{}:0] outputs);\n\
         sstdma_{} core({});\nendmodule\n",
        inputs - 1,
        outputs - 1,
        top.name(),
        connections.join(",\n")
    )
}
