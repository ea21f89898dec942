//! SC-FDMA demodulation, the inverse of TS 36.211 5.6.

use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use num_complex::{Complex32, Complex64};
use uplift_fft::Fft;
use uplift_lte::{Cell, Grid};

use crate::Error;

/// Turns the samples of a subframe into its resource grid.
///
/// The FFT window starts where the cyclic prefix ends, so a signal may be late by up to the prefix. A subcarrier whose
/// samples have amplitude 1 comes out as 1.
#[derive(Clone)]
pub struct Demodulator {
    cell: Cell,
    fft: Arc<dyn Fft<f64>>,
    /// Takes out the half-subcarrier shift and the FFT's gain.
    ramp: Vec<Complex64>,
}

impl Demodulator {
    /// A demodulator at the sample rate of `cell`.
    pub fn new(cell: &Cell) -> Result<Self, Error> {
        cell.validate()?;
        let size = cell.fft_size();
        let ramp = (0..size).map(|n| Complex64::from_polar(1.0 / size as f64, -PI * n as f64 / size as f64)).collect();
        Ok(Self { cell: *cell, fft: uplift_fft::forward(size), ramp })
    }

    /// Demodulates one millisecond from each antenna. The grid has a port for each.
    pub fn demodulate(&self, antennas: &[impl AsRef<[Complex64]>]) -> Result<Grid, Error> {
        let mut grid = Grid::new(&self.cell, antennas.len());
        let mut window = vec![Complex64::ZERO; self.ramp.len()];
        let mut scratch = vec![Complex64::ZERO; self.fft.get_inplace_scratch_len()];
        for (antenna, samples) in antennas.iter().map(AsRef::as_ref).enumerate() {
            let expected = self.cell.samples_per_subframe();
            if samples.len() != expected {
                return Err(Error::SampleCount { found: samples.len(), expected });
            }
            for symbol in 0..self.cell.symbols() {
                let body = &samples[self.cell.symbol_start(symbol) + self.cell.prefix_len(symbol)..];
                for (value, (sample, turn)) in window.iter_mut().zip(body.iter().zip(&self.ramp)) {
                    *value = sample * turn;
                }
                self.fft.process_with_scratch(&mut window, &mut scratch);
                let (below, above) = grid.symbol_mut(antenna, symbol).split_at_mut(self.cell.subcarriers() / 2);
                below.copy_from_slice(&window[window.len() - below.len()..]);
                above.copy_from_slice(&window[..above.len()]);
            }
        }
        Ok(grid)
    }
}

/// Demodulates subframes that lie anywhere among samples in `f32`, and are off frequency.
pub struct Window {
    cell: Cell,
    fft: Arc<dyn Fft<f32>>,
    /// Takes out the half-subcarrier shift, the FFT's gain, and an offset of so many hertz.
    ramp: (f64, Vec<Complex32>),
    /// Takes out of each subcarrier a delay of so many samples.
    slope: (f64, Vec<Complex32>),
    bins: Vec<Complex32>,
    scratch: Vec<Complex32>,
    grid: Grid,
}

impl Window {
    /// For samples at the rate of `cell`, from so many antennas.
    pub fn new(cell: &Cell, antennas: usize) -> Result<Self, Error> {
        cell.validate()?;
        let fft = uplift_fft::forward(cell.fft_size());
        let (bins, scratch) = (vec![Complex32::ZERO; fft.len()], vec![Complex32::ZERO; fft.get_inplace_scratch_len()]);
        let unset = || (f64::NAN, Vec::new());
        Ok(Self { cell: *cell, fft, ramp: unset(), slope: unset(), bins, scratch, grid: Grid::new(cell, antennas) })
    }

    /// The grid of the subframe that begins at sample `start` and is `hertz` too high. Each FFT starts `lead` samples
    /// before its prefix ends, which the grid does not show. A symbol that `antennas` do not hold is silent.
    pub fn demodulate(&mut self, antennas: &[Vec<Complex32>], start: f64, lead: usize, hertz: f64) -> &Grid {
        let (size, half, rate) = (self.fft.len(), self.cell.subcarriers() / 2, self.cell.sample_rate() as f64);
        let first = start.round() - lead as f64;
        if self.ramp.0 != hertz {
            self.ramp =
                (hertz, spiral(Complex64::from(1.0 / size as f64), -PI / size as f64 - TAU * hertz / rate, size));
        }
        if self.slope.0 != start - first {
            let step = TAU * (start - first) / size as f64;
            self.slope = (start - first, spiral(Complex64::cis(step * (0.5 - half as f64)), step, 2 * half));
        }
        for (antenna, samples) in antennas.iter().enumerate().take(self.grid.ports()) {
            for symbol in 0..self.cell.symbols() {
                let body = self.cell.symbol_start(symbol) + self.cell.prefix_len(symbol);
                let held =
                    usize::try_from(first as isize + body as isize).ok().and_then(|at| samples.get(at..at + size));
                let row = self.grid.symbol_mut(antenna, symbol);
                let Some(held) = held else {
                    row.fill(Complex64::ZERO);
                    continue;
                };
                let turn = Complex64::cis(-TAU * hertz * body as f64 / rate);
                let turn = Complex32::new(turn.re as f32, turn.im as f32);
                multiply(&mut self.bins, held, &self.ramp.1, |product| product);
                self.fft.process_with_scratch(&mut self.bins, &mut self.scratch);
                if hertz == 0.0 && start == first {
                    let (below, above) = row.split_at_mut(half);
                    for (elements, bins) in [(below, &self.bins[size - half..]), (above, &self.bins[..half])] {
                        elements
                            .iter_mut()
                            .zip(bins)
                            .for_each(|(it, bin)| *it = Complex64::new(bin.re.into(), bin.im.into()));
                    }
                    continue;
                }
                let widen = |product: Complex32| {
                    let value = product * turn;
                    Complex64::new(value.re.into(), value.im.into())
                };
                multiply(&mut row[..half], &self.bins[size - half..], &self.slope.1, widen);
                multiply(&mut row[half..], &self.bins, &self.slope.1[half..], widen);
            }
        }
        &self.grid
    }
}

/// `count` values from `first` on, each turned by `step` against the one before.
fn spiral(first: Complex64, step: f64, count: usize) -> Vec<Complex32> {
    let step = Complex64::cis(step);
    let values = std::iter::successors(Some(first), |value| Some(value * step));
    values.take(count).map(|value| Complex32::new(value.re as f32, value.im as f32)).collect()
}

fn multiply<T>(products: &mut [T], a: &[Complex32], b: &[Complex32], finish: impl Fn(Complex32) -> T) {
    crate::simd::widest(
        #[inline(always)]
        || {
            for (product, (a, b)) in products.iter_mut().zip(a.iter().zip(b)) {
                *product = finish(a * b);
            }
        },
    );
}
