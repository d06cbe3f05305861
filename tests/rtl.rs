//! `cosim --rtl`. Each design that compiles costs seconds, so few do.

mod common;

use common::Desk;

const RUN: &str = "cosim --topology ring:3 --slots 3";

/// With the export in folder `rtl`, set as [`RUN`] is.
fn exported() -> Desk {
    let desk = Desk::new();
    desk.run("verilog --slots 3 --prefix my --out rtl").exits(0);
    desk
}

/// Module `node` around the core. It ties the settings, and has the core's other ports, as `edit`
/// leaves their declarations. `body` is on line 2.
fn wrapper(desk: &Desk, edit: impl Fn(String) -> String, body: &str) -> String {
    let mut ports = sstdma_hdl::top_ports(&desk.read("rtl/my_core.v"));
    ports.retain(|port| !port.name.starts_with("cfg_"));
    let declare = |port: &sstdma_hdl::TopPort| {
        let direction = if port.is_input { "input" } else { "output" };
        format!("{direction} [{}:0] {}, ", port.bits - 1, port.name)
    };
    let ports = edit(ports.iter().map(declare).collect());
    format!("module node({ports} input bypass, output debug);\n{body}\nendmodule\n")
}

#[test]
fn the_export_passes_and_does_what_the_built_in_core_does() {
    let desk = exported();
    let ours = desk.json(RUN);
    let theirs = desk.json(&format!("{RUN} --rtl rtl/my_core.v rtl/my_bench.v --top my_core"));
    assert_eq!(theirs["engine"], "verilator");
    for key in ["assignment", "packets", "node_cycles", "warnings"] {
        assert_eq!(theirs[key], ours[key], "{key}");
    }
}

#[test]
fn the_export_passes_after_yosys_has_flattened_it() {
    let desk = exported();
    let script = "prep -flatten -top my_core; write_verilog flat.v";
    desk.shell(&format!("yosys -q -p '{script}' rtl/my_core.v")).exits(0);
    assert_eq!(desk.read("flat.v").matches("endmodule").count(), 1);
    assert_eq!(desk.json(&format!("{RUN} --rtl flat.v --top my_core"))["mismatches"], 0);
}

#[test]
fn a_wrapper_passes_until_an_included_file_makes_its_beacon_a_clock_late() {
    let desk = exported();
    let body = r#"wire early; reg late; always @(posedge clock) late <= #1 early;
        `include "my_settings.vh"
        `include "../choice.vh"
        my_core core(`MY_SETTINGS, .beacon(early), .*);
        assign beacon = `LATE || bypass ? late : early;
        initial begin $display("hello"); $fdisplay(1, "again"); $system("echo more"); end"#;
    let text = format!("`timescale 1ns/1ps\n{}", wrapper(&desk, |ports| ports, body));
    std::fs::create_dir(desk.path("-a $b")).unwrap();
    desk.write("-a $b/my node.sv", text).write("choice.vh", "`define LATE 0\n");
    let rtl = "--rtl './-a $b/my node.sv' rtl/my_core.v --top node";

    let ran = desk.run(&format!("{RUN} {rtl} --json")).exits(0).says("hello\nagain\nmore\n");
    let warning = "the core has no such inputs, so they are held low: bypass";
    assert_eq!(ran.json()["warnings"], serde_json::json!([warning]));
    desk.refuses(&format!("{RUN} {rtl} --vcd choice.vh --force"), "the RTL includes this");
    desk.run(&format!("cosim --topology ring:3 --slots 4 {rtl}"))
        .exits(1)
        .says("cfg_last_slot is 2, not 3");

    desk.write("choice.vh", "`define LATE 1\n");
    let failed = desk.run(&format!("{RUN} {rtl} --json")).exits(1).json();
    assert_eq!(failed["first_mismatch"]["signal"], "beacon");
    assert!(desk.read(failed["mismatch_vcd"].as_str().unwrap()).contains("beacon"));
    let repeated = desk.shell(failed["repeat"].as_str().unwrap()).exits(1).json();
    assert_eq!(repeated["first_mismatch"], failed["first_mismatch"]);
}

#[test]
fn a_design_that_stops_itself_says_where() {
    let desk = exported();
    let body = "always @(posedge clock) if (cfg_last_slot == 2) $finish; else $fatal(1, \"no\");";
    let text = wrapper(&desk, |ports| ports + "input [11:0] cfg_last_slot,", body);
    desk.write("my stop.sv", text);
    for (slots, cause) in [(3, "the design called $finish"), (4, "the design failed an assertion")]
    {
        let ran = desk.run(&format!("cosim --slots {slots} --rtl 'my stop.sv' --top node --json"));
        assert_eq!(ran.exits(3).says(&format!("my stop.sv:2: {cause}")).stdout, "");
    }
}

#[test]
fn every_wrong_port_is_listed() {
    let desk = exported();
    let edit = |ports: String| {
        ports
            .replace("] clock,", "] clk,")
            .replace("output [0:0] won,", "")
            .replace("[31:0] entropy", "[7:0] entropy")
            .replace("output [0:0] beacon", "input [0:0] beacon")
            .replace("] carrier,", "] carrier [2], input cfg_last_slot,")
    };
    desk.write("node.sv", wrapper(&desk, edit, ""));
    let ran = desk.run(&format!("{RUN} --rtl node.sv --top node")).exits(2);
    let expected = "error: module node does not have the core's ports:
  entropy is an input of 8 bits, and must be an input of 32 bits
  beacon is an input of 1 bit, and must be an output of 1 bit
  cfg_last_slot is an input of 1 bit, and must be an input of 12 bits
  missing: clock, carrier, won
  not the core's: clk, bypass, debug\n";
    assert_eq!(ran.stderr, expected);
}

#[test]
fn the_compilers_error_names_the_users_file_and_line() {
    let desk = exported();
    desk.write("rtl/part.vh", "\nwire b = nowhere;\n");
    for (body, place, cause) in [
        ("wire a = ;", "rtl/a b.v:2:", "syntax error"),
        ("absent part();", "rtl/a b.v:2:", "absent"),
        ("`include \"part.vh\"", "rtl/part.vh:2:", "nowhere"),
        ("`include \"absent.vh\"", "rtl/a b.v:2:", "absent.vh"),
        ("endmodule module top;", "rtl/a b.v:2:", "Duplicate declaration"),
    ] {
        desk.write("rtl/a b.v", format!("module top;\n{body}\nendmodule\n"));
        let ran = desk.run(&format!("{RUN} --rtl 'rtl/a b.v' --top top")).exits(2);
        let said = ran.says(&format!(" {place}")).says(cause).stderr;
        assert!(!said.contains("sstdma-") && !said.contains("rtl.sv"), "{said}");
    }
}

#[test]
fn what_cannot_work_is_refused() {
    let desk = exported();
    desk.write("dpi.sv", "module dpi; import \"DPI-C\" function void f(); initial f(); endmodule");
    let core = "--rtl rtl/my_core.v --top my_core";
    for (flags, cause) in [
        ("--rtl rtl/my_core.v rtl/my_axi.v --top core", "could be the top: my_core, my_axi\n"),
        ("--rtl absent.v --top my_core", "absent.v: no such file"),
        ("--rtl rtl --top my_core", "rtl: this is a folder"),
        ("--rtl rtl/my_core.v net.toml --top my_core", "put the scenario before --rtl"),
        ("--rtl dpi.sv --top dpi", "imports a C function"),
        (&format!("{core} --engine icarus"), "runs on engine verilator, not icarus"),
        (&format!("{core} --corrupt"), "cannot be corrupted or flipped"),
        (&format!("{core} --report rtl/my_core.v --force"), "this is an input"),
    ] {
        desk.refuses(&format!("{RUN} {flags}"), cause);
    }
    desk.run("cosim --top my_core").exits(2).says("--rtl");
    desk.run("cosim --rtl rtl/my_core.v").exits(2).says("--top");
}
