//! What the core reports.

use crate::word::StatusWord;

/// Why the core refused a command. It drops the symbol under way and every word up to the next [`SYNC`](crate::SYNC).
/// Symbols that were already emitted still come out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Fault {
    /// Code 1.
    #[error("a word has an unknown opcode, or a reserved bit is set")]
    Malformed = 1,
    /// Code 2.
    #[error("a length is zero, more than this build's widest band, or one that the DFT or the tables do not have")]
    Length = 2,
    /// Code 3.
    #[error("a modulation, time shift, flip, group, stride or shift is out of range")]
    Value = 3,
    /// Code 4.
    #[error("a run names a port that this build does not have")]
    Port = 4,
    /// Code 5.
    #[error("a run reaches beyond the band")]
    Band = 5,
    /// Code 6.
    #[error("this build has no waveform stage, or the IFFT size, the prefix, the shape or the step is out of range")]
    Waveform = 6,
    /// A code from a later version.
    #[error("the core reports a fault that this driver does not know")]
    Unknown = 15,
}

/// The core's `status` output. Every part holds until a [`SYNC`](crate::SYNC) or a reset.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Status {
    /// Why the core is dropping words.
    pub fault: Option<Fault>,
    /// A grid value was clipped.
    pub grid_saturated: bool,
    /// A value was clipped on the way from the grid to the waveform.
    pub waveform_saturated: bool,
}

impl Status {
    /// Reads the `status` word.
    pub fn decode(word: u32) -> Self {
        use Fault::{Band, Length, Malformed, Port, Unknown, Value, Waveform};
        let word = StatusWord::unpack(word);
        let known = [Malformed, Length, Value, Port, Band, Waveform].into_iter().find(|f| *f as u32 == word.fault);
        Self {
            fault: (word.fault != 0).then(|| known.unwrap_or(Unknown)),
            grid_saturated: word.grid_saturated != 0,
            waveform_saturated: word.waveform_saturated != 0,
        }
    }
}
