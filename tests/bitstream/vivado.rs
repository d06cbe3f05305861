//! The Tcl script and the constraints, run in tclsh against stand-ins for Vivado's commands.

use crate::common::Desk;

fn with_mock(settings: &str) -> Desk {
    let mut desk = Desk::new();
    desk.write("mock.tcl", format!("{settings}\n{}", include_str!("vivado_mock.tcl")));
    desk.script("SSTDMA_VIVADO", "exec tclsh ../mock.tcl \"$@\"");
    desk
}

const BUILD: &str = "bitstream --flow vivado --out 'a [b] $c'";

#[test]
fn a_build_that_closes_gives_its_figures() {
    let desk = with_mock("set setup 2.0; set hold 0.1; set extra_ports {}");
    let result = desk.json(BUILD);
    assert_eq!((&result["fmax_mhz"], &result["luts"]), (&125.0.into(), &2.into()));
    assert_eq!(desk.read(result["bitstream"].as_str().unwrap()), "xc7a50tfgg484-1\n");
}

#[test]
fn negative_slack_or_a_loose_pin_leaves_no_bitstream() {
    for (settings, status, message) in [
        ("set setup -0.1; set hold 0.1; set extra_ports {}", 1, "timing missed"),
        ("set setup 1; set hold -0.1; set extra_ports {}", 1, "timing missed"),
        ("set setup 1; set hold 1; set extra_ports stray", 3, "port stray is not constrained"),
    ] {
        let desk = with_mock(settings);
        desk.shell("mkdir 'a [b] $c' && cd a* && echo old >node.bit && echo mine >notes.txt")
            .exits(0);
        desk.run(&format!("{BUILD} --force")).exits(status).says(message);
        assert!(!desk.path("a [b] $c/node.bit").exists());
        assert_eq!(
            desk.read("a [b] $c/node.bit.previous") + &desk.read("a [b] $c/notes.txt"),
            "old\nmine\n"
        );
    }
}

/// Runs the mock again on the files in `out`, with one text in one of them replaced.
fn refuses_planted(desk: &Desk, file: &str, right: &str, wrong: &str, cause: &str) {
    let file = format!("out/{file}");
    let text = desk.read(&file);
    assert!(text.contains(right), "{right}");
    desk.write(&file, text.replacen(right, wrong, 1));
    desk.shell("cd out && tclsh ../mock.tcl build.tcl").exits(1).says(cause);
    desk.write(&file, text);
}

#[test]
fn the_mock_refuses_constraints_that_would_not_take_hold() {
    let desk = with_mock("set setup 1; set hold 1; set extra_ports {}");
    desk.run("bitstream --flow vivado --design testbed --nodes 2 --out out").exits(0);
    for (right, wrong, cause) in [
        ("{uart_rx}", "{}", "no ports matched ''"),
        ("{uart_rx}", "{uart_in}", "no ports matched 'uart_in'"),
        ("led[7]", "led[8]", "no ports matched 'led[8]'"),
        ("[get_ports {uart_tx}]", "{}", "no objects after -to"),
        ("{uart_rx}", "{uart_tx}", "uart_tx cannot start a path"),
        ("{uart_tx}", "{uart_rx}", "uart_rx cannot end a path"),
        ("-from [all_registers -clock_pins]", "", "needs -from"),
        ("-datapath_only", "-data_only", "unknown option"),
        ("board/*/metastable", "bored/*/metastable", "no pins matched"),
        ("*/metastable/* || NAME =~ */settled/*", "*/first/*", "no cells matched"),
        ("ASYNC_REG", "ASYNC", "no property ASYNC"),
        ("set_false_path", "if 1 {}\nset_false_path", "invalid command name \"if\""),
    ] {
        refuses_planted(&desk, "testbed_vivado.xdc", right, wrong, cause);
    }
    refuses_planted(&desk, "testbed.xdc", "N19", "N18", "pin N18 is taken by uart_rx");
    refuses_planted(
        &desk,
        "testbed.xdc",
        "set_property IOSTANDARD LVCMOS33",
        "#",
        "no I/O standard",
    );
    refuses_planted(&desk, "build.tcl", " sstdma_primitives.v", "", "sstdma_clock not found");
}

#[test]
fn without_vivado_the_files_are_still_written() {
    let mut desk = Desk::new();
    desk.set("PATH", "");
    desk.run("bitstream --flow vivado --design testbed --nodes 24 --out out")
        .exits(3)
        .says("vivado is not installed");
    assert!(desk.read("out/build.tcl").contains("set design testbed"));
    assert!(desk.read("out/sstdma_top.v").contains("stations__23"));
}

#[test]
fn frontpanel_needs_vivado() {
    Desk::new().refuses("bitstream --host frontpanel --out out", "encrypted");
}

#[cfg(feature = "frontpanel")]
#[test]
fn a_frontpanel_design_has_every_port_on_a_pin_and_compiles() {
    let mut desk = with_mock("set setup 1; set hold 1; set extra_ports {}");
    desk.run("bitstream --flow vivado --host frontpanel --out out")
        .exits(3)
        .says("SSTDMA_FRONTPANEL_HDL");
    desk.write("okLibrary.v", include_str!("frontpanel_ports.v"))
        .shell("touch okCoreHarness.v okPipeIn.v okPipeOut.v");
    desk.set("SSTDMA_FRONTPANEL_HDL", ".");
    for design in ["node", "testbed"] {
        desk.run(&format!("bitstream --design {design} --flow vivado --host frontpanel --out out"))
            .exits(0);
        let script = "read_verilog -lib +/xilinx/cells_sim.v +/xilinx/cells_xtra.v okLibrary.v; read_verilog out/sstdma_*.v; hierarchy -check -top sstdma_top; proc; check -assert";
        desk.shell(&format!("yosys -q -p '{script}'")).exits(0);
    }
    refuses_planted(&desk, "testbed.xdc", "-name okHostClk", "-name other", "no clocks matched");
    refuses_planted(&desk, "testbed_vivado.xdc", "mmcm/CLKOUT0", "mmcm/CLKOUT1", "no pins matched");
}
