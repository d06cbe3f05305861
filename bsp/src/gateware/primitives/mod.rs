//! The Verilog that differs from one family of chips to another: the clock, and the ring oscillators.

use crate::boards::{BoardFile, Family};

const MOST_DIVISION: u32 = 128;

fn is_whole(number: f64) -> bool {
    (number - number.round()).abs() < 1e-9 && (1.0..=MOST_DIVISION.into()).contains(&number.round())
}

/// The MMCM's input divider, multiplier and output divider, within the limits of AMD's DS181.
fn mmcm(from_hz: f64, to_hz: f64) -> Option<[u32; 3]> {
    let pairs = (1..=8_u32).flat_map(|divide| (2..=64_u32).map(move |multiply| (divide, multiply)));
    let settings = pairs.filter_map(|(divide, multiply)| {
        let compared = from_hz / f64::from(divide);
        let vco = compared * f64::from(multiply);
        let works = (10e6..=450e6).contains(&compared) && (600e6..=1200e6).contains(&vco);
        let off_centre = (vco - 1e9).abs() as u64;
        (works && is_whole(vco / to_hz))
            .then(|| (off_centre, [divide, multiply, (vco / to_hz).round() as u32]))
    });
    settings.min().map(|(_, setting)| setting)
}

/// `None` if the board cannot make that clock.
pub(crate) fn primitives(board: &BoardFile, clock_hz: u32) -> Option<String> {
    let (from, to) = (board.oscillator_hz(), f64::from(clock_hz));
    let divider = || {
        let text = include_str!("divider.v").replace("@DIVIDE@", &(from / to).round().to_string());
        is_whole(from / to).then_some(text)
    };
    let (maker, clock, nand, inverter) = match board.fpga.family {
        Family::Xc7 => {
            let [divide, multiply, output] = mmcm(from, to)?.map(|number| number.to_string());
            let receiver = match board.has_differential_clock() {
                true => "IBUFDS receiver (.I(clock_p), .IB(clock_n), .O(reference));",
                false => "assign reference = clock_p;",
            };
            let clock = include_str!("mmcm.v")
                .replace("@RECEIVER@", receiver)
                .replace("@PERIOD@", &format!("{:.3}", 1e9 / from))
                .replace("@DIVIDE@", &divide)
                .replace("@MULTIPLY@", &multiply)
                .replace("@OUTPUT@", &output);
            (
                "Xilinx 7-series",
                clock,
                "LUT2 #(.INIT(4'b0111)) first (.I0(loop[GATES-1]), .I1(run), .O(loop[0]));",
                "LUT1 #(.INIT(2'b01)) inverter (.I0(loop[gate-1]), .O(loop[gate]));",
            )
        }
        Family::Ecp5 => (
            "Lattice ECP5",
            divider()?,
            "LUT4 #(.INIT(16'h7777)) first (.A(loop[GATES-1]), .B(run), .C(1'b0), .D(1'b0), .Z(loop[0]));",
            "LUT4 #(.INIT(16'h5555)) inverter (.A(loop[gate-1]), .B(1'b0), .C(1'b0), .D(1'b0), .Z(loop[gate]));",
        ),
        Family::Ice40 => (
            "Lattice iCE40",
            divider()?,
            "SB_LUT4 #(.LUT_INIT(16'h7777)) first (.I0(loop[GATES-1]), .I1(run), .I2(1'b0), .I3(1'b0), .O(loop[0]));",
            "SB_LUT4 #(.LUT_INIT(16'h5555)) inverter (.I0(loop[gate-1]), .I1(1'b0), .I2(1'b0), .I3(1'b0), .O(loop[gate]));",
        ),
    };
    let rings = include_str!("rings.v").replace("@NAND@", nand).replace("@INVERTER@", inverter);
    Some(format!("// The {maker} primitives that the designs use.\n\n{clock}\n{rings}"))
}

impl BoardFile {
    /// The fastest clock that it can make, of those up to the given one.
    pub fn clock_up_to(&self, hertz: f64) -> Option<u32> {
        let divided = (1..=MOST_DIVISION).map(|by| self.oscillator_hz() / f64::from(by));
        let choices = [hertz].into_iter().chain(divided.filter(|&clock| clock <= hertz));
        choices.map(|clock| clock.round() as u32).find(|&clock| primitives(self, clock).is_some())
    }
}
