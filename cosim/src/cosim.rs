//! Runs a scenario from start to end.

use crate::bench::Bench;
use crate::device::engine::{Build, CompiledRtl, Engine, Hardware, Rtl, start_gates};
use crate::device::netlist::Netlist;
use crate::device::pins::Vectors;
use crate::error::Error;
use crate::outcome::{NodeOutcome, Outcome};
use crate::output::report::RunReport;
use crate::output::trace::Trace;
use crate::play::{Watcher, is_last_frame, play};
use crate::scenario::{Plan, Scenario, slots_that_would_do};
use crate::study::movement::Scorer;
use sstdma_input::InputError;
use sstdma_model::RelativeState;
use sstdma_toolchain::Tool;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

const DEFAULT_TRACED_NODES: usize = 8;
const TICKS_AFTER_MISMATCH: u64 = 32;
const TICKS_BEFORE_MISMATCH: u64 = 512;
const PROGRESS_INTERVAL: Duration = Duration::from_millis(100);

/// How far a run has come.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    pub frame: u64,
    pub slot: u16,
    /// Clocks compared so far, summed over the nodes.
    pub node_cycles: u64,
    /// The last frame ended in a legal configuration.
    pub legal: bool,
}

/// A cosimulation, ready to run.
#[must_use]
pub struct Cosim {
    plan: Plan,
    engine: Option<Engine>,
    rtl: Option<Rtl>,
    vectors: Vectors,
    threads: usize,
    vcd: Option<PathBuf>,
    vcd_nodes: Vec<String>,
    report: Option<PathBuf>,
    mismatch_folder: PathBuf,
}

impl Cosim {
    /// Reads the topology and checks every setting.
    pub fn new(scenario: &Scenario) -> Result<Self, InputError> {
        Ok(Self {
            plan: scenario.plan()?,
            engine: None,
            rtl: None,
            vectors: Vectors::chosen()?,
            threads: std::thread::available_parallelism().map_or(1, usize::from),
            vcd: None,
            vcd_nodes: Vec::new(),
            report: None,
            mismatch_folder: std::env::temp_dir(),
        })
    }

    /// By default it is the fastest at hand.
    pub fn engine(self, engine: Engine) -> Self {
        Self { engine: Some(engine), ..self }
    }

    /// Checks your own Verilog or SystemVerilog in place of the core, through Verilator. Module
    /// `top` must have the core's ports, though it may tie the `cfg_` ones to the scenario's values.
    pub fn rtl(mut self, files: impl IntoIterator<Item = impl Into<PathBuf>>, top: &str) -> Self {
        let files: Vec<PathBuf> = files.into_iter().map(Into::into).collect();
        self.plan.sources.extend(files.iter().cloned());
        Self { rtl: Some(Rtl { files, top: top.to_owned() }), ..self }
    }

    /// At most this many threads. The result does not depend on it.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: threads.clamp(1, self.threads), ..self }
    }

    /// Writes a trace of the named nodes, or of the first eight if none is named.
    pub fn vcd(self, path: impl Into<PathBuf>, nodes: &[&str]) -> Self {
        let vcd_nodes = nodes.iter().map(|&name| name.to_owned()).collect();
        Self { vcd: Some(path.into()), vcd_nodes, ..self }
    }

    /// Writes a page of HTML that shows the run.
    pub fn report(self, path: impl Into<PathBuf>) -> Self {
        Self { report: Some(path.into()), ..self }
    }

    /// Where the trace of a mismatch goes. By default it is the system's temporary folder.
    pub fn mismatch_folder(self, folder: impl Into<PathBuf>) -> Self {
        Self { mismatch_folder: folder.into(), ..self }
    }

    #[doc(hidden)]
    pub fn plan(&self) -> &Plan {
        &self.plan
    }

    /// A failed check is an [`Outcome`] that has not [`passed`](Outcome::passed), not an error.
    pub fn run(&self) -> Result<Outcome, Error> {
        self.run_with_progress(|_| ())
    }

    /// Calls `report` about ten times a second.
    pub fn run_with_progress(
        &self,
        mut report: impl FnMut(Progress) + Send,
    ) -> Result<Outcome, Error> {
        let (engine, warning) = self.choose_engine()?;
        let threads = self.threads.min(engine.useful_threads(self.plan.names().len()));
        let pool = (threads > 1)
            .then(|| rayon::ThreadPoolBuilder::new().num_threads(threads).build().ok());
        let rtl = self.compile_rtl()?;
        let start = |build: &Build| match &rtl {
            Some(rtl) => rtl.start(build),
            None => engine.start(build),
        };
        let mut run = |threads| self.run_on(engine, threads, start, &mut report);
        let mut outcome = match pool.flatten() {
            Some(pool) => pool.install(|| run(threads)),
            None => run(1),
        }?;
        outcome.warnings.extend(warning);
        if let Some(rtl) = rtl {
            outcome.warnings.extend(rtl.warnings(&self.plan.settings, self.plan.common_priority));
        }
        Ok(outcome)
    }

    fn compile_rtl(&self) -> Result<Option<CompiledRtl>, Error> {
        let Some(rtl) = &self.rtl else { return Ok(None) };
        let compiled = rtl.compile()?;
        let mut outputs = self.vcd.iter().chain(&self.report);
        outputs.try_for_each(|path| compiled.refuse_to_overwrite(path))?;
        Ok(Some(compiled))
    }

    /// Runs other gates than the core's, such as a mutant's.
    #[doc(hidden)]
    pub fn run_gates(&self, netlist: &Netlist) -> Result<Outcome, Error> {
        self.run_on(Engine::Netlist, 1, |build| Ok(start_gates(build, netlist)), &mut |_| ())
    }

    /// With a warning if the shipped netlist is stale.
    fn choose_engine(&self) -> Result<(Engine, Option<String>), Error> {
        let needs_gates = self.plan.upsets_flip_flops();
        if self.rtl.is_some() {
            return Ok((Rtl::engine(self.engine, needs_gates)?, None));
        }
        match self.engine {
            None | Some(Engine::Netlist) => {}
            Some(_) if needs_gates => {
                return Err(InputError::new("only engine netlist can corrupt or flip bits").into());
            }
            Some(other) => return Ok((other, None)),
        }
        match Netlist::current() {
            Ok((_, provenance)) => Ok((Engine::Netlist, provenance.warning())),
            Err(error) if self.engine.is_some() || needs_gates => Err(error),
            Err(error) if Tool::VERILATOR.find().is_ok() => {
                Ok((Engine::Verilator, Some(error.to_string())))
            }
            Err(error) => Ok((Engine::RustHdl, Some(error.to_string()))),
        }
    }

    pub(crate) fn run_on(
        &self,
        engine: Engine,
        threads: usize,
        start: impl Fn(&Build) -> Result<Box<dyn Hardware>, Error>,
        progress: &mut dyn FnMut(Progress),
    ) -> Result<Outcome, Error> {
        let plan = &self.plan;
        let report =
            self.report.as_deref().map(|path| RunReport::create(plan, path)).transpose()?;
        let trace = self.vcd.as_deref().map(|path| self.open_trace(path)).transpose()?;
        let build = Build {
            settings: &plan.settings,
            nodes: plan.names().len(),
            threads,
            vectors: self.vectors,
        };
        let mut hardware = start(&build)?;
        let mut bench = Bench::new(plan, &build)?;
        let scorer = plan.network.movement.as_ref().map(|movement| Scorer::new(plan, movement));

        let began = Instant::now();
        let mut audience =
            Audience { plan, trace, report, scorer, progress, progress_shown: began };
        play(&mut bench, hardware.as_mut(), &mut audience)?;
        let mut outcome = self.outcome(engine, &bench, began.elapsed());
        outcome.mobility = audience.scorer.map(|scorer| scorer.score(&bench));
        audience.trace.map(Trace::finish).transpose()?;
        audience.report.map(|report| report.finish(plan, &outcome)).transpose()?;
        drop(hardware);

        if let Some(mismatch) = outcome.mismatches.first() {
            let node = plan.find_nodes(std::slice::from_ref(&mismatch.node))?;
            match self.trace_mismatch(start(&build)?.as_mut(), &build, &node, bench.tick - 1) {
                Ok(path) => outcome.mismatch_vcd = Some(path),
                Err(error) => outcome.warnings.push(format!("no trace of the mismatch: {error}")),
            }
        }
        Ok(outcome)
    }

    fn open_trace(&self, path: &Path) -> Result<Trace, Error> {
        self.plan.refuse_to_overwrite(path)?;
        let mut nodes = self.plan.find_nodes(&self.vcd_nodes)?;
        if nodes.is_empty() {
            nodes.extend(0..self.plan.names().len().min(DEFAULT_TRACED_NODES));
        }
        nodes.sort_unstable();
        nodes.dedup();
        Ok(Trace::create(path, &self.plan, &nodes)?)
    }

    /// Runs again up to the mismatch, which spares every passing run from keeping a history.
    fn trace_mismatch(
        &self,
        hardware: &mut dyn Hardware,
        build: &Build,
        node: &[usize],
        at: u64,
    ) -> Result<PathBuf, Error> {
        let numbered = |number| self.mismatch_folder.join(format!("mismatch-{number}.vcd"));
        let path = (1..).map(numbered).find(|path| !path.exists()).unwrap_or_default();
        let (mut trace, mut bench) =
            (Trace::create(&path, &self.plan, node)?, Bench::new(&self.plan, build)?);
        while bench.tick <= at + TICKS_AFTER_MISMATCH {
            bench.settle(hardware)?;
            if bench.tick + TICKS_BEFORE_MISMATCH >= at {
                trace.sample(&bench)?;
            }
            bench.react();
        }
        trace.finish()?;
        Ok(path)
    }

    fn outcome(&self, engine: Engine, bench: &Bench, elapsed: Duration) -> Outcome {
        let convergence = &bench.convergence;
        let node = |(index, name): (usize, &String)| NodeOutcome {
            name: name.clone(),
            slot: convergence.assignment[index],
            present: bench.present()[index],
        };
        Outcome {
            engine,
            nodes: self.plan.names().iter().enumerate().map(node).collect(),
            edges: self.plan.graph().edge_count(),
            frames: convergence.frames_judged,
            converged_frame: convergence.converged_frame(),
            recoveries: convergence.recoveries.clone(),
            packets: bench.packets,
            mismatches: bench.mismatches.clone(),
            mismatch_vcd: None,
            mobility: None,
            failure: bench.epsilon_failure().or(bench.failure.clone()),
            timing: bench.timing(),
            node_cycles: bench.node_cycles,
            seconds: elapsed.as_secs_f64(),
            warnings: self.plan.warnings.iter().cloned().chain(self.left_out(bench)).collect(),
        }
    }

    /// A warning if a full frame has left nodes without a slot.
    fn left_out(&self, bench: &Bench) -> Option<String> {
        let (graph, assignment) = (&bench.links().sensing, &bench.convergence.assignment);
        let slots = self.plan.settings.protocol().slots;
        let is_busy = |&node: &usize| {
            RelativeState::seen(node, graph, slots, assignment) == RelativeState::Busy
        };
        let who = match (0..assignment.len()).filter(is_busy).count() {
            0 => return self.plan.crowding_warning().filter(|_| self.plan.has_movement()),
            1 => "1 node is".into(),
            busy => format!("{busy} nodes are"),
        };
        let advice = slots_that_would_do(self.plan.graph().greatest_degree());
        Some(format!("{who} left without a slot, since neighbours hold all {slots}: {advice}"))
    }
}

/// Everything that follows a run as it goes.
struct Audience<'a> {
    plan: &'a Plan,
    trace: Option<Trace>,
    report: Option<RunReport>,
    scorer: Option<Scorer<'a>>,
    progress: &'a mut dyn FnMut(Progress),
    progress_shown: Instant,
}

impl Watcher for Audience<'_> {
    fn tick(&mut self, bench: &Bench) -> Result<(), Error> {
        self.trace.as_mut().map(|trace| trace.sample(bench)).transpose()?;
        if bench.tick.is_multiple_of(64) && self.progress_shown.elapsed() >= PROGRESS_INTERVAL {
            self.progress_shown = Instant::now();
            let ((frame, slot), node_cycles) = (bench.frame_and_slot(), bench.node_cycles);
            let legal = bench.convergence.converged_frame().is_some();
            (self.progress)(Progress { frame, slot, node_cycles, legal });
        }
        Ok(())
    }

    fn frame(&mut self, bench: &mut Bench) -> bool {
        self.report.iter_mut().for_each(|report| report.add_frame(self.plan, bench));
        self.scorer.iter_mut().for_each(|scorer| scorer.add_frame(bench));
        is_last_frame(self.plan, bench)
    }
}
