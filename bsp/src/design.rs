//! A design with its power-up configuration, as Verilog and pins.

use crate::constraints::{pins_xdc, vivado_xdc};
use crate::gateware::{Node, NodeTop, Testbed, TestbedTop};
use crate::pins::{self, Pin};
use crate::protocol::MOST_PAYLOAD_BYTES;
use crate::registers::{node, testbed};
#[cfg(feature = "frontpanel")]
use crate::{
    frontpanel,
    gateware::frontpanel::{NodeUsbTop, TestbedUsbTop},
};
use sstdma_hdl::registers::map::{self, heading, mac};
use sstdma_hdl::registers::{PowerUp, Register};
use sstdma_model::{Graph, MeshTiming, STAMP_BYTES, Settings};

pub const CLOCK_HZ: u32 = 100_000_000;
pub const MOST_TESTBED_NODES: usize = 32;
const HANDSHAKE_CLOCKS: u64 = 4;
/// For the receiver to judge a stamp, and the aligner to hold it, before the shortest guard is half over.
const VERDICT_CLOCKS: u64 = 8;
pub(crate) const TOP: &str = "sstdma_top";

/// A configuration that the board cannot run.
#[derive(Debug, thiserror::Error)]
#[error("{problem}")]
pub struct ConfigError {
    /// The scenario's key for it.
    pub key: &'static str,
    pub problem: String,
}

fn require(holds: bool, key: &'static str, problem: String) -> Result<(), ConfigError> {
    if holds { Ok(()) } else { Err(ConfigError { key, problem }) }
}

/// Divides the clock, if that gets within 2% of `rate`.
fn divider(key: &'static str, rate: f64, steps: f64, least: u32) -> Result<u32, ConfigError> {
    let fastest = f64::from(CLOCK_HZ) / steps;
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
    pub fn new(bits_per_second: f64, turnaround_clocks: u64) -> Result<Self, ConfigError> {
        let chip_clocks = divider("board.bit_rate", bits_per_second, 2.0, 5)?;
        let preamble_bytes = 2 + turnaround_clocks.div_ceil(16 * u64::from(chip_clocks));
        let problem = "the radio's turnaround outlasts the longest preamble: lower the bit rate";
        require(preamble_bytes < 256, "board.bit_rate", problem.into())?;
        Ok(Self { chip_clocks, preamble_bytes: preamble_bytes as u32 })
    }

    /// The fastest rate that it can make, of those that are no faster than the given one.
    pub fn rate_up_to(bits_per_second: f64) -> f64 {
        let fastest = f64::from(CLOCK_HZ) / 2.0;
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
}

/// What a `node` is set to.
#[derive(Clone, Debug)]
pub struct NodeConfig {
    pub settings: Settings,
    pub priority: u8,
    pub phy: SerialPhy,
    pub pulse_clocks: u64,
    pub enabled: bool,
    pub pulse_source: bool,
}

impl NodeConfig {
    /// The value of every writable register that it decides.
    pub fn registers(&self) -> Result<PowerUp, ConfigError> {
        let timing = self.settings.timing();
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
        let on_air = self.phy.overhead_clocks() + (bytes + stamp) * self.phy.byte_clocks();
        let airtime = on_air + around_stamp + HANDSHAKE_CLOCKS;
        let problem =
            format!("{bytes} bytes{and_stamp} take {airtime} clocks, more than the data window");
        require(airtime <= u64::from(timing.data_clocks), "timing.data", problem)?;
        let problem = "pulses would be more than 42 s apart".to_owned();
        require(self.pulse_clocks <= u64::from(u32::MAX), "timing.frames_per_pulse", problem)?;

        let mut values = self.settings.port_values();
        if timing.mesh.is_none() {
            values.extend(MeshTiming::default().port_values());
        }
        values.extend([
            ("idle_priority", self.priority.into()),
            (node::CHIP_CLOCKS.name, self.phy.chip_clocks),
            (node::PREAMBLE_BYTES.name, self.phy.preamble_bytes),
            (node::PULSE_OUT_CLOCKS.name, self.pulse_clocks as u32),
            (node::PULSE_SOURCE.name, self.pulse_source.into()),
            (mac::ENABLE.name, self.enabled.into()),
        ]);
        Ok(PowerUp(values))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Node = 1,
    Testbed = 2,
}

impl Kind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Node => "node",
            Self::Testbed => "testbed",
        }
    }

    pub fn pins(self) -> Vec<Pin> {
        match self {
            Self::Node => [pins::common(), pins::radio()].concat(),
            Self::Testbed => pins::common(),
        }
    }

    /// The name and the text of each of its XDC files. The second is for Vivado alone.
    pub fn constraints(self) -> [(String, String); 2] {
        let pins = self.pins();
        self.named_xdc([pins_xdc(&pins), vivado_xdc(&pins)])
    }

    fn named_xdc(self, [for_all, for_vivado]: [String; 2]) -> [(String, String); 2] {
        let name = self.name();
        [(format!("{name}.xdc"), for_all), (format!("{name}_vivado.xdc"), for_vivado)]
    }

    pub fn registers(self) -> Vec<Register> {
        match self {
            Self::Node => [map::managed_core(), map::only_in_the_mesh(), node::ALL.into()].concat(),
            Self::Testbed => [heading::ALL, sstdma_hdl::Settings::ALL, testbed::ALL].concat(),
        }
    }

    pub(crate) fn headed(self, mut power_up: PowerUp) -> PowerUp {
        power_up
            .0
            .extend([(heading::DESIGN.name, self as u32), (heading::CLOCK_HZ.name, CLOCK_HZ)]);
        power_up
    }
}

/// How the host reaches the board.
#[derive(Clone, Copy, Debug)]
pub enum Host {
    Uart {
        baud: u32,
    },
    #[cfg(feature = "frontpanel")]
    FrontPanel,
}

#[derive(Clone, Debug)]
pub struct Design {
    pub kind: Kind,
    /// Without the vendor primitives.
    pub verilog: String,
    pub(crate) constraints: [(String, String); 2],
    pub(crate) uses_frontpanel: bool,
}

impl Design {
    /// With the pins of that kind and a UART.
    pub fn from_verilog(kind: Kind, verilog: String) -> Self {
        Self { kind, verilog, constraints: kind.constraints(), uses_frontpanel: false }
    }

    fn with_uart(kind: Kind, top: impl rust_hdl::prelude::Block) -> Self {
        Self::from_verilog(kind, sstdma_hdl::verilog(top, TOP))
    }

    #[cfg(feature = "frontpanel")]
    fn with_frontpanel(kind: Kind, top: impl rust_hdl::prelude::Block) -> Self {
        let verilog = frontpanel::without_empty_boxes(&sstdma_hdl::verilog(top, TOP));
        let constraints = kind.named_xdc(frontpanel::constraints(kind.pins()));
        Self { kind, verilog, constraints, uses_frontpanel: true }
    }

    pub fn node(config: &NodeConfig, host: Host) -> Result<Self, ConfigError> {
        let node = Node::new(&Kind::Node.headed(config.registers()?));
        Ok(match host {
            Host::Uart { baud } => {
                Self::with_uart(Kind::Node, NodeTop::new(node, uart_bit_clocks(baud)?))
            }
            #[cfg(feature = "frontpanel")]
            Host::FrontPanel => Self::with_frontpanel(Kind::Node, NodeUsbTop::new(node)),
        })
    }

    pub fn testbed(
        settings: &Settings,
        graph: &Graph,
        priorities: &[u8],
        host: Host,
    ) -> Result<Self, ConfigError> {
        let problem =
            format!("the testbed holds at most {MOST_TESTBED_NODES} nodes, not {}", graph.len());
        require(graph.len() <= MOST_TESTBED_NODES, "network.topology", problem)?;
        let timing = settings.timing();
        let problem =
            "the testbed's medium needs a period of 5 clocks more than the filter".to_owned();
        require(timing.period_clocks >= timing.filter_clocks + 5, "timing.period", problem)?;
        let testbed =
            Testbed::new(&Kind::Testbed.headed(PowerUp(settings.port_values())), graph, priorities);
        Ok(match host {
            Host::Uart { baud } => {
                Self::with_uart(Kind::Testbed, TestbedTop::new(testbed, uart_bit_clocks(baud)?))
            }
            #[cfg(feature = "frontpanel")]
            Host::FrontPanel => Self::with_frontpanel(Kind::Testbed, TestbedUsbTop::new(testbed)),
        })
    }
}

fn uart_bit_clocks(baud: u32) -> Result<u32, ConfigError> {
    divider("board.baud", baud.into(), 1.0, 8)
}
