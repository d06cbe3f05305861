//! Turns FASM, the router's list of features, into configuration frames.

mod assembler;
mod database;
mod frames;
mod syntax;

pub use assembler::assemble;
pub use database::Database;
pub use frames::Frames;
pub use syntax::{Line, parse_line};

use std::path::PathBuf;

#[derive(Debug, thiserror::Error)]
pub enum FasmError {
    #[error("line {line}: {cause}")]
    Line { line: usize, cause: String },
    #[error("the Project X-Ray database: {}: {cause}", path.display())]
    Database { path: PathBuf, cause: String },
}
