use crate::common::Desk;

#[test]
fn what_the_chip_cannot_do_gets_its_line_and_its_cause() {
    let desk = Desk::new();
    for (keys, cause) in [
        ("frequency = '2.4GHz'", "s.toml:3: frequency must lie in one of the CC1101's bands"),
        ("frequency = '500MHz'", "s.toml:3: frequency must lie"),
        ("power = '3dBm'", "s.toml:3: power must be -30, -20"),
        ("power = 0", "s.toml:3: `0` has no unit"),
        ("threshold = '-110dBm'", "s.toml:3: threshold must be from -97.5 to -52.5 dBm"),
        ("bit_rate = '100kbit/s'", "s.toml:3: bit_rate must be 250 or 38.4"),
        ("chip = 'cc2500'", "s.toml:3: there is no driver for chip `cc2500`"),
        ("max_bytes = 62", "s.toml:3: a CC1101's packet has at most 61"),
        ("detection = '1ms'", "s.toml:3: detection must be at most 896 µs"),
        ("preamble = '1ms'", "s.toml:3: the CC1101's driver decides preamble"),
        ("[timing]\nclock = '8MHz'", "s.toml:4: clock must be from 10 to 250 MHz"),
        (
            "[timing]\nmax_bytes = 54\n[mac]\nsync = 'air'",
            "s.toml:4: a CC1101's packet has at most 53",
        ),
        (
            "[[event]]\nframe = 1\nradio = 0\nfault = 'hang'",
            "s.toml:5: a radio's fault needs --phy chip",
        ),
        ("[[event]]\nframe = 1\nradio = 0\nfault = 'brownout'", "s.toml:6: `brownout` is no fault"),
        ("[medium]\nphy = 'chip'\nbyte = '1us'", "s.toml:5: only --phy ideal takes medium.byte"),
    ] {
        desk.write("s.toml", format!("[radio]\nprofile = 'cc1101'\n{keys}"))
            .refuses("cosim s.toml", cause);
    }
    desk.refuses("epsilon --radio 802.11p --power 0dBm", "power is for a CC1101");
    desk.refuses("cosim --frequency 868MHz", "need --radio cc1101");
    desk.refuses("cosim --phy chip --radio wired", "--phy chip needs a CC1101");
    desk.write("s.toml", "medium.phy = 'chip'")
        .refuses("sweep s.toml --trials 1", "s.toml:1: only cosim simulates chips");
}

#[test]
fn a_duty_limit_names_the_frame_that_meets_it() {
    let (desk, line) = (
        Desk::new(),
        "epsilon --radio cc1101 --frequency 868.3MHz --echo --sync air --duty-limit 1%",
    );
    let failed = desk
        .run(&format!("{line} --json"))
        .exits(1)
        .says("over the 1% allowed from 868 to 868.6 MHz");
    let milliseconds = failed.json()["duty_frame_ns"].as_f64().unwrap() / 1e6;
    desk.run(line).exits(1).says(&format!("add --least-frame {milliseconds}ms"));
    let passed = desk.run(&format!("{line} --least-frame {milliseconds}ms")).exits(0);
    assert_eq!(passed.stderr, "");
    desk.run(&format!("{line} --least-frame {}ms", 0.95 * milliseconds)).exits(1);
    desk.run("epsilon --radio cc1101 --duty-limit 0.001%").exits(1).says("no frame of these slots");
}

#[test]
fn the_bands_rules_are_warned_of() {
    let warnings =
        |flags: &str| Desk::new().run(&format!("epsilon --radio {flags}")).exits(0).stderr;
    assert_eq!(warnings("cc1101 --frequency 433.92MHz --echo --sync air"), "");
    assert_eq!(warnings("cc1101-38k --frequency 433.92MHz --slots 2"), "");
    assert!(
        warnings("cc1101-38k --frequency 433.92MHz --slots 2 --power 5dBm")
            .contains("over the 10%")
    );
    assert!(warnings("cc1101 --frequency 869.525MHz").contains("reaches outside"));
    assert!(warnings("cc1101 --frequency 915MHz --power 10dBm").contains("over the -1 dBm"));
    assert!(warnings("cc1101 --frequency 315MHz").contains("no licence-free band"));
}

#[test]
fn the_exported_driver_takes_its_settings_and_passes_lint() {
    let desk = Desk::new();
    desk.run("verilog --radio cc1101 --echo --out rtl --prefix my").exits(0).says("stay silent");
    assert!(desk.read("rtl/my_settings.vh").contains(".cfg_cc1101_frequency(24'd0)"));
    assert!(desk.read("rtl/my.core").contains("my_cc1101.v"));
    desk.write("user.v", "`include \"rtl/my_settings.vh\"\nmodule user; my_cc1101 driver(`MY_CC1101_SETTINGS); endmodule\n");
    desk.shell("iverilog -o user user.v rtl/my_cc1101.v && verilator --lint-only rtl/my_cc1101.v")
        .exits(0);
}
