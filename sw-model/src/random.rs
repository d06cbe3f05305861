//! The node's generator, and the simulated noise that feeds it.

/// xorshift32 with entropy mixed into every step, and a way out of zero.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Generator(pub u32);

impl Generator {
    #[inline]
    pub(crate) fn draw(&mut self, entropy: u32) -> u32 {
        let mut word = self.0;
        word ^= word << 13;
        word ^= word >> 17;
        word ^= word << 5;
        self.0 = word ^ entropy ^ u32::from(self.0 == 0);
        self.0
    }
}

/// Simulated noise: a pure function of seed, node and slot, so that no engine, thread count or
/// order of evaluation can change it.
#[derive(Clone, Copy, Debug)]
pub struct Entropy {
    key: u64,
    mask: u32,
}

impl Entropy {
    pub fn new(seed: u64) -> Self {
        Self { key: mix(seed), mask: u32::MAX }
    }

    /// A weaker source, with all but the lowest `bits` bits tied low.
    pub fn with_bits(self, bits: u32) -> Self {
        let mask = !u32::MAX.unbounded_shl(bits);
        Self { mask, ..self }
    }

    /// The noise at `node` throughout the `slot`-th slot since the start.
    #[inline]
    pub fn word(&self, node: u32, slot: u64) -> u32 {
        let of_slot = mix(self.key ^ slot);
        (mix(of_slot.wrapping_add(u64::from(node))) >> 32) as u32 & self.mask
    }
}

/// One step of SplitMix64.
#[inline]
fn mix(value: u64) -> u64 {
    let value = value.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let value = (value ^ (value >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let value = (value ^ (value >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    value ^ (value >> 31)
}
