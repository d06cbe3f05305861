mod common;

use common::{Desk, project, quote};
use sstdma_toolchain::Tool;

#[test]
fn with_no_arguments_and_no_tools_it_shows_the_slots() {
    let mut desk = Desk::new();
    desk.set("PATH", "");
    desk.run("cosim").exits(0).says("slot 0").says("Converged   in frame").says(" 0 mismatches");
}

#[test]
fn json_has_the_promised_keys() {
    let result = Desk::new().json("cosim --topology clique:3 --slots 2 --engine rust-hdl");
    assert_eq!((&result["engine"], &result["nodes"]), (&"rust-hdl".into(), &3.into()));
    assert_eq!((&result["edges"], &result["mismatches"]), (&3.into(), &0.into()));
    assert!(result["converged_frame"].is_u64() && result["seconds"].is_f64());
    assert!(result["node_cycles"].as_u64().unwrap() > 3 * 2 * 112);
    let mut slots = ["0", "1", "2"].map(|node| result["assignment"][node].as_u64());
    slots.sort();
    assert_eq!(slots, [None, Some(0), Some(1)]);
}

#[test]
fn a_scenario_finds_its_topology_and_yields_to_flags() {
    let result = Desk::new().json(&format!("cosim {} --slots 7", project("examples/convoy.toml")));
    assert_eq!((&result["slots"], &result["periods"]), (&7.into(), &4.into()));
    assert!(result["assignment"]["van"].is_null() && result["assignment"]["ambulance"].is_u64());
}

#[test]
fn bad_input_gets_one_line_and_status_2() {
    let desk = Desk::new();
    desk.write("empty.col", "").write("unknown.col", "p edge 2 1\ne 1 9\n");
    desk.write("nan.txt", "a 0 0\nb NaN 0\n")
        .write("places.txt", "a 0 0\n")
        .write("typo.toml", "sed = 1");
    for (flags, cause) in [
        ("--topology missing.col", "missing.col: no such file"),
        ("missing.toml", "missing.toml: no such file"),
        ("--topology .", "a folder"),
        ("--topology empty.col", "empty.col: the file is empty"),
        ("--topology unknown.col", "unknown.col:2: an edge to unknown node 9"),
        ("--topology nan.txt --range 1", "nan.txt:2: x coordinate"),
        ("--topology places.txt", "places.txt: the file gives coordinates, so it needs a range"),
        ("--topology star:5", "not one of the shapes"),
        ("typo.toml", "typo.toml:1: unknown key `sed`; the nearest is `seed`"),
        ("--slots 1", "slots must be from 2 to 4096, not 1"),
        ("--range -1", "negative"),
        ("--frames 0", "frames must be from 1"),
        ("--topology geometric:1000000000", "limit of 1000000"),
        ("--topology clique:100000", "more edges than the limit"),
        ("--vcd nowhere/run.vcd", "its folder does not exist"),
        ("--vcd run.vcd --vcd-nodes 99", "no node `99`"),
        ("--topology places.txt --range 1 --vcd places.txt", "would be overwritten"),
    ] {
        desk.refuses(&format!("cosim {flags}"), cause);
    }
    assert!(!desk.path("run.vcd").exists());
}

#[test]
fn a_run_that_never_becomes_legal_says_why_and_exits_1() {
    let ran = Desk::new().run("cosim --topology clique:3 --slots 2 --periods 1");
    ran.exits(1).says("warning: priority 0 has only one period").says("their tie cannot break");
}

#[test]
fn a_mismatch_comes_with_a_trace_and_the_command_that_repeats_it() {
    let mut desk = Desk::new();
    let iverilog = quote(Tool::IVERILOG.find().unwrap().path());
    let plant = "sed -i 's/key > best_key__q/key < best_key__q/' bench.v";
    desk.script("SSTDMA_IVERILOG", &format!("{plant} && exec {iverilog} \"$@\""));
    let first = desk.run("cosim --topology line:2 --engine icarus").exits(1);
    let first = first.says("node 0, clock 227, frame 0, slot 1: held_slot is");
    assert!(desk.read("mismatch-1.vcd").contains("node_0"));

    let line = |text: &str, label: &str| {
        text.lines().find_map(|l| Some(l.strip_prefix(label)?.to_owned())).unwrap()
    };
    let again = desk.shell(&line(&first.stdout, "To repeat")).exits(1).says("mismatch-2.vcd");
    assert_eq!(line(&again.stdout, "MISMATCH"), line(&first.stdout, "MISMATCH"));
}

#[test]
fn gtkwave_reads_a_trace() {
    let desk = Desk::new();
    desk.run("cosim --topology line:2 --vcd run.vcd").exits(0);
    desk.shell("vcd2fst run.vcd run.fst && fst2vcd run.fst").exits(0).says("held_slot");
}

#[test]
fn a_missing_or_broken_tool_is_named_and_exits_3() {
    let mut desk = Desk::new();
    desk.set("PATH", "");
    desk.run("cosim --engine icarus").exits(3).says("apt-get install iverilog");
    desk.run("doctor").exits(0).says("missing  iverilog");
    desk.run("doctor --require-all").exits(3);

    let mut desk = Desk::new();
    desk.script("SSTDMA_VVP", "exit 9");
    desk.run("cosim --engine icarus").exits(3).says("vvp failed");
    desk.run("doctor").exits(0).says("broken   vvp");
}
