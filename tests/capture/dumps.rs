//! VCD and FST: names, gaps, unknown values and cut-off files.

use crate::common::Desk;
use crate::{figures, measure, run};
use serde_json::json;

const WIRES: &str = "$var wire 1 t tx $end $var wire 1 c cs $end";
/// A delay of 30, and both signals low again.
const ONE_DELAY: &str = "#0 0t 0c\n#10 1t\n#40 1c\n#50 0t 0c\n";

fn vcd(variables: &str, changes: &str) -> String {
    format!("$timescale 1ns $end\n{variables}\n$enddefinitions $end\n{changes}")
}

fn after_one_delay(changes: &str) -> String {
    vcd(WIRES, &format!("{ONE_DELAY}{changes}\n"))
}

#[test]
fn an_edge_that_waited_past_the_limit_fails_though_no_answer_is_recorded() {
    let resumed = "#900 $dumpon 1t 0c $end #905 1c";
    for (ending, unjudged) in [
        ("#300".to_owned(), 0),
        (format!("#300 $dumpoff xt xc $end {resumed}"), 1),
        (format!("#300 $dumpoff $end {resumed}"), 1),
    ] {
        let desk = Desk::new();
        let text = after_one_delay(&format!("#100 1t {ending}"))
            .replace(WIRES, &WIRES.replace("d $", "d\n$"));
        let (head, changes) = text.split_at(text.find('#').unwrap());
        desk.write("a.vcd", format!("{head}{}", changes.replace(' ', "\n")));
        desk.shell("vcd2fst a.vcd a.fst").exits(0);
        for file in ["a.vcd", "a.fst"] {
            let line = format!("{file} --from tx --to cs");
            desk.run(&format!("capture {line} --limit 199ns"))
                .exits(1)
                .says("no answer after 200 ns");
            let found = desk.json(&format!("capture {line} --limit 200ns"));
            assert_eq!(figures(&found), json!([1, 0, 30.0, 30.0]), "{file}: {ending}");
            assert_eq!(
                (&found["unjudged"], &found["overdue_ns"]),
                (&json!(unjudged), &json!(200.0))
            );
            desk.run(&format!("epsilon --radio wired --capture {line}"))
                .exits(2)
                .says("is unknown");
        }
    }
}

#[test]
fn an_unknown_value_that_hides_a_delay_fails() {
    for changes in [
        "#100 1t #105 xc #200 0c #210 1c",
        "#90 xc #100 1t #110 1c",
        "#90 xt #100 1t #110 1c",
        "#100 xt 1t #110 1c",
    ] {
        let ran = run(after_one_delay(changes), "--limit 1us --json").exits(1).says("unknown");
        assert_eq!(figures(&ran.json()), json!([1, 0, 30.0, 30.0]), "{changes}");
    }
    run(after_one_delay("#90 xc #95 0c"), "--limit 1us")
        .exits(0)
        .says("`cs` turns unknown at 90 ns");
    let before_reset = vcd(WIRES, "#0 0t xc #10 1t #15 0c #40 1c\n");
    assert_eq!(run(before_reset, "--limit 30ns").exits(0).stderr, "");
}

#[test]
fn the_ilas_windows_and_gaps_are_not_joined() {
    let markers = "$var reg 1 T _TRIGGER $end $var reg 1 W _WINDOW $end $var reg 1 G _GAP $end";
    let ila = |changes| {
        vcd(&format!("{WIRES} {markers}"), &format!("0W 0G {ONE_DELAY}{changes}\n"))
            .replace("1ns", "1ps")
    };
    for (changes, unjudged) in [
        ("#62 1t #64 1W #65 1c", 1),
        ("#62 1t #64 1c 1W", 1),
        ("#64 1t 1W #65 1c", 0),
        ("#62 1t #63 xt xc 1G #65 1t 0c 0G #66 1c", 1),
    ] {
        let found = run(ila(changes), "--sample-rate 1GHz --limit 30ns --json").exits(0).json();
        assert_eq!(figures(&found), json!([1, 0, 30.0, 30.0]), "{changes}");
        assert_eq!(found["unjudged"], unjudged, "{changes}");
    }
    run(ila(""), "").exits(2).says("--sample-rate");
    assert_eq!(measure(ila("").replace("1ps", "10ns"), ""), json!([1, 0, 300.0, 300.0]));
    let simulated = format!("$version 2022.2 $end {}", after_one_delay("").replace("1ns", "1ps"));
    assert_eq!(measure(simulated, ""), json!([1, 0, 0.03, 0.03]));
}

#[test]
fn no_cut_makes_a_late_answer_early() {
    let variables = format!("{WIRES} $var wire 1 cd other $end");
    let whole = vcd(&variables, &format!("{ONE_DELAY}#100 1t\n#101 1cd\n#102 b1 cd\n#1000 1c\n"));
    for length in whole.find("#100").unwrap()..whole.len() {
        let (cut, ran) = (&whole[..length], run(&whole[..length], "--json"));
        assert!(cut.ends_with('\n') || ran.stderr.contains("cut off"), "{cut}");
        assert!(ran.status == 2 || ran.json()["min_ns"] == 30.0, "{cut}");
    }
}

#[test]
fn times_may_be_negative_or_huge_and_never_run_backwards() {
    for changes in
        ["#-50 0t 0c #-10 1t #20 1c\n", "0t 0c #18000000000000000001 1t #18000000000000000031 1c\n"]
    {
        assert_eq!(measure(vcd(WIRES, changes), ""), json!([1, 0, 30.0, 30.0]));
    }
    run(after_one_delay("#100 1t #99 1c"), "").exits(2).says("saved:8: `#99` is before");
    run(after_one_delay("").replace("1ns", "1 tick"), "").exits(2).says("--sample-rate");
    run(after_one_delay(""), "--sample-rate 1MHz").exits(0).says("replaces the file's timescale");
}

#[test]
fn bits_are_found_however_their_vector_is_declared() {
    let variables =
        "$var wire 1 t tx $end $var wire 4 u up [4:7] $end $var wire 2 m mem[3] [1:0] $end
        $var wire 1 a split [1] $end $var wire 1 b split [0] $end $var real 64 r volts $end";
    let text = vcd(
        variables,
        "#0 0t b0 u b0 m 0a 0b r0 r #10 1t #11 b1 u #12 b1001 u #13 b10 m #14 1b #15 1a\n",
    );
    for (to, delay) in [
        ("up[7]", 1.0),
        ("up[4]", 2.0),
        ("mem[3][1]", 3.0),
        ("mem.[3][1]", 3.0),
        ("split[0]", 4.0),
        ("SPLIT[1]", 5.0),
    ] {
        assert_eq!(
            measure(&text, &format!("--from tx --to {to}")),
            json!([1, 0, delay, delay]),
            "{to}"
        );
    }
    for (to, cause) in
        [("up", "`up[7]`"), ("up[0]", "no signal"), ("split", "name a bit"), ("volts", "a real")]
    {
        run(&text, &format!("--from tx --to {to}")).exits(2).says(cause);
    }
}

#[test]
fn a_rise_from_floating_is_not_passed_over() {
    for changes in ["#90 zt #100 1t #9000 1c", "#60 1t #70 1c #80 zt 0c #100 1t #9000 1c"] {
        run(after_one_delay(changes), "--limit 1us").exits(1).says("hides the delay of 1 edge");
    }
    for text in
        [after_one_delay("#90 zt zc #95 0t 0c"), vcd(WIRES, "#0 zt 0c #5 1t #6 0t #10 1t #40 1c\n")]
    {
        assert_eq!(run(text, "--limit 30ns").exits(0).stderr, "");
    }
}

#[test]
fn a_name_that_fits_only_the_end_of_a_word_is_warned_of() {
    let named = |name| run(vcd(&WIRES.replace("cs", name), ONE_DELAY), "").exits(0);
    named("ncs").says("no signal is named `cs`, so `ncs` is used");
    assert_eq!(named("radio_cs").stderr, "");
}
