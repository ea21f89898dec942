//! The parameters of spectrum shaping, which the model and the core both use.
//!
//! TS 36.211 defines a signal whose symbols switch abruptly, and TS 36.101 6.6 limits what it may emit beside its
//! channel. The standard leaves the way from one to the other to the transmitter. Uplift's has three steps:
//!
//! 1. A raised-cosine cross-fade, centred on each boundary between two symbols.
//! 2. A symmetric low-pass filter at the standard rate.
//! 3. A half-band filter, which doubles the rate.

use std::f64::consts::FRAC_PI_2;

/// The bandwidths in PRB, in the order of their codes.
const BANDWIDTHS: [usize; 6] = [6, 15, 25, 50, 75, 100];

/// How the signal of one bandwidth is shaped. Coefficients are whole numbers of 1 / [`Shaping::ONE`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shaping {
    /// Its number in an emit's `shape`: 1 to 6.
    pub code: u8,
    /// The samples of a cross-fade, at the standard rate: an even number, half of them before the boundary.
    pub fade: usize,
    /// The channel filter's centre tap, and then those 1 to 9 samples to either side of it.
    ///
    /// It is a sinc under a Kaiser window with β = 2, scaled to a mean gain of 1 over the band. The cut-off is the
    /// lowest at which the gain stays within 0.3 dB there: 0.394 of the sample rate for 15 PRB, 0.26 for 75 PRB, and
    /// otherwise 0.335.
    pub filter: [i32; Self::FILTER_REACH + 1],
}

impl Shaping {
    /// A coefficient of 1.
    pub const ONE: i32 = 1 << 16;

    /// The samples that the channel filter needs on either side of an output.
    pub const FILTER_REACH: usize = 9;

    /// The interpolator keeps each input sample and adds one midway to the next. These are the weights of the inputs
    /// that are 1/2, 3/2 and so on samples to either side of that point: a sinc under a Kaiser window with β = 6.6.
    pub const HALF_BAND: [i32; 7] = [40985, -11808, 5239, -2309, 877, -244, 28];

    /// The shaping of the narrowest standard band that has `n_rb` resource blocks or more.
    ///
    /// A longer fade emits less, but eats into the window in which TS 36.101 annex F measures EVM.
    pub fn of(n_rb: usize) -> Self {
        let index = BANDWIDTHS[..5].partition_point(|&width| width < n_rb);
        let filter = match BANDWIDTHS[index] {
            15 => [51597, 12767, -9780, 5844, -2078, -624, 1882, -1873, 1139, -290],
            75 => [34016, 20603, -1260, -6302, 1124, 3163, -918, -1695, 672, 857],
            _ => [43848, 17777, -8816, 202, 3816, -2965, 157, 1550, -1262, 96],
        };
        let fade = match BANDWIDTHS[index] {
            6 => 4,
            15 => 8,
            25 => 10,
            _ => 16,
        };
        Self { code: index as u8 + 1, fade, filter }
    }

    /// The shaping that has this [`code`](Self::code).
    pub fn of_code(code: u8) -> Option<Self> {
        BANDWIDTHS.get(usize::from(code).checked_sub(1)?).map(|&n_rb| Self::of(n_rb))
    }

    /// The samples at the standard rate by which a core's shaped signal is late, since it cannot look ahead.
    pub fn delay(&self) -> usize {
        self.fade / 2 + Self::FILTER_REACH + Self::HALF_BAND.len()
    }

    /// The weight of the later symbol in sample `index` of a cross-fade. The earlier symbol has the rest.
    pub fn rise(&self, index: usize) -> i32 {
        let angle = FRAC_PI_2 * (index as f64 + 0.5) / self.fade as f64;
        (angle.sin().powi(2) * f64::from(Self::ONE)).round() as i32
    }
}
