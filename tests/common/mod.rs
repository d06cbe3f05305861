#![allow(dead_code, reason = "each test file uses its own part")]

use serde_json::Value;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdout, Command, Stdio};
use tempfile::TempDir;

/// An empty folder to run the command in.
pub struct Desk {
    folder: TempDir,
    variables: Vec<(String, String)>,
}

#[derive(Debug)]
pub struct Ran {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Desk {
    pub fn new() -> Self {
        Self { folder: tempfile::tempdir().unwrap(), variables: Vec::new() }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        std::fs::write(self.path(name), content).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// Makes a shell script, and names it in an environment variable.
    pub fn script(&mut self, variable: &str, body: &str) {
        // Written by a child, so that no other test's fork can hold it open as it is run.
        let path = self.path(variable);
        let write = r#"printf '#!/bin/sh\n%s\n' "$1" >"$0" && chmod +x "$0""#;
        assert!(
            Command::new("sh").args(["-c", write]).arg(&path).arg(body).status().unwrap().success()
        );
        self.set(variable, path.to_str().unwrap());
    }

    pub fn set(&mut self, variable: &str, value: &str) {
        self.variables.push((variable.into(), value.into()));
    }

    pub fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.folder.path()).envs(self.variables.iter().cloned());
        command
    }

    pub fn sstdma(&self, line: &str) -> Command {
        let mut command = self.command(env!("CARGO_BIN_EXE_sstdma"));
        command.args(shlex::split(line).unwrap());
        command
    }

    pub fn run(&self, line: &str) -> Ran {
        finish(&mut self.sstdma(line))
    }

    pub fn shell(&self, line: &str) -> Ran {
        finish(self.command("bash").args(["-c", line]))
    }

    pub fn json(&self, line: &str) -> Value {
        self.run(&format!("{line} --json")).exits(0).json()
    }

    /// It must print nothing but one line with the cause, and exit 2.
    pub fn refuses(&self, line: &str, cause: &str) {
        let ran = self.run(line).exits(2);
        assert!(ran.stdout.is_empty() && ran.stderr.lines().count() == 1, "{line}: {ran:?}");
        assert!(ran.stderr.contains(cause), "{line}: {}", ran.stderr);
    }
}

/// A program that ends with the test, and what it has printed after its first line.
pub struct Running(pub Child, pub BufReader<ChildStdout>);

impl Running {
    /// Returns once it has printed that line.
    pub fn start(command: &mut Command) -> (Self, String) {
        let mut child = command.stdout(Stdio::piped()).spawn().unwrap();
        let output = BufReader::new(child.stdout.take().unwrap());
        let mut running = Self(child, output);
        let first = running.line();
        (running, first)
    }

    pub fn line(&mut self) -> String {
        let mut line = String::new();
        assert!(self.1.read_line(&mut line).unwrap() > 0, "it has ended");
        line
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

pub fn start(desk: &Desk, line: &str) -> Running {
    Running::start(&mut desk.sstdma(line)).0
}

pub fn finish(command: &mut Command) -> Ran {
    let output = command.output().unwrap();
    let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
    Ran {
        status: output.status.code().unwrap(),
        stdout: text(&output.stdout),
        stderr: text(&output.stderr),
    }
}

impl Ran {
    #[track_caller]
    pub fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, status, "\n{}\n{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        assert!(
            self.stdout.contains(text) || self.stderr.contains(text),
            "no {text:?} in\n{}\n{}",
            self.stdout,
            self.stderr
        );
        self
    }

    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap()
    }
}

/// A file of the project, quoted for a command line.
pub fn project(name: &str) -> String {
    quote(&Path::new(env!("CARGO_MANIFEST_DIR")).join(name))
}

pub fn quote(path: &Path) -> String {
    shlex::try_quote(path.to_str().unwrap()).unwrap().into_owned()
}

/// A sweep on the gates has the mean and the deviation of the design's study, within sampling error.
pub fn echo_converges_in(network: &str, trials: u32, [mean, deviation]: [f64; 2]) {
    const STUDY_ERROR: f64 = 0.1;
    let sweep = format!("sweep --topology {network} --echo --engine netlist --trials {trials}");
    let point = &Desk::new().json(&sweep)["points"][0];
    let error = STUDY_ERROR + 3.0 * deviation / f64::from(trials).sqrt();
    for (key, expected) in [("mean", mean), ("deviation", deviation)] {
        assert!((point[key].as_f64().unwrap() - expected).abs() < error, "{key}: {point}");
    }
}

/// The receptions that were delivered, and that collided, in the 1,000 frames after a legal one.
pub fn once_legal(flags: &str) -> [u64; 2] {
    let run = |frames: &str| Desk::new().json(&format!("cosim --topology {flags} {frames}"));
    let legal = run("")["converged_frame"].as_u64().unwrap();
    let [before, after] = [1, 1001].map(|more| run(&format!("--frames {}", legal + more)));
    ["delivered", "collided"].map(|key| {
        after["packets"][key].as_u64().unwrap() - before["packets"][key].as_u64().unwrap()
    })
}
