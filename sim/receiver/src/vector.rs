//! Complex vectors: pilots and sums.

use num_complex::Complex64;
use uplift_lte::{Phase, Sequence};

/// The values of `sequence`, turned by `phase`.
pub(crate) fn reference(sequence: Sequence, phase: Phase) -> impl Iterator<Item = Complex64> {
    uplift_model::reference_sequence(&sequence).map(move |value| value * phase.to_complex())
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
