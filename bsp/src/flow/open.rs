//! Yosys, nextpnr, our FASM assembler and xc7frames2bit.

use super::tools::{Netlist, SYNTH_XILINX, hold_violation, routed_fmax};
use super::{Area, Built, DESIGN_FILE, FlowError, PRIMITIVES_FILE, Workspace, read};
use crate::PART;
use crate::design::{CLOCK_HZ, Design, TOP};
use crate::fasm::{Database, Frames, assemble};
use sstdma_toolchain::{DataFiles, Program, Tool, ToolError, write_whole};
use std::path::{Path, PathBuf};

/// Placement is random, so a near miss is worth another try. The seeds are fixed.
const PLACEMENTS: u32 = 3;
const NEAR_MISS: f64 = 0.85;

/// The open flow's programs and data, all found before anything is run.
pub struct OpenFlow {
    yosys: Program,
    nextpnr: Program,
    frames_to_bit: Program,
    bitread: Program,
    chip_database: PathBuf,
    xray_database: PathBuf,
    pub required_mhz: f64,
}

impl OpenFlow {
    pub fn find() -> Result<Self, ToolError> {
        Ok(Self {
            yosys: Tool::YOSYS.find()?,
            nextpnr: Tool::NEXTPNR_XILINX.find()?,
            frames_to_bit: Tool::FRAMES_TO_BIT.find()?,
            bitread: Tool::BITREAD.find()?,
            chip_database: DataFiles::CHIP_DATABASE.find()?,
            xray_database: DataFiles::XRAY_DATABASE.find()?,
            required_mhz: f64::from(CLOCK_HZ) / 1e6,
        })
    }

    /// Calls `stage` as each one begins.
    pub fn build(
        &self,
        design: &Design,
        folder: &Path,
        stage: &mut dyn FnMut(&str),
    ) -> Result<Built, FlowError> {
        let workspace = Workspace::prepare(folder, design)?;
        stage("synthesizing (Yosys)");
        let area = self.synthesize(&workspace, design)?;
        let fmax_mhz = self.place_and_route(&workspace, stage)?;
        stage("assembling frames");
        let frames = self.assemble(&workspace)?;
        stage("writing the bitstream and reading it back");
        Ok(Built { bitstream: self.pack(&workspace, &frames)?, area, fmax_mhz })
    }

    fn synthesize(&self, workspace: &Workspace, design: &Design) -> Result<Area, FlowError> {
        let script = format!(
            "read_verilog {DESIGN_FILE} {PRIMITIVES_FILE}; {SYNTH_XILINX} -top {TOP}; write_json {}",
            workspace.file("json")
        );
        self.yosys.run_logged(workspace.folder, &["-p", &script], "yosys.log")?;
        let netlist = Netlist::read(&workspace.path("json"))?;
        let pins = design.kind.pins();
        match netlist
            .port_bits(TOP)
            .into_iter()
            .find(|port| pins.iter().all(|pin| pin.port != *port))
        {
            Some(port) => Err(FlowError::Check(format!("port {port} is not constrained to a pin"))),
            None => Ok(netlist.area(TOP)),
        }
    }

    fn place_and_route(
        &self,
        workspace: &Workspace,
        stage: &mut dyn FnMut(&str),
    ) -> Result<f64, FlowError> {
        let (required, log) = (self.required_mhz, workspace.folder.join("nextpnr.log"));
        let (xdc, fasm) =
            (format!("xdc={}", workspace.file("xdc")), format!("fasm={}", workspace.file("fasm")));
        let (netlist, chip) = (workspace.file("json"), self.chip_database.to_string_lossy());
        let mut best: f64 = 0.0;
        for seed in 1..=PLACEMENTS {
            stage(&format!("placing and routing (nextpnr, seed {seed})"));
            let (frequency, seed) = (required.to_string(), seed.to_string());
            let arguments = [
                &["--device", PART, "--chipdb", &chip, "--json", &netlist, "-o", &xdc, "-o", &fasm]
                    [..],
                &["--router", "router2", "--freq", &frequency, "--seed", &seed],
                // The loops are the ring oscillators. Timing is judged below.
                &["--ignore-loops", "--timing-allow-fail"],
            ];
            self.nextpnr.run_logged(workspace.folder, &arguments.concat(), "nextpnr.log")?;
            best = best.max(routed_fmax(&log)?);
            if let Some(source) = hold_violation(&read(&log)?) {
                return Err(FlowError::Check(format!(
                    "timing missed: a path from {source} is too short"
                )));
            } else if best >= required {
                return Ok(best);
            } else if best < NEAR_MISS * required {
                break;
            }
        }
        let log = log.display();
        Err(FlowError::Check(format!(
            "timing missed: {best} MHz of {required} MHz; {log} has the critical path"
        )))
    }

    fn assemble(&self, workspace: &Workspace) -> Result<Frames, FlowError> {
        let (file, fasm) = (workspace.path("fasm"), read(&workspace.path("fasm"))?);
        let frames =
            Database::open(&self.xray_database).and_then(|database| assemble(&fasm, &database));
        frames.map_err(|cause| FlowError::Fasm { file, cause })
    }

    fn pack(&self, workspace: &Workspace, frames: &Frames) -> Result<PathBuf, FlowError> {
        let part_file = self.xray_database.join(PART).join("part.yaml");
        let part = ["--part_file", &part_file.to_string_lossy()];
        let (text, draft, dump) =
            (workspace.file("frames"), workspace.file("unchecked"), workspace.file("readback"));
        write_whole(&workspace.path("frames"), frames.to_text())?;
        let arguments =
            [&part[..], &["--part_name", PART, "--frm_file", &text, "--output_file", &draft]];
        self.frames_to_bit.run_logged(
            workspace.folder,
            &arguments.concat(),
            "xc7frames2bit.log",
        )?;
        let arguments = [&part[..], &["-z", "-o", &dump, &draft]];
        self.bitread.run_logged(workspace.folder, &arguments.concat(), "bitread.log")?;

        let read_back = Frames::from_bitread(&read(&workspace.path("readback"))?);
        if !read_back.is_some_and(|read_back| read_back.set_words().eq(frames.set_words())) {
            return Err(FlowError::Check(
                "the bitstream does not hold the frames that went in".into(),
            ));
        }
        workspace.publish(&workspace.path("unchecked"))
    }
}
