//! The peak of one symbol inside the core's IFFT.
//!
//! The first stage adds and subtracts bins that are N / 2 apart, the next those that are N / 4 apart, and so on. The
//! stages that work on blocks of 2, 8, 32, 128, 512 and 2048 bins halve their results, and the others can saturate.

use std::f32::consts::TAU;

use num_complex::Complex32;

use super::{Element, largest, with_data};

/// A figure for each stage, by the base-2 logarithm of the blocks that it works on.
type ByStage = [f32; 12];

/// Working memory.
#[derive(Clone, Debug, Default)]
pub(super) struct IfftPeak {
    sums: Vec<f32>,
    bins: Vec<Complex32>,
    /// exp(j 2π k / N) for the first half of the bins.
    twiddles: Vec<Complex32>,
}

impl IfftPeak {
    /// The larger of `floor` and the peak of `symbol` in an IFFT of `size` points.
    pub(super) fn above(&mut self, floor: f32, symbol: &[Element], size: usize) -> f32 {
        let powers = self.added(symbol.iter().map(|element| element.power_in_step), size);
        let peak = |magnitudes: ByStage| {
            let mut gain = 1.0;
            largest((1..=size.ilog2() as usize).rev().map(|stage| {
                gain *= if stage % 2 == 1 { 0.5 } else { 1.0 };
                gain * with_data(magnitudes[stage], powers[stage])
            }))
        };
        // No sum is larger than the sum of the magnitudes. That is quick to find, and mostly settles the matter.
        if peak(self.added(symbol.iter().map(|element| element.sum.norm_sqr().sqrt()), size)) <= floor {
            return floor;
        }
        floor.max(peak(self.transformed(symbol.iter().map(|element| element.sum), size)))
    }

    /// The largest sum after each stage, if the stages only added `values`.
    fn added(&mut self, values: impl Iterator<Item = f32>, size: usize) -> ByStage {
        self.sums.clear();
        self.sums.extend(values);
        self.sums.resize(size, 0.0);
        let mut peaks = ByStage::default();
        for stage in (1..=size.ilog2() as usize).rev() {
            let (lower, upper) = self.sums[..1 << stage].split_at_mut(1 << (stage - 1));
            lower.iter_mut().zip(upper).for_each(|(lower, upper)| *lower += *upper);
            peaks[stage] = largest(lower.iter().copied());
        }
        peaks
    }

    /// The largest magnitude after each stage of the transform of `values`, without the halving. The core places the
    /// band elsewhere and has other twiddles, but that only turns the values.
    fn transformed(&mut self, values: impl Iterator<Item = Complex32>, size: usize) -> ByStage {
        if self.twiddles.len() != size / 2 {
            self.twiddles = (0..size / 2).map(|k| Complex32::cis(TAU * k as f32 / size as f32)).collect();
        }
        self.bins.clear();
        self.bins.extend(values);
        self.bins.resize(size, Complex32::ZERO);
        let mut peaks = ByStage::default();
        for stage in (1..=size.ilog2() as usize).rev() {
            for block in self.bins.chunks_mut(1 << stage) {
                let (lower, upper) = block.split_at_mut(1 << (stage - 1));
                for (k, (lower, upper)) in lower.iter_mut().zip(upper).enumerate() {
                    (*lower, *upper) = (*lower + *upper, (*lower - *upper) * self.twiddles[k * (size >> stage)]);
                }
            }
            peaks[stage] = largest(self.bins.iter().map(Complex32::norm_sqr)).sqrt();
        }
        peaks
    }
}
