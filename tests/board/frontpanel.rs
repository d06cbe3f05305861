use crate::common::Desk;
use crate::{settled_pair, start};

fn with_mock(flags: &str) -> Desk {
    let mut desk = Desk::new();
    desk.write("mock.c", include_str!("frontpanel_mock.c"));
    desk.shell(&format!(
        "mkdir Göteborg && gcc -Wall -Werror -shared -fPIC {flags} mock.c -o Göteborg/ok.so"
    ))
    .exits(0);
    let library = desk.path("Göteborg/ok.so");
    desk.set("SSTDMA_FRONTPANEL_LIBRARY", library.to_str().unwrap());
    desk.set("MOCK_PORT", "sim/0");
    desk
}

fn bitstream(part: &str, idcode: u32) -> Vec<u8> {
    let words = [u32::MAX, 0xaa99_5566, 0x3001_8001, idcode, 0x2000_0000].map(u32::to_be_bytes);
    let magic = b"\0\x09\x0f\xf0\x0f\xf0\x0f\xf0\x0f\xf0\0\0\x01";
    [magic, &b"b\0"[..], &[part.len() as u8], part.as_bytes(), b"e\0\0\0\x14", words.as_flattened()]
        .concat()
}

#[test]
fn packets_pass_through_the_pipes() {
    let desk = with_mock("");
    let _boards = settled_pair(&desk, "");
    desk.run("board send --frontpanel hello").exits(0);
    desk.run("board receive --port sim/1 --count 1 --timeout 10s").exits(0).says("hello");
    desk.run("board status --frontpanel=A50").exits(0).says("1 sent");
}

#[test]
fn each_fault_on_usb_gets_its_cause() {
    let mut desk = with_mock("");
    let _boards = start(&desk, "board simulate --links sim");
    desk.write("good.bit", bitstream("7a50tfgg484\0", 0x0362_c093));
    desk.run("board flash good.bit").exits(0);
    desk.run("board status --frontpanel=other").exits(3).says("no Opal Kelly board");
    for (fault, line, cause) in [
        ("blank", "status --frontpanel", "no design that was built with --host frontpanel"),
        ("garbage", "status --frontpanel", "only garbage"),
        ("unplugged", "status --frontpanel", "the link to the board is gone"),
        ("done", "flash good.bit", "the FPGA did not start"),
    ] {
        desk.set("MOCK_FAULT", fault);
        desk.run(&format!("board {line}")).exits(3).says(cause);
    }
    with_mock("-DSDK_6").run("board status --frontpanel").exits(3).says("SDK 6");
    desk.set("SSTDMA_FRONTPANEL_LIBRARY", "./absent.so");
    desk.run("board status --frontpanel").exits(3).says("cannot load FrontPanel");
}

#[test]
fn only_a_whole_bitstream_for_this_chip_reaches_the_loader() {
    let mut desk = Desk::new();
    let loader = desk.path("loader.log").display().to_string();
    desk.script("SSTDMA_OPENFPGALOADER", &format!("test -s \"$3\" && echo \"$@\" >'{loader}'"));
    let good = bitstream("xc7a50tfgg484-1\0", 0x0362_c093);
    for (bytes, cause) in [
        (bitstream("7a200tfbg484", 0x0363_6093), "it is for 7a200tfbg484"),
        (bitstream("7a50tfgg484", 0x0362_d093), "IDCODE 0x0362d093"),
        (good[..good.len() - 1].into(), "cut off"),
        (b"module top;".into(), "not a Xilinx .bit file"),
    ] {
        desk.write("bad.bit", bytes).refuses("board flash bad.bit --jtag ft232", cause);
    }
    assert!(!desk.path("loader.log").exists());
    desk.write("good.bit", good).run("board flash good.bit --jtag ft232").exits(0);
    assert_eq!(desk.read("loader.log"), "--cable=ft232 --write-sram design.bit\n");
    Desk::new().shell("openFPGALoader --help").says("--cable").says("--write-sram");
}
