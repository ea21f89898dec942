//! Why a recording cannot be read.

use std::io;
use std::path::{Path, PathBuf};

use num_complex::Complex64;
use uplift_lte::Invalid;

/// A recording that is missing, damaged, or of a kind that Uplift cannot read.
#[derive(Debug, thiserror::Error)]
#[error("{}: {problem}", path.display())]
pub struct RecordingError {
    path: PathBuf,
    problem: Box<Problem>,
}

#[derive(Debug, thiserror::Error)]
pub(super) enum Problem {
    #[error(transparent)]
    Io(#[from] io::Error),
    #[error("not SigMF metadata: {0}")]
    NotSigmf(#[from] serde_json::Error),
    #[error(transparent)]
    Invalid(#[from] Invalid),
    #[error(
        "core:datatype = {0:?} is not supported: expected cf64, cf32, ci32, cu32, ci16 or cu16 with _le or _be, ci8 or cu8"
    )]
    Datatype(String),
    #[error("it has no SigMF metadata, so give its sample rate and format, as in --rate 30.72e6 --iq-format ci16_le")]
    NoMetadata,
    #[error("it does not state core:sample_rate, so give the rate, as in --rate 30.72e6")]
    NoRate,
    #[error("not a SigMF archive: {0}. Expected a tar file without compression")]
    NotArchive(String),
    #[error("core:header_bytes is supported only in the first capture")]
    InnerHeader,
    #[error("it is not a regular file")]
    NotRegular,
    #[error("{} exists too; name the files that you mean", .0.display())]
    Ambiguous(PathBuf),
    #[error("it is cut short: its {bytes} bytes do not hold a whole number of {datatype} samples")]
    PartOfSample { bytes: u64, datatype: String },
    #[error(
        "it has {} samples at {} Hz, but {} has {} samples at {} Hz: one is cut short or from another recording",
        .own.0, .own.1, .first.display(), .other.0, .other.1
    )]
    Unlike { own: (u64, f64), first: PathBuf, other: (u64, f64) },
    #[error("the recording is cut short: it has {samples} samples, and {needed} are needed")]
    CutShort { samples: u64, needed: u64 },
    #[error("sample {at} is {value:.3e}: is the sample format right?")]
    NotFinite { at: u64, value: Complex64 },
}

impl RecordingError {
    pub(super) fn new(path: &Path, problem: impl Into<Problem>) -> Self {
        Self { path: path.to_owned(), problem: Box::new(problem.into()) }
    }

    /// The file at fault.
    pub fn path(&self) -> &Path {
        &self.path
    }
}
