//! Reads a node's registers after a fault, and says what they mean in the model, if anything.

use crate::device::engine::FlipFlops;
use sstdma_model::Settings;
use sstdma_model::timing::{Import, Packet, Timer};

/// In the first clock of a frame, a core that has got over its fault has these at zero.
const AT_REST: &str = "transmitting check.too_short check.backwards check.past_the_end timer.was_cut \
    latch.synchronizer.metastable latch.synchronizer.settled latch.streak latch.present \
    random.restarting random.streaming random.stepping \
    picker.keyed picker.judging picker.counted picker.deciding \
    competition.beaconing competition.has_won competition.just_won competition.just_lost \
    gate.just_sent gate.just_refused gate.just_aborted";
const GATE_WAITING: u32 = 0;
const GATE_DISCARDING: u32 = 3;

pub(super) fn keeps_time(register: &str) -> bool {
    ["timer.", "tracker.", "spreader."].iter().any(|module| register.starts_with(module))
}

/// The model's timer never had the fault. When both follow the same pulse and have learned the
/// same from it, nothing of their pasts is left to differ.
pub(super) fn has_rejoined(
    flip_flops: &dyn FlipFlops,
    node: usize,
    timer: &Timer,
    settings: &Settings,
) -> bool {
    let read = |register: &str| flip_flops.read(node, register);
    timer.realigning().is_some_and(|extra| {
        read("tracker.aligning") == 1
            && read("tracker.last_error") == u32::from(timer.moment().pins.phase_error)
            && (settings.timing().discipline.is_none()
                || u64::from(read("tracker.learned")) == extra)
    })
}

/// For the first clock of a frame.
pub(super) fn meaning(
    flip_flops: &dyn FlipFlops,
    node: usize,
    settings: &Settings,
) -> Option<Import> {
    let read = |register: &str| flip_flops.read(node, register);
    let (is_high, protocol) = (|register: &str| read(register) == 1, settings.protocol());
    let (holds, held, busy) =
        (is_high("picker.holds"), read("picker.held"), is_high("picker.came_back_empty"));
    let (generator, period, drawn) =
        (read("random.word"), read("competition.chosen"), read("picker.backoff.partial"));
    let backoff_left = match is_high("picker.backing_off") {
        true if holds || drawn > protocol.backoff.last => return None,
        true => drawn.checked_sub(read("picker.waited")).filter(|&left| left > 0)?,
        false => 0,
    };
    let packet = match read("gate.state") {
        GATE_WAITING if is_high("gate.measured") => Packet::Queued { fits: is_high("gate.fits") },
        GATE_WAITING => Packet::None,
        GATE_DISCARDING => Packet::Dropped,
        _ => return None,
    };
    let well_formed = AT_REST.split(' ').all(|register| read(register) == 0)
        && if holds { held < protocol.slots && !busy } else { held == 0 }
        && is_high("competition.signal") == (holds && held == 0)
        && is_high("random.locked_up") == (generator == 0)
        && period < protocol.periods;
    let (running, heard, slot) =
        (is_high("running"), is_high("latch.latched"), holds.then_some(held as u16));
    well_formed.then_some(Import {
        running,
        slot,
        busy,
        heard,
        backoff_left,
        generator,
        period,
        packet,
    })
}
