//! Names the formats that are not read, and says how to convert each.

use sstdma_input::InputError;
use sstdma_input::open::other_packing;
use std::path::Path;

struct Format {
    name: &'static str,
    /// What its files begin with. For a zip archive, the start of a member's name.
    mark: Mark,
    extensions: &'static [&'static str],
    advice: &'static str,
}

enum Mark {
    Start(&'static [u8]),
    ZipMember(&'static str),
    None,
}

const ZIP: &[u8] = b"PK\x03\x04";

#[rustfmt::skip]
const FORMATS: [Format; 17] = {
    use Mark::{None, Start, ZipMember};
    const fn format(name: &'static str, mark: Mark, extensions: &'static [&'static str], advice: &'static str) -> Format {
        Format { name, mark, extensions, advice }
    }
    [
        format("a sigrok session", ZipMember("version"), &["sr"],
            "convert it with `sigrok-cli -i FILE -O vcd -o capture.vcd`"),
        format("a Saleae Logic 2 capture", ZipMember("digital-"), &["sal"],
            "open it in Logic 2, and export its raw data as CSV"),
        format("a Saleae Logic 1 capture", None, &["logicdata"],
            "open it in Logic 1, and export its data as CSV or VCD"),
        format("Saleae's binary export", Start(b"<SALEAE>"), &[], "export the capture as CSV instead"),
        format("a DSView session", None, &["dsl"], "open it in DSView, and export it as CSV or VCD"),
        format("a Vivado ILA archive", ZipMember("waveform."), &["ila"],
            "in Vivado, run `write_hw_ila_data -csv_file capture.csv [read_hw_ila_data FILE]`"),
        format("a Vivado waveform database", Start(b"Xilinx WAVE DATABASE"), &["wdb"],
            "simulate again with `open_vcd`, `log_vcd` and `close_vcd`"),
        format("a Quartus Signal Tap file", None, &["stp"], "open it in Signal Tap, and export it as VCD"),
        format("GHDL's GHW", Start(b"GHDLwave"), &["ghw"],
            "simulate again with `--vcd=capture.vcd` or `--fst=capture.fst` in place of `--wave`"),
        format("a ModelSim or Questa WLF file", None, &["wlf"], "convert it with `wlf2vcd -o capture.vcd FILE`"),
        format("a Verdi FSDB file", None, &["fsdb"], "convert it with `fsdb2vcd FILE -o capture.vcd`"),
        format("a VCS VPD file", None, &["vpd"], "convert it with `vpd2vcd FILE capture.vcd`"),
        format("GTKWave's LXT2", Start(b"\x13\x80"), &["lxt2", "lx2"], "convert it with `lxt2vcd FILE >capture.vcd`"),
        format("GTKWave's VZT", Start(b"VZ\0"), &["vzt"], "convert it with `vzt2vcd FILE >capture.vcd`"),
        format("a spreadsheet", ZipMember("xl/"), &["xlsx", "xls", "ods"], "save it as CSV"),
        format("sigrok's drawing in text", Start(b"libsigrok "), &[], "export it with `-O vcd` or `-O csv`"),
        format("a table of Logic 2's analyzers", Start(b"name,type,start_time,"), &[],
            "export the capture's raw data as CSV"),
    ]
};

impl Format {
    fn refusal(&self) -> InputError {
        InputError::new(format!("this is {}, not VCD, FST or CSV: {}", self.name, self.advice))
    }
}

/// Many formats are zip archives, so the extension has the first word on those.
pub(super) fn by_content(start: &[u8], path: &Path) -> Option<InputError> {
    let is_zip = start.starts_with(ZIP);
    let fits = |format: &&Format| match format.mark {
        Mark::Start(mark) => start.starts_with(mark),
        Mark::ZipMember(name) => is_zip && memchr::memmem::find(start, name.as_bytes()).is_some(),
        Mark::None => false,
    };
    let named = by_extension(path).filter(|_| is_zip);
    named
        .or_else(|| FORMATS.iter().find(fits).map(Format::refusal))
        .or_else(|| other_packing(start).map(InputError::new))
}

/// For a file whose content is not recognised.
pub(super) fn by_extension(path: &Path) -> Option<InputError> {
    let name = path.file_name()?.to_string_lossy().to_lowercase();
    let (_, extension) = name.trim_end_matches(".gz").rsplit_once('.')?;
    FORMATS.iter().find(|format| format.extensions.contains(&extension)).map(Format::refusal)
}
