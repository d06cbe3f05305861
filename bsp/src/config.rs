//! What a `node` is set to, checked against what its hardware can do.

use crate::protocol::MOST_PAYLOAD_BYTES;
use crate::registers::node;
use sstdma_hdl::registers::PowerUp;
use sstdma_hdl::registers::map::mac;
use sstdma_model::cc1101::Tuning;
use sstdma_model::{MeshTiming, STAMP_BYTES, Settings, Timing};

const HANDSHAKE_CLOCKS: u64 = 4;
/// For the receiver to judge a stamp, and the aligner to hold it, before the shortest guard is half over.
const VERDICT_CLOCKS: u64 = 8;

/// A configuration that the board cannot run.
#[derive(Debug, thiserror::Error)]
#[error("{problem}")]
pub struct ConfigError {
    /// The scenario's key for it.
    pub key: &'static str,
    pub problem: String,
}

pub(crate) fn require(holds: bool, key: &'static str, problem: String) -> Result<(), ConfigError> {
    if holds { Ok(()) } else { Err(ConfigError { key, problem }) }
}

/// Divides `fastest`, if that gets within 2% of `rate`.
pub(crate) fn divider(
    key: &'static str,
    rate: f64,
    fastest: f64,
    least: u32,
) -> Result<u32, ConfigError> {
    let (clocks, name) = ((fastest / rate).round(), key.trim_start_matches("board."));
    let (slowest, most) = ((fastest / f64::from(1 << 20)).ceil(), fastest / f64::from(least));
    require(
        (slowest..=most).contains(&rate),
        key,
        format!("{name} must be from {slowest} to {most} a second"),
    )?;
    let nearest = fastest / clocks;
    let problem =
        format!("the clock cannot make this {name}: the nearest is {nearest:.0} a second");
    require((nearest / rate - 1.0).abs() <= 0.02, key, problem).map(|()| clocks as u32)
}

/// The `node` design's own PHY.
#[derive(Clone, Copy, Debug)]
pub struct SerialPhy {
    chip_clocks: u32,
    preamble_bytes: u32,
}

impl SerialPhy {
    /// Two bytes of preamble are left once the radio has turned around.
    pub fn new(
        bits_per_second: f64,
        turnaround_clocks: u64,
        clock_hz: u32,
    ) -> Result<Self, ConfigError> {
        let chip_clocks = divider("board.bit_rate", bits_per_second, f64::from(clock_hz) / 2.0, 5)?;
        let preamble_bytes = 2 + turnaround_clocks.div_ceil(16 * u64::from(chip_clocks));
        let problem = "the radio's turnaround outlasts the longest preamble: lower the bit rate";
        require(preamble_bytes < 256, "board.bit_rate", problem.into())?;
        Ok(Self { chip_clocks, preamble_bytes: preamble_bytes as u32 })
    }

    /// The fastest rate that it can make, of those that are no faster than the given one.
    pub fn rate_up_to(bits_per_second: f64, clock_hz: u32) -> f64 {
        let fastest = f64::from(clock_hz) / 2.0;
        fastest / (fastest / bits_per_second).ceil().max(5.0)
    }

    /// The longest packet that fits in a data window, and in the queues.
    pub fn bytes_in(&self, data_clocks: u32) -> u32 {
        let room = u64::from(data_clocks).saturating_sub(self.overhead_clocks() + HANDSHAKE_CLOCKS);
        (room / self.byte_clocks()).min(MOST_PAYLOAD_BYTES as u64) as u32
    }

    pub fn byte_clocks(&self) -> u64 {
        16 * u64::from(self.chip_clocks)
    }

    /// From `tx_en` to a receiver's mark, on a wire. It takes up to one clock more, by the phase
    /// of the receiver's clock.
    pub fn earliest_mark_clocks(&self) -> u64 {
        let chip = u64::from(self.chip_clocks);
        // The sync word's last chip begins with an edge, and is sampled in its middle.
        let to_last_chip = u64::from(self.preamble_bytes + 1) * self.byte_clocks() - chip;
        // Two registers in the transmitter, and two in the receiver after its first.
        to_last_chip + chip / 2 + 4
    }

    /// Preamble, sync word, length and CRC.
    pub fn overhead_clocks(&self) -> u64 {
        u64::from(self.preamble_bytes + 4) * self.byte_clocks()
    }

    fn check(&self, timing: &Timing) -> Result<(), ConfigError> {
        let (bytes, mesh) = (u64::from(timing.max_bytes), timing.mesh.unwrap_or_default());
        let (stamp, around_stamp, and_stamp) = match mesh.air {
            true => {
                (STAMP_BYTES.into(), u64::from(mesh.delay_clocks) + VERDICT_CLOCKS, " and a stamp")
            }
            false => (0, 0, ""),
        };
        let most = MOST_PAYLOAD_BYTES as u64 - stamp;
        let holder = if mesh.air { "PHY takes" } else { "queues hold" };
        let problem = format!("the board's {holder} packets of at most {most} bytes{and_stamp}");
        require(bytes <= most, "timing.max_bytes", problem)?;
        let on_air = self.overhead_clocks() + (bytes + stamp) * self.byte_clocks();
        let airtime = on_air + around_stamp + HANDSHAKE_CLOCKS;
        let problem =
            format!("{bytes} bytes{and_stamp} take {airtime} clocks, more than the data window");
        require(airtime <= u64::from(timing.data_clocks), "timing.data", problem)
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Phy {
    Serial(SerialPhy),
    Cc1101(Tuning),
}

#[derive(Clone, Debug)]
pub struct NodeConfig {
    pub settings: Settings,
    pub priority: u8,
    pub phy: Phy,
    pub clock_hz: u32,
    pub pulse_clocks: u64,
    pub enabled: bool,
    pub pulse_source: bool,
}

impl NodeConfig {
    /// The value of every writable register that it decides.
    pub fn registers(&self) -> Result<PowerUp, ConfigError> {
        let (timing, mut values) = (self.settings.timing(), self.settings.port_values());
        if timing.mesh.is_none() {
            values.extend(MeshTiming::default().port_values());
        }
        values.push(("idle_priority", self.priority.into()));
        match self.phy {
            Phy::Serial(phy) => {
                phy.check(timing)?;
                values.push((node::CHIP_CLOCKS.name, phy.chip_clocks));
                values.push((node::PREAMBLE_BYTES.name, phy.preamble_bytes));
            }
            Phy::Cc1101(tuning) => values.extend(tuning.port_values()),
        }
        let problem = format!("pulses would be more than {} s apart", u32::MAX / self.clock_hz);
        require(self.pulse_clocks <= u64::from(u32::MAX), "timing.frames_per_pulse", problem)?;
        values.extend([
            (node::PULSE_OUT_CLOCKS.name, self.pulse_clocks as u32),
            (node::PULSE_SOURCE.name, self.pulse_source.into()),
            (mac::ENABLE.name, self.enabled.into()),
        ]);
        Ok(PowerUp(values))
    }
}
