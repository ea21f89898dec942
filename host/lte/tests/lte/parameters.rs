//! Shifts, sequences and places, against values worked out from TS 36.211.

use uplift_lte::PucchFormat::*;
use uplift_lte::{BaseSequence, Cell, Cluster, Phase, PucchContent, Pusch, Srs, Transmission};

use crate::{data_symbols, pucch, pusch};

/// The values are those of the MathWorks LTE Toolbox reference page for `ltePUCCH3`.
#[test]
fn format_3_turns_and_rotates_by_the_cell_shift() {
    let cell = Cell::new(1, 6);
    let n_cs_cell = [[64, 192, 46, 212, 191], [71, 91, 84, 25, 105]];
    for (half, n_oc) in [3, 4].into_iter().enumerate() {
        for (n, symbol) in data_symbols(&cell, &pucch(F3, 3, 1), half).into_iter().enumerate() {
            let shift = n_cs_cell[half][n];
            assert_eq!(symbol.content, PucchContent::Block { first: 12 * half, rotation: shift % 12 });
            assert_eq!(symbol.phase.steps(), (24 * n_oc * n + 30 * (shift / 64)) % 120);
        }
    }
}

#[test]
fn format_4_mirrors_its_block_and_format_5_hops_like_the_others() {
    let cell = Cell::new(1, 25);
    let mut wide = pucch(F4, 3, 30);
    wide.n_prb = 2;
    assert_eq!(wide.prbs(&cell).collect::<Vec<_>>(), [Cluster::new(3, 2), Cluster::new(20, 2)]);
    assert_eq!(pucch(F5, 3, 30).prbs(&cell).collect::<Vec<_>>(), [Cluster::new(23, 1), Cluster::new(1, 1)]);
    assert_eq!(Transmission::new(1, wide).footprint(&cell, 0), (0..14, 36..264));
}

#[test]
fn zadoff_chu_roots() {
    let mut cell = Cell::new(29, 100);
    let bases = |cell: &Cell| {
        let mut all: Vec<_> = (0..10).flat_map(|tti| pusch(0, 100, 1).dmrs(cell, tti, 0)).map(|p| p.sequence).collect();
        all.sort_by_key(|sequence| sequence.number);
        all.dedup_by_key(|sequence| sequence.number);
        all.iter().map(|sequence| sequence.base()).collect::<Vec<_>>()
    };
    // q̄ = 1193 × 30 / 31 = 1154.52, and ⌊2q̄⌋ is odd.
    let root = |root| BaseSequence::ZadoffChu { root, prime: 1193 };
    assert_eq!(bases(&cell), [root(1155)]);
    cell.sequence_hopping = true;
    assert_eq!(bases(&cell), [root(1155), root(1154)]);
}

#[test]
fn sequence_hopping_needs_six_prbs_and_yields_to_group_hopping() {
    let mut cell = Cell::new(77, 25);
    let hops = |cell: &Cell, n_prb| {
        (0..10).flat_map(|tti| pusch(0, n_prb, 1).dmrs(cell, tti, 0)).any(|pilot| pilot.sequence.number == 1)
    };
    cell.sequence_hopping = true;
    assert_eq!([hops(&cell, 5), hops(&cell, 6)], [false, true]);
    cell.group_hopping = true;
    assert!(!hops(&cell, 6));
}

#[test]
fn srs_takes_the_second_slots_group_without_the_group_assignment() {
    let mut cell = Cell::new(77, 25);
    cell.group_hopping = true;
    let [first, second] = pusch(0, 6, 1).dmrs(&cell, 3, 0).map(|pilot| pilot.sequence.group);
    assert_ne!(first, second);
    cell.group_assignment = 9;
    assert_eq!(Srs::new(7).pilot(&cell, 3, 0).sequence.group, second);
}

#[test]
fn the_cells_srs_band_has_exact_edges() {
    let band = Srs::new(2).cell_prbs(&Cell::new(1, 50), 0);
    assert_eq!(band.prbs(), 5..45);
    assert_eq!([0, 45, 1, 44].map(|first| band.overlaps(Cluster::new(first, 5))), [false, false, true, true]);
}

#[test]
fn a_hopping_srs_sounds_its_whole_band_once_in_a_cycle() {
    for (cell, config) in [50, 75, 100].into_iter().flat_map(|n_rb| (0..8).map(move |c| (Cell::new(1, n_rb), c))) {
        let mut srs = Srs::new(config);
        (srs.bandwidth, srs.hopping_bandwidth, srs.position) = (3, 0, 7);
        let band = srs.cell_prbs(&cell, 0);
        let mut sounded: Vec<_> = (0..band.count as u64 / 4).flat_map(|n| srs.prbs(&cell, 10 * n).prbs()).collect();
        sounded.sort_unstable();
        assert_eq!(sounded, band.prbs().collect::<Vec<_>>());
    }
}

#[test]
fn srs_hopping_restarts_with_the_frame_number() {
    // Three positions, and 1024 periods until the wrap.
    let (cell, mut srs) = (Cell::new(1, 25), Srs::new(5));
    (srs.bandwidth, srs.hopping_bandwidth) = (1, 0);
    assert_eq!([0, 10, 20, 10_230, 10_240].map(|tti| srs.prbs(&cell, tti).first), [6, 10, 14, 6, 6]);
    srs.counter = Some(2);
    assert_eq!(srs.prbs(&cell, 0).first, 14);
}

#[test]
fn the_uppts_sounds_alternate_edges() {
    let (mut cell, mut srs) = (Cell::new(1, 25), Srs::new(3));
    cell.tdd = Some(1);
    assert_eq!([1, 6, 11, 2].map(|tti| srs.prbs(&cell, tti).first), [5, 0, 5, 2]);
    cell.tdd = Some(3);
    assert_eq!([1, 11, 21].map(|tti| srs.prbs(&cell, tti).first), [5, 0, 5]);
    srs.first_uppts_symbol = true;
    assert_eq!(Transmission::new(1, srs).footprint(&cell, 1), (12..13, 60..299));
}

#[test]
fn every_precoder_sends_every_layer() {
    for (ports, layers, size) in [(1, 1, 1), (2, 1, 6), (2, 2, 1), (4, 1, 24), (4, 2, 16), (4, 3, 12), (4, 4, 1)] {
        let mut pusch = pusch(0, 1, layers);
        pusch.ports = ports;
        for pmi in 0..size {
            pusch.pmi = pmi;
            assert!((0..layers).all(|layer| (0..ports).any(|port| pusch.precoder(port, layer).is_some())));
        }
        pusch.pmi = size;
        assert_eq!(pusch.validate(&Cell::new(1, 6)).unwrap_err().key, "pusch.pmi");
    }
}

/// TS 36.211 tables 5.3.3A.2-1 to -5, by codebook index. For each port: the layer that it sends and the weight, or a dot.
#[test]
fn every_precoder_is_that_of_the_standard() {
    let codebooks = [
        (2, 1, "0+,0+ 0+,0- 0+,0+j 0+,0-j 0+,. .,0+"),
        (2, 2, "0+,1+"),
        (
            4,
            1,
            "0+,0+,0+,0- 0+,0+,0+j,0+j 0+,0+,0-,0+ 0+,0+,0-j,0-j 0+,0+j,0+,0+j 0+,0+j,0+j,0+ \
             0+,0+j,0-,0-j 0+,0+j,0-j,0- 0+,0-,0+,0+ 0+,0-,0+j,0-j 0+,0-,0-,0- 0+,0-,0-j,0+j \
             0+,0-j,0+,0-j 0+,0-j,0+j,0- 0+,0-j,0-,0+j 0+,0-j,0-j,0+ 0+,.,0+,. 0+,.,0-,. \
             0+,.,0+j,. 0+,.,0-j,. .,0+,.,0+ .,0+,.,0- .,0+,.,0+j .,0+,.,0-j",
        ),
        (
            4,
            2,
            "0+,0+,1+,1-j 0+,0+,1+,1+j 0+,0-j,1+,1+ 0+,0-j,1+,1- 0+,0-,1+,1-j 0+,0-,1+,1+j \
             0+,0+j,1+,1+ 0+,0+j,1+,1- 0+,1+,0+,1+ 0+,1+,0+,1- 0+,1+,0-,1+ 0+,1+,0-,1- \
             0+,1+,1+,0+ 0+,1+,1-,0+ 0+,1+,1+,0- 0+,1+,1-,0-",
        ),
        (
            4,
            3,
            "0+,0+,1+,2+ 0+,0-,1+,2+ 0+,1+,0+,2+ 0+,1+,0-,2+ 0+,1+,2+,0+ 0+,1+,2+,0- \
             1+,0+,0+,2+ 1+,0+,0-,2+ 1+,0+,2+,0+ 1+,0+,2+,0- 1+,2+,0+,0+ 1+,2+,0+,0-",
        ),
        (4, 4, "0+,1+,2+,3+"),
    ];
    for (ports, layers, matrices) in codebooks {
        let mut pusch = Pusch::new(Cluster::new(0, 1), []);
        (pusch.ports, pusch.layers) = (ports, layers);
        for (pmi, expected) in matrices.split(' ').enumerate() {
            pusch.pmi = pmi;
            let row = |port| {
                let entry = (0..layers).find_map(|layer| Some((layer, pusch.precoder(port, layer)?)));
                entry.map_or(".".to_owned(), |(layer, weight)| {
                    format!("{layer}{}", ["+", "+j", "-", "-j"][weight.steps() / Phase::QUARTER.steps()])
                })
            };
            assert_eq!(
                (0..ports).map(row).collect::<Vec<_>>().join(","),
                expected,
                "{ports} ports, {layers} layers, {pmi}"
            );
        }
    }
}
