//! Output files that appear whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use tempfile::{TempDir, TempPath};

#[derive(Debug, thiserror::Error)]
#[error("cannot write {}: {cause}", path.display())]
pub struct OutputError {
    path: PathBuf,
    cause: io::Error,
}

impl OutputError {
    pub fn at(path: &Path) -> impl Fn(io::Error) -> Self {
        move |cause| Self { path: path.to_owned(), cause }
    }
}

/// Writes beside the target, and takes its place on [`finish`](Self::finish).
pub struct WholeFile {
    target: PathBuf,
    file: BufWriter<File>,
    /// `None` for a device or a pipe, which a rename would destroy.
    draft: Option<TempPath>,
}

impl WholeFile {
    pub fn create(path: &Path) -> Result<Self, OutputError> {
        Self::open(path).map_err(OutputError::at(path))
    }

    fn open(path: &Path) -> io::Result<Self> {
        if fs::metadata(path).is_ok_and(|found| !found.is_file()) {
            let file = BufWriter::new(File::create(path)?);
            return Ok(Self { target: path.to_owned(), file, draft: None });
        }
        let target = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
        let folder = target.parent().unwrap_or(&target);
        if !folder.is_dir() {
            return Err(io::Error::other("its folder does not exist"));
        }
        let mut builder = tempfile::Builder::new();
        let draft = builder.prefix(".sstdma-").make_in(folder, |path| File::create_new(path))?;
        let (file, draft) = draft.into_parts();
        Ok(Self { target, file: BufWriter::new(file), draft: Some(draft) })
    }

    pub fn finish(&mut self) -> Result<(), OutputError> {
        let failed = OutputError::at(&self.target);
        self.file.flush().map_err(&failed)?;
        self.draft
            .take()
            .map_or(Ok(()), |draft| draft.persist(&self.target).map_err(|e| failed(e.error)))
    }
}

impl Write for WholeFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

pub fn write_whole(path: &Path, content: impl AsRef<[u8]>) -> Result<(), OutputError> {
    let mut file = WholeFile::create(path)?;
    file.write_all(content.as_ref()).map_err(OutputError::at(path))?;
    file.finish()
}

/// A folder that is removed when dropped.
pub fn scratch_dir() -> Result<TempDir, OutputError> {
    TempDir::with_prefix("sstdma-").map_err(OutputError::at(&std::env::temp_dir()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_unfinished_file_leaves_the_old_one_and_no_litter() {
        let folder = scratch_dir().unwrap();
        let path = folder.path().join("out");
        write_whole(&path, "old").unwrap();
        WholeFile::create(&path).unwrap().write_all(b"half").unwrap();
        assert_eq!(fs::read_to_string(&path).unwrap(), "old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }

    #[test]
    fn a_folder_is_not_replaced() {
        let folder = scratch_dir().unwrap();
        assert!(write_whole(folder.path(), "text").is_err());
        assert!(folder.path().is_dir());
    }
}
