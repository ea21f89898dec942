//! Timing advance, TS 36.211 8.1 and TS 36.213 4.2.3.
//!
//! It is counted as its commands count it, in steps of 16 Ts. A step is 0.52 µs, and a whole number of samples at every
//! standard rate.

use crate::{Cell, Transmission};

impl Transmission {
    /// The largest [`Transmission::timing_advance`]: N_TA = 20512.
    pub const MAX_TIMING_ADVANCE: u16 = 1282;
}

impl Cell {
    /// The samples at the standard rate that make `steps` of timing advance.
    #[doc(hidden)]
    pub fn advance_samples(&self, steps: u16) -> usize {
        usize::from(steps) * self.fft_size() / 128
    }
}
