//! All that a node keeps of one neighbour.

use crate::inbox::Inbox;
use crate::outbox::Outbox;
use crate::window::Window;
use crate::wire::{Address, Chunk};
use serde::Serialize;
use std::time::Duration;

/// What has passed between this node and a neighbour.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Counts {
    /// Frames that it has acknowledged, and broadcasts that have gone out.
    pub sent: u64,
    /// Pieces of frames that were sent again.
    pub repeated: u64,
    /// Frames that were given up unacknowledged. Some may have arrived.
    pub lost: u64,
    /// Frames that found the queue full, were in it already, or were too long.
    pub dropped: u64,
    /// Frames that have come from it.
    pub received: u64,
    /// Frames that began to come, and were never whole.
    pub broken: u64,
}

impl Counts {
    pub(crate) fn add(&mut self, other: &Self) {
        self.sent += other.sent;
        self.repeated += other.repeated;
        self.lost += other.lost;
        self.dropped += other.dropped;
        self.received += other.received;
        self.broken += other.broken;
    }
}

pub(crate) struct Neighbour {
    pub identity: Option<u32>,
    pub heard_at: Duration,
    /// More than one packet has come, which noise is unlikely to manage.
    pub is_familiar: bool,
    pub rssi_dbm: Option<i32>,
    /// As which of the link's new pieces it was last sent one.
    pub served: u64,
    pub owed_ack_since: Option<Duration>,
    pub outbox: Outbox,
    pub window: Window,
    pub unicasts: Inbox,
    pub broadcasts: Inbox,
    pub counts: Counts,
}

impl Neighbour {
    pub fn new(first_number: u8) -> Self {
        let (identity, heard_at, is_familiar, rssi_dbm, served, owed_ack_since) =
            Default::default();
        let (outbox, unicasts, broadcasts, counts) = Default::default();
        Self {
            identity,
            heard_at,
            is_familiar,
            rssi_dbm,
            served,
            owed_ack_since,
            outbox,
            window: Window::new(first_number),
            unicasts,
            broadcasts,
            counts,
        }
    }

    pub fn ack(&self, to: Address) -> Option<Chunk> {
        let (next, _) = self.unicasts.progress?;
        Some(Chunk::Ack { to, next, held: self.unicasts.held() })
    }

    /// Loses the frames that are on their way.
    pub fn give_up(&mut self) {
        self.counts.lost += self.window.abandon() + self.outbox.abandon();
    }

    /// Loses those that wait too.
    pub fn give_up_all(&mut self) {
        self.give_up();
        self.counts.lost += self.outbox.clear();
    }

    pub fn forget_idle_inboxes(&mut self, now: Duration, patience: Duration) {
        for inbox in [&mut self.unicasts, &mut self.broadcasts] {
            if inbox.progress.is_some_and(|(_, at)| now >= at + patience) {
                self.counts.broken += inbox.forget();
            }
        }
    }
}
