//! The schemes against the tables and figures of their publications.

use uplift_lte::PucchFormat::*;
use uplift_lte::{
    Cell, CoverOrder, DmrsTable, Gold, LayerCovers, Phase, Pucch, PucchContent, Pusch, Transmission, WalshPattern,
    WalshSubsets,
};

use crate::{data_symbols, pucch, pusch};

const PAIRS: [(usize, usize); 6] = [(0, 1), (0, 2), (0, 3), (1, 2), (1, 3), (2, 3)];

/// The distances of ES 2 614 094 between two format 3 users, taken from the covers that they are sent with.
///
/// In the length-5 slot it is the cyclic difference of the DFT rows (expression 17), and 1 is the worst. In the
/// length-4 slot it is the sum of the correlations of the two halves (table 18), and 4 is the worst.
fn distances(order: &str, (a, b): (usize, usize), shortened: bool) -> (usize, usize) {
    let difference = |half| {
        let [a, b] = [a, b].map(|resource| {
            let mut user = pucch(F3, resource, 1);
            (user.shortened, user.scheme.format3_covers) = (shortened, order.parse().unwrap());
            data_symbols(&Cell::new(42, 6), &user, half)
        });
        a.iter().zip(b).map(|(a, b)| (120 + a.phase.steps() - b.phase.steps()) % 120).collect::<Vec<_>>()
    };
    let rows_apart = difference(0)[1] / 24;
    let alike_halves = difference(1).chunks_exact(2).filter(|half| half[0] == half[1]).count();
    (rows_apart.min(5 - rows_apart), 2 * alike_halves)
}

#[test]
fn length_5_distances_are_those_of_table_17() {
    let pairs = (0..5).flat_map(|a| (a + 1..5).map(move |b| (a, b)));
    let got: Vec<_> = pairs.map(|pair| distances("unpaired", pair, false).0).collect();
    assert_eq!(got, [1, 2, 2, 1, 1, 2, 2, 1, 2, 1]);
}

#[test]
fn shortened_distances_are_those_of_tables_18_to_27() {
    for (order, five, four) in [
        ("unpaired", [1, 2, 2, 1, 2, 1], [0, 0, 4, 4, 0, 0]), // tables 18 and 19
        ("swap-dft-0-1", [1, 1, 2, 2, 2, 1], [0, 0, 4, 4, 0, 0]), // table 21
        ("swap-dft-2-3", [1, 2, 2, 2, 1, 1], [0, 0, 4, 4, 0, 0]), // table 23
        ("swap-walsh-0-1", [1, 2, 2, 1, 2, 1], [0, 4, 0, 0, 4, 0]), // table 25, which misprints (0,3) and (1,3)
        ("standard", [1, 2, 2, 1, 2, 1], [0, 4, 0, 0, 4, 0]), // table 27
    ] {
        let got = PAIRS.map(|pair| distances(order, pair, true));
        assert_eq!((got.map(|d| d.0), got.map(|d| d.1)), (five, four), "{order}");
    }
}

#[test]
fn the_standard_order_leaves_no_two_users_close_in_both_slots() {
    let close = |order| PAIRS.into_iter().filter(|&pair| distances(order, pair, true) == (1, 4)).collect::<Vec<_>>();
    for order in ["standard", "swap-dft-0-1", "swap-dft-2-3", "swap-walsh-0-1"] {
        assert_eq!(close(order), [], "{order}");
    }
    for order in ["unpaired", "swap-walsh-0-3", "swap-walsh-1-2"] {
        assert_eq!(close(order), [(1, 2)], "{order}");
    }
    for order in ["swap-walsh-0-2", "swap-walsh-1-3"] {
        assert_eq!(close(order), [(0, 1), (2, 3)], "{order}");
    }
}

#[test]
fn each_swap_exchanges_the_indices_in_its_name() {
    let unpaired: CoverOrder = "Unpaired".parse().unwrap();
    for (name, order) in &CoverOrder::PRESETS[2..] {
        let (mut five, mut four) = (unpaired.five(), unpaired.four());
        let words: Vec<_> = name.split('-').collect();
        let column = if words[1] == "dft" { &mut five[..] } else { &mut four[..] };
        column.swap(words[2].parse().unwrap(), words[3].parse().unwrap());
        assert_eq!(CoverOrder::new(&five, &four), Ok(*order), "{name}");
    }
    assert_eq!(CoverOrder::new(&[0, 1, 2, 3, 4], &[0, 1, 1, 3]).unwrap_err().key, "scheme.format3_covers.four");
}

fn cell_of_18() -> Cell {
    let mut cell = Cell::new(42, 6);
    cell.pucch.delta_shift = 2;
    cell
}

/// The Walsh code of a format 1 user in one slot, and its cyclic shift less the cell's.
fn code_and_shift(user: &Pucch, half: usize) -> (usize, usize) {
    let shift = |user: &Pucch| match data_symbols(&cell_of_18(), user, half)[0].content {
        PucchContent::Ack(sequence) => sequence.shift.steps() / 10,
        other => panic!("{other:?}"),
    };
    let symbols = data_symbols(&cell_of_18(), user, half);
    let flipped = |m: usize| usize::from(symbols[m].phase != symbols[0].phase);
    // The standard leaves shift 0 to user 0 in the first slot and to user 12 in the second.
    (flipped(1) + 2 * flipped(2), (12 + shift(user) - shift(&pucch(F1, 12 * half, 0))) % 12)
}

fn user(resource: usize, subsets: WalshSubsets, pattern: &str) -> Pucch {
    let mut user = pucch(F1, resource, 0);
    (user.scheme.walsh_subsets, user.scheme.walsh_pattern) = (subsets, pattern.parse().unwrap());
    user
}

#[test]
fn the_worst_code_of_each_subset_is_alone_on_the_odd_shifts() {
    // Table 1 of ES 2 576 646.
    for (subset, [best, second, worst]) in [[1, 2, 0], [0, 3, 1], [3, 0, 2], [2, 1, 3]].into_iter().enumerate() {
        for resource in 0..18 {
            let (row, column) = (resource % 6, resource / 6);
            let want = ([best, worst, second][column], 2 * row + column % 2);
            assert_eq!(code_and_shift(&user(resource, WalshSubsets::Fixed([subset, 1]), "standard"), 0), want);
        }
    }
}

#[test]
fn second_slots_are_those_of_figures_6_to_14() {
    // Users 0, 6 and 12 with subset 0 in the second slot, whose best, second and worst codes are these.
    let (a, b, c) = (1, 2, 0);
    for (pattern, want) in [
        ("swap", [(b, 0), (c, 1), (a, 0)]),
        ("rotate", [(c, 0), (b, 1), (a, 0)]),
        ("keep", [(a, 0), (c, 1), (b, 0)]),
        ("swap-shuffle", [(b, 6), (c, 9), (a, 4)]),
        ("rotate-shift", [(c, 1), (b, 0), (a, 0)]),
        ("rotate-shuffle", [(b, 6), (a, 8), (c, 5)]),
        ("shuffle", [(b, 6), (b, 2), (b, 10)]),
    ] {
        let got = [0, 6, 12].map(|resource| code_and_shift(&user(resource, WalshSubsets::Fixed([1, 0]), pattern), 1));
        assert_eq!(got, want, "{pattern}");
    }
}

#[test]
fn hopping_subsets_follow_the_cells_gold_sequence() {
    let (cell, mut gold) = (cell_of_18(), Gold::new(42));
    for tti in 0..10 {
        let subsets = [(); 2].map(|()| (gold.take(1) + 2 * gold.take(1)) as usize);
        let symbols = |subsets| user(7, subsets, "swap").symbols(&cell, tti, 0).collect::<Vec<_>>();
        assert_eq!(symbols(WalshSubsets::Hopping), symbols(WalshSubsets::Fixed(subsets)));
    }
}

#[test]
fn a_scheme_that_cannot_apply_is_refused() {
    let key = |pucch: &Pucch| pucch.validate(&Cell::new(1, 6)).unwrap_err().key;
    assert_eq!(key(&user(0, WalshSubsets::STANDARD, "swap")), "scheme.walsh_pattern");
    assert_eq!(key(&user(0, WalshSubsets::Fixed([0, 4]), "standard")), "scheme.walsh_subsets");
    let mut three = pucch(F3, 0, 12);
    three.scheme.format3_slot_cover = true;
    assert_eq!(key(&three), "pucch.bits");
    (three.scheme.format3_three_pilots, three.scheme.format3_pilot_cover) = (true, true);
    assert_eq!(key(&three), "scheme.format3_pilot_cover");
    assert!("fig6".parse::<WalshPattern>().unwrap_err().allowed.contains("\"swap\", \"rotate\""));
}

/// The DMRS of four layers as a table's row.
fn dmrs_row(pusch: &Pusch) -> String {
    let cell = Cell::new(7, 6);
    let cell_shift = crate::pusch(0, 1, 1).dmrs(&cell, 0, 0)[1].sequence.shift.steps();
    let entry = |layer| {
        let [first, second] = pusch.dmrs(&cell, 0, layer);
        assert_eq!(first.phase, Phase::ZERO);
        let sign = if second.phase == Phase::HALF { "-" } else { "" };
        format!("{sign}{}", (120 + second.sequence.shift.steps() - cell_shift) % 120 / 10)
    };
    (0..pusch.layers).map(entry).collect::<Vec<_>>().join(" ")
}

#[test]
fn every_dmrs_table_reaches_the_pilots() {
    for (_, table) in DmrsTable::PRESETS {
        assert_eq!(DmrsTable::from_rows(&table.rows()), Ok(*table));
        for (field, row) in table.rows().into_iter().enumerate() {
            let mut four = pusch(0, 1, 4);
            (four.cyclic_shift, four.scheme.dmrs_table) = (field, *table);
            assert_eq!(dmrs_row(&four), row);
        }
    }
    for bad in ["0 6 3", "0 6 3 9 1", "0 6 3 12", "0 6 3-9", "0 6 3 x"] {
        assert_eq!(DmrsTable::from_rows(&[bad; 8]).unwrap_err().key, "scheme.dmrs_table[0]");
    }
}

#[test]
fn cover_types_are_those_of_table_6() {
    let rows = LayerCovers::PRESETS[1..].iter().map(|&(_, covers)| {
        let mut four = pusch(0, 1, 4);
        four.scheme.dmrs_covers = covers;
        dmrs_row(&four)
    });
    let want = ["0 6 3 9", "-0 -6 -3 -9", "0 6 -3 -9", "-0 -6 3 9", "0 -6 3 -9", "-0 6 -3 9", "0 -6 -3 9", "-0 6 3 -9"];
    assert_eq!(rows.collect::<Vec<_>>(), want);
}

#[test]
fn one_port_is_covered_only_on_request() {
    let mut one = pusch(0, 1, 1);
    one.cyclic_shift = 1;
    assert_eq!(dmrs_row(&one), "6");
    one.dmrs_occ = true;
    assert_eq!(dmrs_row(&one), "-6");
    (one.dmrs_occ, one.scheme.dmrs_table) = (false, "cover-by-user".parse().unwrap());
    assert_eq!(dmrs_row(&one), "-6");
}

#[test]
fn a_transmission_names_the_schemes_that_concern_it() {
    let mut ack = user(0, WalshSubsets::Hopping, "keep");
    ack.scheme.format3_pilot_cover = true;
    assert_eq!(Transmission::new(1, ack.clone()).schemes(), ["walsh_subsets=hopping", "walsh_pattern=keep"]);
    ack.format = F3;
    assert_eq!(Transmission::new(1, ack).schemes(), ["format3_pilot_cover=true"]);

    let mut data = pusch(0, 1, 2);
    data.scheme.uci_floor = "mean-order".parse().unwrap();
    assert!(Transmission::new(1, data.clone()).schemes().is_empty());
    data.uci.ack.push(true);
    assert_eq!(Transmission::new(1, data.clone()).schemes(), ["uci_floor=mean-order", "uci_floor_rate=0.5"]);
    // Beside one transport block there is no floor to depart from.
    data.tb.pop();
    assert!(Transmission::new(1, data).schemes().is_empty());
}
