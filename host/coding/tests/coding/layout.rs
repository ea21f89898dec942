//! Q', G, code rates, refusals and warnings.

use uplift_coding::{PuschLayout, UciKind, check};
use uplift_lte::{Channel, CyclicPrefix, InitialGrant, Invalid, Pucch, PucchFormat, Transmission};

use crate::build::{RNTI, cell, fill, layout, noise, pusch, symbols, with_uci};

fn warnings(channel: impl Into<Channel>) -> Result<Vec<String>, Invalid> {
    let warnings = check(&cell(), 0, &Transmission::new(RNTI, channel))?;
    Ok(warnings.iter().map(ToString::to_string).collect())
}

#[test]
fn sizes_match_a_separate_implementation() {
    use CyclicPrefix::{Extended, Normal};
    // Prefix, PRBs, layers, shortened, MCS, UCI; then Q', the block with the CQI, and G.
    #[rustfmt::skip]
    let cases: [(_, _, _, _, &[usize], _, _, _, &[usize]); 9] = [
        (Normal, 2, 1, true, &[9], [(11, 3), (5, 5), (30, 2)], [37, 17, 36], 0, &[422]),
        (Normal, 2, 1, true, &[15], [(30, 11), (0, 1), (30, 3)], [96, 0, 22], 0, &[968]),
        (Normal, 6, 2, false, &[9], [(11, 7), (1, 2), (22, 5)], [51, 1, 23], 0, &[3360]),
        (Normal, 4, 3, false, &[23, 27], [(3, 0), (1, 7), (12, 2)], [1, 1, 3], 1, &[3450, 6864]),
        (Extended, 4, 2, false, &[17, 11], [(19, 0), (2, 2), (4, 6)], [10, 2, 3], 0, &[1900, 1912]),
        (Normal, 4, 2, true, &[27, 13], [(26, 0), (1, 4), (22, 4)], [14, 1, 9], 0, &[3108, 2108]),
        (Extended, 5, 4, true, &[26, 28], [(2, 0), (24, 0), (4, 6)], [2, 8, 1], 1, &[6384, 6372]),
        (Normal, 3, 3, false, &[19, 21], [(7, 9), (1, 1), (4, 3)], [13, 1, 1], 1, &[1724, 5160]),
        (Extended, 5, 2, false, &[25, 25], [(3, 0), (5, 1), (22, 4)], [1, 2, 9], 0, &[3534, 3588]),
    ];
    for (cp, n_prb, layers, shortened, mcs, uci, q_prime, cqi_codeword, g) in cases {
        let (mut cell, mut pusch) = (cell(), with_uci(pusch(n_prb, layers, mcs), uci));
        (cell.cp, pusch.shortened) = (cp, shortened);
        let layout = PuschLayout::new(&cell, &pusch).unwrap();
        assert_eq!((symbols(&layout), layout.cqi_codeword()), (q_prime, cqi_codeword), "MCS {mcs:?}");
        assert_eq!(layout.codewords().iter().map(|codeword| codeword.data_bits()).collect::<Vec<_>>(), g);
    }
}

#[test]
fn the_floor_decides_only_beside_two_blocks_and_only_when_it_is_larger() {
    let ack = |mcs: &[usize], beta| {
        let field = layout(&with_uci(pusch(6, 2, mcs), [(11, beta), (0, 0), (0, 2)])).field(UciKind::Ack).unwrap();
        (field.wanted, field.floor, field.symbols, field.floor_decided())
    };
    // Two blocks of K = 4416 on 864 symbols: 11 * 864 * 2 / 8832 = 2.15, and the floor is 22 / 6.
    assert_eq!(ack(&[28, 28], 0), (3, Some(4), 4, true));
    assert_eq!(ack(&[28, 28], 9), (18, Some(4), 18, false));
    assert_eq!(ack(&[28], 0), (3, None, 3, false));
}

#[test]
fn a_retransmission_is_sized_by_its_initial_grant() {
    let first = with_uci(pusch(10, 1, &[7]), [(2, 9), (1, 6), (20, 6)]);
    let mut again = first.clone();
    (again.prbs.count, again.shortened, again.tb[0].mcs) = (4, true, 22);
    again.tb[0].initial = Some(InitialGrant::new(7, 10));
    // K = 1248 on 1440 symbols: ACK 2 * 15.875, RI 1 * 5 and CQI 28 * 1.75, each times 1440 / 1248.
    assert_eq!(symbols(&layout(&first)), [37, 6, 57]);
    assert_eq!(symbols(&layout(&again)), [37, 6, 57]);
    assert_eq!(layout(&again).codewords()[0].data_bits(), 6 * (48 * 11 - 6 - 57));
}

#[test]
fn two_blocks_may_have_different_initial_grants() {
    let mut pusch = with_uci(pusch(10, 2, &[20, 7]), [(2, 9), (0, 6), (4, 6)]);
    pusch.tb[0].initial = Some(InitialGrant::new(5, 1));
    fill(&mut pusch, 1);
    let layout = layout(&pusch);
    // 2 * 15.875 * 144 * 1440 / (96 * 1440 + 1248 * 144) = 20.7. The CQI goes by the initial MCS, 5 against 7.
    assert_eq!((symbols(&layout), layout.cqi_codeword()), ([21, 0, 9], 1));
}

#[test]
fn without_data_the_cqi_fills_what_ri_leaves() {
    let mut pusch = with_uci(pusch(4, 1, &[]), [(2, 5), (1, 6), (60, 6)]);
    // 576 symbols: ACK 2 * 576 * 6.25 / 1.75 / 68 = 60.5, RI 576 * 5 / 1.75 / 68 = 24.2.
    assert_eq!(symbols(&layout(&pusch)), [61, 25, 551]);
    assert_eq!(layout(&pusch).codewords()[0].code_rate(), None);
    // At rank 1 the report would have 11 bits and no CRC. ACK then meets its cap of 4 * 48.
    pusch.uci.cqi_rank1_bits = Some(11);
    assert_eq!(symbols(&layout(&pusch)), [192, 150, 426]);
}

#[test]
fn a_cqi_that_leaves_no_room_for_data_is_refused_by_name() {
    let error = warnings(with_uci(pusch(1, 1, &[0]), [(0, 9), (1, 0), (40, 6)])).unwrap_err();
    assert_eq!((&*error.key, &*error.value), ("pusch.cqi", "40 bits"));
    assert!(error.allowed.contains("room for data") && error.allowed.contains("303 of the 139"), "{error}");
}

#[test]
fn a_floor_beyond_the_four_columns_is_refused_by_name() {
    assert!(warnings(with_uci(pusch(1, 2, &[5, 5]), [(0, 9), (48, 0), (0, 6)])).is_ok());
    let error = warnings(with_uci(pusch(1, 2, &[5, 5]), [(0, 9), (49, 0), (0, 6)])).unwrap_err();
    assert_eq!((&*error.key, &*error.value), ("pusch.ri", "49 bits"));
}

#[test]
fn a_code_rate_above_093_is_a_warning() {
    let mut full = pusch(100, 1, &[28]);
    assert_eq!(warnings(full.clone()), Ok(vec![]));
    full.shortened = true;
    // 13 * 5824 / 79200.
    let expected = "pusch.tb[0] has code rate 0.956, above 0.93: it is sent, but is unlikely to decode";
    assert_eq!(warnings(full), Ok(vec![expected.to_owned()]));

    let count = |format, bits| warnings(Pucch::new(format, 0, noise(1, bits))).unwrap().len();
    assert_eq!([count(PucchFormat::F4, 259), count(PucchFormat::F4, 260)], [0, 1]);
    assert_eq!([count(PucchFormat::F5, 125), count(PucchFormat::F5, 126)], [0, 1]);
}

#[test]
fn data_that_ack_overwrites_does_not_count_towards_the_code_rate() {
    let pusch = with_uci(pusch(1, 1, &[28]), [(11, 14), (0, 6), (0, 6)]);
    let codeword = layout(&pusch).codewords()[0];
    assert_eq!((codeword.data_bits(), codeword.punctured_symbols), (864, 48));
    assert_eq!(codeword.code_rate(), Some(736.0 / 576.0));
}

#[test]
fn the_code_block_that_ack_overwrites_is_judged_on_its_own() {
    // 6200 bits make two blocks of K = 3136, with 720 symbols each. Q' = ceil(7 * 1440 * 126 / 6272) = 203 come off
    // the second: 3136 / (517 * 6). Over both blocks the rate is 6272 / (1237 * 6) = 0.845.
    let punctured = with_uci(pusch(10, 1, &[27]), [(7, 14), (0, 6), (0, 6)]);
    assert_eq!(layout(&punctured).worst_code_block(0), Some((1, 3136.0 / 3102.0)));
    assert!(warnings(punctured).unwrap()[0].starts_with("pusch.tb[0] has code rate 1.011 in code block 1 "));
    assert_eq!(warnings(with_uci(pusch(10, 1, &[27]), [(2, 14), (0, 6), (0, 6)])), Ok(vec![]));
}

#[test]
fn the_worst_code_block_is_found_around_ri_and_cqi() {
    for uci in [[(20, 14), (9, 12), (30, 9)], [(3, 12), (40, 12), (0, 6)], [(60, 14), (1, 3), (200, 15)]] {
        let layout = layout(&with_uci(pusch(25, 1, &[24]), uci));
        let codeword = layout.codewords()[0];
        let blocks = codeword.segmentation.unwrap();
        let ack: Vec<usize> = layout.uci_bits(UciKind::Ack, 0).map(|(position, _)| position).collect();
        let mut positions = layout.data_positions(0);
        let standing = |share| positions.by_ref().take(share).filter(|position| !ack.contains(position)).count();
        let least = blocks.shares(codeword.data_symbols).map(standing).min().unwrap();
        let expected = blocks.block_size() as f64 / (least * codeword.vector_bits()) as f64;
        assert_eq!(layout.worst_code_block(0).unwrap().1, expected);
    }
}

#[test]
fn cqi_that_ack_overwrites_does_not_count_towards_its_code_rate() {
    // Without data the CQI has all 144 symbols, and ACK takes the 48 that it may: 208 bits in 288, and then in 192.
    assert_eq!(warnings(with_uci(pusch(1, 1, &[]), [(0, 9), (0, 6), (200, 6)])), Ok(vec![]));
    let found = warnings(with_uci(pusch(1, 1, &[]), [(11, 14), (0, 6), (200, 6)])).unwrap();
    assert!(found[0].starts_with("pusch.cqi has code rate 1.083,"), "{found:?}");
}
