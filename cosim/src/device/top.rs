//! Which design is under test.

use super::pins::ports::{Port, driver_input, driver_output, input, output};
use sstdma_hdl::registers::Register;
use sstdma_model::Settings;

/// The mesh's ports are the core's, and then some more.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Top {
    #[default]
    Core,
    Mesh,
    /// The driver, which only ever runs beside one of those, and on its gates.
    Cc1101,
}

impl Top {
    pub const ALL: [Self; 3] = [Self::Core, Self::Mesh, Self::Cc1101];

    pub fn of(settings: &Settings) -> Self {
        if settings.timing().mesh.is_some() { Self::Mesh } else { Self::Core }
    }

    /// Its module is `sstdma_` and this.
    pub fn name(self) -> &'static str {
        match self {
            Self::Core => "core",
            Self::Mesh => "mesh",
            Self::Cc1101 => "cc1101",
        }
    }

    pub fn verilog(self) -> String {
        match self {
            Self::Core => sstdma_hdl::core_verilog(),
            Self::Mesh => sstdma_hdl::mesh_verilog(),
            Self::Cc1101 => sstdma_hdl::verilog(sstdma_hdl::Cc1101::default(), "sstdma_cc1101"),
        }
    }

    /// What the names of the core's registers start with.
    pub(crate) fn core_prefix(self) -> &'static str {
        if self == Self::Mesh { "core." } else { "" }
    }

    fn ports(self, all: &'static [Port], first_of_the_mesh: Port) -> &'static [Port] {
        let is_its = |port: &Port| self == Self::Mesh || port.offset < first_of_the_mesh.offset;
        &all[..all.partition_point(is_its)]
    }

    pub(crate) fn inputs(self) -> &'static [Port] {
        if self == Self::Cc1101 {
            driver_input::ALL
        } else {
            self.ports(input::ALL, input::phy_rx_mark)
        }
    }

    pub(crate) fn outputs(self) -> &'static [Port] {
        if self == Self::Cc1101 {
            driver_output::ALL
        } else {
            self.ports(output::ALL, output::echo)
        }
    }

    /// Of its inputs, and of its outputs.
    pub(crate) fn bits(self) -> [usize; 2] {
        [self.inputs(), self.outputs()].map(|ports| ports.iter().map(|port| port.width).sum())
    }

    /// Each has a port, which is its name after `cfg_`.
    pub(crate) fn settings(self) -> impl Iterator<Item = &'static Register> {
        let lists: &[&[Register]] = match self {
            Self::Core => &[sstdma_hdl::Settings::ALL],
            Self::Mesh => &[sstdma_hdl::Settings::ALL, sstdma_hdl::MeshSettings::ALL],
            Self::Cc1101 => &[sstdma_hdl::Cc1101Settings::ALL],
        };
        lists.iter().copied().flatten()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::collections::BTreeSet;

    /// A port missing from a list would go unchecked.
    #[test]
    fn the_lists_are_exactly_the_verilogs() {
        for top in Top::ALL {
            let ports = sstdma_hdl::top_ports(&top.verilog()).into_iter();
            let declared: BTreeSet<_> =
                ports.map(|port| (port.is_input, port.name, port.bits)).collect();
            let mut listed = BTreeSet::from([(true, "clock".to_owned(), 1)]);
            listed.extend(top.inputs().iter().map(|port| (true, port.name.to_owned(), port.width)));
            listed
                .extend(top.outputs().iter().map(|port| (false, port.name.to_owned(), port.width)));
            listed.extend(top.settings().map(|cfg| (true, format!("cfg_{}", cfg.name), cfg.bits)));
            assert_eq!(declared, listed);
        }
    }
}
