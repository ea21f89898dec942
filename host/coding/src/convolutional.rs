//! The tail-biting convolutional code and its sub-block interleavers, TS 36.212 5.1.3.1 and 5.1.4.2.

use uplift_lte::Bits;

use crate::CRC8;

/// G0, G1 and G2. Bit 6 taps the newest input bit and bit 0 the oldest.
pub const GENERATORS: [u8; 3] = [0o133, 0o171, 0o165];

/// TS 36.212 table 5.1.4-2.
const COLUMN_ORDER: [usize; 32] = [
    1, 17, 9, 25, 5, 21, 13, 29, 3, 19, 11, 27, 7, 23, 15, 31, 0, 16, 8, 24, 4, 20, 12, 28, 2, 18, 10, 26, 6, 22, 14,
    30,
];

/// For each of `len` input bits in turn, where its three coded bits stand in the circular buffer.
/// The buffer is counted without its dummy bits, so it holds `3 * len`.
pub fn positions(len: usize) -> impl Iterator<Item = [usize; 3]> {
    let rows = len.div_ceil(32);
    let dummies = 32 * rows - len;
    let mut next_of_column = [0; 32];
    let mut filled = 0;
    for column in COLUMN_ORDER {
        next_of_column[column] = filled;
        filled += rows - usize::from(column < dummies);
    }
    (dummies..dummies + len).map(move |cell| {
        let position = next_of_column[cell % 32];
        next_of_column[cell % 32] += 1;
        [position, len + position, 2 * len + position]
    })
}

/// Adds CRC-8 to `payload`, encodes both, and leaves the circular buffer in `buffer`.
pub(crate) fn encode(payload: &Bits, buffer: &mut Bits) {
    let crc = CRC8.of_bits(payload) as u8;
    let len = payload.len() + CRC8.bits();
    let input = payload.iter().chain((0..CRC8.bits()).rev().map(|place| crc >> place & 1 == 1));
    // The register starts as it will end: with the last input bits, which are the CRC's.
    let mut register = crc.reverse_bits() >> 1;
    buffer.resize(3 * len);
    for (bit, positions) in input.zip(positions(len)) {
        register = u8::from(bit) << 6 | register >> 1;
        for (generator, position) in GENERATORS.into_iter().zip(positions) {
            buffer.set(position, (register & generator).count_ones() % 2 == 1);
        }
    }
}
