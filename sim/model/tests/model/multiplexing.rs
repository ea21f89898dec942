//! Several UEs in one grid.

use uplift_lte::PucchFormat::*;
use uplift_lte::{
    Cell, CoverOrder, CyclicPrefix, Grid, Pucch, Srs, Subframe, Transmission, WalshPattern, WalshSubsets,
};
use uplift_model::Model;

use crate::{bits, correlation, distance, occupied, pucch, pusch, render, with};

/// Checks that resources `0..count` share a PRB, and that in each of `groups` of symbols they are orthogonal.
#[track_caller]
fn orthogonal(cell: &Cell, user: &Pucch, count: usize, groups: &[&[usize]]) {
    let users: Vec<_> = (0..count).map(|resource| with(user.clone(), |user| user.resource = resource)).collect();
    assert!(users.iter().all(|other| other.prbs(cell).eq(user.prbs(cell))), "{user:?}");
    let send = |(user, rnti): (&Pucch, u16)| {
        Model::new().render(cell, &Subframe::new(7, [Transmission::new(rnti, user.clone())]), 1).unwrap()
    };
    let grids: Vec<_> = users.iter().zip(1..).map(send).collect();
    for group in groups {
        let part = |grid: &Grid| group.iter().flat_map(|&symbol| grid.symbol(0, symbol).to_vec()).collect::<Vec<_>>();
        for (a, b) in (0..count).flat_map(|a| (0..a).map(move |b| (a, b))) {
            let leak = correlation(&part(&grids[a]), &part(&grids[b])).norm();
            assert!(leak < 1e-9, "resources {a} and {b} in symbols {group:?} of {user:?}");
        }
    }
}

const FORMAT_1_GROUPS: &[&[usize]] = &[&[0, 1, 5, 6], &[2, 3, 4], &[7, 8, 12, 13], &[9, 10, 11]];
const FORMAT_3_GROUPS: &[&[usize]] = &[&[0, 2, 3, 4, 6], &[1, 5], &[7, 9, 10, 11, 13], &[8, 12]];

#[test]
fn format_1_users_are_orthogonal() {
    for (delta_shift, shortened) in [(1, false), (2, true), (3, false)] {
        let mut cell = with(Cell::new(42, 6), |cell| cell.pucch.delta_shift = delta_shift);
        let user = with(pucch(F1a, 0, "1"), |user| user.shortened = shortened);
        orthogonal(&cell, &user, 36 / delta_shift, FORMAT_1_GROUPS);
        cell.cp = CyclicPrefix::Extended;
        orthogonal(&cell, &user, 24 / delta_shift, &[&[0, 1, 4, 5], &[2, 3], &[6, 7, 10, 11], &[8, 9]]);
    }
}

#[test]
fn every_walsh_scheme_keeps_18_users_orthogonal() {
    let cell = with(Cell::new(42, 6), |cell| cell.pucch.delta_shift = 2);
    for &(_, pattern) in WalshPattern::PRESETS {
        for (subsets, shortened) in
            [(WalshSubsets::Fixed([0, 2]), false), (WalshSubsets::Fixed([3, 1]), true), (WalshSubsets::Hopping, false)]
        {
            let mut user = with(pucch(F1b, 0, "10"), |user| user.shortened = shortened);
            (user.scheme.walsh_pattern, user.scheme.walsh_subsets) = (pattern, subsets);
            orthogonal(&cell, &user, 18, FORMAT_1_GROUPS);
        }
    }
}

#[test]
fn every_format_3_scheme_keeps_its_users_orthogonal() {
    let cell = Cell::new(42, 6);
    for shortened in [false, true] {
        let (user, lost) = (with(pucch(F3, 0, "1101"), |user| user.shortened = shortened), usize::from(shortened));
        let changed = |change: &dyn Fn(&mut Pucch)| with(user.clone(), change);
        for &(_, order) in CoverOrder::PRESETS {
            orthogonal(&cell, &changed(&|user| user.scheme.format3_covers = order), 5 - lost, FORMAT_3_GROUPS);
        }
        orthogonal(&cell, &changed(&|user| user.scheme.format3_pilot_cover = true), 5 - lost, FORMAT_3_GROUPS);
        orthogonal(&cell, &changed(&|user| user.scheme.format3_three_pilots = true), 4 - lost, FORMAT_1_GROUPS);
    }
    let doubled = with(pucch(F3, 0, "1101"), |user| user.scheme.format3_slot_cover = true);
    orthogonal(&cell, &doubled, 10, &[&[0, 2, 3, 4, 6, 7, 9, 10, 11, 13], &[1, 5, 8, 12]]);
}

fn assortment() -> Vec<Transmission> {
    let with_uci = with(pusch(2, 8, 20, 3), |pusch| (pusch.uci.ack, pusch.uci.cqi) = (bits("101"), bits("1100")));
    vec![
        Transmission::new(1, with_uci).with_gain_db(-6.0),
        Transmission::new(2, pusch(2, 8, 3, 1)),
        Transmission::new(3, pucch(F4, 1, "1110001")).with_gain_db(3.0),
        Transmission::new(4, pucch(F1, 0, "")).with_gain_db(-40.0),
        Transmission::new(5, Srs::new(6)).with_gain_db(18.0),
    ]
}

/// Each UE is rendered alone by a fresh model, so state left over from the UE before it would show too.
#[test]
fn ues_add_up_with_their_gains() {
    let cell = Cell::new(42, 15);
    let mut want = Grid::new(&cell, 4);
    for transmission in assortment() {
        let factor = 10f64.powf(transmission.gain_db / 20.0);
        let alone = Model::new().render(&cell, &Subframe::new(3, [transmission.with_gain_db(0.0)]), 4).unwrap();
        want.as_mut_slice().iter_mut().zip(alone.as_slice()).for_each(|(sum, element)| *sum += factor * element);
    }
    let mut model = Model::new();
    model.render(&Cell::new(7, 100), &Subframe::new(8, assortment()), 1).unwrap();
    let got = model.render(&cell, &Subframe::new(10_243, assortment()), 1).unwrap();
    assert!(distance(got.as_slice(), want.as_slice()) < 1e-12);
}

#[test]
fn a_shortened_transmission_leaves_the_last_symbol_empty() {
    let cell = Cell::new(42, 6);
    let formats = [(F1a, "1"), (F3, "101"), (F4, "101"), (F5, "101")];
    let mut grids = formats.map(|(f, bits)| render(&cell, 0, with(pucch(f, 0, bits), |p| p.shortened = true))).to_vec();
    grids.push(render(&cell, 0, with(pusch(0, 2, 5, 1), |pusch| pusch.shortened = true)));
    assert!(grids.iter().all(|grid| occupied(grid, 0, 13).is_empty() && !occupied(grid, 0, 12).is_empty()));
}

#[test]
fn a_refused_transmission_leaves_the_grid_alone() {
    let cell = Cell::new(42, 6);
    let mut grid = Grid::new(&cell, 1);
    for (pusch, key) in [(pusch(0, 8, 0, 1), "pusch.prbs"), (pusch(0, 2, 0, 2), "grid")] {
        assert_eq!(Model::new().add(&cell, 0, &Transmission::new(1, pusch), &mut grid).unwrap_err().key, key);
    }
    assert_eq!(grid, Grid::new(&cell, 1));
}
