//! A running `board tap` or `board kiss`. The benchmarks use it too.

use crate::common::{Desk, Ran, Running, finish};
use serde_json::Value;
use std::process::Command;

pub struct Station {
    running: Running,
    /// Its first line.
    pub place: Value,
}

fn is_root() -> bool {
    rustix::process::geteuid().is_root()
}

impl Station {
    /// In a network namespace of its own, if it is a tap.
    pub fn start(desk: &Desk, line: &str) -> Self {
        let mut command = desk.command("unshare");
        if line.starts_with("tap") {
            command.arg("--net").args((!is_root()).then_some("--map-root-user"));
        }
        command.args([env!("CARGO_BIN_EXE_sstdma"), "board"]).args(line.split(' '));
        let (running, first) =
            Running::start(command.args(["--json", "--every", "1s", "--for", "400s"]));
        Self { running, place: serde_json::from_str(&first).unwrap() }
    }

    /// On `sim/0` and `sim/1`, as 10.0.0.1 and .2, and as fd00::1 and ::2.
    pub fn two_taps(desk: &Desk) -> [Self; 2] {
        let mut taps = [0, 1].map(|board| Self::start(desk, &format!("tap --port sim/{board}")));
        for (host, tap) in (1..).zip(&mut taps) {
            tap.run(desk, &format!("ip address add 10.0.0.{host}/24 dev sstdma0")).exits(0);
            tap.run(desk, &format!("ip address add fd00::{host}/64 dev sstdma0 nodad")).exits(0);
        }
        taps[0].run(desk, "ping -c 1 -w 60 10.0.0.2").exits(0);
        taps
    }

    pub fn inside(&self, desk: &Desk, line: &str) -> Command {
        let mut command = desk.command("nsenter");
        command.args(["--net", "--target", &self.running.0.id().to_string()]);
        command.args(if is_root() { &[][..] } else { &["--user", "--preserve-credentials"] });
        command.args(shlex::split(line).unwrap());
        command
    }

    pub fn run(&self, desk: &Desk, line: &str) -> Ran {
        finish(&mut self.inside(desk, line))
    }

    /// The next of its reports that passes the test. It ends in time, and the wait with it.
    pub fn report(&mut self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        let reports =
            std::iter::repeat_with(|| serde_json::from_str(&self.running.line()).unwrap());
        reports.into_iter().find(is_wanted).unwrap()
    }
}
