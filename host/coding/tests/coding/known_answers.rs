//! Bits that other implementations give.

use uplift_coding::{CRC8, CRC24A, CRC24B, Encoder, PucchLayout};
use uplift_lte::{Bits, Cell, Cluster, CyclicPrefix, Pucch, Pusch, Transmission, TransportBlock};

use crate::build::{RNTI, cell, encode, pusch, with_uci};

fn fnv1a(bits: &Bits) -> String {
    let step = |hash: u64, &byte: &u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    format!("{:016x}", bits.as_bytes().iter().fold(0xcbf2_9ce4_8422_2325, step))
}

#[test]
fn the_crcs_have_their_catalogued_check_values() {
    assert_eq!([&CRC8, &CRC24A, &CRC24B].map(|crc| crc.of_bytes(b"123456789")), [0xea, 0xcd_e703, 0x23_ef52]);
}

#[test]
fn pucch_payloads_give_known_coded_bits() {
    #[rustfmt::skip]
    let cases = [
        ("2", "0110111000", "10110111011010001000"),
        ("2", "1000101101", "10110001000011110000"),
        ("3", "1", "111111111111111111111111111111111111111111111111"),
        ("3", "10111101110", "110000111110010111100101110111011100001111100101"),
        ("3", "100110100100", "101101001110001101010001000111100001010000011010"),
        ("3", "101111001111000111100", "001011101010111100100110001111100001000101111010"),
        ("3", "0110110010011000111101", "110010000011101110101011001010101001110000110111"),
        ("4", "110001011110010010011000001011", "111110111000110000101010000101100101001100011001"),
        ("5", "10000000000011101000001001110010011111110100", "101010001110100100110111101001111001110010100101"),
    ];
    for (format, payload, start) in cases {
        let pucch = Pucch::new(format.parse().unwrap(), 0, payload.parse().unwrap());
        let mut coded = Bits::new();
        PucchLayout::new(&cell(), &pucch).unwrap().encode(&pucch.bits, &mut Bits::new(), &mut coded);
        assert_eq!(&coded.to_string()[..start.len()], start, "format {format} with {payload}");
    }
}

#[test]
fn pusch_codewords_match_other_implementations() {
    let lines: Vec<_> = include_str!("known_codewords.txt").lines().filter(|line| !line.starts_with('#')).collect();
    assert_eq!(lines.len(), 16);
    for line in lines {
        let words: Vec<_> = line.split(' ').collect();
        let number = |index: usize| words[index].parse::<usize>().unwrap();
        let bits = |index: usize| words[index].trim_matches('-').parse::<Bits>().unwrap();
        let mut cell = Cell::new(number(0), 100);
        cell.cp = if words[1] == "normal" { CyclicPrefix::Normal } else { CyclicPrefix::Extended };
        let mut pusch = Pusch::new(Cluster::new(0, number(4)), []);
        (pusch.ports, pusch.layers, pusch.shortened) = (4, number(5), number(6) == 1);
        let uci = &mut pusch.uci;
        (uci.ack, uci.ri, uci.cqi) = (bits(7), bits(9), bits(11));
        (uci.beta_ack, uci.beta_ri, uci.beta_cqi) = (number(8), number(10), number(12));
        for at in (13..words.len()).step_by(4) {
            let hex = words[at + 3];
            let data: Vec<_> =
                (0..hex.len() / 2).map(|i| u8::from_str_radix(&hex[2 * i..][..2], 16).unwrap()).collect();
            let mut block = TransportBlock::new(number(at), data);
            block.rv = number(at + 1);
            pusch.tb.push(block);
        }
        let transmission = Transmission::new(number(2) as u16, pusch);
        let hashes: Vec<_> =
            Encoder::new().encode(&cell, number(3) as u64, &transmission).unwrap().iter().map(fnv1a).collect();
        assert_eq!(hashes, words[15..].iter().step_by(4).copied().collect::<Vec<_>>(), "{line}");
    }
}

/// Thirteen code blocks. The hash is of what srsRAN_4G (commit 1fab3df) makes of the same data.
#[test]
fn the_full_band_at_mcs_28_matches_srsran() {
    let states =
        std::iter::successors(Some(1_u32), |state| Some(state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223)));
    let data: Vec<u8> = states.skip(1).take(75_376 / 8).map(|state| (state >> 24) as u8).collect();
    let pusch = Pusch::new(Cluster::new(0, 100), [TransportBlock::new(28, data)]);
    assert_eq!(fnv1a(&encode(&pusch)[0]), "bd64ae6ce903b605");
}

/// A wrong placeholder still lets the data's CRC pass, so this looks at the bits.
#[test]
fn one_ack_bit_lands_on_the_diagonal_corners_of_every_layer() {
    let pusch = with_uci(pusch(1, 2, &[21]), [(1, 14), (0, 6), (0, 6)]);
    let codeword = encode(&pusch)[0].to_string();
    for column in [2, 3, 8, 9] {
        let last_row = &codeword[..(column + 1) * 12 * 12];
        for layer in last_row.as_bytes().rchunks(6).take(2) {
            assert!(layer == b"001111" || layer == b"111111", "column {column}");
        }
    }
}

#[test]
fn every_field_that_coding_reads_changes_the_bits() {
    let mut base = with_uci(pusch(6, 1, &[12]), [(2, 9), (2, 6), (20, 6)]);
    base.tb[0].initial = Some(base.initial_grant(0));
    let changes: [fn(&mut Pusch); 11] = [
        |pusch| pusch.tb[0].rv = 1,
        |pusch| pusch.tb[0].mcs = 21,
        |pusch| pusch.tb[0].initial.as_mut().unwrap().shortened = true,
        |pusch| pusch.shortened = true,
        |pusch| pusch.uci.ack.set(1, !pusch.uci.ack.get(1)),
        |pusch| pusch.uci.ri.set(1, !pusch.uci.ri.get(1)),
        |pusch| pusch.uci.cqi.set(19, !pusch.uci.cqi.get(19)),
        |pusch| pusch.uci.beta_ack += 1,
        |pusch| pusch.uci.beta_ri += 1,
        |pusch| pusch.uci.beta_cqi += 1,
        |pusch| pusch.uci.n_bundled = Some(2),
    ];
    for (index, change) in changes.into_iter().enumerate() {
        let mut changed = base.clone();
        change(&mut changed);
        assert_ne!(encode(&changed), encode(&base), "change {index}");
    }
    for (id, tti, rnti) in [(2, 0, RNTI), (1, 1, RNTI), (1, 0, RNTI + 1)] {
        let mut encoder = Encoder::new();
        assert_ne!(
            encoder.encode(&Cell::new(id, 100), tti, &Transmission::new(rnti, base.clone())).unwrap(),
            encode(&base)
        );
    }
}

/// The digest of every permutation of TS 36.212 table 5.1.3-3, in order, was worked out from a separate copy of the table.
#[test]
fn every_turbo_interleaver_is_that_of_the_standard() {
    let sizes = (40..512)
        .step_by(8)
        .chain((512..1024).step_by(16))
        .chain((1024..2048).step_by(32))
        .chain((2048..=6144).step_by(64));
    let digest = sizes.fold(0_u64, |digest, size| {
        let blocks = uplift_coding::turbo::Segmentation::new(size - 24).unwrap();
        blocks.interleaver().fold(digest, |digest, place| digest.wrapping_mul(1_000_003).wrapping_add(place as u64))
    });
    assert_eq!(digest, 0x359f_5ac6_6727_8ed8);
}
