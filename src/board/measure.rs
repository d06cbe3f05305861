use super::status::radio_trouble;
use super::{POLL_INTERVAL, duration};
use crate::board_config::DEFAULT_BAUD;
use crate::capture::ns;
use crate::exit::{Answer, Status, Stop};
use crate::outputs::{Force, Kind};
use crate::{console, interrupt};
use serde_json::json;
use sstdma_bsp::Board;
use sstdma_bsp::config::{NodeConfig, Phy};
use sstdma_bsp::registers::cc1101::{HEARD, SENSE_CLOCKS};
use sstdma_cosim::Scenario;
use sstdma_hdl::registers::map::mac;
use sstdma_model::cc1101::{Modem, Tuning};
use sstdma_toolchain::write_whole;
use std::path::PathBuf;
use std::time::{Duration, Instant};

/// From the chip's carrier-sense pin to the driver's output.
const CARRIER_CLOCKS: f64 = 3.0;

/// Measure a CC1101's carrier-sense time between two boards, and write a radio profile
///
/// Each board in turn listens to the other's packets, and times its carrier sense against their sync words. Both get their settings back afterwards. A strong signal is sensed most slowly, so put them as close as two nodes will ever be.
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  sstdma board measure --port /dev/ttyUSB0 --peer /dev/ttyUSB1 --out mine.toml"
)]
pub struct Arguments {
    /// One board's serial port
    #[arg(long, value_name = "DEVICE")]
    port: String,
    /// The other's
    #[arg(long, value_name = "DEVICE")]
    peer: String,
    /// The profile to write, for --radio
    #[arg(long, value_name = "FILE.toml")]
    out: PathBuf,
    /// How many to time, each way
    #[arg(long, value_name = "N", default_value_t = 50, value_parser = clap::value_parser!(u16).range(1..))]
    packets: u16,
    /// Give up when none has come for this long
    #[arg(long, value_name = "TIME", default_value = "3s", value_parser = duration)]
    timeout: Duration,
    /// The speed of both ports
    #[arg(long, default_value_t = DEFAULT_BAUD, value_parser = clap::value_parser!(u32).range(1200..))]
    baud: u32,
    #[command(flatten)]
    force: Force,
}

fn failed(cause: impl ToString) -> Stop {
    Stop { cause: cause.to_string(), status: Status::CheckFailed }
}

fn profile_of(modem: Modem) -> &'static str {
    if modem == Modem::Fast { "cc1101" } else { "cc1101-38k" }
}

/// A board that is set up for the measurement.
struct Party {
    board: Board,
    tuning: Tuning,
    /// The most by which the demodulator may delay a sync word, in seconds.
    lag: f64,
    for_measuring: Vec<(&'static str, u32)>,
    before: Vec<(&'static str, u32)>,
    was_enabled: u32,
}

impl Party {
    /// It changes nothing yet.
    fn open(port: &str, baud: u32) -> Result<Self, Stop> {
        let mut board = Board::open_serial(port, baud)?;
        let own = board
            .tuning()?
            .ok_or_else(|| Stop::bad_input(format!("{port}: the board has no CC1101")))?;
        if let sstdma_bsp::Status::Node(node) = board.status()?
            && let Some(trouble) = node.cc1101.as_ref().and_then(radio_trouble)
        {
            return Err(failed(format!("{port}: {trouble}")));
        }
        // The longest preamble leaves time for the slowest chip, and the echo's second half parts
        // a beacon from its packet.
        let plan = Scenario::from_toml(&format!(
            "network.topology = 'line:2'\nmac = {{ periods = 1, echo = true, sync = 'air' }}\n\
             timing.clock = '{}Hz'\nradio = {{ profile = '{}', detection = '{}s' }}",
            own.clock_hz,
            profile_of(own.modem),
            0.99 * own.modem.longest_preamble()
        ))?
        .plan()?;
        let radio = plan.radio.as_ref().and_then(|radio| Some((radio.cc1101?, radio.mark_jitter)));
        let (planned, jitter) = radio.ok_or_else(|| failed("the profile has no CC1101"))?;
        let tuning = Tuning {
            response: planned.response,
            back_to_back: false,
            threshold_rule: false,
            ..own
        };
        let config = NodeConfig {
            settings: plan.settings,
            priority: 0,
            phy: Phy::Cc1101(tuning),
            clock_hz: own.clock_hz as u32,
            pulse_clocks: plan.pulse_clocks,
            enabled: false,
            pulse_source: false,
        };
        let mut for_measuring = config.registers().map_err(Stop::bad_input)?.0;
        for_measuring.retain(|&(name, _)| name != mac::ENABLE.name);
        let before = for_measuring.iter().map(|&(name, _)| Ok((name, board.read(name)?)));
        let before = before.collect::<Result<_, Stop>>()?;
        let was_enabled = board.read(mac::ENABLE.name)?;
        Ok(Self { board, tuning, lag: 2.0 * jitter, for_measuring, before, was_enabled })
    }

    fn set(&mut self, for_measuring: bool) -> Result<(), Stop> {
        self.board.write(mac::ENABLE.name, 0)?;
        self.board.configure(if for_measuring { &self.for_measuring } else { &self.before })?;
        Ok(self.board.write(mac::ENABLE.name, if for_measuring { 0 } else { self.was_enabled })?)
    }

    /// The least that carrier sense can have taken for the next packet, in seconds.
    fn time_a_packet(&mut self, timeout: Duration) -> Result<f64, Stop> {
        let (began, heard) = (Instant::now(), self.board.read(HEARD.name)?);
        while self.board.read(HEARD.name)? == heard {
            if interrupt::has_come() || began.elapsed() > timeout {
                return Err(failed(
                    "no packet came through: bring the boards closer, and check their antennas",
                ));
            }
            std::thread::sleep(POLL_INTERVAL);
        }
        let clocks = self.board.read(SENSE_CLOCKS.name)?;
        if clocks == 0 {
            return Err(failed(
                "packets come through, but carrier sense had not risen by the end of the longest preamble",
            ));
        }
        let ahead_of_the_mark = (f64::from(clocks) + CARRIER_CLOCKS) / self.tuning.clock_hz;
        Ok(self.tuning.preamble() + self.tuning.marking() - ahead_of_the_mark)
    }
}

fn measure(parties: &mut [Party; 2], arguments: &Arguments) -> Result<Vec<f64>, Stop> {
    parties.iter_mut().try_for_each(|party| party.set(true))?;
    let mut times = Vec::new();
    for _ in 0..2 {
        let [sender, listener] = &mut *parties;
        sender.board.write(mac::ENABLE.name, 1)?;
        for _ in 0..arguments.packets {
            console::doing(format!(
                "timing packet {} of {}",
                times.len() + 1,
                2 * u32::from(arguments.packets)
            ));
            times.push(listener.time_a_packet(arguments.timeout)?);
        }
        sender.board.write(mac::ENABLE.name, 0)?;
        parties.reverse();
    }
    Ok(times)
}

pub fn run(arguments: &Arguments) -> Result<Answer, Stop> {
    arguments.force.check(&arguments.out, Kind::Unique)?;
    if arguments.port == arguments.peer {
        return Err(Stop::bad_input("--port and --peer must be two boards"));
    }
    let mut parties = [
        Party::open(&arguments.port, arguments.baud)?,
        Party::open(&arguments.peer, arguments.baud)?,
    ];
    let [(tuning, lag), (other, _)] = parties.each_ref().map(|party| (party.tuning, party.lag));
    if (tuning.modem, tuning.carrier) != (other.modem, other.carrier) {
        return Err(Stop::bad_input("the two boards differ in their frequency or their bit rate"));
    }
    interrupt::defer();
    let times = measure(&mut parties, arguments);
    let restored = parties.each_mut().map(|party| party.set(false));
    let times = times?;
    restored.into_iter().collect::<Result<(), _>>()?;

    let worst = times.iter().copied().fold(f64::MIN, f64::max);
    if worst + lag <= 0.0 {
        return Err(failed(
            "carrier sense was high before every packet began: raise --threshold, or find a quieter place",
        ));
    }
    let (least, most) = (worst.max(0.0), worst + lag);
    let (count, microseconds, base) = (times.len(), (most * 1e6).ceil(), profile_of(tuning.modem));
    let profile = format!(
        "# Written by sstdma board measure.\nformat = 1\nprofile = \"{base}\"\ndetection = \"{microseconds}us\"\n\n[sources]\n\
         detection = \"measured: the slowest of {count} packets, at {} dBm with a threshold of {} dBm\"\n",
        tuning.power_dbm,
        tuning.threshold.dbm.ceil()
    );
    write_whole(&arguments.out, profile)?;
    let text = format!(
        "Carrier sense took between {} and {} for the slowest of {count} packets. The rest is the demodulator's lag, which cannot be seen.\n\
         Wrote {}, with the longer time. Give it to every board as --radio.\n",
        console::duration(least),
        console::duration(most),
        arguments.out.display()
    );
    let json = json!({ "least_ns": ns(least), "most_ns": ns(most), "packets": count, "profile": arguments.out.to_string_lossy() });
    Ok(Answer::held(text, json))
}
