//! The pieces that one neighbour has been sent, and has not acknowledged.

use crate::wire::{Address, Chunk, Piece};
use std::collections::VecDeque;
use std::time::Duration;

pub(crate) const WINDOW: usize = 16;
pub(crate) const MOST_REPEATS: u8 = 12;

struct Sent {
    piece: Piece,
    class: u8,
    first_at: Duration,
    /// When it last went out, and as which of the window's transmissions.
    at: Duration,
    serial: u64,
    repeats: u8,
    /// The neighbour has it, and waits for an earlier one.
    is_held: bool,
}

pub(crate) struct Window {
    /// The number of the first piece.
    pub oldest: u8,
    pieces: VecDeque<Sent>,
    serial: u64,
    /// The latest transmission that is known to have arrived. The air keeps their order, so an
    /// earlier one that has not arrived never will.
    arrived: u64,
    /// It has been given up, and the neighbour has not answered since. One piece then finds out if it is there.
    is_in_doubt: bool,
}

impl Window {
    pub fn new(oldest: u8) -> Self {
        Self { oldest, pieces: VecDeque::new(), serial: 0, arrived: 0, is_in_doubt: false }
    }

    pub fn has_room(&self) -> bool {
        self.pieces.len() < if self.is_in_doubt { 1 } else { WINDOW }
    }

    pub fn chunk(&self, to: Address, at: usize) -> Chunk {
        let (lag, piece) = (at as u8, self.pieces[at].piece.clone());
        Chunk::Unicast { to, number: self.oldest.wrapping_add(lag), lag, piece }
    }

    /// Gives its place.
    pub fn add(&mut self, piece: Piece, class: u8, at: Duration) -> usize {
        self.serial += 1;
        let serial = self.serial;
        self.pieces.push_back(Sent {
            piece,
            class,
            first_at: at,
            at,
            serial,
            repeats: 0,
            is_held: false,
        });
        self.pieces.len() - 1
    }

    /// The place and the class of a piece to repeat. Only the oldest is repeated on a mere
    /// timeout, so that a neighbour that has left costs little air.
    pub fn due(&self, now: Duration, timeout: Duration) -> Option<(usize, u8)> {
        let is_due = |(at, sent): &(usize, &Sent)| {
            !sent.is_held && sent.serial < self.arrived || *at == 0 && now >= sent.at + timeout
        };
        self.pieces.iter().enumerate().find(is_due).map(|(at, sent)| (at, sent.class))
    }

    /// When the oldest piece first went out.
    pub fn waits_since(&self) -> Option<Duration> {
        self.pieces.front().map(|sent| sent.first_at)
    }

    pub fn is_spent(&self, at: usize) -> bool {
        self.pieces[at].repeats >= MOST_REPEATS
    }

    pub fn repeated(&mut self, at: usize, now: Duration) {
        self.serial += 1;
        let sent = &mut self.pieces[at];
        (sent.at, sent.serial, sent.repeats) = (now, self.serial, sent.repeats + 1);
    }

    /// Gives the number of frames that this completes.
    pub fn acknowledge(&mut self, next: u8, held: u16) -> u64 {
        let count = usize::from(next.wrapping_sub(self.oldest));
        if count > self.pieces.len() {
            return 0;
        }
        for (at, sent) in self.pieces.iter_mut().enumerate() {
            sent.is_held = at < count || held >> (at - count) & 1 == 1;
            self.arrived = self.arrived.max(if sent.is_held { sent.serial } else { 0 });
        }
        (self.oldest, self.is_in_doubt) = (next, false);
        self.pieces.drain(..count).filter(|sent| sent.piece.is_last).count() as u64
    }

    /// Gives up, and gives the number of frames that ended here. The numbers leap out of the
    /// neighbour's reach, so that it starts afresh too.
    pub fn abandon(&mut self) -> u64 {
        if !self.pieces.is_empty() {
            self.oldest = self.oldest.wrapping_add(WINDOW as u8 + 1);
            self.is_in_doubt = true;
        }
        self.pieces.drain(..).filter(|sent| sent.piece.is_last).count() as u64
    }
}
