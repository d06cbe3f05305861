/// FNV-1a: the same number on every machine and in every release, to tell when a text has changed.
pub fn fingerprint(text: impl AsRef<[u8]>) -> u64 {
    let absorb = |hash: u64, &byte: &u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    text.as_ref().iter().fold(0xcbf2_9ce4_8422_2325, absorb)
}
