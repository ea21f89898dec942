//! Windowing: each symbol fades into the next.

use num_complex::Complex32;
use uplift_lte::{Cell, Shaping};

/// Windows one subframe of SC-FDMA symbols, and replaces `burst` by the result.
///
/// A fade is centred on its boundary, so the burst starts [`Shaping::fade`] / 2 samples before the subframe and ends as
/// many after it. Added to its neighbours, it makes the fades between subframes too. `samples` must not hold a
/// preamble, which is not periodic in the way that symbols are.
///
/// # Panics
/// Unless `samples` is one subframe of `cell` at its standard rate.
pub fn cross_fade(cell: &Cell, samples: &[Complex32], burst: &mut Vec<Complex32>) {
    assert_eq!(samples.len(), cell.samples_per_subframe());
    let shaping = Shaping::of(cell);
    let (half, size) = (shaping.fade / 2, cell.fft_size());
    burst.clear();
    burst.resize(half, Complex32::ZERO);
    burst.extend_from_slice(samples);
    burst.resize(samples.len() + 2 * half, Complex32::ZERO);

    for symbol in 0..=cell.symbols() {
        let boundary = cell.symbol_start(symbol);
        for index in 0..shaping.fade {
            // Sample `at` of the burst is sample `at - half` of the subframe. Beyond its own samples a symbol continues
            // as s(n ± N) = -s(n), because each subcarrier has half a cycle over in N samples.
            let (at, is_after) = (boundary + index, index >= half);
            let earlier = match symbol {
                0 => Complex32::ZERO,
                _ if is_after => -samples[at - half - size],
                _ => samples[at - half],
            };
            let later = match symbol {
                _ if symbol == cell.symbols() => Complex32::ZERO,
                _ if is_after => samples[at - half],
                _ => -samples[at + size - half],
            };
            let rise = shaping.rise(index) as f32 / Shaping::ONE as f32;
            burst[at] = earlier + (later - earlier) * rise;
        }
    }
}
