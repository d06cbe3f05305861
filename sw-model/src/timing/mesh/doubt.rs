//! Whether a node doubts that its neighbours share its time, and what it then does.

use super::aligner::Strobes;

/// So many frames with evidence all count. After them, one in 16 does.
const EAGER_FRAMES: u8 = 15;

/// What a jump makes a node forget.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Belief {
    /// In this frame, and in the one before.
    pub evidence: [bool; 2],
    pub frames_with_evidence: u8,
    pub has_begun_a_frame: bool,
    pub agreed_in_this_frame: bool,
    pub aligned: bool,
    pub doubting: bool,
    pub yielding: bool,
    pub may_echo: bool,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Doubt {
    pub belief: Belief,
    pub generator: u16,
    /// A doubter probes in this slot.
    pub slot_is_drawn: bool,
}

impl Doubt {
    pub(super) fn step(&mut self, strobes: Strobes, off_grid: bool, noise: u16, slots: u32) {
        if strobes.frame_began {
            self.judge_the_frame();
        }
        let belief = &mut self.belief;
        belief.evidence[0] |= strobes.dissent || off_grid;
        belief.agreed_in_this_frame |= strobes.agreement;
        belief.aligned |= belief.agreed_in_this_frame;
        if strobes.slot_began {
            let mut word = self.generator;
            self.slot_is_drawn = u32::from(word).is_multiple_of(slots.next_power_of_two());
            word ^= word << 7;
            word ^= word >> 9;
            self.generator = word ^ word << 8 ^ noise;
        }
    }

    fn judge_the_frame(&mut self) {
        let (old, draw) = (self.belief, self.generator >> 12);
        let ([evidence, _], is_eager) = (old.evidence, old.frames_with_evidence < EAGER_FRAMES);
        let doubting = old.evidence == [true; 2] && (is_eager || draw == 0);
        self.belief = Belief {
            evidence: [false, evidence],
            frames_with_evidence: old.frames_with_evidence + u8::from(evidence && is_eager),
            has_begun_a_frame: true,
            agreed_in_this_frame: false,
            aligned: old.agreed_in_this_frame,
            doubting,
            yielding: doubting && self.generator >> 11 & 1 == 1,
            may_echo: old.has_begun_a_frame && !(evidence && (is_eager || draw % 4 == 0)),
        };
    }
}
