mod common;

use common::Desk;
use serde_json::Value;

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

#[test]
fn ieee_802_11p_passes_at_300_m_and_fails_at_1000() {
    let desk = Desk::new();
    let near = desk.json("epsilon --radio 802.11p --range 300m --clock-tolerance 20ppm");
    let sum: f64 = near["terms"].as_object().unwrap().values().map(number).sum();
    assert!((sum - number(&near["required_ns"])).abs() < 1e-3);
    assert!(near["ok"] == true && number(&near["mac_ns"]) <= 40.0 && near["limit_ns"] == 13e3);
    desk.run("epsilon --radio 802.11p --range 1km").exits(1).says("FAILED");

    let reach = number(&near["greatest_range_m"]);
    desk.run(&format!("epsilon --radio 802.11p --range {}", reach.floor())).exits(0);
    desk.run(&format!("epsilon --radio 802.11p --range {}", reach.ceil())).exits(1);
}

#[test]
fn every_built_in_radio_has_a_source_or_an_assumption_for_each_figure() {
    for radio in ["802.11p", "802.15.4", "ad9361", "wired"] {
        let result = Desk::new().json(&format!("epsilon --radio {radio}"));
        for figure in ["turnaround", "detection", "release", "pulse_error", "clock_tolerance"] {
            assert!(!result["sources"][figure].as_str().unwrap().is_empty());
        }
        assert!((0.3..1.0).contains(&number(&result["data_share"])), "{result}");
    }
}

#[test]
fn cosim_and_bitstream_derive_the_same_slot() {
    let mut desk = Desk::new();
    let budget = desk.json("epsilon --radio wired --slots 3")["settings"].clone();
    let run = desk.json("cosim --radio wired --topology line:2 --slots 3 --frames 2");
    desk.set("SSTDMA_VIVADO", "absent");
    desk.run("bitstream --radio wired --slots 3 --flow vivado --out out").exits(3);
    let verilog = desk.read("out/sstdma_top.v");
    for setting in ["period_clocks", "data_clocks", "guard_clocks"] {
        assert_eq!(run["settings"][setting], budget[setting]);
        let (_, register) = verilog
            .split_once(&format!("module sstdma_top__node__mac__bank__{setting}__stored("))
            .unwrap();
        let power_up = format!("power_up = 24'h{:x};", budget[setting].as_u64().unwrap());
        assert!(register.split("endmodule").next().unwrap().contains(&power_up), "{setting}");
    }
}

#[test]
fn a_profile_of_ones_own_is_read_and_its_mistakes_are_named() {
    let desk = Desk::new();
    desk.write(
        "own.toml",
        "profile = '802.11p'\ndetection = '4 µs'\nsources.detection = 'our bench'",
    );
    let own = desk.json("epsilon --radio own.toml");
    assert_eq!(
        (number(&own["terms"]["detection"]), number(&own["terms"]["turnaround"])),
        (4e3, 2e3)
    );
    assert_eq!(own["sources"]["detection"], "our bench");

    desk.write("bare.toml", "turnaround = '1us'\ndetection = 4")
        .write("half.toml", "turnaround = '1us'");
    for (flags, cause) in [
        ("--radio bare.toml", "bare.toml:2: `4` has no unit"),
        ("--radio half.toml", "half.toml: the radio has no detection"),
        ("--radio lora", "not one of the radios"),
        ("--radio wired --limit 13", "has no unit"),
        ("--radio wired --clock-tolerance 20000ppm", "from 0 to 10000 ppm"),
        ("--radio 802.15.4 --slots 4096", "too short for one frame"),
        ("", "name a radio"),
    ] {
        desk.refuses(&format!("epsilon {flags}"), cause);
    }
}
