//! Runs work on [`Row`](super::Row)s with the widest vector instructions that the processor has.

use sstdma_input::InputError;

const VARIABLE: &str = "SSTDMA_VECTORS";

/// Only [`Vectors::available`] makes one, so its instructions are there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Vectors(Kind);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    #[cfg(target_arch = "x86_64")]
    Avx512,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    Portable,
}

impl Vectors {
    pub const PORTABLE: Self = Self(Kind::Portable);

    /// The widest first.
    pub fn available() -> Vec<Self> {
        let mut found = Vec::new();
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2") && is_x86_feature_detected!("bmi1") {
            found.extend(is_x86_feature_detected!("avx512f").then_some(Self(Kind::Avx512)));
            found.push(Self(Kind::Avx2));
        }
        found.push(Self::PORTABLE);
        found
    }

    /// The widest, unless the environment names another.
    pub fn chosen() -> Result<Self, InputError> {
        let (available, wanted) = (Self::available(), std::env::var(VARIABLE).unwrap_or_default());
        let is_wanted = |vectors: &&Self| wanted.is_empty() || vectors.name() == wanted;
        available.iter().find(is_wanted).copied().ok_or_else(|| {
            let names: Vec<_> = available.iter().map(|vectors| vectors.name()).collect();
            InputError::new(format!("on this processor, {VARIABLE} can be {}", names.join(", ")))
        })
    }

    pub fn name(self) -> &'static str {
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            Kind::Avx512 => "avx512",
            #[cfg(target_arch = "x86_64")]
            Kind::Avx2 => "avx2",
            Kind::Portable => "portable",
        }
    }

    /// Only what is inlined into `work` gets the instructions.
    #[inline(always)]
    #[allow(unsafe_code, reason = "vector instructions")]
    pub fn run<T>(self, work: impl FnOnce() -> T) -> T {
        match self.0 {
            // SAFETY: `available` has detected the features that each function enables.
            #[cfg(target_arch = "x86_64")]
            Kind::Avx512 => unsafe { with_avx512(work) },
            #[cfg(target_arch = "x86_64")]
            Kind::Avx2 => unsafe { with_avx2(work) },
            Kind::Portable => work(),
        }
    }
}

/// Starts to bring a value's first few cache lines in. A large network does not fit in the cache,
/// and a loop that asks for all its nodes beforehand waits for memory once, not at each of them.
#[inline(always)]
#[allow(unsafe_code, reason = "vector instructions")]
pub(crate) fn prefetch<T: ?Sized>(value: &T) {
    #[cfg(target_arch = "x86_64")]
    for offset in (0..size_of_val(value).clamp(1, 192)).step_by(64) {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        let address = std::ptr::from_ref(value).cast::<i8>().wrapping_add(offset);
        // SAFETY: every x86-64 has SSE, and a prefetch faults at no address.
        unsafe { _mm_prefetch::<_MM_HINT_T0>(address) };
    }
    let _ = value;
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx512f,bmi1")]
fn with_avx512<T>(work: impl FnOnce() -> T) -> T {
    work()
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2,bmi1")]
fn with_avx2<T>(work: impl FnOnce() -> T) -> T {
    work()
}
