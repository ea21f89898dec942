//! Why a file was not written.

use std::io;
use std::path::{Path, PathBuf};

/// A file that cannot be written.
#[derive(Debug, thiserror::Error)]
#[error("cannot write {}: {problem}", path.display())]
pub struct OutputError {
    path: PathBuf,
    problem: Problem,
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum Problem {
    #[error("it is an input of this command; choose another name")]
    Input,
    #[error("two outputs have this name; give each its own")]
    Twice,
    #[error("it is a folder; name a file")]
    IsFolder,
    #[error("the folder {path}: {1}", path = .0.display())]
    NoFolder(PathBuf, io::Error),
    #[error("its links form a loop")]
    Loop,
    #[error("expected a stem, to which .sigmf-meta and .sigmf-data are added")]
    NoStem,
    #[error(transparent)]
    Create(io::Error),
    #[error(transparent)]
    Write(io::Error),
    /// The reader of a command's only result has gone, as in `uplift verilog -o - | head`.
    #[error("the pipe is closed")]
    Unwanted,
    #[error("it was not finished")]
    Unfinished,
}

impl Problem {
    pub fn of(self, path: &Path) -> OutputError {
        OutputError { path: path.to_owned(), problem: self }
    }
}

impl OutputError {
    /// The file.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// What the system said, if it was the system that said no.
    pub fn io_error(&self) -> Option<&io::Error> {
        match &self.problem {
            Problem::NoFolder(_, error) | Problem::Create(error) | Problem::Write(error) => Some(error),
            _ => None,
        }
    }

    /// Whether the name was at fault, and not the disk or the pipe.
    pub fn is_refusal(&self) -> bool {
        !matches!(self.problem, Problem::Write(_) | Problem::Unwanted | Problem::Unfinished)
    }

    /// Whether the file was a command's [only result](super::OutputFile::only_result), and its reader has gone.
    #[doc(hidden)]
    pub fn is_unwanted(&self) -> bool {
        matches!(self.problem, Problem::Unwanted)
    }
}
