//! Ctrl-C and SIGTERM lose nothing, and leave nothing behind.
#![cfg(target_os = "linux")]

mod common;

use common::Desk;
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Stdio};
use std::time::Duration;

const SIGNALS: [i32; 2] = [2, 15];

fn start(desk: &Desk, line: &str) -> Child {
    desk.sstdma(line).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap()
}

fn wait_until(holds: impl Fn() -> bool) {
    let came =
        (0..6000).any(|_| holds() || (std::thread::sleep(Duration::from_millis(10)), false).1);
    assert!(came);
}

/// Gives what it printed.
fn stop(desk: &Desk, child: Child, signal: i32) -> String {
    desk.shell(&format!("kill -{signal} {}", child.id())).exits(0);
    let output = child.wait_with_output().unwrap();
    assert_eq!(output.status.signal(), Some(signal));
    String::from_utf8(output.stdout).unwrap()
}

fn files_in(desk: &Desk, folder: &str) -> usize {
    std::fs::read_dir(desk.path(folder)).map_or(0, Iterator::count)
}

#[test]
fn a_run_leaves_the_earlier_outputs_and_no_drafts() {
    for signal in SIGNALS {
        let desk = Desk::new();
        desk.run("cosim --topology line:2 --vcd a.vcd --report a.html").exits(0);
        let before = desk.read("a.vcd");
        let child = start(&desk, "cosim --frames 100000000 --vcd a.vcd --report a.html");
        wait_until(|| files_in(&desk, ".") == 4);
        assert_eq!(stop(&desk, child, signal), "");
        assert_eq!((files_in(&desk, "."), desk.read("a.vcd")), (2, before));
    }
}

#[test]
fn outside_programs_are_stopped_and_their_folders_removed() {
    let mut desk = Desk::new();
    let (temporary, note) = (desk.path("tmp"), desk.path("pid"));
    std::fs::create_dir(&temporary).unwrap();
    desk.set("TMPDIR", temporary.to_str().unwrap());
    let body =
        format!("mktemp; sleep 600 & echo $! >{0}.new; mv {0}.new {0}; wait", note.display());
    desk.script("SSTDMA_IVERILOG", &body);
    let child = start(&desk, "cosim --engine icarus");
    wait_until(|| note.exists());
    stop(&desk, child, 15);
    assert_eq!(files_in(&desk, "tmp"), 0);
    let command_line = format!("/proc/{}/cmdline", desk.read("pid").trim());
    wait_until(|| std::fs::read(&command_line).unwrap_or_default().is_empty());
}

#[test]
fn packets_taken_from_a_board_are_printed_and_a_simulators_links_removed() {
    for signal in SIGNALS {
        let desk = Desk::new();
        desk.write("bench.toml", "mac.slots = 4\nboard.enabled = true");
        let boards = start(&desk, "board simulate bench.toml --links sim --for 100s");
        wait_until(|| files_in(&desk, "sim") == 2);
        let in_use = || {
            let status = desk.json("board status --port sim/0");
            status["occupancy"].as_array().unwrap().iter().filter(|used| **used == true).count()
        };
        wait_until(|| in_use() == 2);
        desk.run("board send --port sim/0 one two").exits(0);
        let receiver = start(&desk, "board receive --port sim/1 --json --count 9 --pcap air.pcap");
        let whole_pcap = 24 + 2 * (16 + 3);
        wait_until(|| desk.path("air.pcap").metadata().is_ok_and(|file| file.len() == whole_pcap));
        let answer: serde_json::Value =
            serde_json::from_str(&stop(&desk, receiver, signal)).unwrap();
        assert_eq!(answer["packets"], serde_json::json!(["6f6e65", "74776f"]));
        stop(&desk, boards, signal);
        assert_eq!(files_in(&desk, "sim"), 0);
    }
}
