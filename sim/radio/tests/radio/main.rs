//! Shaping, resampling and the meters, against signals whose answers are known.

mod meters;
mod resampling;
mod shaping;

use std::f64::consts::TAU;

use uplift_radio::{Complex32, Filter};

/// Tones of amplitude 1, for `seconds`.
fn tones(frequencies: &[f64], rate_hz: f64, seconds: f64) -> Vec<Complex32> {
    let tone = |hz: f64, n: usize| Complex32::cis((TAU * (hz * n as f64 / rate_hz).fract()) as f32);
    (0..(seconds * rate_hz).ceil() as usize).map(|n| frequencies.iter().map(|&hz| tone(hz, n)).sum()).collect()
}

/// All that `filter` makes of `input`, which it is given in pieces of `piece` samples.
fn filtered(mut filter: impl Filter, input: &[Complex32], piece: usize) -> Vec<Complex32> {
    let mut output = Vec::new();
    input.chunks(piece).for_each(|piece| filter.process(piece, &mut output));
    filter.finish(&mut output);
    output
}

fn error_db(signal: &[Complex32], reference: &[Complex32]) -> f32 {
    let error: f32 = signal.iter().zip(reference).map(|(a, b)| (a - b).norm_sqr()).sum();
    10.0 * (error / reference.iter().map(Complex32::norm_sqr).sum::<f32>()).log10()
}
