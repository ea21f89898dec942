//! The five preamble formats, TS 36.211 tables 5.7.1-1, 5.7.2-1 and 5.7.3-1.

use std::ops::Range;

use crate::{Cell, SUBCARRIERS_PER_PRB};

/// A subframe and an SC-FDMA symbol without its prefix, in T_s = 1 / 30.72 MHz.
const SUBFRAME: usize = 30_720;
const SYMBOL: usize = 2048;

/// The shape of a preamble: a cyclic prefix, and then its sequence once or twice. Times are in T_s = 1 / 30.72 MHz.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PreambleFormat {
    /// 0 to 4.
    pub number: usize,
    /// N_ZC, the length of the sequence and so the number of its tones.
    pub n_zc: usize,
    /// From the start of the subframe to that of the prefix.
    pub start: usize,
    /// T_CP.
    pub prefix: usize,
    /// 1 / Δf_RA, the time that the sequence takes once.
    pub period: usize,
    /// How often the sequence is sent.
    pub repeats: usize,
    /// φ, an offset in tones that centres the preamble in its PRBs.
    guard: usize,
}

impl PreambleFormat {
    /// Formats 0 to 4.
    pub const ALL: [Self; 5] = [
        Self::long(0, 3168, 1),
        Self::long(1, 21_024, 1),
        Self::long(2, 6240, 2),
        Self::long(3, 21_024, 2),
        Self { number: 4, n_zc: 139, start: SUBFRAME - 4832, prefix: 448, period: 4096, repeats: 1, guard: 2 },
    ];

    const fn long(number: usize, prefix: usize, repeats: usize) -> Self {
        Self { number, n_zc: 839, start: 0, prefix, period: 24_576, repeats, guard: 7 }
    }

    /// The subframes that a preamble reaches into: 1 to 3.
    pub fn subframes(&self) -> usize {
        self.end().div_ceil(SUBFRAME)
    }

    /// The samples of a whole preamble, counted from the start of its first subframe.
    pub fn samples(&self, cell: &Cell) -> Range<usize> {
        in_samples(cell, self.start)..in_samples(cell, self.end())
    }

    /// The samples of subframe `part` of a preamble, counted from the start of that subframe.
    pub fn samples_of_part(&self, cell: &Cell, part: usize) -> Range<usize> {
        let (whole, length) = (self.samples(cell), cell.samples_per_subframe());
        let within = |sample: usize| sample.saturating_sub(part * length).min(length);
        within(whole.start)..within(whole.end)
    }

    /// The sample at which the prefix ends, counted as in [`PreambleFormat::samples`].
    pub fn sequence_start(&self, cell: &Cell) -> usize {
        in_samples(cell, self.start + self.prefix)
    }

    /// The samples of one period.
    pub fn period_samples(&self, cell: &Cell) -> usize {
        in_samples(cell, self.period)
    }

    /// φ + K (k_0 + 1/2) of TS 36.211 5.7.3: the frequency of the lowest tone, in tones from the carrier.
    pub fn lowest_tone(&self, cell: &Cell, first_prb: usize) -> isize {
        let tones_per_subcarrier = (self.period / SYMBOL) as isize;
        let k0 = (SUBCARRIERS_PER_PRB * first_prb) as isize - (cell.subcarriers() / 2) as isize;
        self.guard as isize + tones_per_subcarrier * k0 + tones_per_subcarrier / 2
    }

    fn end(&self) -> usize {
        self.start + self.prefix + self.repeats * self.period
    }
}

/// Every time in the tables is a multiple of 16 T_s, and so a whole number of samples at every bandwidth.
fn in_samples(cell: &Cell, time: usize) -> usize {
    time * cell.fft_size() / SYMBOL
}
