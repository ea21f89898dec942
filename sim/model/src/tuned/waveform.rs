//! [`ScFdma`](crate::ScFdma) in `f32`, with one pass over each sample after the IFFT.

use std::f64::consts::PI;
use std::sync::Arc;

use uplift_fft::Fft;
use uplift_lte::{Cell, Complex64};

use super::{Complex32, narrow};

pub(super) struct Modulator {
    ifft: Arc<dyn Fft<f32>>,
    /// The shift by half a subcarrier, times `scale`.
    factors: Vec<Complex32>,
    scale: f64,
    scratch: Vec<Complex32>,
}

impl Modulator {
    pub fn new(cell: &Cell) -> Self {
        let ifft = uplift_fft::inverse(cell.fft_size());
        let scratch = vec![Complex32::ZERO; ifft.get_inplace_scratch_len()];
        Self { factors: vec![Complex32::ZERO; cell.fft_size()], scale: 0.0, scratch, ifft }
    }

    /// Replaces the contents of `samples` by the waveform of one port's `elements`.
    pub fn modulate(&mut self, cell: &Cell, elements: &[Complex32], scale: f64, samples: &mut Vec<Complex32>) {
        let size = self.factors.len();
        if scale != self.scale {
            let factor = |n| narrow(Complex64::from_polar(scale, PI * n as f64 / size as f64));
            (self.factors, self.scale) = ((0..size).map(factor).collect(), scale);
        }
        samples.clear();
        for (symbol, elements) in elements.chunks(cell.subcarriers()).enumerate() {
            let (start, prefix_len) = (samples.len(), cell.prefix_len(symbol));
            if elements.iter().all(|&element| element == Complex32::ZERO) {
                samples.resize(start + prefix_len + size, Complex32::ZERO);
                continue;
            }
            // The bins are laid out where the symbol's samples will be, and transformed there.
            let (below, above) = elements.split_at(elements.len() / 2);
            samples.resize(start + prefix_len, Complex32::ZERO);
            samples.extend_from_slice(above);
            samples.resize(start + prefix_len + size - below.len(), Complex32::ZERO);
            samples.extend_from_slice(below);
            let (prefix, body) = samples[start..].split_at_mut(prefix_len);
            self.ifft.process_with_scratch(body, &mut self.scratch);
            body.iter_mut().zip(&self.factors).for_each(|(sample, factor)| *sample *= factor);
            prefix.iter_mut().zip(&body[size - prefix_len..]).for_each(|(sample, tail)| *sample = -tail);
        }
    }
}
