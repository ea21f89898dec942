//! Distances between format 3's covers (ES 2 614 094), and within the code that ACK gets on the PUSCH (ES 2 744 581).

use std::collections::BTreeSet;

use uplift_coding::{PuschLayout, UciBit, UciKind};
use uplift_lte::{Bits, Cell, CoverOrder, Invalid, Pusch, Transmission};

/// How well two users of a shortened format 3 PRB keep apart in fast fading.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CoverPair {
    /// Their cover indices n_oc.
    pub users: (usize, usize),
    /// First slot: how far apart their length-5 covers lie around the circle. 2 is good and 1 is bad.
    pub distance: usize,
    /// Second slot: how much their length-4 covers correlate, in each half on its own. 0 is good and 4 is bad.
    pub correlation: usize,
}

impl CoverPair {
    /// Whether both slots are bad.
    pub fn is_worst_twice(&self) -> bool {
        (self.distance, self.correlation) == (1, 4)
    }
}

/// The six pairs of the four users.
pub fn cover_pairs(order: CoverOrder) -> Vec<CoverPair> {
    let (five, four) = (order.five(), order.four());
    let pair = |(a, b): (usize, usize)| {
        let apart = five[a].abs_diff(five[b]);
        let product = |i| walsh(four[a], i) * walsh(four[b], i);
        let halves = (product(0) + product(1)).abs() + (product(2) + product(3)).abs();
        CoverPair { users: (a, b), distance: apart.min(5 - apart), correlation: halves as usize }
    };
    super::PAIRS_OF_FOUR.map(pair).into()
}

/// Element `i` of `++++`, `+-+-`, `++--` or `+--+`.
pub(super) fn walsh(row: usize, i: usize) -> f64 {
    if (row & i).count_ones().is_multiple_of(2) { 1.0 } else { -1.0 }
}

/// Q' of the 1 to 11 ACK bits on `pusch`, and the minimum distance of the part of their code that is sent. Copies
/// of a coded bit count once. At distance 0 two payloads give the same signal.
pub fn ack_distance(cell: &Cell, pusch: &Pusch) -> Result<(usize, usize), Invalid> {
    Transmission::new(1, pusch.clone()).validate(cell, 0)?;
    let layout = PuschLayout::new(cell, pusch)?;
    let field = layout.field(UciKind::Ack).filter(|field| field.bits <= 11);
    let field = field.ok_or_else(|| Invalid::unsupported("pusch.ack", &pusch.uci.ack, "1 to 11 bits"))?;
    let bits = (0..pusch.codewords()).flat_map(|codeword| layout.uci_bits(UciKind::Ack, codeword));
    let sent: BTreeSet<_> =
        bits.filter_map(|(_, bit)| if let UciBit::Coded { index, .. } = bit { Some(index) } else { None }).collect();
    let mut mother = Bits::new();
    let weight = |payload| {
        field.code.encode(&Bits::from_value(payload, field.bits), &mut mother);
        sent.iter().filter(|&&index| mother.get(index)).count()
    };
    Ok((field.symbols, (1..1 << field.bits).map(weight).min().unwrap_or(0)))
}
