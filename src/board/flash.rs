use crate::exit::{Answer, Stop};
use serde_json::json;
use sstdma_bsp::{flash_over_jtag, flash_over_usb};
use std::path::PathBuf;

/// Check that a bitstream is for this chip, and load it until the power goes
#[derive(clap::Args)]
#[command(after_help = "Example:\n  sstdma board flash build/node.bit --jtag digilent_hs2")]
pub struct Arguments {
    #[arg(value_name = "FILE.bit")]
    bitstream: PathBuf,
    /// Use this cable and openFPGALoader, instead of FrontPanel and the board's USB port
    #[arg(long, value_name = "CABLE")]
    jtag: Option<String>,
    /// The serial number, if there are several boards on USB
    #[arg(long, value_name = "SERIAL", num_args = 0..=1, require_equals = true, default_missing_value = "", conflicts_with = "jtag")]
    frontpanel: Option<String>,
}

pub fn run(Arguments { bitstream, jtag, frontpanel }: &Arguments) -> Result<Answer, Stop> {
    match jtag {
        Some(cable) => flash_over_jtag(bitstream, cable)?,
        None => flash_over_usb(bitstream, frontpanel.as_deref().unwrap_or(""))?,
    }
    Ok(Answer::held(
        format!("Loaded {}\n", bitstream.display()),
        json!({ "bitstream": bitstream.to_string_lossy() }),
    ))
}
