//! Loads a bitstream into the FPGA, where it stays until the power goes.

use super::frontpanel::Device;
use super::{BoardError, bit_file};
use sstdma_toolchain::{Temporary, Tool, scratch_dir, write_whole};
use std::io::Read;
use std::path::Path;

const COPY: &str = "design.bit";
/// Many times what the chip holds.
const MOST_BYTES: u64 = 64 << 20;

/// Checks the file, and loads it through FrontPanel. An empty serial number takes the first board.
pub fn flash_over_usb(bitstream: &Path, serial_number: &str) -> Result<(), BoardError> {
    let folder = checked_copy(bitstream)?;
    Device::open(serial_number)?.configure(&folder.path().join(COPY))
}

/// Checks the file, and loads it with openFPGALoader, through a cable that `--list-cables` names.
pub fn flash_over_jtag(bitstream: &Path, cable: &str) -> Result<(), BoardError> {
    let folder = checked_copy(bitstream)?;
    Tool::OPEN_FPGA_LOADER
        .find()?
        .run(folder.path(), &[&format!("--cable={cable}"), "--write-sram", COPY])?;
    Ok(())
}

/// The loader gets the very bytes that were checked, under a name that it cannot stumble over.
fn checked_copy(path: &Path) -> Result<Temporary, BoardError> {
    let refuse = |cause: String| BoardError::BadBitstream { path: path.to_owned(), cause };
    let mut bytes = Vec::new();
    std::fs::File::open(path)
        .and_then(|file| file.take(MOST_BYTES).read_to_end(&mut bytes))
        .map_err(|error| refuse(error.to_string()))?;
    bit_file::check(&bytes).map_err(refuse)?;
    let copied = scratch_dir()
        .and_then(|folder| write_whole(&folder.path().join(COPY), bytes).map(|()| folder));
    copied.map_err(|error| BoardError::Unavailable(error.to_string()))
}
