#[path = "../common/mod.rs"]
mod common;
mod dumps;
mod faults;
mod tables;

use common::{Desk, Ran};
use serde_json::{Value, json};

/// `ask` rises at 10, 100, 200, 300 and 400. The third goes unanswered, and the last is cut off.
const BENCH: &str = "$timescale 1 ns $end
$scope module bench $end
$var wire 1 a ask $end
$var wire 1 b answer $end
$var wire 1 c stuck $end
$var wire 2 d bus [1:0] $end
$upscope $end
$enddefinitions $end
#0\n0a\n0b\n1c\nb00 d
#10\n1a\n#20\n0a\n#40\n1b\nb10 d\n#50\n0b\nb00 d
#100\n1b\n1a\n#120\n0a\n#170\n0b
#200\n1a\n#220\n0a
#300\n1a\n#320\n0a\n#360\n1b\n#370\n0b
#400\n1a\n#410
";
const ASK: &str = "--from ask --to answer";

fn desk() -> Desk {
    let desk = Desk::new();
    desk.write("bench.vcd", BENCH);
    desk
}

fn figures(result: &Value) -> Value {
    ["count", "missed", "min_ns", "max_ns"].map(|key| result[key].clone()).into()
}

/// `count`, `missed`, `min_ns` and `max_ns` for a file, from `tx` to `cs` unless `flags` names others.
#[track_caller]
fn measure(content: impl AsRef<[u8]>, flags: &str) -> Value {
    figures(&run(content, &format!("{flags} --json")).exits(0).json())
}

fn run(content: impl AsRef<[u8]>, flags: &str) -> Ran {
    let signals = if flags.contains("--from ") { "" } else { "--from tx --to cs" };
    Desk::new().write("saved", content).run(&format!("capture saved {signals} {flags}"))
}

#[test]
fn delays_gaps_and_missed_edges() {
    let desk = desk();
    for (flags, expected) in [
        (ASK, json!([3, 1, 0.0, 60.0])),
        ("--from ask --to bench.ask", json!([4, 0, 90.0, 100.0])),
        ("--from ask --to answer --to-low", json!([3, 1, 40.0, 70.0])),
        ("--from ask --to ask --to-low", json!([4, 0, 10.0, 20.0])),
        ("--from ask --to bus[1]", json!([1, 3, 30.0, 30.0])),
        ("--from ask --to answer --sample-rate 1MHz", json!([3, 1, 0.0, 60e3])),
    ] {
        assert_eq!(figures(&desk.json(&format!("capture bench.vcd {flags}"))), expected, "{flags}");
    }
}

#[test]
fn a_limit_fails_on_a_late_or_a_missed_edge() {
    let desk = desk();
    desk.run("capture bench.vcd --from ask --to ask --limit 100ns").exits(0);
    desk.run("capture bench.vcd --from ask --to ask --limit 99ns").exits(1).says("1 ns over");
    desk.run(&format!("capture bench.vcd {ASK} --limit 1us")).exits(1).says("no answer");
}

#[test]
fn other_ways_to_save_it_give_the_same() {
    let desk = desk();
    let utf16: Vec<u8> =
        format!("\u{feff}{BENCH}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    desk.write("wide.vcd", utf16).write("marked.vcd", format!("\u{feff}{BENCH}"));
    desk.write("dos.vcd", BENCH.replace('\n', "\r\n")).write("mac.vcd", BENCH.replace('\n', "\r"));
    desk.shell("vcd2fst bench.vcd bench.fst").exits(0);
    desk.write("one-line.vcd", BENCH.replace('\n', " ")).write("end.vcd", format!("{BENCH}\u{1a}"));
    desk.shell("gzip -k wide.vcd bench.fst && vcd2fst -c bench.vcd wrapped.fst").exits(0);
    let plain = ["wide.vcd", "marked.vcd", "dos.vcd", "mac.vcd", "one-line.vcd", "end.vcd"];
    for file in plain.into_iter().chain(["wide.vcd.gz", "bench.fst", "bench.fst.gz", "wrapped.fst"])
    {
        assert_eq!(figures(&desk.json(&format!("capture {file} {ASK}"))), json!([3, 1, 0.0, 60.0]));
    }
}

#[test]
fn what_cannot_be_measured_is_an_error() {
    let desk = desk();
    desk.write("head.vcd", &BENCH[..67]).write("tail.vcd", &BENCH[..BENCH.len() - 2]);
    desk.write("notes.vcd", "Ask at noon.\n");
    desk.shell("vcd2fst bench.vcd bench.fst && head -c 400 bench.fst >cut.fst").exits(0);
    desk.shell("gzip <bench.vcd | head -c -4 >cut.gz").exits(0);
    for (line, cause) in [
        (format!("head.vcd {ASK}"), "cut off"),
        (format!("tail.vcd {ASK}"), "tail.vcd:45: the file is cut off"),
        (format!("cut.fst {ASK}"), "cut off"),
        (format!("cut.gz {ASK}"), "cut off"),
        (format!("notes.vcd {ASK}"), "not a VCD or FST file"),
        (format!("absent.vcd {ASK}"), "no such file"),
        ("bench.vcd --from ask --to anser".into(), "the nearest are `bench.answer`"),
        ("bench.vcd --from ask --to bus".into(), "is not one bit"),
        ("bench.vcd --from stuck --to ask".into(), "nothing to measure"),
    ] {
        desk.refuses(&format!("capture {line}"), cause);
    }
}

#[test]
fn a_captures_worst_delay_stands_in_for_the_profiles() {
    let desk = desk();
    let terms = &desk
        .json("epsilon --radio 802.11p --capture bench.vcd --from ask --to ask --to-low")["terms"];
    assert_eq!((&terms["turnaround"], &terms["detection"]), (&json!(0.0), &json!(20.0)));
    desk.refuses(&format!("epsilon --radio wired --capture bench.vcd {ASK}"), "no answer");
}

#[test]
fn epsilon_warns_of_a_captures_flags_without_one() {
    for flag in ["--sample-rate 1MHz", "--from-low", "--to-low"] {
        let warning = format!("warning: {} has no effect", flag.split(' ').next().unwrap());
        Desk::new().run(&format!("epsilon --radio wired {flag}")).exits(0).says(&warning);
    }
}

#[test]
fn our_own_trace_gives_the_exposure_that_the_monitor_saw() {
    let desk = Desk::new();
    desk.write("short.toml", "radio = { profile = 'wired', max_bytes = 1 }");
    let run = desk.json("cosim short.toml --topology line:2 --slots 4 --seed 3 --vcd run.vcd");
    assert_eq!(run["converged_frame"], 1, "a beacon that ties is never heard");
    let worst = [(0, 1), (1, 0)].map(|(sender, listener)| {
        let signals =
            format!("--from node_{sender}.hardware.beacon --to node_{listener}.hardware.heard");
        desk.json(&format!("capture run.vcd {signals}"))["max_ns"].as_f64().unwrap()
    });
    assert!((worst[0].max(worst[1]) - run["worst_exposure_ns"].as_f64().unwrap()).abs() < 0.002);
}
