//! Files that show a run: traces, pages, and the Verilog bench of the export.

pub(crate) mod bench;
pub(crate) mod report;
pub(crate) mod trace;
