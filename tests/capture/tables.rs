//! CSV in the layouts of Saleae's Logic, sigrok and Vivado's ILA.

use crate::{figures, measure, run};
use serde_json::json;

/// A delay of 3 µs that spans the trigger.
const LOGIC_2: &str = "Time [s],tx,cs\n-0.000010000,0,0\n-0.000001000,1,0\n0.000002000,1,1\n";
const ILA: &str = "Sample in Buffer,Sample in Window,TRIGGER";
const SIGROK: &str = "; Channels (2/8): tx, cs\n; Samplerate: 1 MHz\n";

#[test]
fn every_way_to_write_the_times_gives_the_same() {
    let dated = "Time [s],tx,cs\n2025-12-31T23:59:59.000000000+00:00,0,0\n\
                 2025-12-31T23:59:59.999999000+00:00,1,0\n2026-01-01T00:00:00.000002000+00:00,1,1\n";
    let quoted: String =
        LOGIC_2.lines().map(|row| format!("\"{}\"\r\n", row.replace(',', "\",\""))).collect();
    for text in [
        LOGIC_2,
        dated,
        &quoted,
        &LOGIC_2.replace(',', ", ").replace(" [", "["),
        &LOGIC_2.replace(',', ";").replace('.', ","),
        &LOGIC_2.replace(',', "\t").to_uppercase(),
        &format!("\u{feff}Bench 2, run 7\n\n{}", LOGIC_2.replace('\n', ",\n,,,\n")),
        "Time [s],tx,cs\n1700000000,0,0\n1700000000.000001,1,0\n1700000000.000004,1,1\n",
        ",cs,tx,Time (µs)\n0,0,0,0\n1,0,1,1.5E+01\n2,1,1,18\n",
        "Time [s],A,Time [s],tx,cs\n0,0.1,0,0,0\n1e-6,0.2,2e-6,1,0\n2e-6,0.3,5e-6,1,1\n3e-6,0.4,,,\n",
        &format!("{SIGROK}cs,tx,Time\n0,0,1\n0,1,2\n1,1,5\n"),
        &format!("{SIGROK}microseconds,logic,logic\n0,0,0\n1,1,0\n4,1,1\n"),
    ] {
        assert_eq!(measure(text, ""), json!([1, 0, 3e3, 3e3]), "{text}");
    }
    assert_eq!(run(LOGIC_2, "--json").json()["worst_at_ns"], -1e3);
    let packed = "Time[s], Data[Hex]\n0.0, 0\n0.000001, 1\n0.000004, 2B\n";
    assert_eq!(measure(packed, "--from Data[0] --to Data[5]"), json!([1, 0, 3e3, 3e3]));
}

#[test]
fn a_unit_is_never_guessed() {
    for text in [
        "Sample, tx, cs\n-5, 0, 0\n-1, 1, 0\n2, 1, 1\n",
        "Time,tx,cs\n0,0,0\n5,1,0\n8,1,1\n",
        "tx,cs\n0,0\n1,0\n1,0\n1,0\n1,1\n",
    ] {
        run(text, "").exits(2).says("--sample-rate");
        assert_eq!(measure(text, "--sample-rate 1MHz"), json!([1, 0, 3e3, 3e3]), "{text}");
    }
    run(LOGIC_2, "--sample-rate 100MHz --limit 1us").exits(1).says("--sample-rate is ignored");
    for (text, cause) in [
        (LOGIC_2.replace(" [s]", "").as_str(), "not a whole number of samples"),
        ("Zeit,tx,cs\n0,0,0\n1,1,0\n900,1,1\n", "saved:4: `900` is no level"),
        (&format!("{SIGROK},tx,cs\n1,0,0\n2,1,0\n900,1,1\n"), "do not fit"),
        ("Time,tx,cs\n10,0,0\n20,1,0\n50,1,1\n", "may count samples, or be sigrok's"),
        ("Time [ns];tx;cs\n1.000;0;0\n2.000;1;0\n9.000;1;1\n", "thousands"),
        ("Time [s],tx,cs\n1.2E+01,0,0\n1.3E+01,1,0\n1.3E+01,1,1\n", "too coarse"),
    ] {
        run(text, "--sample-rate 100MHz").exits(2).says(cause);
    }
}

#[test]
fn a_bad_row_is_named() {
    for (row, cause) in [
        ("0.000001,0,0\n", "saved:5: `0.000001` is before the last time"),
        ("0.1,0,3.3\n", "saved:5: `3.3` is not a logic level of `cs`"),
        ("0.1,,0\n", "saved:5: `` is not a logic level of `tx`"),
        ("0,1,0,0\n", "saved:5: the row has 4 of"),
        ("Time [s],tx,cs\n", "saved:5: `Time [s]` is not a time"),
        ("0.1,0", "saved:5: the file may be cut off"),
    ] {
        run(format!("{LOGIC_2}{row}"), "").exits(2).says(cause);
    }
    for cell in ["#VALUE!", "#N/A", "n/a", ""] {
        let ran = run(LOGIC_2.replace("-0.000010000", cell), "").exits(2);
        ran.says(&format!("saved:2: `{cell}` is not a time"));
    }
    run(LOGIC_2.trim_end(), "").exits(0).says("may be cut off");
}

#[test]
fn a_bus_is_read_in_its_radix() {
    // Bit 4 rises at sample 1, and bit 7 at sample 3.
    for (radix, values) in [
        ("HEX", ["0f", "10", "7f", "90"]),
        ("BINARY", ["00001111", "00010000", "01111111", "10010000"]),
        ("OCTAL", ["017", "020", "177", "220"]),
        ("UNSIGNED", ["15", "16", "127", "144"]),
        ("SIGNED", ["15", "16", "127", "-112"]),
    ] {
        let letters = ["\",\"", "\"\"\"", "\"\"", "\"a\""];
        let rows: String =
            (0..4).map(|at| format!("{at},{at},0,{},{}\n", letters[at], values[at])).collect();
        let radixes = format!("Radix - UNSIGNED,UNSIGNED,UNSIGNED,ASCII,{radix}\n");
        let text = format!("{ILA},top/text[7:0],top/bus[11:4]\n{radixes}{rows}");
        let flags = "--from bus[8] --to bus[11] --sample-rate 100MHz";
        assert_eq!(measure(&text, flags), json!([1, 0, 20.0, 20.0]), "{radix}");
        run(text.replace(&radixes, ""), flags).exits(2).says("needs a radix");
    }
}

#[test]
fn no_delay_is_measured_across_a_gap() {
    let first_window = "0,0,0,0,0\n1,1,1,1,0\n2,2,0,1,1\n3,3,0,0,0\n4,4,0,1,0\n";
    let with_gap = "0,0,0,0,0,0\n1,1,1,0,1,0\n2,2,0,0,1,1\n3,3,0,0,0,0\n4,4,0,0,1,0\n\
                    5,5,0,1,X,X\n6,6,0,0,1,0\n7,7,0,0,1,1\n";
    for text in [
        format!("{ILA},tx[0:0],cs\n{first_window}5,0,0,1,0\n6,1,1,1,1\n"),
        format!("{ILA},GAP,tx,cs\n{with_gap}"),
        format!("{SIGROK}\nlogic,logic\n0,0\n1,0\n1,1\n0,0\n1,0\n\n1,0\n1,1\n"),
        "Time [us],tx,cs\n0,0,0\n1,1,0\n2,1,1\n3,0,0\n4,1,0\n5,X,X\n50,1,0\n51,1,1\n".into(),
    ] {
        let found =
            run(&text, "--sample-rate 1MHz --json").exits(0).says("cannot be judged").json();
        assert_eq!(
            (figures(&found), &found["unjudged"]),
            (json!([1, 0, 1e3, 1e3]), &json!(1)),
            "{text}"
        );
    }
}

#[test]
fn sigroks_times_are_refused_where_it_numbers_only_the_rows_that_differ() {
    let head =
        format!("; CSV generated by libsigrok 0.6.0-git\n{SIGROK}microseconds,logic,logic\n");
    run(format!("{head}0,0,0\n1,1,0\n2,1,1\n"), "").exits(2).says("`dedup`");
    let every_sample = format!("{head}0,0,0\n1,1,0\n2,1,0\n3,1,0\n4,1,0\n5,1,1\n");
    assert_eq!(measure(every_sample, ""), json!([1, 0, 4e3, 4e3]));
}
