//! The modulation mapper, TS 36.211 7.1.

use std::sync::LazyLock;

use uplift_lte::{Bits, Complex64, Modulation};

/// The points of a constellation, with a mean power of 1. The index is the symbol's bits, the first on top.
pub fn constellation(modulation: Modulation) -> &'static [Complex64] {
    static POINTS: LazyLock<[Vec<Complex64>; 4]> = LazyLock::new(|| [2, 4, 6, 8].map(points));
    &POINTS[modulation.bits() / 2 - 1]
}

/// Tables 7.1.2-1 to 7.1.5-1: the even bits give I and the odd bits Q, each Gray-coded with its sign first.
fn points(order: usize) -> Vec<Complex64> {
    let point = |value: usize| {
        let sign = |i: usize| if value >> (order - 1 - i) & 1 == 0 { 1.0 } else { -1.0 };
        let axis = |i: usize| match order {
            2 => sign(i) / 2f64.sqrt(),
            4 => sign(i) * (2.0 - sign(i + 2)) / 10f64.sqrt(),
            6 => sign(i) * (4.0 - sign(i + 2) * (2.0 - sign(i + 4))) / 42f64.sqrt(),
            _ => sign(i) * (8.0 - sign(i + 2) * (4.0 - sign(i + 4) * (2.0 - sign(i + 6)))) / 170f64.sqrt(),
        };
        Complex64::new(axis(0), axis(1))
    };
    (0..1 << order).map(point).collect()
}

/// The modulation symbols d(i) of a scrambled codeword, as a function of i.
pub(crate) fn symbols_of(codeword: &Bits, modulation: Modulation) -> impl Fn(usize) -> Complex64 + '_ {
    let (points, order, bytes) = (constellation(modulation), modulation.bits(), codeword.as_bytes());
    move |i| {
        // A symbol's bits lie within two bytes.
        let (byte, offset) = (i * order / 8, i * order % 8);
        let window = u16::from_be_bytes([bytes[byte], bytes.get(byte + 1).copied().unwrap_or(0)]);
        points[usize::from(window << offset >> (16 - order))]
    }
}
