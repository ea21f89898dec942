//! Complex vectors: pilots, sums and transforms.

use std::cell::RefCell;
use std::sync::Arc;

use num_complex::Complex64;
use rustfft::{Fft, FftPlanner};
use uplift_lte::{Phase, Sequence};

/// The values of `sequence`, turned by `phase`.
pub(crate) fn reference(sequence: Sequence, phase: Phase) -> impl Iterator<Item = Complex64> {
    uplift_model::reference_sequence(&sequence).map(move |value| value * phase.to_complex())
}

/// The inverse DFT, not scaled.
pub(crate) fn inverse_dft(len: usize) -> Arc<dyn Fft<f64>> {
    thread_local!(static PLANNER: RefCell<FftPlanner<f64>> = RefCell::new(FftPlanner::new()));
    PLANNER.with_borrow_mut(|planner| planner.plan_fft_inverse(len))
}

/// Σ a · conj(b).
#[inline]
pub(crate) fn correlate(a: &[Complex64], b: &[Complex64]) -> Complex64 {
    // Four real sums, which pair up in vector registers without a shuffle in the chain.
    let mut sums = [0.0; 4];
    for (a, b) in a.iter().zip(b) {
        sums = [sums[0] + a.re * b.re, sums[1] + a.im * b.im, sums[2] + a.im * b.re, sums[3] + a.re * b.im];
    }
    Complex64::new(sums[0] + sums[1], sums[2] - sums[3])
}

/// Σ |a|².
#[inline]
pub(crate) fn energy(values: &[Complex64]) -> f64 {
    values.iter().map(Complex64::norm_sqr).sum()
}
