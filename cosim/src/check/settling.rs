//! When a network became legal for good.

/// A legal configuration is watched for this many more frames.
const CLOSURE_FRAMES: u64 = 3;

/// How a frame ended.
#[derive(Clone, Copy)]
pub(crate) struct Verdict {
    pub frame: u64,
    pub legal: bool,
    /// A node's slot is not what it was a frame before.
    pub moved: bool,
    /// No fault was at work during the frame, so every node's picture of it is true.
    pub sound: bool,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Settling {
    /// The first of the frames that have ended in the present, legal, configuration.
    pub legal_since: Option<u64>,
    /// The first of those that was sound. From then on, no node may move.
    closed_since: Option<u64>,
}

impl Settling {
    /// False if the network has left a configuration that it had to keep.
    #[must_use]
    pub fn judge(&mut self, Verdict { frame, legal, moved, sound }: Verdict) -> bool {
        let kept = !(moved && self.closed_since.is_some());
        if moved || !legal {
            *self = Self::default();
        }
        self.legal_since = self.legal_since.or(legal.then_some(frame));
        self.closed_since = self.closed_since.or((legal && sound).then_some(frame));
        kept
    }

    pub fn is_closed(&self) -> bool {
        self.closed_since.is_some()
    }

    pub fn has_been_watched(&self, frames_judged: u64) -> bool {
        self.closed_since.is_some_and(|since| frames_judged > since + CLOSURE_FRAMES)
    }
}
