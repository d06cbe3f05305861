//! What the lemma on quiet time speaks of: the registers that keep time, and the counters among them.

use crate::device::Top;

/// A value at which a counter makes something happen, modulo its range.
#[derive(Clone, Copy, Debug)]
pub struct Limit {
    pub base: Base,
    pub plus: i32,
}

#[derive(Clone, Copy, Debug)]
pub enum Base {
    Zero,
    Setting(&'static str),
    MinusSetting(&'static str),
    HalfOfSetting(&'static str),
    /// One of the timekeeper's that is no counter.
    Register(&'static str),
}

#[derive(Clone, Copy, Debug)]
pub struct Counter<'a> {
    pub register: &'static str,
    pub limits: &'a [Limit],
}

const fn at(base: Base, plus: i32) -> Limit {
    Limit { base, plus }
}

macro_rules! counter {
    ($($name:literal)+ $(, $base:expr => $plus:expr)*) => {
        Counter { register: concat!($($name),+), limits: &[$(at($base, $plus)),*] }
    };
}

/// The given counters, and then those of the pulse tracker in each of these modules.
macro_rules! with_trackers {
    ([$($given:expr,)+] $($module:literal)+) => {
        &[$($given,)+ $(
            counter!($module "tracker.count",
                Base::Setting("pulse_least_clocks") => 0,
                Base::Setting("pulse_spread_clocks") => 0,
                Base::Zero => 0),
            // As it wraps, `error1`, which is a bit wider, jumps.
            counter!($module "tracker.count1", Base::Zero => -1),
            counter!($module "tracker.count2"),
            counter!($module "tracker.error1",
                Base::MinusSetting("pulse_tolerance_clocks") => 0,
                Base::Zero => 0,
                Base::Setting("pulse_tolerance_clocks") => 1),
            counter!($module "tracker.error2"),
        )+]
    };
}

const OF_THE_CORE: &[Counter] =
    with_trackers!([counter!("timer.count", Base::Register("timer.length") => 0),] "");

const OF_THE_MESH: &[Counter] = with_trackers!([
    counter!("core.timer.count", Base::Register("core.timer.length") => 0),
    counter!("halves.count",
        Base::HalfOfSetting("period_clocks") => 0,
        Base::Setting("mesh_delay_clocks") => 0,
        Base::Setting("mesh_echo_clocks") => 0),
    counter!("stopwatch.count", Base::Setting("mesh_stamp_clocks") => 0, Base::Zero => 0),
    counter!("aligner.position", Base::Register("aligner.best") => 1),
    counter!("pacer.count", Base::Setting("mesh_frame_clocks") => 0),
] "core." "pacer.");

/// The one that is nearest to a limit most often comes first.
pub fn counters(top: Top) -> &'static [Counter<'static>] {
    match top {
        Top::Core => OF_THE_CORE,
        Top::Mesh => OF_THE_MESH,
    }
}

fn is_in(modules: &[&str], register: &str) -> bool {
    let register = register.strip_prefix(Top::Mesh.core_prefix()).unwrap_or(register);
    register.split_once('.').is_some_and(|(module, _)| modules.contains(&module))
}

/// It is in the part of the core that follows the pulse and divides time.
pub fn is_of_the_timer(register: &str) -> bool {
    is_in(&["timer", "tracker", "spreader"], register)
}

pub fn keeps_time(register: &str) -> bool {
    is_of_the_timer(register) || is_in(&["halves", "stopwatch", "aligner", "pacer"], register)
}
