//! Exact phases.

use std::f64::consts::TAU;
use std::ops::{Add, Mul};
use std::sync::LazyLock;

use num_complex::Complex64;

/// A multiple of 1/120 turn. Every cover, cyclic shift, precoder weight and tabled base sequence of the uplink is one.
///
/// Adding phases multiplies the complex numbers that they stand for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Phase(u8);

impl Phase {
    /// Steps in a turn.
    pub const STEPS: usize = 120;
    /// The factor 1.
    pub const ZERO: Self = Self(0);
    /// The factor j.
    pub const QUARTER: Self = Self::turns(1, 4);
    /// The factor -1.
    pub const HALF: Self = Self::turns(1, 2);

    /// exp(2πj × `numerator` / `denominator`).
    ///
    /// # Panics
    /// If `denominator` does not divide 120.
    #[inline]
    pub const fn turns(numerator: usize, denominator: usize) -> Self {
        assert!(Self::STEPS.is_multiple_of(denominator));
        Self((numerator % denominator * (Self::STEPS / denominator)) as u8)
    }

    /// -1 if `negative`, else 1.
    pub const fn sign(negative: bool) -> Self {
        if negative { Self::HALF } else { Self::ZERO }
    }

    /// The QPSK point of two bits, TS 36.211 table 7.1.2-1.
    pub const fn qpsk(first: bool, second: bool) -> Self {
        Self::turns([[1, 7], [3, 5]][first as usize][second as usize], 8)
    }

    /// The phase in 1/120 turn: 0 to 119.
    pub const fn steps(self) -> usize {
        self.0 as usize
    }

    /// The point on the unit circle.
    #[inline]
    pub fn to_complex(self) -> Complex64 {
        static CIRCLE: LazyLock<[Complex64; Phase::STEPS]> =
            LazyLock::new(|| std::array::from_fn(|step| Complex64::cis(TAU * step as f64 / Phase::STEPS as f64)));
        CIRCLE[self.steps()]
    }

    /// Element `i` of row `row` of the DFT matrix of size `len`.
    pub(crate) const fn dft(len: usize, row: usize, i: usize) -> Self {
        Self::turns(row * i, len)
    }

    /// Element `i` of Walsh code `row`: `++++`, `+-+-`, `++--` or `+--+`.
    pub(crate) const fn walsh(row: usize, i: usize) -> Self {
        Self::sign((row & i).count_ones() % 2 == 1)
    }
}

impl Add for Phase {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self::turns(self.steps() + other.steps(), Self::STEPS)
    }
}

impl Mul<usize> for Phase {
    type Output = Self;

    #[inline]
    fn mul(self, times: usize) -> Self {
        Self::turns(self.steps() * (times % Self::STEPS), Self::STEPS)
    }
}
