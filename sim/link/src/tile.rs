//! Twelve complex values in `f32`, laid out so that the compiler works on several at once.

use std::f32::consts::PI;

use num_complex::{Complex32, Complex64};
use uplift_lte::SUBCARRIERS_PER_PRB;

/// The values in a [`Tile`].
pub(crate) const TILE: usize = SUBCARRIERS_PER_PRB;

/// One symbol of one PRB, with its real and imaginary parts apart.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Tile {
    pub(crate) re: [f32; TILE],
    pub(crate) im: [f32; TILE],
}

impl Tile {
    #[inline]
    pub(crate) fn narrow(values: &[Complex64; TILE]) -> Self {
        let mut tile = Self::default();
        for (k, value) in values.iter().enumerate() {
            (tile.re[k], tile.im[k]) = (value.re as f32, value.im as f32);
        }
        tile
    }

    #[inline]
    pub(crate) fn at(&self, k: usize) -> Complex64 {
        Complex64::new(self.re[k].into(), self.im[k].into())
    }

    /// Adds `factor` times `other`.
    #[inline]
    pub(crate) fn add_scaled(&mut self, factor: Complex32, other: &Self) {
        for k in 0..TILE {
            self.re[k] += factor.re * other.re[k] - factor.im * other.im[k];
            self.im[k] += factor.re * other.im[k] + factor.im * other.re[k];
        }
    }

    /// Adds `weight` times `other`.
    #[inline]
    pub(crate) fn add_weighted(&mut self, weight: f32, other: &Self) {
        for k in 0..TILE {
            self.re[k] += weight * other.re[k];
            self.im[k] += weight * other.im[k];
        }
    }

    /// The product of each value with its counterpart in `other`.
    #[inline]
    pub(crate) fn times(&self, other: &Self) -> Self {
        let mut product = Self::default();
        for k in 0..TILE {
            product.re[k] = self.re[k] * other.re[k] - self.im[k] * other.im[k];
            product.im[k] = self.re[k] * other.im[k] + self.im[k] * other.re[k];
        }
        product
    }
}

/// exp(j 2π `turns`), to about 10⁻⁶ for a few turns. It has no branch and no call, so a loop over it is vectorised.
#[inline(always)]
pub(crate) fn phasor(turns: f32) -> Complex32 {
    // Adding 1.5 x 2²³ pushes the fraction out of the mantissa, which rounds to a whole number.
    const ROUNDER: f32 = 12_582_912.0;
    let half_angle = PI * (turns - ((turns + ROUNDER) - ROUNDER));
    let x = half_angle * half_angle;
    // Taylor's series of half the angle, which is at most a quarter turn.
    let sin = 1.0 / 5040.0 - x * (1.0 / 362_880.0 - x * (1.0 / 39_916_800.0));
    let sin = half_angle * (1.0 - x * (1.0 / 6.0 - x * (1.0 / 120.0 - x * sin)));
    let cos = 1.0 / 720.0 - x * (1.0 / 40_320.0 - x * (1.0 / 3_628_800.0));
    let cos = 1.0 - x * (0.5 - x * (1.0 / 24.0 - x * cos));
    Complex32::new(cos * cos - sin * sin, 2.0 * sin * cos)
}
