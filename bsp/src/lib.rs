//! `sstdma` on the Opal Kelly XEM7010-A50: the two designs, their pins, and the bitstream flows.

mod constraints;
#[doc(hidden)]
pub mod design;
#[doc(hidden)]
pub mod fasm;
#[doc(hidden)]
pub mod flow;
mod gateware;
#[doc(hidden)]
pub mod pins;
#[doc(hidden)]
pub mod protocol;
#[doc(hidden)]
pub mod registers;

const PART: &str = "xc7a50tfgg484-1";
const FABRIC: &str = "xc7a50t";
