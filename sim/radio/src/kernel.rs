//! Band-limited interpolation between samples.

use std::f64::consts::{PI, TAU};

/// How far a kernel holds down what it should stop, in dB. Its error in the band is about as small.
const ATTENUATION_DB: f64 = 76.0;

/// A sinc under a Kaiser window, as a function of continuous time.
#[derive(Clone, Copy, Debug)]
pub struct Kernel {
    cutoff: f64,
    taps: usize,
}

impl Kernel {
    /// Passes frequencies up to `pass` and stops those from `stop` on, both in cycles a sample.
    pub fn new(pass: f64, stop: f64) -> Self {
        // Kaiser's estimate of the length.
        let taps = ((ATTENUATION_DB - 7.95) / (2.285 * TAU * (stop - pass))).ceil() as usize;
        Self { cutoff: (pass + stop) / 2.0, taps: taps.next_multiple_of(4) }
    }

    /// The number of samples that one value is made from: a multiple of 4.
    pub fn taps(&self) -> usize {
        self.taps
    }

    /// The weights that give a signal's value `fraction` of a sample after sample `taps / 2 - 1` of those they apply to.
    pub fn weights(&self, fraction: f64) -> impl Iterator<Item = f32> + use<> {
        let (cutoff, half) = (self.cutoff, self.taps as f64 / 2.0);
        let beta = 0.1102 * (ATTENUATION_DB - 8.7);
        let peak = bessel_i0(beta);
        (0..self.taps).map(move |tap| {
            let time = tap as f64 - (half - 1.0) - fraction;
            let window = bessel_i0(beta * (1.0 - (time / half).powi(2)).max(0.0).sqrt()) / peak;
            let sinc = if time == 0.0 { 2.0 * cutoff } else { (TAU * cutoff * time).sin() / (PI * time) };
            (sinc * window) as f32
        })
    }
}

/// The modified Bessel function I0, by its power series. 25 terms are enough up to x = 10.
fn bessel_i0(x: f64) -> f64 {
    (1..25).rev().fold(1.0, |sum, k| 1.0 + sum * (x / 2.0 / f64::from(k)).powi(2))
}
