//! Streams the pins of chosen nodes to a VCD file, hardware and model side by side.

use crate::bench::Bench;
use crate::device::pins::ports::{Port, input, output};
use crate::scenario::Plan;
use sstdma_toolchain::{OutputError, WholeFile};
use std::collections::HashSet;
use std::io;
use std::path::{Path, PathBuf};
use vcd::{IdCode, TimescaleUnit, Value, Writer};

#[derive(Clone, Copy)]
enum Probe {
    Frame,
    Slot,
    Clock(usize),
    Differs(usize),
    Input(Port, usize),
    Hardware(Port, usize),
    Model(Port, usize),
}

impl Probe {
    fn read(self, bench: &Bench) -> u32 {
        match self {
            Self::Frame => bench.frame_and_slot().0 as u32,
            Self::Slot => bench.frame_and_slot().1.into(),
            Self::Clock(node) => bench.is_clocked(node).into(),
            Self::Differs(node) => bench.differs(node).into(),
            Self::Input(port, node) => bench.input(port, node),
            Self::Hardware(port, node) => bench.hardware(port, node),
            Self::Model(port, node) => bench.model(port, node),
        }
    }
}

struct Variable {
    probe: Probe,
    code: IdCode,
    width: usize,
    value: Option<u32>,
}

pub(crate) struct Trace {
    path: PathBuf,
    writer: Writer<WholeFile>,
    variables: Vec<Variable>,
    /// The clocks that rise as the next tick begins.
    rising: Vec<IdCode>,
    tick_picoseconds: f64,
}

impl Trace {
    pub fn create(path: &Path, plan: &Plan, nodes: &[usize]) -> Result<Self, OutputError> {
        let mut trace = Self {
            path: path.to_owned(),
            writer: Writer::new(WholeFile::create(path)?),
            variables: Vec::new(),
            rising: Vec::new(),
            tick_picoseconds: plan.tick_picoseconds(),
        };
        trace.declare_all(plan, nodes).map_err(OutputError::at(path))?;
        Ok(trace)
    }

    fn declare_all(&mut self, plan: &Plan, nodes: &[usize]) -> io::Result<()> {
        self.writer.version("sstdma")?;
        self.writer.timescale(1, TimescaleUnit::PS)?;
        self.writer.add_module("network")?;
        self.declare("frame", 32, Probe::Frame)?;
        self.declare("true_slot", 12, Probe::Slot)?;
        let mut taken = HashSet::new();
        for &node in nodes {
            let mut scope = scope_name(&plan.names()[node]);
            while !taken.insert(scope.clone()) {
                scope += &format!("_{node}");
            }
            self.writer.add_module(&scope)?;
            self.declare("clock", 1, Probe::Clock(node))?;
            self.declare("mismatch", 1, Probe::Differs(node))?;
            self.declare_ports("inputs", input::ALL, |port| Probe::Input(port, node))?;
            self.declare_ports("hardware", output::ALL, |port| Probe::Hardware(port, node))?;
            self.declare_ports("model", output::ALL, |port| Probe::Model(port, node))?;
            self.writer.upscope()?;
        }
        self.writer.upscope()?;
        self.writer.enddefinitions()
    }

    fn declare_ports(
        &mut self,
        scope: &str,
        ports: &[Port],
        probe: impl Fn(Port) -> Probe,
    ) -> io::Result<()> {
        self.writer.add_module(scope)?;
        ports.iter().try_for_each(|&port| self.declare(port.name, port.width, probe(port)))?;
        self.writer.upscope()
    }

    fn declare(&mut self, name: &str, width: usize, probe: Probe) -> io::Result<()> {
        let code = self.writer.add_wire(width as u32, name)?;
        self.variables.push(Variable { probe, code, width, value: None });
        Ok(())
    }

    pub fn sample(&mut self, bench: &Bench) -> Result<(), OutputError> {
        self.write_tick(bench).map_err(OutputError::at(&self.path))
    }

    fn write_tick(&mut self, bench: &Bench) -> io::Result<()> {
        let time = |ticks: f64| (ticks * self.tick_picoseconds).round() as u64;
        self.writer.timestamp(time(bench.tick as f64))?;
        for code in self.rising.drain(..) {
            self.writer.change_scalar(code, true)?;
        }
        for variable in &mut self.variables {
            let mut value = variable.probe.read(bench);
            if let Probe::Clock(_) = variable.probe {
                self.rising.extend((value == 1).then_some(variable.code));
                value = 1;
            }
            if variable.value.replace(value) == Some(value) {
                continue;
            }
            let bits = (0..variable.width).rev().map(|bit| Value::from(value >> bit & 1 == 1));
            match variable.width {
                1 => self.writer.change_scalar(variable.code, value == 1)?,
                _ => self.writer.change_vector(variable.code, bits)?,
            }
        }
        self.writer.timestamp(time(bench.tick as f64 + 0.5))?;
        self.rising.iter().try_for_each(|&code| self.writer.change_scalar(code, false))
    }

    pub fn finish(mut self) -> Result<(), OutputError> {
        self.writer.writer().finish()
    }
}

/// A node's name as one word, so that it cannot be taken for VCD syntax. Viewers read UTF-8, and
/// all of that syntax is ASCII, so other scripts stay as they are.
fn scope_name(name: &str) -> String {
    let is_kept = |letter: char| match letter.is_ascii() {
        true => letter.is_ascii_alphanumeric(),
        false => !letter.is_whitespace() && !letter.is_control(),
    };
    let kept = name.chars().map(|letter| if is_kept(letter) { letter } else { '_' });
    format!("node_{}", String::from_iter(kept))
}
