//! The outside programs, and where to look for them.

use crate::run::{Program, ToolError};
use std::env;
use std::path::PathBuf;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Tool {
    /// The names it is installed under, the usual one first.
    names: &'static [&'static str],
    pub version_flag: Option<&'static str>,
    pub needed_for: &'static str,
    pub how_to_get: &'static str,
}

impl Tool {
    pub const IVERILOG: Self = Self {
        names: &["iverilog"],
        version_flag: Some("-V"),
        needed_for: "--engine icarus",
        how_to_get: "apt-get install iverilog",
    };
    pub const VVP: Self = Self { names: &["vvp"], ..Self::IVERILOG };

    pub const ALL: &[Self] = &[Self::IVERILOG, Self::VVP];

    pub fn name(&self) -> &'static str {
        self.names[0]
    }

    /// The environment variable that overrides the search.
    pub fn variable(&self) -> String {
        format!("SSTDMA_{}", self.name().to_uppercase().replace(['-', '+'], "_"))
    }

    /// Looks in the environment, then on `PATH`, then in the cache that the set-up scripts fill.
    pub fn find(&self) -> Result<Program, ToolError> {
        let variable = self.variable();
        let path = match env::var_os(&variable).filter(|value| !value.is_empty()) {
            Some(named) => which::which(&named)
                .map_err(|_| ToolError::BadVariable { variable, value: named.into() })?,
            None => self.search().ok_or(ToolError::Missing(*self))?,
        };
        Ok(Program { tool: *self, path: std::path::absolute(&path).unwrap_or(path) })
    }

    fn search(&self) -> Option<PathBuf> {
        let on_path = self.names.iter().find_map(|name| which::which(name).ok());
        on_path.or_else(|| {
            let folders = ["xc7/bin", "python/bin"].map(|folder| cache_dir().join(folder));
            let candidates =
                self.names.iter().flat_map(|name| folders.iter().map(move |at| at.join(name)));
            candidates.into_iter().find_map(|path| which::which(path).ok())
        })
    }
}

/// Where fetched tools and built simulators are kept.
pub fn cache_dir() -> PathBuf {
    let from = |name: &str| env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
    from("SSTDMA_CACHE").unwrap_or_else(|| {
        let home_cache = || env::home_dir().map(|home| home.join(".cache"));
        from("XDG_CACHE_HOME").or_else(home_cache).unwrap_or_else(env::temp_dir).join("sstdma")
    })
}
