use uplift_lte::PucchFormat::{self, *};
use uplift_lte::{
    Bits, Channel, CoverOrder, CyclicPrefix, Pucch, PucchScheme, Transmission, WalshPattern, WalshSubsets,
};
use uplift_receiver::{Expectation, Part, Receiver};

use crate::air::{Air, TTI, from_separate_ues};

fn pucch(air: &mut Air, format: PucchFormat, resource: usize, len: usize) -> Pucch {
    let mut pucch = Pucch::new(format, resource, air.bits(len));
    pucch.ack = air.bits([F2a, F2b].iter().position(|&f| f == format).map_or(0, |index| index + 1));
    pucch
}

const SIZES: [(PucchFormat, usize); 13] = [
    (F1, 0),
    (F1a, 1),
    (F1b, 2),
    (F2, 1),
    (F2, 13),
    (F2a, 4),
    (F2b, 11),
    (F3, 1),
    (F3, 11),
    (F3, 22),
    (F4, 5),
    (F4, 90),
    (F5, 40),
];

#[test]
fn every_format_in_every_form_is_received() {
    for antennas in 1..=4 {
        let mut air = Air::new(antennas, 6.0);
        air.cell.pucch.n_rb2 = 1;
        for (format, len) in SIZES {
            for form in 0..8 {
                air.cell.cp = if form & 1 == 0 { CyclicPrefix::Normal } else { CyclicPrefix::Extended };
                let mut pucch = pucch(&mut air, format, 2, len);
                pucch.shortened = form & 2 != 0;
                pucch.second_resource = (form & 4 != 0).then_some(3 + antennas % 2 * 5);
                if Transmission::new(1, pucch.clone()).validate(&air.cell, TTI).is_ok() {
                    air.assert_received([pucch]);
                } else {
                    assert_ne!(form, 0);
                }
            }
        }
    }
}

#[test]
fn format_4_is_received_at_every_width() {
    let mut air = Air::new(2, 6.0);
    for n_prb in [1, 2, 3, 4, 5, 6, 8] {
        let mut pucch = pucch(&mut air, F4, 1, 100 * n_prb);
        pucch.n_prb = n_prb;
        air.assert_received([pucch]);
    }
}

/// As many UEs as one PRB holds.
fn full_prb(air: &mut Air, format: PucchFormat, len: usize, users: usize, scheme: PucchScheme) -> Vec<Pucch> {
    let user = |index| {
        let mut pucch = pucch(air, format, if format == F5 { 0 } else { index }, len);
        (pucch.cdm_index, pucch.scheme) = (if format == F5 { index } else { 0 }, scheme);
        pucch
    };
    (0..users).map(user).collect()
}

const CAPACITIES: [(PucchFormat, usize, usize); 4] = [(F1b, 2, 36), (F2b, 8, 12), (F3, 20, 5), (F5, 30, 2)];

#[test]
fn a_full_prb_is_received_and_the_evm_is_the_noise() {
    let mut air = Air::new(2, 20.0);
    air.cell.pucch.n_rb2 = 1;
    for (format, len, users) in CAPACITIES {
        let users = full_prb(&mut air, format, len, users, PucchScheme::STANDARD);
        // Format 5's symbols are measured after two antennas and two copies have been combined.
        let expected = if format == F5 { 0.05 } else { 0.1 };
        for evm in air.assert_received(users) {
            assert!((evm / expected - 1.0).abs() < 0.2, "format {format}: {evm}");
        }
    }
}

#[test]
fn a_silent_ue_among_loud_ones_is_rarely_heard() {
    let mut air = Air::new(2, 15.0);
    air.cell = uplift_lte::Cell::new(3, 6);
    air.cell.pucch.n_rb2 = 1;
    for (format, len, users) in CAPACITIES {
        let mut heard = 0;
        for _ in 0..100 {
            let scheduled = from_separate_ues(full_prb(&mut air, format, len, users, PucchScheme::STANDARD));
            let receptions = air.receive(&scheduled, &scheduled[1..]);
            assert!(receptions[1..].iter().all(Option::is_some));
            heard += usize::from(receptions[0].is_some());
        }
        // At 1 %, more than four in a hundred has a chance of 0.3 %.
        assert!(heard <= 4, "format {format}: {heard}");
    }
}

#[test]
fn every_scheme_is_received_at_full_load() {
    let mut air = Air::new(2, 10.0);
    air.cell.pucch.delta_shift = 2;
    let with = |change: &dyn Fn(&mut PucchScheme)| {
        let mut scheme = PucchScheme::STANDARD;
        change(&mut scheme);
        scheme
    };
    let subsets = (0..4).map(|first| WalshSubsets::Fixed([first, 3 - first])).chain([WalshSubsets::Hopping]);
    let mut cases: Vec<_> = subsets.map(|subsets| (F1b, 2, 18, with(&|s| s.walsh_subsets = subsets))).collect();
    cases.extend(WalshPattern::PRESETS.iter().map(|&(_, it)| (F1b, 2, 18, with(&|s| s.walsh_pattern = it))));
    cases.extend([
        (F3, 20, 5, with(&|s| s.format3_pilot_cover = true)),
        (F3, 9, 10, with(&|s| s.format3_slot_cover = true)),
        (F3, 20, 4, with(&|s| s.format3_three_pilots = true)),
    ]);
    for (format, len, users, scheme) in cases {
        let users = full_prb(&mut air, format, len, users, scheme);
        air.assert_received(users);
    }
    for &(_, order) in CoverOrder::PRESETS {
        let mut users = full_prb(&mut air, F3, 20, 4, with(&|s| s.format3_covers = order));
        users.iter_mut().for_each(|pucch| pucch.shortened = true);
        air.assert_received(users);
    }
}

#[test]
fn channel_selection_finds_the_resource_and_the_bits() {
    let mut air = Air::new(2, 0.0);
    let outcome = |index: usize| Pucch::new(F1b, [4, 5, 40, 90][index / 4], Bits::from_value(index as u64 % 4, 2));
    let expected = [Expectation::one_of(9, (0..16).map(outcome)).unwrap()];
    let receiver = Receiver::new(&air.cell, TTI, &expected).unwrap();
    for sent in (0..16).map(outcome) {
        let grid = air.carry(&[Transmission::new(9, sent.clone())]);
        assert_eq!(receiver.receive(&grid).unwrap()[0].as_ref().unwrap().channel, Channel::from(sent));
    }
    assert!(Expectation::one_of(9, []).is_err());
    assert!(Expectation::one_of(9, [pucch(&mut air, F3, 0, 4)]).is_err());
}

#[test]
fn a_payload_that_is_too_weak_fails_its_crc() {
    let mut air = Air::new(2, -1.0);
    let sent = from_separate_ues([pucch(&mut air, F4, 0, 260)]);
    assert_eq!(air.receive(&sent, &sent)[0].as_ref().unwrap().failed, [Part::PucchBits]);
}

#[test]
fn silence_is_dtx_and_an_expectation_holds_no_payload() {
    let mut air = Air::new(2, f64::INFINITY);
    for (format, len) in SIZES {
        let [a, b] = [0.0, 6.0].map(|gain| Transmission::new(5, pucch(&mut air, format, 0, len)).with_gain_db(gain));
        assert_eq!(Expectation::like(&a), Expectation::like(&b));
        air.cell.pucch.n_rb2 = 1;
        assert_eq!(air.receive(&[a], &[]), [None]);
    }
}
