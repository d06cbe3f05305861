use sstdma_input::InputError;
use sstdma_toolchain::{OutputError, ToolError};

/// Why a run could not be made. A run that fails its checks is no error, but has a result that says so.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file or a setting is wrong.
    #[error(transparent)]
    Input(#[from] InputError),
    /// An output could not be written.
    #[error(transparent)]
    Output(#[from] OutputError),
    /// An outside program is missing or failed.
    #[error(transparent)]
    Tool(#[from] ToolError),
}
