//! What Ctrl-C and SIGTERM do, for every command.
//!
//! The outside programs are stopped, the temporary files and links are removed, and the process
//! ends by that same signal, as a shell expects. A command that holds something of the user's
//! calls [`defer`], watches [`has_come`], and prints its answer first.

use crate::console;
use signal_hook::consts::{SIGINT, SIGTERM};
use std::ffi::c_int;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Arc, LazyLock};
use std::thread;
use std::time::Duration;

const POLL_INTERVAL: Duration = Duration::from_millis(20);
/// `timeout` and some shells send one signal twice, which is not the user insisting.
const ECHO_TIME: Duration = Duration::from_secs(1);

static FIRST: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);
static DEFERRED: AtomicBool = AtomicBool::new(false);

pub fn watch() {
    let again = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM].into_iter().chain(processes::hang_up()) {
        // If either fails, the signal ends the process as it would anyway.
        let _ = signal_hook::flag::register_usize(signal, Arc::clone(&FIRST), signal as usize)
            .and_then(|_| signal_hook::flag::register(signal, Arc::clone(&again)));
    }
    thread::spawn(move || {
        wait_until(has_come);
        if DEFERRED.load(SeqCst) {
            thread::sleep(ECHO_TIME);
            again.store(false, SeqCst);
            wait_until(|| again.load(SeqCst));
        }
        end();
    });
}

fn wait_until(holds: impl Fn() -> bool) {
    while !holds() {
        thread::sleep(POLL_INTERVAL);
    }
}

/// From now on the command ends itself when interrupted. A second interruption does not wait.
pub fn defer() {
    DEFERRED.store(true, SeqCst);
}

pub fn has_come() -> bool {
    FIRST.load(SeqCst) != 0
}

/// An interrupted command prints its answer only if it asked to: others have failed because
/// their programs were stopped.
pub fn around_the_answer<T>(print: impl FnOnce() -> T) -> T {
    if has_come() && !DEFERRED.load(SeqCst) {
        end();
    }
    let printed = print();
    if has_come() {
        end();
    }
    printed
}

fn end() -> ! {
    console::end_progress();
    processes::stop_descendants();
    sstdma_toolchain::remove_temporaries();
    let signal = FIRST.load(SeqCst) as c_int;
    let _ = signal_hook::low_level::emulate_default_handler(signal);
    std::process::exit(128 + signal)
}

#[cfg(target_os = "linux")]
mod processes {
    use rustix::process::{Pid, Signal, kill_process};
    use signal_hook::consts::SIGHUP;
    use std::fs;

    /// A closed terminal is an interruption too, unless `nohup` has said that it is not.
    pub fn hang_up() -> Option<i32> {
        let status = fs::read_to_string("/proc/self/status").ok()?;
        let ignored = status.lines().find_map(|line| line.strip_prefix("SigIgn:"))?;
        (u64::from_str_radix(ignored.trim(), 16).ok()? >> (SIGHUP - 1) & 1 == 0).then_some(SIGHUP)
    }

    /// A terminal signals them all, but `kill` reaches only us.
    pub fn stop_descendants() {
        let entries = fs::read_dir("/proc").into_iter().flatten().flatten();
        let with_parent = |entry: fs::DirEntry| -> Option<(i32, i32)> {
            let facts = fs::read_to_string(entry.path().join("stat")).ok()?;
            let parent = facts.rsplit_once(") ")?.1.split(' ').nth(1)?;
            Some((entry.file_name().to_str()?.parse().ok()?, parent.parse().ok()?))
        };
        let processes: Vec<(i32, i32)> = entries.filter_map(with_parent).collect();
        let mut parents = vec![std::process::id() as i32];
        while let Some(parent) = parents.pop() {
            for &(child, _) in processes.iter().filter(|&&(_, of)| of == parent) {
                // It may have ended by itself.
                let _ = Pid::from_raw(child).map(|child| kill_process(child, Signal::KILL));
                parents.push(child);
            }
        }
    }
}

#[cfg(not(target_os = "linux"))]
mod processes {
    pub fn hang_up() -> Option<i32> {
        None
    }

    pub fn stop_descendants() {}
}
