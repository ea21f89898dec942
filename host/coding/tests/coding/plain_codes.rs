//! TS 36.212 5.1 as it is written: a bit at a time, with the dummy bits in place.

use uplift_coding::turbo::Segmentation;

/// The exponents of the generators of 5.1.1, highest first.
pub const CRC8: &[usize] = &[8, 7, 4, 3, 1, 0];
pub const CRC24A: &[usize] = &[24, 23, 18, 17, 14, 11, 10, 7, 6, 5, 4, 3, 1, 0];
pub const CRC24B: &[usize] = &[24, 23, 6, 5, 1, 0];

/// Table 5.1.4-1. Table 5.1.4-2 is the same with the lowest bit inverted.
const COLUMNS: [usize; 32] = [
    0, 16, 8, 24, 4, 20, 12, 28, 2, 18, 10, 26, 6, 22, 14, 30, 1, 17, 9, 25, 5, 21, 13, 29, 3, 19, 11, 27, 7, 23, 15,
    31,
];

/// `bits` and the remainder of their long division.
pub fn with_crc(bits: &[bool], generator: &[usize]) -> Vec<bool> {
    let mut rest = [bits, &vec![false; generator[0]]].concat();
    for i in 0..bits.len() {
        if rest[i] {
            generator.iter().for_each(|exponent| rest[i + generator[0] - exponent] ^= true);
        }
    }
    [bits, &rest[bits.len()..]].concat()
}

/// One constituent encoder: x and z, each with its three tail bits.
fn constituent(mut x: Vec<bool>) -> (Vec<bool>, Vec<bool>) {
    let (size, mut state, mut z) = (x.len(), [false; 3], Vec::new());
    for k in 0..size + 3 {
        let feedback = state[1] ^ state[2];
        if k >= size {
            x.push(feedback);
        }
        let input = x[k] ^ feedback;
        z.push(input ^ state[0] ^ state[2]);
        state = [input, state[0], state[1]];
    }
    (x, z)
}

/// 5.1.3.2: the three streams d.
fn turbo(block: &[bool], segmentation: Segmentation) -> [Vec<bool>; 3] {
    let k = block.len();
    let (x, z) = constituent(block.to_vec());
    let (x2, z2) = constituent(segmentation.interleaver().map(|i| block[i]).collect());
    [
        [&x[..k], &[x[k], z[k + 1], x2[k], z2[k + 1]]].concat(),
        [&z[..k], &[z[k], x[k + 2], z2[k], x2[k + 2]]].concat(),
        [&z2[..k], &[x[k + 1], z[k + 2], x2[k + 1], z2[k + 2]]].concat(),
    ]
}

/// The sub-block interleaver, with `flip` on the column numbers and `offset` on the places.
fn sub_block(d: &[bool], flip: usize, offset: usize) -> Vec<Option<bool>> {
    let rows = d.len().div_ceil(32);
    let y: Vec<_> = std::iter::repeat_n(None, 32 * rows - d.len()).chain(d.iter().copied().map(Some)).collect();
    (0..y.len()).map(|k| y[((COLUMNS[k / rows] ^ flip) + 32 * (k % rows) + offset) % y.len()]).collect()
}

/// 5.1.4.1.
fn rate_match(d: &[Vec<bool>; 3], rv: usize, e: usize) -> Vec<bool> {
    let mut w = sub_block(&d[0], 0, 0);
    let rows = w.len() / 32;
    w.extend(sub_block(&d[1], 0, 0).into_iter().zip(sub_block(&d[2], 0, 1)).flat_map(|(one, two)| [one, two]));
    let k0 = rows * (2 * w.len().div_ceil(8 * rows) * rv + 2);
    w.into_iter().cycle().skip(k0).flatten().take(e).collect()
}

/// 5.2.2.1 to 5.2.2.5: `g` coded bits in vectors of `vector_bits`.
pub fn ul_sch(data: &[bool], rv: usize, g: usize, vector_bits: usize) -> Vec<bool> {
    let b = with_crc(data, CRC24A);
    let c = if b.len() <= 6144 { 1 } else { b.len().div_ceil(6120) };
    let (segmentation, g_prime) = (Segmentation::new(data.len()).unwrap(), g / vector_bits);
    let coded = b.chunks(b.len() / c).enumerate().flat_map(|(r, part)| {
        let block = if c > 1 { with_crc(part, CRC24B) } else { part.to_vec() };
        let vectors = if r < c - g_prime % c { g_prime / c } else { g_prime.div_ceil(c) };
        rate_match(&turbo(&block, segmentation), rv, vectors * vector_bits)
    });
    coded.collect()
}

/// CRC-8, 5.1.3.1 and 5.1.4.2.
pub fn convolutional(payload: &[bool], e: usize) -> Vec<bool> {
    let c = with_crc(payload, CRC8);
    let delays: [&[usize]; 3] = [&[0, 2, 3, 5, 6], &[0, 1, 2, 3, 6], &[0, 1, 2, 4, 6]];
    let stream = |taps: &[usize]| -> Vec<bool> {
        (0..c.len()).map(|k| taps.iter().fold(false, |sum, tap| sum ^ c[(k + c.len() - tap) % c.len()])).collect()
    };
    let w: Vec<_> = delays.into_iter().flat_map(|taps| sub_block(&stream(taps), 1, 0)).collect();
    w.into_iter().cycle().flatten().take(e).collect()
}
