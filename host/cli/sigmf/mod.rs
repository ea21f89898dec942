//! Waveforms as SigMF recordings: `STEM.sigmf-meta` and `STEM.sigmf-data`, one pair per antenna port.
//!
//! In memory, full scale is 1.0, which is 32768 in a 16-bit file. The key `uplift:scale` is the factor from the signal
//! of TS 36.211 5.6, the plain sum over subcarriers, to those samples.

mod reader;
mod writer;

use std::path::{Path, PathBuf};

use num_complex::Complex64;

pub use reader::{Origin, Recording};
pub use writer::{Annotation, Description, RecordingWriter};

/// The sample steps of a 16-bit file at full scale.
pub const FULL_SCALE: f64 = 32768.0;

const META: &str = ".sigmf-meta";
const DATA: &str = ".sigmf-data";

/// The sample formats that Uplift writes.
#[derive(Clone, Copy, Debug, Default, PartialEq, clap::ValueEnum)]
pub enum Datatype {
    /// 32-bit floats, full scale 1.0
    #[default]
    #[value(name = "cf32_le", alias = "cf32")]
    Cf32Le,
    /// 16-bit integers, exactly as the core puts them out
    #[value(name = "ci16_le", alias = "ci16")]
    Ci16Le,
}

impl Datatype {
    fn name(self) -> &'static str {
        match self {
            Self::Cf32Le => "cf32_le",
            Self::Ci16Le => "ci16_le",
        }
    }

    /// Replaces `bytes` by `samples` in this format. Integers round and saturate.
    pub fn encode(self, samples: &[Complex64], bytes: &mut Vec<u8>) {
        match self {
            Self::Cf32Le => pack(samples, bytes, |part| (part as f32).to_le_bytes()),
            Self::Ci16Le => pack(samples, bytes, |part| ((part * FULL_SCALE).round() as i16).to_le_bytes()),
        }
    }
}

fn pack<const N: usize>(samples: &[Complex64], bytes: &mut Vec<u8>, encode: impl Fn(f64) -> [u8; N]) {
    bytes.resize(2 * N * samples.len(), 0);
    for (pair, sample) in bytes.as_chunks_mut().0.chunks_exact_mut(2).zip(samples) {
        (pair[0], pair[1]) = (encode(sample.re), encode(sample.im));
    }
}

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

fn port_stem(stem: &Path, port: usize) -> PathBuf {
    appended(stem, &format!("-port{port}"))
}

#[cfg(test)]
mod tests;
