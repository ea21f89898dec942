//! The forms of ACK and RI beside two transport blocks that the standard did not take.

use uplift_coding::{UciBit, UciKind};
use uplift_lte::{CodewordBits, Pusch, UciFloor};

use crate::build::{encode, layout, pusch, symbols, with_uci};

/// 16QAM on one layer and 64QAM on two, with 11 ACK bits for which the offset asks only two symbols.
fn three_layers() -> Pusch {
    with_uci(pusch(6, 3, &[20, 28]), [(11, 0), (0, 6), (0, 6)])
}

/// The bit of the (32, O) codeword in each place that ACK takes, or -1 for a placeholder.
fn indices(pusch: &Pusch, codeword: usize) -> Vec<isize> {
    let index = |(_, bit)| if let UciBit::Coded { index, .. } = bit { index as isize } else { -1 };
    layout(pusch).uci_bits(UciKind::Ack, codeword).map(index).collect()
}

#[test]
fn each_floor_gives_its_own_number_of_symbols() {
    let q_prime = |floor, rate, corners| {
        let mut pusch = three_layers();
        (pusch.scheme.uci_floor, pusch.scheme.uci_floor_rate_permille, pusch.scheme.uci_corner_points) =
            (floor, rate, corners);
        symbols(&layout(&pusch))[0]
    };
    assert_eq!(q_prime(UciFloor::None, 500, false), 2);
    assert_eq!(q_prime(UciFloor::Standard, 500, false), 6);
    assert_eq!(q_prime(UciFloor::Standard, 500, true), 11);
    // 11 / (0.2 Q'_m) for Q'_m = 4, 5 and 6. The middle one is exactly 11.
    let orders = [UciFloor::SmallerOrder, UciFloor::MeanOrder, UciFloor::LargerOrder];
    assert_eq!(orders.map(|floor| q_prime(floor, 200, false)), [14, 11, 10]);
    assert_eq!(orders.map(|floor| q_prime(floor, 200, true)), [28; 3]);
}

#[test]
fn the_standard_repeats_the_same_bits_on_every_layer() {
    assert_eq!(indices(&three_layers(), 0)[..8], [0, 1, 2, 3, 4, 5, 6, 7]);
    assert_eq!(indices(&three_layers(), 1)[..14], [0, 1, 2, 3, 4, 5, 0, 1, 2, 3, 4, 5, 6, 7]);
}

#[test]
fn corner_points_carry_two_bits_and_send_the_rest_as_ones() {
    let mut pusch = three_layers();
    pusch.scheme.uci_corner_points = true;
    assert_eq!(indices(&pusch, 0)[..8], [0, 1, -1, -1, 2, 3, -1, -1]);
    assert_eq!(indices(&pusch, 1)[..14], [0, 1, -1, -1, -1, -1, 0, 1, -1, -1, -1, -1, 2, 3]);
    let (layout, codewords) = (layout(&pusch), encode(&pusch));
    assert!(layout.uci_bits(UciKind::Ack, 1).all(|(position, bit)| bit != UciBit::X || codewords[1].get(position)));
}

#[test]
fn the_second_codeword_continues_or_reverses_the_code() {
    let mut pusch = three_layers();
    pusch.scheme.uci_codeword_bits = CodewordBits::Continued;
    assert!(indices(&pusch, 0).into_iter().eq(0..24));
    assert!(indices(&pusch, 1).into_iter().eq((24..96).map(|index| index % 32)));
    assert_eq!(layout(&pusch).field(UciKind::Ack).unwrap().coded_bits, 96);

    pusch.scheme.uci_codeword_bits = CodewordBits::Reversed;
    assert!(indices(&pusch, 0).into_iter().eq(0..24));
    assert!(indices(&pusch, 1).into_iter().eq((0..32).rev().cycle().take(72)));
    assert_ne!(encode(&pusch)[1], encode(&three_layers())[1]);
}
