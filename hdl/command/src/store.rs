//! The command that ends a symbol of preambles.

use crate::run::fixed_turns;
use crate::word::{self, EmitHead, Gain, Pace, Tuning, Window};

/// Modulates the symbol under way, and keeps its samples as one period of the preambles of a PRACH occasion.
///
/// With s(m) the symbol's waveform as a function of continuous time, the core then adds
///
/// ```text
/// s(n × step) exp(j 2π n × frequency)        n = 0 .. length
/// ```
///
/// to port 0 of the symbols that ask for [preambles](crate::Treatment::preambles), once `delay` of their samples have
/// passed. Several occasions each have their own frequency, and share the window and the step of the last.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Store {
    /// The band's width in blocks of 12 subcarriers. The interpolator is made for up to 72.
    pub blocks: u8,
    /// The amplitude, in sample steps, of a subcarrier that holds 1.0.
    pub gain: u16,
    /// The samples that pass before the preambles start.
    pub delay: u16,
    /// The samples to which they are added.
    pub length: u16,
    /// The stored samples from one output sample to the next, in twelfths: up to 191.
    pub twelfths: u8,
    /// The shift, in turns a sample.
    pub frequency: f64,
    /// Whether the occasions that are already stored are kept.
    pub joins: bool,
}

impl Store {
    /// The samples of a stored period.
    pub const SIZE: usize = 2048;

    /// The occasions that a core holds: as many as a subframe can have, TS 36.211 table 5.7.1-4.
    pub const OCCASIONS: usize = 6;

    /// The parts of a stored sample that a step is counted in. Every format's step at every standard rate is whole.
    pub const PHASES: usize = 12;

    /// Appends the command to `words`.
    pub fn encode(&self, words: &mut Vec<u32>) {
        let head = EmitHead {
            blocks: self.blocks.into(),
            fft: (Self::SIZE / 128).ilog2(),
            waveform: 1,
            preamble: word::STORE_PREAMBLES,
            opcode: word::EMIT,
            ..EmitHead::default()
        };
        let (step, phases) = (u32::from(self.twelfths), Self::PHASES as u32);
        words.extend([
            head.pack(),
            Gain { gain: self.gain.into(), ..Gain::default() }.pack(),
            Window { delay: self.delay.into(), length: self.length.into() }.pack(),
            Pace { twelfths: step % phases, whole: step / phases, joins: self.joins.into(), reserved: 0 }.pack(),
            Tuning { frequency: fixed_turns(self.frequency, 32) as u32 }.pack(),
        ]);
    }
}
