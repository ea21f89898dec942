//! Modulation and transport block size from the MCS, TS 36.213 8.6.

use std::fmt;

use crate::tables::tbs::{BASELINE, ONE_LAYER, TWO_LAYERS};

/// The highest I_MCS that has a transport block size.
pub(crate) const MAX_MCS: usize = 28;

/// A constellation of TS 36.211 7.1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Modulation {
    /// Two bits per symbol.
    Qpsk,
    /// Four bits per symbol.
    Qam16,
    /// Six bits per symbol.
    Qam64,
}

impl Modulation {
    /// The modulation of I_MCS 0 to 28, TS 36.213 table 8.6.1-1.
    #[doc(hidden)]
    pub const fn of_mcs(mcs: usize) -> Self {
        match mcs {
            0..=10 => Self::Qpsk,
            11..=20 => Self::Qam16,
            _ => Self::Qam64,
        }
    }

    /// Q_m, the bits per symbol.
    pub const fn bits(self) -> usize {
        2 * (self as usize + 1)
    }
}

impl fmt::Display for Modulation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(["QPSK", "16QAM", "64QAM"][*self as usize])
    }
}

/// The size in bits of a transport block on one or two layers, TS 36.213 8.6.2. It is always a whole number of bytes.
///
/// `None` unless `mcs` is 0 to 28, `n_prb` 1 to 110 and `layers` 1 or 2.
///
/// ```
/// # use uplift_lte::transport_block_size;
/// assert_eq!(transport_block_size(28, 100, 1), Some(75_376));
/// ```
pub fn transport_block_size(mcs: usize, n_prb: usize, layers: usize) -> Option<usize> {
    // The first MCS of each higher modulation repeats the size of the one before it.
    let sizes = ONE_LAYER.get(mcs - Modulation::of_mcs(mcs) as usize)?;
    let one_layer = *sizes.get(n_prb.checked_sub(1)?)?;
    let size = match layers {
        1 => one_layer,
        2 if n_prb <= 55 => sizes[2 * n_prb - 1],
        2 => TWO_LAYERS[BASELINE.binary_search(&one_layer).ok()?],
        _ => return None,
    };
    Some(size as usize)
}
