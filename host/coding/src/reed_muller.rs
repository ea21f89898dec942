//! The two block codes for short control information.

/// The basis sequences of the (20, A) code, TS 36.212 table 5.2.3.3-1: one column each, row 0 in the top bit.
const BASIS_20: [u32; 13] = [
    0xf_ffff, 0xc_c95a, 0x5_a708, 0x3_9cc6, 0x0_7c3e, 0x0_03ff, 0x2_671b, 0x0_daf2, 0x3_7184, 0x6_2ed8, 0xf_fff0,
    0xf_ffcc, 0x3_fffc,
];

/// The basis sequences of the (32, O) code, TS 36.212 table 5.2.2.6.4-1, in the same form.
const BASIS_32: [u32; 11] = [
    0xffff_ffff,
    0xcc95_a5d2,
    0x5a70_89be,
    0x39cc_64b6,
    0x07c3_e38e,
    0x003f_f07e,
    0x2671_b8ce,
    0x0daf_22d6,
    0x3718_43be,
    0x62ed_85b2,
    0xffff_0f42,
];

/// The most bits that the (32, O) code takes.
pub(crate) const CAPACITY_32: usize = BASIS_32.len();

/// The 20 coded bits of `message`.
pub(crate) fn encode_20(message: impl Iterator<Item = bool>) -> impl Iterator<Item = bool> {
    combine(&BASIS_20, 20, message)
}

/// The 32 coded bits of `message`.
pub(crate) fn encode_32(message: impl Iterator<Item = bool>) -> impl Iterator<Item = bool> {
    combine(&BASIS_32, 32, message)
}

fn combine(basis: &'static [u32], len: usize, message: impl Iterator<Item = bool>) -> impl Iterator<Item = bool> {
    let word = message.zip(basis).fold(0, |word, (bit, sequence)| word ^ (u32::from(bit) * sequence));
    (0..len).rev().map(move |place| word >> place & 1 == 1)
}
