//! The MMSE equaliser and the inverse of the transform precoder, TS 36.211 5.3.3.

use std::ops::Range;
use std::sync::Arc;

use num_complex::Complex64;
use uplift_fft::Fft;
use uplift_lte::{Grid, Subcarriers};

use crate::MAX_ANTENNAS;
use crate::pilots::{Estimate, PilotSymbol};
use crate::vector::correlate;

/// One data symbol of one layer, back in the time domain and without bias.
pub(crate) struct Equalised {
    pub(crate) values: Vec<Complex64>,
    /// The ratio of signal to noise and interference.
    pub(crate) snr: f64,
}

pub(crate) struct Equaliser {
    pilots: [PilotSymbol; 2],
    symbols: Vec<usize>,
    idft: Arc<dyn Fft<f64>>,
}

/// The MMSE filter of one symbol.
#[derive(Default)]
struct Filter {
    /// `[subcarrier][layer][antenna]`.
    weights: Vec<Complex64>,
    /// Per layer, the mean square error over the subcarriers.
    errors: Vec<f64>,
}

impl Equaliser {
    /// An equaliser for the data `symbols`, each of which lies on the subcarriers of its slot's pilot.
    pub(crate) fn new(pilots: &[PilotSymbol], symbols: Vec<usize>) -> Self {
        Self { pilots: [pilots[0], pilots[1]], symbols, idft: uplift_fft::inverse(pilots[0].subcarriers.count) }
    }

    /// Separates the `wanted` layers from all that are `present`, giving `[layer][data symbol]`.
    pub(crate) fn equalise(
        &self,
        grid: &Grid,
        estimate: &Estimate,
        present: Range<usize>,
        wanted: Range<usize>,
    ) -> Vec<Vec<Equalised>> {
        let [first, second] = self.pilots.map(|pilot| pilot.symbol as f64);
        let mut output: Vec<_> = wanted.clone().map(|_| Vec::with_capacity(self.symbols.len())).collect();
        let mut scratch = vec![Complex64::ZERO; self.idft.get_inplace_scratch_len()];
        let (mut filter, mut filter_time) = (Filter::default(), None);
        for &symbol in &self.symbols {
            let slot = 2 * symbol / grid.symbols();
            let time = if estimate.drifts { (symbol as f64 - first) / (second - first) } else { slot as f64 };
            if filter_time.replace(time) != Some(time) {
                filter.design(estimate, present.clone(), time);
            }
            for (layer, output) in (wanted.start - present.start..).zip(&mut output) {
                let error = filter.errors[layer];
                let gain = (1.0 - error).max(1e-12);
                let mut values = filter.apply(layer, grid, symbol, self.pilots[slot].subcarriers);
                self.idft.process_with_scratch(&mut values, &mut scratch);
                let scale = 1.0 / (gain * (values.len() as f64).sqrt());
                values.iter_mut().for_each(|value| *value *= scale);
                output.push(Equalised { values, snr: gain / error.max(1e-6) });
            }
        }
        output
    }
}

impl Filter {
    /// (HᴴH + σ²I)⁻¹Hᴴ for the channel at `time`, which is 0 at the first pilot symbol and 1 at the second.
    fn design(&mut self, estimate: &Estimate, layers: Range<usize>, time: f64) {
        let (antennas, count) = (estimate.antennas, layers.len());
        let own = layers.start * antennas..layers.end * antennas;
        let (first, second) = estimate.channels.split_at(estimate.channels.len() / 2);
        let subcarriers = first.len() / (estimate.layers * antennas);
        let mut channel = vec![Complex64::ZERO; own.len()];
        let mut matrix = vec![Complex64::ZERO; count * count];
        self.weights.clear();
        self.errors = vec![0.0; count];
        for start in (0..first.len()).step_by(estimate.layers * antennas) {
            for (h, index) in channel.iter_mut().zip(own.clone()) {
                *h = first[start + index] * (1.0 - time) + second[start + index] * time;
            }
            let column = |layer: usize| &channel[layer * antennas..][..antennas];
            for (row, entries) in matrix.chunks_exact_mut(count).enumerate() {
                for (layer, entry) in entries.iter_mut().enumerate() {
                    *entry = correlate(column(layer), column(row));
                }
                entries[row] += estimate.noise;
            }
            invert(&mut matrix, count);
            for (row, entries) in matrix.chunks_exact(count).enumerate() {
                self.errors[row] += estimate.noise * entries[row].re / subcarriers as f64;
                self.weights.extend((0..antennas).map(|antenna| -> Complex64 {
                    entries.iter().enumerate().map(|(layer, entry)| entry * column(layer)[antenna].conj()).sum()
                }));
            }
        }
    }

    fn apply(&self, layer: usize, grid: &Grid, symbol: usize, subcarriers: Subcarriers) -> Vec<Complex64> {
        let antennas = grid.ports();
        let rows: [_; MAX_ANTENNAS] = std::array::from_fn(|antenna| grid.symbol(antenna.min(antennas - 1), symbol));
        let combine = |(weights, k): (&[Complex64], usize)| {
            weights[layer * antennas..][..antennas].iter().zip(rows).map(|(weight, row)| weight * row[k]).sum()
        };
        self.weights.chunks_exact(self.errors.len() * antennas).zip(subcarriers.iter()).map(combine).collect()
    }
}

/// Gauss-Jordan in place. A positive definite matrix needs no pivoting, and its pivots are real.
fn invert(matrix: &mut [Complex64], size: usize) {
    for pivot in 0..size {
        let scale = 1.0 / std::mem::replace(&mut matrix[pivot * size + pivot], Complex64::ONE).re;
        matrix[pivot * size..][..size].iter_mut().for_each(|entry| *entry *= scale);
        for row in (0..size).filter(|&row| row != pivot) {
            let factor = std::mem::take(&mut matrix[row * size + pivot]);
            for column in 0..size {
                matrix[row * size + column] -= factor * matrix[pivot * size + column];
            }
        }
    }
}
