//! Waveforms as SigMF recordings: `STEM.sigmf-meta` and `STEM.sigmf-data`, one pair per antenna port.
//!
//! In memory, full scale is 1.0, which is 32768 in a 16-bit file. The key `uplift:scale` is the factor from the signal
//! of TS 36.211 5.6, the plain sum over subcarriers, to those samples.

mod archive;
mod dataset;
mod datatype;
mod error;
mod layout;
mod metadata;
mod reader;
mod writer;

use std::path::{Path, PathBuf};

pub use dataset::Origin;
pub use datatype::Datatype;
pub use error::RecordingError;
pub use metadata::Description;
pub use reader::{Overrides, Recording};
pub use writer::RecordingWriter;

const META: &str = ".sigmf-meta";
const DATA: &str = ".sigmf-data";

/// The stem of a recording that was named by either of its files, or by its stem.
pub fn stem(path: &Path) -> PathBuf {
    let names_a_file = path.extension().is_some_and(|ending| ending == &META[1..] || ending == &DATA[1..]);
    if names_a_file { path.with_extension("") } else { path.to_owned() }
}

/// `path` with `ending` after its last character. A dot in a stem is no extension.
pub fn appended(path: &Path, ending: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(ending);
    name.into()
}

pub(crate) fn port_stem(stem: &Path, port: usize) -> PathBuf {
    appended(stem, &format!("-port{port}"))
}

#[cfg(test)]
mod tests;
