//! The files in tests/faults/captures, each of which stands for a way to misread a capture.

use crate::common::{Desk, project};
use crate::figures;
use serde_json::json;

const SIGNALS: &str = "--from tx --to cs";
const SAMPLED: &str = "--from tx --to cs --sample-rate 100MHz";

fn fixture(name: &str) -> String {
    project(&format!("tests/faults/captures/{name}"))
}

#[test]
fn each_gives_its_delays_packed_or_not() {
    let ila_names = "--from 'ctrl[0][tx]' --to 'ctrl[0][cs]' --sample-rate 100MHz";
    let desk = Desk::new();
    for (file, flags, count, least, greatest, warning) in [
        ("ila-samples.vcd", SAMPLED, 1, 20e3, 20e3, None),
        ("dumpoff.vcd", SIGNALS, 4, 30.0, 30.0, Some("1 edge just before a gap cannot be judged")),
        ("changes-on-header-line.vcd", SIGNALS, 2, 5.0, 30.0, None),
        ("saleae.csv", "--from 'Channel 0' --to 'Channel 1'", 2, 3e3, 4e3, None),
        ("ila.csv", SAMPLED, 1, 30.0, 30.0, None),
        ("ila-names.vcd", ila_names, 1, 30.0, 30.0, None),
        ("sigrok-meta.vcd", "--from 0 --to 1", 3, 125.0, 125.0, None),
        ("time-fraction.vcd", SIGNALS, 1, 2.75, 2.75, None),
        ("no-last-newline.vcd", SIGNALS, 1, 30.0, 30.0, Some("may be cut off")),
        ("no-enddefinitions.vcd", SAMPLED, 1, 30.0, 30.0, None),
        ("packed.vcd.gz", SIGNALS, 1, 30.0, 30.0, None),
        ("same-name-twice.vcd", "--from tx --to 'cs#1'", 1, 30.0, 30.0, None),
        ("same-name-twice.vcd", "--from tx --to 'top.cs#2'", 1, 50.0, 50.0, None),
    ] {
        desk.shell(&format!("zcat -f {} | gzip >packed", fixture(file))).exits(0);
        for path in [fixture(file), "packed".into()] {
            let ran = desk.run(&format!("capture {path} {flags} --json")).exits(0);
            let found = ran.json();
            assert_eq!(figures(&found), json!([count, 0, least, greatest]), "{file}");
            assert_eq!(found["warnings"].as_array().unwrap().len(), warning.iter().len(), "{file}");
            assert!(ran.stderr.contains(warning.unwrap_or("")), "{file}: {}", ran.stderr);
        }
    }
}

#[test]
fn what_could_be_read_two_ways_gets_a_question() {
    for (file, cause) in [
        ("ila-samples.vcd", "--sample-rate"),
        ("ila.csv", "--sample-rate"),
        ("no-enddefinitions.vcd", "--sample-rate"),
        ("same-name-twice.vcd", "`cs#1`, `cs#2`"),
    ] {
        Desk::new().refuses(&format!("capture {} {SIGNALS}", fixture(file)), cause);
    }
}

#[test]
fn epsilon_fails_the_ilas_20_microseconds_and_passes_warnings_on() {
    let desk = Desk::new();
    let epsilon = |file| format!("epsilon --radio 802.11p --capture {}", fixture(file));
    desk.refuses(&format!("{} {SIGNALS}", epsilon("ila-samples.vcd")), "--sample-rate");
    let found = desk.run(&format!("{} {SAMPLED} --json", epsilon("ila-samples.vcd"))).exits(1);
    assert_eq!(found.json()["terms"]["detection"], 20e3);
    desk.run(&format!("{} {SIGNALS}", epsilon("dumpoff.vcd"))).exits(0).says("cannot be judged");
}

#[test]
fn other_formats_are_named_with_a_way_to_convert_them() {
    let desk = Desk::new();
    desk.shell(&format!(
        "cp {} session; gzip <{} >wave",
        fixture("sigrok.sr"),
        fixture("ghdl.ghw")
    ))
    .exits(0);
    desk.write("digital_0.bin", b"<SALEAE>\0\0\0\0\0\0\0\0");
    for name in ["a.sal", "a.ila", "a.zip"] {
        desk.write(name, b"PK\x03\x04\x14\0");
    }
    for name in ["a.wdb", "A.WLF", "a.fsdb", "a.logicdata"] {
        desk.write(name, b"\0\0\0\x07\xff\n\x01");
    }
    for (file, advice) in [
        (fixture("sigrok.sr").as_str(), "sigrok-cli -i"),
        ("session", "sigrok-cli -i"),
        (fixture("ghdl.ghw").as_str(), "--vcd="),
        ("wave", "GHDL's GHW"),
        ("digital_0.bin", "Saleae's binary export"),
        ("a.sal", "Logic 2"),
        ("a.logicdata", "Logic 1"),
        ("a.ila", "write_hw_ila_data"),
        ("a.wdb", "log_vcd"),
        ("A.WLF", "wlf2vcd"),
        ("a.fsdb", "fsdb2vcd"),
        ("a.zip", "unpack it"),
    ] {
        desk.refuses(&format!("capture {file} {SIGNALS}"), advice);
    }
}

/// sigrok-cli 0.7.2 wrote these from sigrok.sr. Its own times would make the delays 123 ns.
#[test]
fn sigroks_options_give_the_same_delays() {
    let desk = Desk::new();
    let capture =
        |file, flags| format!("capture {} {flags}", fixture(&format!("sigrok/{file}.csv")));
    let (named, unnamed) = ("--from 0 --to 1", "--from 'logic#1' --to 'logic#2'");
    let files = ["default", "time", "dedup", "names", "names-time", "marks"];
    let files = files.into_iter().chain(["no-labels-time", "no-labels-trigger"]);
    let with_rate = format!("{} --sample-rate 24MHz", capture("no-header", unnamed));
    for line in files.map(|file| capture(file, named)).chain([with_rate]) {
        let found = desk.json(&line);
        assert_eq!(figures(&found), json!([3, 0, 125.0, 125.0]), "{line}");
        assert_eq!(found["warnings"], json!([]), "{line}");
    }
    desk.refuses(&capture("no-header", unnamed), "--sample-rate");
    desk.refuses(&capture("record", named), "`record`");
}

#[test]
fn the_wrong_export_of_an_analyser_points_to_the_right_one() {
    let desk = Desk::new();
    for (text, advice) in [
        ("name,type,start_time,duration,data\nSerial,data,0.1,0.001,0x41\n", "raw data"),
        ("Time [s],tx,cs\n0,0.01,0.02\n", "digital channels"),
        ("libsigrok 0.5.2\nAcquisition with 1/4 channels at 24 MHz\n0:00000000\n", "-O vcd"),
        ("; Channels (3/3): tx, cs, A0\nA0: 0.0 mV DC\nA0: 3.0902 V DC\n", "without analog"),
    ] {
        desk.write("saved", text).refuses(&format!("capture saved {SIGNALS}"), advice);
    }
    desk.shell("tar czf saved.tgz saved").exits(0);
    desk.refuses(&format!("capture saved.tgz {SIGNALS}"), "tar -xf");
}
