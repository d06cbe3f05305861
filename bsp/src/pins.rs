//! Where each port of the designs is on the XEM7010-A50.

#[derive(Clone, Debug)]
pub struct Pin {
    pub port: String,
    pub package_pin: &'static str,
    /// Its number on expansion connector MC2, if it is there.
    pub mc2: Option<u8>,
    pub kind: PinKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PinKind {
    Clock,
    Output,
    /// Reads low if left open.
    Input,
    /// Reads high if left open, as an idle serial line is.
    IdleHighInput,
}

/// The pins that both designs have.
pub(crate) fn common() -> Vec<Pin> {
    let on_board =
        |port: &str, package_pin, kind| Pin { port: port.into(), package_pin, mc2: None, kind };
    let leds = ["N13", "N14", "P15", "P16", "N17", "P17", "R16", "R17"];
    let mut pins =
        vec![on_board("clock_p", "K4", PinKind::Clock), on_board("clock_n", "J4", PinKind::Clock)];
    pins.extend(
        (0..).zip(leds).map(|(n, pin)| on_board(&format!("led[{n}]"), pin, PinKind::Output)),
    );
    pins.push(on_board("hi_muxsel", "P20", PinKind::Output));
    pins.extend(on_mc2(&[
        ("uart_rx", 15, "N18", PinKind::IdleHighInput),
        ("uart_tx", 17, "N19", PinKind::Output),
    ]));
    pins
}

pub(crate) fn radio() -> Vec<Pin> {
    on_mc2(&[
        ("radio_pulse_in", 19, "M15", PinKind::Input),
        ("radio_pulse_out", 21, "M16", PinKind::Output),
        ("radio_carrier", 23, "N22", PinKind::Input),
        ("radio_tx_en", 25, "M22", PinKind::Output),
        ("radio_beacon", 27, "M21", PinKind::Output),
        ("radio_data_out", 29, "L21", PinKind::Output),
        ("radio_data_in", 31, "L19", PinKind::Input),
        ("radio_slot_probe", 37, "L16", PinKind::Output),
        ("radio_period_probe", 39, "K16", PinKind::Output),
    ])
}

fn on_mc2(rows: &[(&str, u8, &'static str, PinKind)]) -> Vec<Pin> {
    let pin = |&(port, number, package_pin, kind): &(&str, _, _, _)| Pin {
        port: port.into(),
        package_pin,
        mc2: Some(number),
        kind,
    };
    rows.iter().map(pin).collect()
}
