//! How each symbol of a subframe is modulated, shaped and moved in time.

use uplift_command::{Shaping, Treatment, Waveform};
use uplift_lte::{Cell, Subframe};

use crate::preambles::Alignment;

/// The waveforms of one subframe's symbols, one after the other.
pub(crate) struct Waveforms<'a> {
    cell: &'a Cell,
    gain: Option<u16>,
    shaping: Option<Shaping>,
    /// The samples that a growing advance leaves out at the start of the subframe.
    cut: usize,
    /// The samples of silence that are still to be sent before a symbol.
    gap: usize,
    preambles: bool,
}

impl<'a> Waveforms<'a> {
    /// `gain` is `None` if there is no waveform.
    pub fn new(cell: &'a Cell, subframe: &Subframe, gain: Option<u16>, shape: bool) -> Self {
        let step = cell.advance_samples(subframe.timing_step.unsigned_abs());
        let (cut, gap) = if subframe.timing_step > 0 { (step, 0) } else { (0, step) };
        Self {
            cell,
            gain,
            shaping: shape.then(|| Shaping::of(cell.n_rb)),
            cut,
            gap,
            preambles: subframe.has_preamble(),
        }
    }

    /// Where the subframe lies in its samples. This must be asked before the first symbol.
    pub fn alignment(&self) -> Alignment {
        // A shaped symbol starts half a fade early, and its last half fade goes out with the next symbol.
        let early = self.shaping.map_or(0, |shaping| shaping.fade / 2) as isize;
        let (cut, gap, length) = (self.cut as isize, self.gap as isize, self.cell.samples_per_subframe() as isize);
        Alignment { first: cut - gap - early, earliest: cut - early, end: length - early }
    }

    /// The waveform of `symbol`, which must be the next one, unless none of it is sent.
    pub fn next(&mut self, symbol: usize) -> (Option<Waveform>, Treatment) {
        let (cell, shaping) = (self.cell, self.shaping);
        let (start, end) = (cell.symbol_start(symbol), cell.symbol_start(symbol + 1));
        let kept = end.saturating_sub(start.max(self.cut));
        // What is left of a symbol must have room to fade in before it fades out. Otherwise silence takes its place.
        let Some(gain) = self.gain.filter(|_| kept >= shaping.map_or(1, |shaping| shaping.fade)) else {
            self.gap += kept;
            return (None, Treatment::default());
        };
        // A step is less than the IFFT's size, and a shorter prefix leaves out the rest.
        let left_out = end - start - kept;
        let step = left_out.min(cell.fft_size() - 1);
        let prefix = (cell.prefix_len(symbol) - (left_out - step)) as u16;
        let step = step as i16 - std::mem::take(&mut self.gap) as i16;
        (
            Some(Waveform { fft_size: cell.fft_size() as u16, prefix, gain }),
            Treatment { shaping, step, preambles: self.preambles },
        )
    }
}
