//! The command that ends a symbol.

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
        let mut head =
            EmitHead { blocks: self.blocks.into(), grid: self.grid.into(), opcode: word::EMIT, ..EmitHead::default() };
        let mut gain = Gain::default();
        if let Some(waveform) = self.waveform {
            head.waveform = 1;
            head.fft = (waveform.fft_size / 128).trailing_zeros().min(7);
            head.prefix = waveform.prefix.into();
            gain.gain = waveform.gain.into();
        }
        words.extend([head.pack(), gain.pack()]);
    }
}
