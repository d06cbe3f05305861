//! The loop that every run has: tick by tick, until a check fails or the last frame is over.

use crate::bench::Bench;
use crate::device::engine::Hardware;
use crate::error::Error;
use crate::outcome::{Failure, FailureKind};
use crate::scenario::Plan;

pub(crate) trait Watcher {
    /// Every pin shows its value for the tick.
    fn tick(&mut self, _bench: &Bench) -> Result<(), Error> {
        Ok(())
    }

    /// A frame has been judged. True makes it the last.
    fn frame(&mut self, bench: &mut Bench) -> bool;
}

pub(crate) fn play(
    bench: &mut Bench,
    hardware: &mut dyn Hardware,
    watcher: &mut impl Watcher,
) -> Result<(), Error> {
    let (mut judged, mut last_frame) = (0, u64::MAX);
    while bench.mismatches.is_empty() && bench.failure.is_none() {
        bench.settle(hardware)?;
        watcher.tick(bench)?;
        bench.react();

        if bench.convergence.frames_judged > judged {
            judged += 1;
            if watcher.frame(bench) {
                bench.close();
                last_frame = judged;
            }
        }
        if bench.frames() >= last_frame && bench.is_quiet() {
            break;
        }
    }
    Ok(())
}

/// Decides, as a frame is judged, whether a single run ends with it.
pub(crate) fn is_last_frame(plan: &Plan, bench: &mut Bench) -> bool {
    let (judged, settling) = (bench.convergence.frames_judged, bench.convergence.settling);
    if plan.frames.is_some() || bench.has_events_left() {
        return plan.frames == Some(judged);
    }
    if bench.timing().epsilon_violations > 0 {
        return true;
    }
    if settling.is_closed() {
        // Faults that go on may never leave it in peace for longer.
        return settling.has_been_watched(judged) || plan.time.keeps_disturbing();
    }
    if let Some(reason) = bench.convergence.reason_to_give_up(plan) {
        let message = format!("no legal configuration after {judged} frames: {reason}");
        bench.failure.get_or_insert(Failure { kind: FailureKind::NeverLegal, message });
    }
    false
}
