//! The occasions and sequences of the PRACH.

use std::collections::BTreeSet;

use uplift_lte::{Cell, Prach, PrachConfig, SubframeKind};

fn cell(tdd: Option<usize>, config: PrachConfig) -> Cell {
    let mut cell = Cell::new(1, 50);
    (cell.tdd, cell.prach) = (tdd, Some(config));
    cell
}

#[test]
fn every_occasion_lies_in_uplink_subframes_and_meets_no_other() {
    let mut configurations = 0;
    for tdd in std::iter::once(None).chain((0..7).map(Some)) {
        for config in (0..70).map(|index| PrachConfig::new(index, 0, 1)) {
            let cell = cell(tdd, config);
            if cell.validate().is_err() {
                continue;
            }
            configurations += 1;
            let kind = if config.format(&cell).number == 4 { SubframeKind::Special } else { SubframeKind::Uplink };
            let mut taken = BTreeSet::new();
            for start in (0..20).filter(|&tti| config.occasions(&cell, tti) > 0) {
                for (tti, part) in (start..).zip(Prach::new(63).parts(&cell)) {
                    assert_eq!((part.validate(&cell, tti), cell.subframe_kind(tti)), (Ok(()), kind), "{cell:?}");
                    assert!(taken.insert(tti % 20), "{cell:?}");
                }
            }
            assert!(!taken.is_empty(), "{cell:?}");
        }
    }
    assert_eq!(configurations, 59 + 278);
}

#[test]
fn occasions_in_tdd_are_stacked_from_the_edges() {
    let first_prbs = |tdd, index, tti| {
        let mut config = PrachConfig::new(index, 0, 1);
        config.frequency_offset = 2;
        let cell = cell(Some(tdd), config);
        Vec::from_iter((0..config.occasions(&cell, tti)).filter_map(|f_ra| config.first_prb(&cell, tti, f_ra)))
    };
    assert_eq!(first_prbs(5, 18, 2), [2, 42, 8, 36, 14, 30]);
    // Format 4 changes its edge with each UpPTS, of which configuration 1 has two in a frame and configuration 3 one.
    assert_eq!([1, 6, 11].map(|tti| first_prbs(1, 55, tti)), [[0, 6], [44, 38], [0, 6]]);
    assert_eq!([1, 11].map(|tti| first_prbs(3, 53, tti)), [[0, 6], [44, 38]]);
}

#[test]
fn the_roots_go_round() {
    let config = PrachConfig::new(0, 837, 14);
    let first = config.sequences(&cell(None, config)).take(5).map(|sequence| (sequence.root, sequence.shift));
    assert_eq!(Vec::from_iter(first), [(610, 0), (610, 279), (610, 558), (129, 0), (129, 279)]);
}

/// The purpose of the set: no preamble's zone meets another's, even after a Doppler shift of one tone either way.
#[test]
fn the_restricted_set_keeps_doppler_images_apart() {
    for (root, zone) in (0..838).step_by(211).flat_map(|root| (0..15).map(move |zone| (root, zone))) {
        let mut config = PrachConfig::new(0, root, zone);
        config.high_speed = true;
        let cell = cell(None, config);
        let (mut taken, n_cs) = (BTreeSet::new(), config.n_cs(&cell));
        for sequence in config.sequences(&cell) {
            let p = sequence.inverse_root();
            assert_eq!(p * sequence.root % 839, 1);
            for image in [0, p, 839 - p] {
                taken.extend((0..n_cs).map(|delay| (sequence.root, (sequence.shift + image + delay) % 839)));
            }
        }
        assert_eq!(taken.len(), 64 * 3 * n_cs, "{config:?}");
    }
}
