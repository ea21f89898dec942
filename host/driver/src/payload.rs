//! Scrambled bits into payload words, and the layer mapping of TS 36.211 5.3.2A.

use uplift_lte::{Modulation, ModulationOrder};

/// Appends all of `bytes`, with zeros to fill the last word.
pub(crate) fn push_all(bytes: &[u8], words: &mut Vec<u32>) {
    let (whole, rest) = bytes.as_chunks();
    words.extend(whole.iter().copied().map(u32::from_be_bytes));
    words.extend((!rest.is_empty()).then(|| u32::from_be_bytes(padded(rest))));
}

/// Appends every second QAM symbol of `bytes`, from symbol `layer` (0 or 1) on.
pub(crate) fn push_alternate(bytes: &[u8], modulation: Modulation, layer: usize, words: &mut Vec<u32>) {
    match modulation.order() {
        ModulationOrder::Two => push_layer::<2>(bytes, layer, words),
        ModulationOrder::Four => push_layer::<4>(bytes, layer, words),
        ModulationOrder::Six => push_layer::<6>(bytes, layer, words),
        ModulationOrder::Eight => push_layer::<8>(bytes, layer, words),
    }
}

fn push_layer<const ORDER: usize>(bytes: &[u8], layer: usize, words: &mut Vec<u32>) {
    let (whole, rest) = bytes.as_chunks();
    words.extend(whole.iter().flat_map(|chunk| layer_of::<ORDER>(chunk, layer)));
    words.extend(&layer_of::<ORDER>(&padded(rest), layer)[..rest.len().div_ceil(8)]);
}

/// One layer's half of 192 bits, the shortest stretch that is whole words for every modulation.
#[inline]
fn layer_of<const ORDER: usize>(chunk: &[u8; 24], layer: usize) -> [u32; 3] {
    let [a, b, c] = [0, 1, 2].map(|index| u64::from_be_bytes(chunk.as_chunks().0[index]));
    let quarters = [a >> 16, a << 32 | b >> 32, b << 16 | c >> 48, c];
    let [p, q, r, s] = quarters.map(|quarter| squeeze::<ORDER>(quarter >> (ORDER * (1 - layer))));
    [p << 8 | q >> 16, q << 16 | r >> 8, r << 24 | s]
}

/// Every second group of `ORDER` bits of the low 48, moved together. Each step closes half the gaps.
#[inline]
fn squeeze<const ORDER: usize>(bits: u64) -> u32 {
    let masks =
        const { [stripes(ORDER), stripes(2 * ORDER), stripes(4 * ORDER), stripes(8 * ORDER), stripes(16 * ORDER)] };
    let steps = (0..4).take_while(|step| ORDER << step < 24);
    steps.fold(bits & masks[0], |bits, step| (bits | bits >> (ORDER << step)) & masks[step + 1]) as u32
}

/// In the low 48 bits, `width` ones and `width` zeros in turn.
const fn stripes(width: usize) -> u64 {
    let (mut mask, mut bit) = (0, 0);
    while bit < 48 {
        mask |= ((bit / width + 1) as u64 % 2) << bit;
        bit += 1;
    }
    mask
}

fn padded<const N: usize>(bytes: &[u8]) -> [u8; N] {
    let mut chunk = [0; N];
    chunk[..bytes.len()].copy_from_slice(bytes);
    chunk
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;
    use uplift_lte::Bits;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

        #[test]
        fn a_layer_is_every_second_symbol(
            data in proptest::collection::vec(any::<u8>(), 24 * 9),
            prbs in 1..=9_usize,
            modulation in proptest::sample::select(&[Modulation::Qpsk, Modulation::Qam16, Modulation::Qam64, Modulation::Qam256]),
            layer in 0..2_usize,
        ) {
            let order = modulation.bits();
            let both = Bits::from_bytes(data, 24 * prbs * order);
            let plain: Bits = both.iter().enumerate().filter(|(i, _)| i / order % 2 == layer).map(|(_, bit)| bit).collect();
            let (mut got, mut expected) = (Vec::new(), Vec::new());
            push_alternate(both.as_bytes(), modulation, layer, &mut got);
            push_all(plain.as_bytes(), &mut expected);
            prop_assert_eq!(got, expected);
        }
    }
}
