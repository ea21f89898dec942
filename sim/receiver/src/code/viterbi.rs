//! The Viterbi decoder of the tail-biting convolutional code, TS 36.212 5.1.3.1.

use uplift_coding::convolutional::GENERATORS;
use uplift_lte::Bits;

/// Steps taken around the circle before and after the block, which settle its unknown first state.
const WRAP: usize = 32;

/// Per generator, the output as ±1 when a zero enters state `s`. A state holds the newest input in its lowest bit.
/// Every generator has both end taps, so the other three branches of the butterfly differ from this only in sign.
const SIGNS: [[f32; 32]; 3] = {
    let mut signs = [[0.0; 32]; 3];
    let mut i = 0;
    while i < 96 {
        let (generator, state) = (i / 32, i % 32);
        let taps = GENERATORS[generator].reverse_bits() >> 1;
        signs[generator][state] = if (taps & (state as u8) << 1).count_ones() % 2 == 1 { -1.0 } else { 1.0 };
        i += 1;
    }
    signs
};

/// Decodes one block from the soft bits d(0), d(1), d(2) of each input bit.
pub(crate) fn decode(soft: &[[f32; 3]]) -> Bits {
    let len = soft.len();
    let mut metrics = [0.0; 64];
    let circle = soft.iter().cycle().skip(len - WRAP % len).take(len + 2 * WRAP);
    let decisions: Vec<_> = circle.map(|step| advance(&mut metrics, step)).collect();

    let mut state = (0..64).max_by(|&a, &b| metrics[a].total_cmp(&metrics[b])).unwrap_or(0);
    let mut bits = Bits::zeros(len);
    for (index, from_upper) in decisions[WRAP..].iter().enumerate().rev() {
        if index < len {
            bits.set(index, state % 2 == 1);
        }
        state = state / 2 + 32 * usize::from(from_upper[state % 2][state / 2]);
    }
    bits
}

/// One trellis step. Says for each input bit and butterfly whether the survivor came from the upper state.
fn advance(metrics: &mut [f32; 64], soft: &[f32; 3]) -> [[bool; 32]; 2] {
    let old = *metrics;
    let mut from_upper = [[false; 32]; 2];
    for state in 0..32 {
        let branch = SIGNS[0][state] * soft[0] + SIGNS[1][state] * soft[1] + SIGNS[2][state] * soft[2];
        let (lower, upper) = (old[state] - old[0], old[state + 32] - old[0]);
        for (bit, branch) in [branch, -branch].into_iter().enumerate() {
            let (a, b) = (lower + branch, upper - branch);
            from_upper[bit][state] = b > a;
            metrics[2 * state + bit] = if b > a { b } else { a };
        }
    }
    from_upper
}
