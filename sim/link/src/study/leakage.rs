//! How much a fading channel mixes the Walsh codes of format 1 (ES 2 576 646, fig. 5).

use num_complex::Complex64;
use uplift_lte::Cell;

use super::distance::walsh;
use crate::ChannelModel;
use crate::fading::{Draw, Fading};
use crate::trial::trial_rng;

/// The pairs of the four codes `++++`, `+-+-`, `++--` and `+--+`.
pub const PAIRS_OF_FOUR: [(usize, usize); 6] = [(0, 1), (0, 2), (0, 3), (1, 2), (1, 3), (2, 3)];

/// The data symbols of a slot, which lie either side of the three pilots.
const DATA_SYMBOLS: [usize; 4] = [0, 1, 5, 6];

/// R = |Σ h w_i w_j| / 4 between two codes in each of `slots` independent slots, in ascending order.
pub fn walsh_leakage(channel: ChannelModel, (first, second): (usize, usize), slots: u64, seed: u64) -> Vec<f64> {
    let (fading, mut draw) = (Fading::new(&Cell::new(0, 6), channel, 0.0), Draw::default());
    let leakage = |slot| {
        draw.renew(&fading, 1, 1, &mut trial_rng(seed, slot));
        let term = |i| draw.at(&fading, 0, 0, (DATA_SYMBOLS[i], 0)) * walsh(first, i) * walsh(second, i);
        (0..4).map(term).sum::<Complex64>().norm() / 4.0
    };
    let mut samples: Vec<_> = (0..slots).map(leakage).collect();
    samples.sort_by(f64::total_cmp);
    samples
}
