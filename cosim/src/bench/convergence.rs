//! Judges the configuration at the end of each frame: when it becomes legal, and that it stays so.

use super::monitor::{Breach, Rule};
use crate::outcome::Recovery;
use crate::scenario::Plan;
use sstdma_model::{Graph, Violation, violations};

/// A tie that can never break is given this long to prove otherwise.
const HOPELESS_FRAMES: u64 = 8;
/// Without back-off, a run this long has a chance below 2⁻¹⁰⁰ of still holding a given tie.
const PATIENCE_FRAMES: u64 = 200;

pub(crate) struct Convergence {
    pub assignment: Vec<Option<u16>>,
    /// One for the start, and one for each frame in which the network changed.
    pub recoveries: Vec<Recovery>,
    pub frames_judged: u64,
    /// What was wrong at the end of the last frame.
    violation: Option<Violation>,
    /// Frames in a row that ended with such a tie.
    hopeless_frames: u64,
}

impl Convergence {
    pub(super) fn new(nodes: usize) -> Self {
        Self {
            assignment: vec![None; nodes],
            recoveries: vec![Recovery { changed_frame: 0, legal_frame: None }],
            frames_judged: 0,
            violation: None,
            hopeless_frames: 0,
        }
    }

    pub(super) fn network_changed(&mut self, frame: u64) {
        if frame > self.last_change() {
            self.recoveries.push(Recovery { changed_frame: frame, legal_frame: None });
        }
    }

    fn last_change(&self) -> u64 {
        self.recoveries.last().map_or(0, |recovery| recovery.changed_frame)
    }

    pub fn converged_frame(&self) -> Option<u64> {
        self.recoveries.last()?.legal_frame
    }

    pub(super) fn judge(
        &mut self,
        plan: &Plan,
        graph: &Graph,
        present: &[bool],
        assignment: Vec<Option<u16>>,
    ) -> Result<(), Breach> {
        let moved = assignment.iter().zip(&self.assignment).position(|(now, before)| now != before);
        self.assignment = assignment;
        self.frames_judged += 1;
        if self.converged_frame().is_some() && moved.is_some() && plan.time.keeps_disturbing() {
            self.network_changed(self.frames_judged - 1);
        } else if self.converged_frame().is_some() {
            return moved.map_or(Ok(()), |node| Err(Breach { node, rule: Rule::LeftLegality }));
        }

        let is_hopeless = |violation: &Violation| match *violation {
            Violation::Shared { node, neighbour, .. } => plan.always_tie(node, neighbour),
            Violation::Idle { .. } => false,
        };
        let found = violations(graph, plan.settings.protocol().slots, &self.assignment);
        let found =
            found.filter(|found| !matches!(*found, Violation::Idle { node } if !present[node]));
        self.violation = found.min_by_key(|violation| !is_hopeless(violation));
        let hopeless = self.violation.as_ref().is_some_and(is_hopeless);
        self.hopeless_frames = if hopeless { self.hopeless_frames + 1 } else { 0 };
        if let (None, Some(recovery)) = (self.violation, self.recoveries.last_mut()) {
            recovery.legal_frame = Some(self.frames_judged - 1);
        }
        Ok(())
    }

    /// Why there is no point in waiting longer for a legal configuration, if so.
    pub fn reason_to_give_up(&self, plan: &Plan) -> Option<String> {
        // A back-off may count one unused slot a frame, and a restarted node waits for a pulse.
        let backoff = u64::from(plan.settings.protocol().backoff.last);
        let patience = PATIENCE_FRAMES + 16 * backoff + 3 * plan.frames_per_pulse;
        let last_event = plan.timeline.events.last().map_or(0, |&(frame, _)| frame);
        let hopeless = self.hopeless_frames >= HOPELESS_FRAMES;
        if !hopeless && self.frames_judged < last_event + patience {
            return None;
        }
        let name = |node: usize| &plan.names()[node];
        Some(match self.violation? {
            Violation::Idle { node } => {
                format!("node {} holds no slot, though one is free", name(node))
            }
            Violation::Shared { node, neighbour, slot } => {
                let why = match hopeless {
                    true if plan.entropy_bits == 0 => ", and without entropy they draw alike",
                    true => ", and with one period to signal in their tie cannot break",
                    false => "",
                };
                format!("neighbours {} and {} share slot {slot}{why}", name(node), name(neighbour))
            }
        })
    }
}
