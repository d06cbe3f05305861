//! The Verilog around a property: the settings, the nodes, and a wire for each port and register.

use sstdma_cosim::internal::Netlist;
use sstdma_hdl::formal::{COMMON, Property, SMALLEST, VALID_SETTINGS};

/// What the model checker is asked to reach.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Goal {
    /// A failure of the claim or of its lemma.
    Doubt,
    /// A failure of the claim, at the smallest settings.
    Counterexample,
    Cover,
}

/// Module `proof`. `netlist` only supplies the names and widths.
pub(crate) fn harness(property: &Property, goal: Goal, netlist: &Netlist) -> String {
    let (condition, otherwise) = match goal {
        Goal::Doubt => ("fails || lemma_fails", &[][..]),
        Goal::Counterexample => ("fails", SMALLEST),
        Goal::Cover => ("covered", SMALLEST),
    };
    let fixed = [&property.fixed.concat(), otherwise].concat();
    let (mut settings, mut wires, mut connections) =
        (String::new(), String::new(), vec![".clock(clock)".to_owned()]);
    for (name, width) in &netlist.inputs {
        let (highest, value) = (
            width - 1,
            fixed.iter().find(|(setting, _)| name.strip_prefix("cfg_") == Some(setting)),
        );
        match value {
            _ if !Netlist::is_setting(name) => wires += &format!("wire [{highest}:0] {name};\n"),
            Some((_, value)) => settings += &format!("wire [{highest}:0] {name} = {value};\n"),
            None => {
                settings += &format!(
                    "reg [{highest}:0] {name};\nalways @(posedge clock) {name} <= {name};\n"
                )
            }
        }
        connections.push(format!(".{name}({name})"));
    }
    for (bus, suffix) in netlist
        .outputs
        .iter()
        .map(|bus| (bus, ""))
        .chain(netlist.registers.iter().map(|bus| (bus, "__q")))
    {
        let wire = bus.name.replace('.', "__");
        wires += &format!("wire [{}:0] {wire};\n", bus.signals.len() - 1);
        connections.push(format!(".\\{}{suffix} ({wire})", bus.name));
    }
    let (inside, outside) =
        if property.nodes == 1 { (property.verilog, "") } else { ("", property.verilog) };
    format!(
        "module proof(input wire clock, output wire goal);\n\
         localparam NODES = {};\n\
         wire fails, lemma_fails, covered;\n\
         assign goal = {condition};\n\
         {settings}{VALID_SETTINGS}\
         genvar n;\n\
         for (n = 0; n < NODES; n = n + 1) begin : node\n\
         {wires}sstdma_core core({});\n\
         {COMMON}{inside}end\n\
         {outside}endmodule\n",
        property.nodes,
        connections.join(",\n")
    )
}
