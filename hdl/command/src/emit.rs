//! The command that ends a symbol.

use crate::Shaping;
use crate::word::{self, EmitHead, Gain};

/// How a symbol is modulated, TS 36.211 5.6.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Waveform {
    /// N: 128, 256, 512, 1024 or 2048, and more than the band has subcarriers.
    pub fft_size: u16,
    /// N_CP in samples, less than N and than 1024.
    pub prefix: u16,
    /// The amplitude, in sample steps, of a subcarrier that holds 1.0: up to [`MAX_GAIN`](crate::format::MAX_GAIN).
    pub gain: u16,
}

/// What a core with a shaper or the PRACH does to a symbol's waveform. The default is nothing, which any core can do.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Treatment {
    /// How it is windowed and filtered. It then has two beats for each sample.
    pub shaping: Option<Shaping>,
    /// The samples by which this symbol and all later ones move earlier, or if negative later. So many samples are left
    /// out at its start, fewer than N, or so many of silence come before it.
    pub step: i16,
    /// Whether the preambles of the last [`Store`](crate::Store) go on in it.
    pub preambles: bool,
}

impl Waveform {
    /// The beats that it puts on the waveform output.
    pub fn beats(self, treatment: Treatment) -> usize {
        let samples =
            (usize::from(self.fft_size) + usize::from(self.prefix)).saturating_add_signed(-isize::from(treatment.step));
        if treatment.shaping.is_some() { 2 * samples } else { samples }
    }
}

/// Sends the symbol under way to the outputs and starts an empty one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Emit {
    /// The band's width in blocks of 12 subcarriers.
    pub blocks: u8,
    /// Whether the grid output gets the symbol: one beat per subcarrier, lowest first.
    pub grid: bool,
    /// Whether the waveform output gets the symbol: one beat per sample, prefix first.
    pub waveform: Option<Waveform>,
}

impl Emit {
    /// Appends the command to `words`.
    pub fn encode(&self, words: &mut Vec<u32>) {
        self.encode_treated(Treatment::default(), words);
    }

    /// The same, for a core with a shaper or the PRACH.
    pub fn encode_treated(&self, treatment: Treatment, words: &mut Vec<u32>) {
        let mut head =
            EmitHead { blocks: self.blocks.into(), grid: self.grid.into(), opcode: word::EMIT, ..EmitHead::default() };
        let mut gain = Gain::default();
        if let Some(waveform) = self.waveform {
            head.waveform = 1;
            head.fft = (waveform.fft_size / 128).trailing_zeros().min(7);
            head.prefix = waveform.prefix.into();
            head.shape = treatment.shaping.map_or(0, |shaping| shaping.code.into());
            head.preamble = if treatment.preambles { word::ADD_PREAMBLES } else { 0 };
            gain.gain = waveform.gain.into();
            (gain.step, gain.later) = (treatment.step.unsigned_abs().into(), (treatment.step < 0).into());
        }
        words.extend([head.pack(), gain.pack()]);
    }
}
