//! Every field reaches the signal.

use uplift_lte::PucchFormat::*;
use uplift_lte::{
    Cell, Channel, Cluster, CyclicPrefix, InitialGrant, Pusch, Srs, Subframe, Transmission, WalshSubsets,
};
use uplift_model::Model;

use crate::{bits, fit_data, pucch, pusch, render, with};

/// Checks that `base` and each change to it give grids that all differ.
#[track_caller]
fn all_differ<T: Clone, G: PartialEq>(base: T, changes: &[fn(&mut T)], grid: impl Fn(T) -> G) {
    let mut grids = vec![grid(base.clone())];
    for (index, change) in changes.iter().enumerate() {
        let changed = grid(with(base.clone(), change));
        assert!(!grids.contains(&changed), "change {index} makes no difference");
        grids.push(changed);
    }
}

#[track_caller]
fn channel_fields<T: Clone + Into<Channel>>(base: T, changes: &[fn(&mut T)]) {
    let cell = with(Cell::new(42, 50), |cell| cell.pucch.delta_shift = 2);
    all_differ(base, changes, |channel| render(&cell, 73, channel));
}

#[track_caller]
fn pusch_fields(base: Pusch, changes: &[fn(&mut Pusch)]) {
    all_differ(base, changes, |pusch| render(&Cell::new(42, 25), 3, with(pusch, fit_data)));
}

/// `n1_offset` is missing because only the control plane reads it.
#[test]
fn cell() {
    let changes: &[fn(&mut Cell)] = &[
        |cell| cell.id = 43,
        |cell| cell.n_rb = 25,
        |cell| cell.cp = CyclicPrefix::Extended,
        |cell| cell.tdd = Some(0),
        |cell| cell.group_hopping = true,
        |cell| cell.sequence_hopping = true,
        |cell| cell.group_assignment = 1,
        |cell| cell.cyclic_shift = 1,
        |cell| cell.pucch.delta_shift = 2,
        |cell| cell.pucch.n_cs1 = 4,
        |cell| cell.pucch.n_rb2 = 1,
    ];
    all_differ(Cell::new(42, 15), changes, |cell| {
        let pusch = [2, 3, 4].map(|tti| render(&cell, tti, pusch(0, 6, 0, 1)));
        (pusch, render(&cell, 2, pucch(F1, 7, "")), render(&cell, 1, Srs::new(7)))
    });
}

#[test]
fn subframe_and_ue() {
    let changes: &[fn(&mut Subframe)] = &[
        |subframe| subframe.tti = 1,
        |subframe| subframe.transmissions[0].rnti = 2,
        |subframe| subframe.transmissions[0].gain_db = -0.5,
    ];
    for channel in [Channel::from(pucch(F2, 0, "1")), pucch(F5, 0, "1").into(), pusch(0, 1, 0, 1).into()] {
        let base = Subframe::new(0, [Transmission::new(1, channel)]);
        all_differ(base, changes, |subframe| Model::new().render(&Cell::new(1, 6), &subframe, 1).unwrap());
    }
}

#[test]
fn pucch_formats() {
    channel_fields(
        pucch(F1b, 7, "01"),
        &[
            |p| p.resource = 8,
            |p| p.second_resource = Some(8),
            |p| p.bits = bits("10"),
            |p| p.shortened = true,
            |p| p.scheme.walsh_subsets = WalshSubsets::Fixed([0, 1]),
            |p| p.scheme.walsh_subsets = WalshSubsets::Fixed([1, 0]),
            |p| p.scheme.walsh_pattern = "keep".parse().unwrap(),
        ],
    );
    channel_fields(
        with(pucch(F2b, 7, "0110"), |p| p.ack = bits("01")),
        &[|p| p.resource = 8, |p| p.second_resource = Some(8), |p| p.bits = bits("0111"), |p| p.ack = bits("11")],
    );
    channel_fields(
        pucch(F3, 6, "0110"),
        &[
            |p| p.resource = 8,
            |p| p.second_resource = Some(8),
            |p| p.bits = bits("0111"),
            |p| p.shortened = true,
            |p| p.scheme.format3_covers = "swap-dft-0-1".parse().unwrap(),
            |p| p.scheme.format3_pilot_cover = true,
            |p| p.scheme.format3_slot_cover = true,
            |p| p.scheme.format3_three_pilots = true,
        ],
    );
    channel_fields(
        pucch(F4, 2, "0110"),
        &[
            |p| p.resource = 3,
            |p| p.bits = bits("0111"),
            |p| p.n_prb = 2,
            |p| p.shortened = true,
            |p| p.format = F5,
            |p| (p.format, p.cdm_index) = (F5, 1),
        ],
    );
}

#[test]
fn pusch_grant() {
    pusch_fields(
        with(pusch(2, 4, 12, 2), |p| p.ports = 4),
        &[
            |p| p.prbs.first = 3,
            |p| p.prbs.count = 5,
            |p| p.second_cluster = Some(Cluster::new(10, 2)),
            |p| p.tb.truncate(1),
            |p| p.tb[0].mcs = 13,
            |p| p.tb[1].mcs = 13,
            |p| p.tb[0].rv = 1,
            |p| p.tb[1].rv = 1,
            |p| p.ports = 2,
            |p| p.layers = 3,
            |p| p.pmi = 1,
            |p| p.cyclic_shift = 1,
            |p| p.shortened = true,
            |p| p.scheme.dmrs_table = "cover-within-pair".parse().unwrap(),
            |p| p.scheme.dmrs_covers = "all".parse().unwrap(),
            |p| p.scheme.distributed_spacing = 2,
            |p| (p.scheme.distributed_spacing, p.scheme.distributed_offset) = (2, 1),
        ],
    );
    channel_fields(
        with(pusch(0, 1, 0, 1), |p| p.cyclic_shift = 1),
        &[|p| p.dmrs_occ = true, |p| p.tb[0].data = [1, 2].into()],
    );
}

#[test]
fn pusch_uci() {
    pusch_fields(
        with(pusch(2, 4, 12, 1), |p| (p.uci.ack, p.uci.ri, p.uci.cqi) = (bits("10"), bits("1"), bits("0110"))),
        &[
            |p| p.uci.ack = bits("11"),
            |p| p.uci.ri = bits("0"),
            |p| p.uci.cqi = bits("0111"),
            |p| p.uci.beta_ack = 10,
            |p| p.uci.beta_ri = 8,
            |p| p.uci.beta_cqi = 12,
            |p| p.uci.n_bundled = Some(1),
            |p| p.uci.n_bundled = Some(2),
            |p| p.tb[0].initial = Some(InitialGrant::new(11, 4)),
            |p| p.tb[0].initial = Some(InitialGrant::new(12, 5)),
            |p| p.tb[0].initial = Some(with(InitialGrant::new(12, 4), |grant| grant.shortened = true)),
            |p| p.tb.clear(),
            |p| (p.tb, p.uci.cqi_rank1_bits) = (Vec::new(), Some(100)),
        ],
    );
}

/// At this MCS and offset the floor decides, and the two blocks differ in modulation.
#[test]
fn uci_schemes() {
    let mut base = with(pusch(2, 4, 28, 4), |p| p.tb[1].mcs = 20);
    (base.uci.ack, base.uci.beta_ack) = (bits("1011001110"), 15);
    fn floor(pusch: &mut Pusch, name: &str) {
        (pusch.scheme.uci_floor, pusch.scheme.uci_floor_rate_permille) = (name.parse().unwrap(), 100);
    }
    pusch_fields(
        base,
        &[
            |p| p.scheme.uci_floor = "none".parse().unwrap(),
            |p| floor(p, "smaller-order"),
            |p| floor(p, "larger-order"),
            |p| floor(p, "mean-order"),
            |p| p.scheme.uci_corner_points = true,
            |p| p.scheme.uci_codeword_bits = "continued".parse().unwrap(),
            |p| p.scheme.uci_codeword_bits = "reversed".parse().unwrap(),
        ],
    );
}

#[test]
fn srs() {
    let base = with(Srs::new(0), |srs| (srs.bandwidth, srs.hopping_bandwidth) = (3, 0));
    channel_fields(
        base,
        &[
            |srs| srs.bandwidth_config = 2,
            |srs| srs.bandwidth = 2,
            |srs| srs.hopping_bandwidth = 3,
            |srs| srs.position = 1,
            |srs| srs.comb = 1,
            |srs| srs.cyclic_shift = 1,
            |srs| srs.ports = 2,
            |srs| srs.period = 5,
            |srs| srs.counter = Some(1),
        ],
    );
    let tdd = with(Cell::new(42, 50), |cell| cell.tdd = Some(0));
    all_differ(base, &[|srs| srs.first_uppts_symbol = true], |srs| render(&tdd, 1, srs));
}
