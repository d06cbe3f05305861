//! Checks that a `.bit` file is whole, and for our chip.

const IDCODE: u32 = 0x0362_c093;
const DEVICE_AND_PACKAGE: &str = "7a50tfgg484";
const MAGIC: [u8; 13] = [0, 9, 0x0f, 0xf0, 0x0f, 0xf0, 0x0f, 0xf0, 0x0f, 0xf0, 0, 0, 1];
const SYNC: [u8; 4] = [0xaa, 0x99, 0x55, 0x66];
/// A packet that writes one word to the IDCODE register.
const WRITE_IDCODE: [u8; 4] = [0x30, 0x01, 0x80, 0x01];
const CUT_OFF: &str = "the file is cut off";

pub(super) fn check(file: &[u8]) -> Result<(), String> {
    let mut rest = file.strip_prefix(&MAGIC).ok_or("this is not a Xilinx .bit file")?;
    // Fields `a` to `d` are texts, and `e` is the configuration data.
    while let Some(([key @ b'a'..=b'd', high, low], after)) = rest.split_first_chunk() {
        let (text, after) =
            after.split_at_checked(u16::from_be_bytes([*high, *low]).into()).ok_or(CUT_OFF)?;
        let part = String::from_utf8_lossy(text).trim_end_matches('\0').to_lowercase();
        if *key == b'b' && !part.contains(DEVICE_AND_PACKAGE) {
            return Err(format!(
                "it is for {}, but the XEM7010-A50 has {}",
                part.escape_debug(),
                crate::PART
            ));
        }
        rest = after;
    }
    let (length, data) =
        rest.strip_prefix(b"e").and_then(<[u8]>::split_first_chunk).ok_or(CUT_OFF)?;
    if data.len() < u32::from_be_bytes(*length) as usize {
        return Err(CUT_OFF.into());
    }
    let start =
        data.windows(4).position(|word| word == SYNC).ok_or("it has no configuration data")?;
    let words = data[start..].as_chunks::<4>().0;
    match words
        .windows(2)
        .find(|pair| pair[0] == WRITE_IDCODE)
        .map(|pair| u32::from_be_bytes(pair[1]))
    {
        // The top four bits are the revision.
        Some(idcode) if idcode & 0x0fff_ffff == IDCODE => Ok(()),
        Some(idcode) => Err(format!(
            "it is for the chip with IDCODE {idcode:#010x}, but the XEM7010-A50's is {IDCODE:#010x}"
        )),
        None => Err("it does not say which chip it is for".into()),
    }
}
