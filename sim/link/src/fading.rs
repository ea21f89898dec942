//! Rayleigh fading with the classical Doppler spectrum, as a gain on each resource element of one subframe.
//!
//! A path is a sum of tones at the Gauss-Chebyshev nodes of the spectrum, each with a Gaussian amplitude. That makes it
//! exactly Gaussian, and a few tones match the Bessel correlation across a millisecond to better than 10⁻⁴.

use std::f64::consts::{FRAC_1_SQRT_2, PI, TAU};

use num_complex::Complex64;
use rand::Rng;
use rand_distr::StandardNormal;
use uplift_lte::Cell;

use crate::ChannelModel;

/// A circular Gaussian value of unit power.
pub(crate) fn gaussian(rng: &mut impl Rng) -> Complex64 {
    Complex64::new(rng.sample(StandardNormal), rng.sample(StandardNormal)) * FRAC_1_SQRT_2
}

/// The channel between one UE and the base station. Antennas and ports fade independently.
pub(crate) struct Fading {
    fades: bool,
    paths: usize,
    tones: usize,
    /// `[symbol][tone]`, at the middle of the symbol.
    rotations: Vec<Complex64>,
    /// `[subcarrier][path]`: each path's frequency response.
    responses: Vec<Complex64>,
}

/// The gains of the paths from one port to one antenna, `[symbol][path]`.
#[derive(Default)]
pub(crate) struct PathGains(Vec<Complex64>);

impl Fading {
    /// The channel of a UE whose signal arrives `late_s` seconds late.
    pub(crate) fn new(cell: &Cell, model: ChannelModel, late_s: f64) -> Self {
        let tones = (TAU * model.doppler_hz() * 1e-3 + 1.9).ceil() as usize;
        let rotations = (0..cell.symbols()).flat_map(|symbol| {
            let middle = cell.symbol_start(symbol) + cell.prefix_len(symbol) + cell.fft_size() / 2;
            let angle = TAU * model.doppler_hz() * middle as f64 / cell.sample_rate() as f64;
            let cosine = move |tone: usize| (PI * (tone as f64 + 0.5) / tones as f64).cos();
            (0..tones).map(move |tone| Complex64::from_polar((tones as f64).sqrt().recip(), angle * cosine(tone)))
        });
        let paths = model.paths();
        let responses = (0..cell.subcarriers()).flat_map(|k| {
            let hz = 15e3 * (k as f64 + 0.5 - cell.subcarriers() as f64 / 2.0);
            paths.iter().map(move |(delay, power)| Complex64::from_polar(power.sqrt(), -TAU * hz * (delay + late_s)))
        });
        Self {
            fades: model.fades(),
            paths: paths.len(),
            tones,
            rotations: rotations.collect(),
            responses: responses.collect(),
        }
    }

    /// Draws a new subframe's gains from `port` to `antenna`.
    ///
    /// Without fading, the gains are the entries of a DFT matrix of order `size`, so that ports stay separable.
    pub(crate) fn draw(&self, rng: &mut impl Rng, (antenna, port): (usize, usize), size: usize, gains: &mut PathGains) {
        let symbols = self.rotations.len() / self.tones;
        gains.0.clear();
        if !self.fades {
            return gains.0.resize(symbols, Complex64::cis(-TAU * (antenna * port) as f64 / size as f64));
        }
        gains.0.resize(symbols * self.paths, Complex64::ZERO);
        for path in 0..self.paths {
            for tone in 0..self.tones {
                let amplitude = gaussian(rng);
                for symbol in 0..symbols {
                    gains.0[symbol * self.paths + path] += amplitude * self.rotations[symbol * self.tones + tone];
                }
            }
        }
    }

    /// The gain on one resource element.
    #[inline]
    pub(crate) fn at(&self, gains: &PathGains, symbol: usize, subcarrier: usize) -> Complex64 {
        let gains = &gains.0[symbol * self.paths..][..self.paths];
        // The two halves of each complex product are summed apart, which keeps shuffles out of the loop.
        let (mut by_re, mut by_im) = (Complex64::ZERO, Complex64::ZERO);
        for (gain, response) in gains.iter().zip(&self.responses[subcarrier * self.paths..]) {
            by_re += gain * response.re;
            by_im += gain * response.im;
        }
        Complex64::new(by_re.re - by_im.im, by_re.im + by_im.re)
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use rand_chacha::ChaCha8Rng;

    use super::*;

    const DRAWS: usize = 20_000;

    /// Four standard errors of a mean of products of unit-power gains.
    const SAMPLING: f64 = 0.03;

    /// J0 by its power series.
    fn bessel(x: f64) -> f64 {
        (1..60).rev().fold(1.0, |sum, k| 1.0 - sum * (x / 2.0 / f64::from(k)).powi(2))
    }

    fn fading(name: &str, late_s: f64) -> Fading {
        Fading::new(&Cell::new(0, 50), name.parse().unwrap(), late_s)
    }

    /// The mean of `statistic` over many subframes, given the gain on any resource element.
    fn mean(fading: &Fading, statistic: impl Fn(&dyn Fn(usize, usize) -> Complex64) -> Complex64) -> Complex64 {
        let (mut rng, mut gains) = (ChaCha8Rng::seed_from_u64(7), PathGains::default());
        let draws = (0..DRAWS).map(|_| {
            fading.draw(&mut rng, (0, 0), 1, &mut gains);
            statistic(&|symbol, k| fading.at(&gains, symbol, k))
        });
        draws.sum::<Complex64>() / DRAWS as f64
    }

    fn lag_s(symbol: usize) -> f64 {
        (symbol / 7) as f64 * 0.5e-3 + (symbol % 7) as f64 * 2192.0 / 30.72e6
    }

    #[test]
    fn the_tones_add_up_to_the_bessel_correlation() {
        for doppler_hz in [0.0, 5.0, 70.0, 230.0, 300.0, 440.0, 667.0, 2000.0] {
            let fading = fading(&format!("RAYLEIGH{doppler_hz}"), 0.0);
            for (symbol, tones) in fading.rotations.chunks(fading.tones).enumerate() {
                let correlation: Complex64 = tones.iter().zip(&fading.rotations).map(|(a, b)| a * b.conj()).sum();
                let error = (correlation - bessel(TAU * doppler_hz * lag_s(symbol))).norm();
                assert!(error < 1e-4, "{doppler_hz} Hz, symbol {symbol}: {error}");
            }
        }
    }

    #[test]
    fn drawn_gains_have_the_bessel_correlation() {
        for (name, doppler_hz) in [("ETU300", 300.0), ("RAYLEIGH667", 667.0)] {
            for symbol in [0, 3, 8, 13] {
                let measured = mean(&fading(name, 0.0), |h| h(symbol, 40) * h(0, 40).conj());
                let error = (measured - bessel(TAU * doppler_hz * lag_s(symbol))).norm();
                assert!(error < SAMPLING, "{name}, symbol {symbol}: {measured}");
            }
        }
    }

    #[test]
    fn the_envelope_is_rayleigh() {
        for level in [0.1, 1.0, 3.0] {
            let below = mean(&fading("EVA70", 0.0), |h| f64::from(h(5, 300).norm_sqr() < level).into()).re;
            assert!((below - (1.0 - f64::exp(-level))).abs() < 0.014, "{below} under {level}");
        }
    }

    #[test]
    fn delay_profile_and_timing_offset_set_the_correlation_in_frequency() {
        let (apart, late_s) = (24, 1e-6);
        let paths = "ETU5".parse::<ChannelModel>().unwrap().paths();
        let turn = |delay: f64| Complex64::cis(-TAU * 15e3 * apart as f64 * (delay + late_s));
        let expected: Complex64 = paths.iter().map(|&(delay, power)| turn(delay) * power).sum();
        let measured = mean(&fading("ETU5", late_s), |h| h(2, apart) * h(2, 0).conj());
        assert!((measured - expected).norm() < SAMPLING, "{measured} against {expected}");
    }
}
