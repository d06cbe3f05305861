//! A design with its power-up configuration, as Verilog and pins for one board.

use crate::boards::{BoardFile, Pin, Wiring};
use crate::config::{ConfigError, NodeConfig, Phy, divider, require};
use crate::constraints::constraints;
use crate::gateware::{self, Cc1101Node, Cc1101NodeTop, Node, NodeTop, Testbed, TestbedTop};
use crate::registers::{cc1101, node, testbed};
#[cfg(feature = "frontpanel")]
use crate::{
    frontpanel,
    gateware::frontpanel::{Cc1101NodeUsbTop, NodeUsbTop, TestbedUsbTop},
};
use rust_hdl::prelude::Block;
use sstdma_hdl::registers::map::{self, heading};
use sstdma_hdl::registers::{PowerUp, Register};
use sstdma_input::InputError;
use sstdma_model::{Graph, Settings};

pub const MOST_TESTBED_NODES: usize = 32;
pub(crate) const TOP: &str = "sstdma_top";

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

    /// A node has those of one PHY only, and the other's read as 0.
    pub fn registers(self) -> Vec<Register> {
        match self {
            Self::Node => {
                [map::managed_core(), map::only_in_the_mesh(), node::ALL.into(), cc1101::all()]
                    .concat()
            }
            Self::Testbed => [heading::ALL, sstdma_hdl::Settings::ALL, testbed::ALL].concat(),
        }
    }

    pub(crate) fn headed(self, mut power_up: PowerUp, clock_hz: u32) -> PowerUp {
        power_up
            .0
            .extend([(heading::DESIGN.name, self as u32), (heading::CLOCK_HZ.name, clock_hz)]);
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

/// A board, with the pins and the clock that one design uses of it.
#[derive(Clone, Debug)]
pub struct Platform {
    pub board: BoardFile,
    pub pins: Vec<Pin>,
    pub clock_hz: u32,
    pub(crate) primitives: String,
}

impl Platform {
    pub fn new(board: BoardFile, wiring: Wiring, clock_hz: u32) -> Result<Self, InputError> {
        let cause =
            || board.error("clock.frequency", format!("the board cannot make {clock_hz} Hz"));
        let primitives = gateware::primitives(&board, clock_hz).ok_or_else(cause)?;
        Ok(Self { pins: board.pins(wiring)?, board, clock_hz, primitives })
    }

    /// The ending and the text of each file. The first is for every flow.
    pub fn constraints(&self) -> Vec<(&'static str, String)> {
        constraints(&self.board, &self.pins, self.clock_hz)
    }
}

#[derive(Clone, Debug)]
pub struct Design {
    pub kind: Kind,
    /// Without the vendor primitives.
    pub verilog: String,
    pub platform: Platform,
    /// The name and the text of each file.
    pub(crate) constraints: Vec<(String, String)>,
    pub(crate) uses_frontpanel: bool,
}

impl Design {
    /// With the platform's pins, a UART's among them.
    pub fn from_verilog(kind: Kind, verilog: String, platform: Platform) -> Self {
        let named = |(ending, text)| (format!("{}{ending}", kind.name()), text);
        let constraints = platform.constraints().into_iter().map(named).collect();
        Self { kind, verilog, platform, constraints, uses_frontpanel: false }
    }

    fn with_uart<T: Block>(
        kind: Kind,
        (platform, baud): (Platform, u32),
        top: impl FnOnce(u32) -> T,
    ) -> Result<Self, ConfigError> {
        let bit_clocks = divider(
            "board.baud",
            baud.into(),
            platform.clock_hz.into(),
            crate::protocol::LEAST_BIT_CLOCKS,
        )?;
        let (verilog, lit_by_low) =
            (sstdma_hdl::verilog(top(bit_clocks), TOP), platform.board.leds_are_lit_by_low());
        Ok(Self::from_verilog(
            kind,
            gateware::with_ports(&verilog, &platform.pins, lit_by_low),
            platform,
        ))
    }

    #[cfg(feature = "frontpanel")]
    fn with_frontpanel(
        kind: Kind,
        platform: Platform,
        top: impl Block,
    ) -> Result<Self, ConfigError> {
        let verilog = frontpanel::without_empty_boxes(&sstdma_hdl::verilog(top, TOP));
        let mut design =
            Self { uses_frontpanel: true, ..Self::from_verilog(kind, verilog, platform) };
        let texts = frontpanel::constraints(&design.platform);
        design.constraints.iter_mut().zip(texts).for_each(|(file, text)| file.1 = text);
        Ok(design)
    }

    pub fn node(config: &NodeConfig, platform: Platform, host: Host) -> Result<Self, ConfigError> {
        let (kind, power_up) =
            (Kind::Node, Kind::Node.headed(config.registers()?, config.clock_hz));
        match (config.phy, host) {
            (Phy::Serial(_), Host::Uart { baud }) => {
                Self::with_uart(kind, (platform, baud), |bit| {
                    NodeTop::new(Node::new(&power_up), bit)
                })
            }
            (Phy::Cc1101(_), Host::Uart { baud }) => {
                Self::with_uart(kind, (platform, baud), |bit| {
                    Cc1101NodeTop::new(Cc1101Node::new(&power_up), bit)
                })
            }
            #[cfg(feature = "frontpanel")]
            (Phy::Serial(_), Host::FrontPanel) => {
                Self::with_frontpanel(kind, platform, NodeUsbTop::new(Node::new(&power_up)))
            }
            #[cfg(feature = "frontpanel")]
            (Phy::Cc1101(_), Host::FrontPanel) => Self::with_frontpanel(
                kind,
                platform,
                Cc1101NodeUsbTop::new(Cc1101Node::new(&power_up)),
            ),
        }
    }

    pub fn testbed(
        (settings, graph, priorities): (&Settings, &Graph, &[u8]),
        platform: Platform,
        host: Host,
    ) -> Result<Self, ConfigError> {
        let problem =
            format!("the testbed holds at most {MOST_TESTBED_NODES} nodes, not {}", graph.len());
        require(graph.len() <= MOST_TESTBED_NODES, "network.topology", problem)?;
        let timing = settings.timing();
        let problem =
            "the testbed's medium needs a period of 5 clocks more than the filter".to_owned();
        require(timing.period_clocks >= timing.filter_clocks + 5, "timing.period", problem)?;
        let power_up = Kind::Testbed.headed(PowerUp(settings.port_values()), platform.clock_hz);
        let testbed = Testbed::new(&power_up, graph, priorities);
        match host {
            Host::Uart { baud } => Self::with_uart(Kind::Testbed, (platform, baud), |bit| {
                TestbedTop::new(testbed, bit)
            }),
            #[cfg(feature = "frontpanel")]
            Host::FrontPanel => {
                Self::with_frontpanel(Kind::Testbed, platform, TestbedUsbTop::new(testbed))
            }
        }
    }
}
