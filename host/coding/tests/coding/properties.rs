//! The tuned coders against the plain ones.

use std::cell::RefCell;
use std::collections::BTreeMap;

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;
use uplift_coding::turbo::Segmentation;
use uplift_coding::{CRC8, CRC24A, CRC24B, Encoder, PuschLayout, UciKind};
use uplift_lte::{
    Bits, Cell, CyclicPrefix, Gold, InitialGrant, Pucch, PucchFormat, Pusch, Transmission, legal_widths,
    transport_block_size,
};

use crate::build::{RNTI, cell, fill, noise, pusch, with_uci};
use crate::{plain_codes, plain_pusch};

thread_local! {
    /// One encoder for all cases, so that anything left over from an earlier transmission shows.
    static ENCODER: RefCell<Encoder> = RefCell::default();
}

fn encode(cell: &Cell, tti: u64, transmission: &Transmission) -> Vec<Bits> {
    ENCODER.with_borrow_mut(|encoder| encoder.encode(cell, tti, transmission).unwrap().to_vec())
}

fn assert_plain(cell: &Cell, tti: u64, pusch: &Pusch) {
    let layout = PuschLayout::new(cell, pusch).unwrap();
    let tuned = encode(cell, tti, &Transmission::new(RNTI, pusch.clone()));
    assert_eq!(tuned.len(), pusch.codewords());
    for (index, tuned) in tuned.iter().enumerate() {
        let plain = plain_pusch::codeword(cell, Pusch::scrambling_init(cell, tti, RNTI, index), pusch, &layout, index);
        assert!(*tuned == plain, "codeword {index} differs: {layout:?}");
    }
}

fn any_cell() -> impl Strategy<Value = Cell> {
    (0..504_usize, select(&[CyclicPrefix::Normal, CyclicPrefix::Extended])).prop_map(|(id, cp)| {
        let mut cell = Cell::new(id, 100);
        cell.cp = cp;
        cell
    })
}

fn any_width() -> impl Strategy<Value = usize> {
    prop_oneof![4 => select(legal_widths(10).collect::<Vec<_>>()), 1 => select(legal_widths(100).collect::<Vec<_>>())]
}

fn any_uci() -> impl Strategy<Value = [(usize, usize); 3]> {
    let len = || prop_oneof![0..=2_usize, 0..=24_usize, 0..=130_usize];
    ((len(), 0..=15_usize), (len(), 0..=12_usize), (len(), 2..=15_usize)).prop_map(<[_; 3]>::from)
}

prop_compose! {
    fn any_pusch()(
        n_prb in any_width(),
        (layers, blocks) in select(&[(1, 0), (1, 1), (1, 1), (2, 1), (2, 2), (3, 2), (4, 2)]),
        mcs in [0..=28_usize, 0..=28_usize],
        rv in [0..4_usize, 0..4_usize],
        initial in proptest::option::weighted(0.2, (0..=28_usize, any_width())),
        uci in any_uci(),
        n_bundled in proptest::option::of(1..=9_usize),
        shortened: bool,
        seed: u16,
    ) -> Pusch {
        let mut pusch = with_uci(pusch(n_prb, layers, &mcs[..blocks]), uci);
        pusch.tb.iter_mut().zip(rv).for_each(|(block, rv)| block.rv = rv);
        if let Some(block) = pusch.tb.last_mut() {
            block.initial = initial.map(|(mcs, n_prb)| InitialGrant::new(mcs, n_prb));
        }
        fill(&mut pusch, seed.into());
        pusch.uci.ack = noise(seed.into(), uci[0].0);
        pusch.uci.n_bundled = n_bundled.filter(|_| (1..=2).contains(&uci[0].0));
        pusch.shortened = shortened;
        pusch
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(36_212),
        failure_persistence: None,
        cases: 400,
        max_shrink_iters: 200,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_crc_is_the_remainder_of_the_long_division(seed: u16, len in 0..600_usize) {
        let bits = noise(seed.into(), len);
        for (crc, generator) in [(&CRC8, plain_codes::CRC8), (&CRC24A, plain_codes::CRC24A), (&CRC24B, plain_codes::CRC24B)] {
            let attached = plain_codes::with_crc(&bits.iter().collect::<Vec<_>>(), generator);
            let parity: Bits = attached[len..].iter().copied().collect();
            prop_assert_eq!(Bits::from_value(crc.of_bits(&bits).into(), crc.bits()), parity);
            prop_assert_eq!(crc.of_bits(&attached.into_iter().collect()), 0);
        }
    }

    #[test]
    fn a_pusch_is_coded_as_the_plain_chain_codes_it(cell in any_cell(), tti in 0..10_u64, pusch in any_pusch()) {
        prop_assume!(PuschLayout::new(&cell, &pusch).is_ok());
        assert_plain(&cell, tti, &pusch);
    }

    #[test]
    fn data_cqi_and_ri_fill_a_codeword_once_and_ack_lies_on_top(cell in any_cell(), pusch in any_pusch()) {
        let Ok(layout) = PuschLayout::new(&cell, &pusch) else { return Err(TestCaseError::reject("no room")) };
        for (index, codeword) in layout.codewords().iter().enumerate() {
            let mut owners = vec![Vec::new(); pusch.coded_bits(cell.cp, index)];
            for start in layout.data_positions(index) {
                owners[start..][..codeword.vector_bits()].iter_mut().for_each(|owner| owner.push(None));
            }
            for kind in [UciKind::Cqi, UciKind::Ri] {
                layout.uci_bits(kind, index).for_each(|(position, _)| owners[position].push(Some(kind)));
            }
            prop_assert!(owners.iter().all(|owner| owner.len() == 1));
            let under_ack: Vec<_> = layout.uci_bits(UciKind::Ack, index).map(|(at, _)| owners[at][0]).collect();
            prop_assert!(!under_ack.contains(&Some(UciKind::Ri)));
            let data_lost = under_ack.iter().filter(|owner| owner.is_none()).count();
            prop_assert_eq!(data_lost, codeword.punctured_symbols * codeword.vector_bits());
        }
    }

    #[test]
    fn a_pucch_is_coded_as_the_plain_chain_codes_it(
        cell in any_cell(),
        format in select(&[PucchFormat::F3, PucchFormat::F4, PucchFormat::F5]),
        n_prb in select(&[1, 2, 3, 4, 5, 6, 8]),
        shortened: bool,
        seed: u16,
    ) {
        let mut pucch = Pucch::new(format, 0, Bits::new());
        (pucch.n_prb, pucch.shortened) = (if format == PucchFormat::F4 { n_prb } else { 1 }, shortened);
        let len = pucch.coded_bits(cell.cp);
        pucch.bits = noise(seed.into(), 1 + usize::from(seed) % if format == PucchFormat::F3 { 22 } else { len - 8 });
        let o: Vec<bool> = pucch.bits.iter().collect();
        let plain = match (format, o.len()) {
            (PucchFormat::F3, ..=11) => plain_pusch::block_code(&o, 48),
            (PucchFormat::F3, _) => {
                let half = |first| o.iter().copied().skip(first).step_by(2).collect::<Vec<_>>();
                let [a, b] = [0, 1].map(|first| plain_pusch::block_code(&half(first), 24));
                a.chunks(2).zip(b.chunks(2)).flat_map(|(a, b)| [a, b].concat()).collect()
            }
            _ => plain_codes::convolutional(&o, len),
        };
        let mut sequence = Gold::new(Pucch::scrambling_init(&cell, 3, RNTI));
        let scrambled: Bits = plain.into_iter().map(|bit| bit ^ (sequence.take(1) == 1)).collect();
        prop_assert_eq!(encode(&cell, 3, &Transmission::new(RNTI, pucch)), [scrambled]);
    }
}

#[test]
fn every_transport_block_size_is_coded_as_the_plain_chain_codes_it() {
    let mut grants = BTreeMap::new();
    for layers in [2, 1] {
        for (n_prb, mcs) in legal_widths(100).rev().flat_map(|n_prb| (0..=28).map(move |mcs| (n_prb, mcs))) {
            grants.insert(transport_block_size(mcs, n_prb, layers).unwrap(), (n_prb, layers, mcs));
        }
    }
    assert_eq!(grants.keys().next_back(), Some(&149_776));
    for (turn, (n_prb, layers, mcs)) in grants.into_values().enumerate() {
        let mut pusch = pusch(n_prb, layers, &[mcs]);
        pusch.tb[0].rv = turn % 4;
        assert_plain(&cell(), 0, &pusch);
    }
}

#[test]
fn the_sizes_that_256qam_adds_need_no_filler_and_are_coded_as_the_plain_chain_codes_them() {
    let table = uplift_lte::McsTable::Qam256;
    let grants =
        legal_widths(100).flat_map(|n_prb| (0..=28).flat_map(move |mcs| [1, 2].map(|layers| (n_prb, layers, mcs))));
    for (n_prb, layers, mcs) in grants {
        assert!(Segmentation::new(table.transport_block_size(mcs, n_prb, layers).unwrap()).is_some());
    }
    for (n_prb, layers, mcs) in [(1, 1, 23), (9, 2, 26), (100, 2, 28)] {
        let mut pusch = pusch(n_prb, layers, &[mcs]);
        let mut data = vec![0; table.transport_block_size(mcs, n_prb, layers).unwrap() / 8];
        Gold::new(1).xor_into(&mut data);
        (pusch.mcs_table, pusch.tb[0].data) = (table, data.into());
        assert_plain(&cell(), 0, &pusch);
    }
}

#[test]
fn all_188_interleavers_are_permutations() {
    let sizes: Vec<_> = (0..=6120).filter_map(Segmentation::new).collect();
    assert_eq!(sizes.len(), 188);
    for segmentation in sizes {
        let mut taken: Vec<_> = segmentation.interleaver().collect();
        taken.sort_unstable();
        assert!(taken.into_iter().eq(0..segmentation.block_size()));
    }
}
