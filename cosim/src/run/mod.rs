//! The loop that every run has: the stimulus drives the hardware and the checks judge it, until one
//! fails or the last frame is over.

mod findings;
mod outcome;
mod post;
mod probe;
mod region;
mod simulation;
#[cfg(test)]
mod tests;

pub use outcome::{
    Access, Failure, FailureKind, Mismatch, Mobility, NodeOutcome, Outcome, Packets, TimingFindings,
};
pub(crate) use simulation::Simulation;

use crate::error::Error;

/// Whatever follows a run as it goes.
pub(crate) trait Watcher {
    /// Whether it wants [`Self::look`], which keeps a run on one thread.
    fn looks_at_pins(&self) -> bool {
        false
    }

    /// Every pin shows its value for the tick. In the ticks that are left out, none changes.
    fn look(&mut self, _simulation: &Simulation) -> Result<(), Error> {
        Ok(())
    }

    /// A tick is over.
    fn tick(&mut self, _simulation: &Simulation) {}

    /// A frame has been judged. True makes it the last.
    fn frame(&mut self, simulation: &mut Simulation) -> bool {
        simulation.is_last_frame()
    }
}

impl Simulation<'_> {
    pub fn play(&mut self, watcher: &mut impl Watcher) -> Result<(), Error> {
        let mut judged = 0;
        while self.mismatches.is_empty() && self.failure.is_none() {
            match watcher.looks_at_pins() {
                true => self.take(self.next_tick(), Some(&mut |pins| watcher.look(pins)))?,
                false => self.take(self.next_tick(), None)?,
            }
            watcher.tick(self);
            if self.convergence.frames_judged > judged {
                judged += 1;
                if watcher.frame(self) {
                    self.close();
                }
            }
            // Nodes that share no time may never all be silent.
            let (ended, by_air) = (self.events.frames_ended, self.alignment.is_some());
            let is_over =
                ended >= judged && (self.has_delivered_all() || (by_air && ended > judged));
            if self.events.closed && is_over {
                break;
            }
        }
        Ok(())
    }

    /// Decides, as a frame is judged, whether a single run ends with it.
    pub fn is_last_frame(&mut self) -> bool {
        let (plan, judged, settling) =
            (self.plan, self.convergence.frames_judged, self.convergence.settling);
        if plan.frames.is_some() || !self.events.actions.is_empty() {
            return plan.frames == Some(judged);
        }
        if self.exposure().violations > 0 {
            return true;
        }
        if settling.is_closed() && self.awaits_a_pulse() {
            return judged >= plan.last_frame_to_wait_for();
        } else if settling.is_closed() {
            // Faults that go on may never leave it in peace for longer.
            return settling.has_been_watched(judged) || self.is_disturbed();
        }
        if let Some(reason) = self.convergence.reason_to_give_up(plan) {
            let message = format!("no legal configuration after {judged} frames: {reason}");
            self.failure.get_or_insert(Failure { kind: FailureKind::NeverLegal, message });
        }
        false
    }
}
