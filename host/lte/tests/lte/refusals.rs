//! Each refusal names the key, the value and what is allowed.

use uplift_lte::PucchFormat::*;
use uplift_lte::{Cell, Channel, Cluster, CyclicPrefix, InitialGrant, Pucch, Pusch, Srs, Transmission};

use crate::{fit_data, pucch, pusch};

fn with<T>(mut value: T, change: impl FnOnce(&mut T)) -> T {
    change(&mut value);
    value
}

#[track_caller]
fn refused_in(cell: Cell, channel: impl Into<Channel>, key: &str, value: &str, allowed: &str) {
    let error = Transmission::new(1, channel).validate(&cell, 0).expect_err("it must be refused");
    assert!(error.key == key && error.value.contains(value) && error.allowed.contains(allowed), "{error}");
}

#[track_caller]
fn refused(channel: impl Into<Channel>, key: &str, value: &str, allowed: &str) {
    refused_in(Cell::new(1, 25), channel, key, value, allowed);
}

#[test]
fn a_message_reads_as_a_sentence() {
    let error = Cell::new(1, 20).validate().unwrap_err();
    assert_eq!(error.to_string(), "cell.n_rb = 20 is not allowed: expected 6, 15, 25, 50, 75 or 100");
}

#[test]
fn cell_fields() {
    let bad = |change: fn(&mut Cell), key, value, allowed| {
        refused_in(with(Cell::new(1, 25), change), Srs::new(7), key, value, allowed);
    };
    bad(|cell| cell.id = 504, "cell.id", "504", "0 to 503");
    bad(|cell| cell.tdd = Some(7), "cell.tdd", "7", "0 to 6");
    bad(|cell| cell.group_assignment = 30, "cell.group_assignment", "30", "0 to 29");
    bad(|cell| cell.pucch.delta_shift = 0, "cell.pucch.delta_shift", "0", "1 to 3");
    bad(|cell| (cell.pucch.delta_shift, cell.pucch.n_cs1) = (2, 3), "cell.pucch.n_cs1", "3", "multiple");
    bad(|cell| cell.pucch.n_rb2 = 26, "cell.pucch.n_rb2", "26", "0 to 25");
}

#[test]
fn gain_and_rnti() {
    let key = |rnti, gain| {
        let transmission = Transmission::new(rnti, Srs::new(7)).with_gain_db(gain);
        transmission.validate(&Cell::new(1, 6), 0).err().map(|error| error.key)
    };
    assert_eq!([key(1, -40.0), key(65_535, 18.0)], [None, None]);
    assert_eq!(key(0, 0.0).unwrap(), "rnti");
    assert!([-40.1, 18.1, f64::NAN].into_iter().all(|gain| key(1, gain).unwrap() == "gain_db"));
}

#[test]
fn a_resource_outside_the_band() {
    for (format, bits, last) in [(F1, 0, 899), (F2, 4, 299), (F3, 4, 124), (F4, 30, 24), (F5, 30, 24)] {
        assert_eq!(pucch(format, last, bits).validate(&Cell::new(1, 25)), Ok(()));
        refused(pucch(format, last + 1, bits), "pucch.resource", &(last + 1).to_string(), &format!("0 to {last},"));
    }
    refused(with(pucch(F4, 22, 30), |pucch| pucch.n_prb = 4), "pucch.resource", "22", "0 to 21,");
    refused(with(pucch(F3, 0, 4), |pucch| pucch.second_resource = Some(125)), "pucch.resource", "125", "0 to 124");
}

#[test]
fn a_payload_that_does_not_fit() {
    for (format, bits, allowed) in [
        (F1, 1, "no bits"),
        (F1a, 2, "1 bit"),
        (F1b, 1, "2 bits"),
        (F2, 14, "1 to 13"),
        (F3, 0, "1 to 22"),
        (F3, 23, "1 to 22"),
        (F4, 281, "1 to 280"),
        (F5, 137, "1 to 136"),
    ] {
        refused(pucch(format, 0, bits), "pucch.bits", &format!("({bits} bit"), allowed);
    }
    refused(pucch(F2b, 0, 4), "pucch.ack", "0 bits", "2 bits");
}

#[test]
fn a_key_that_the_format_does_not_have() {
    let bad = |format, change: fn(&mut Pucch), key, value, allowed| {
        refused(with(pucch(format, 0, 4), change), key, value, allowed);
    };
    bad(F2, |pucch| pucch.shortened = true, "pucch.shortened", "true", "no shortened form");
    bad(F3, |pucch| pucch.n_prb = 2, "pucch.n_prb", "2", "only format 4");
    bad(F3, |pucch| pucch.ack.push(true), "pucch.ack", "\"1\"", "no bits");
    bad(F4, |pucch| pucch.n_prb = 7, "pucch.n_prb", "7", "5, 6 or 8");
    bad(F4, |pucch| pucch.cdm_index = 1, "pucch.cdm_index", "1", "only format 5");
    bad(F5, |pucch| pucch.cdm_index = 2, "pucch.cdm_index", "2", "0 or 1");
    bad(F5, |pucch| pucch.second_resource = Some(1), "pucch.resource", "[0, 1]", "one antenna port");
    let extended = with(Cell::new(1, 25), |cell| cell.cp = CyclicPrefix::Extended);
    refused_in(extended, pucch(F2a, 0, 4), "pucch.format", "2a", "extended");
}

#[test]
fn an_illegal_width_names_its_neighbours() {
    for (width, nearest) in [(7, "6 or 8"), (11, "10 or 12"), (13, "12 or 15"), (14, "12 or 15")] {
        refused(pusch(0, width, 1), "pusch.prbs", &format!("[[0, {width}]]"), nearest);
    }
}

#[test]
fn an_allocation_may_fill_the_band_but_not_leave_it() {
    for n_rb in Cell::BANDWIDTHS {
        assert_eq!(pusch(0, n_rb, 1).validate(&Cell::new(1, n_rb)), Ok(()));
    }
    refused(pusch(1, 25, 1), "pusch.prbs", "[[1, 25]]", "PRB 0 to 24");
    refused(pusch(1, 0, 1), "pusch.prbs", "[[1, 0]]", "1 or more");
}

#[test]
fn clusters() {
    let second = |first, count| with(pusch(4, 4, 1), |pusch| pusch.second_cluster = Some(Cluster::new(first, count)));
    refused(second(7, 2), "pusch.prbs", "[[4, 4], [7, 2]]", "overlap");
    refused(second(0, 2), "pusch.prbs", "[0, 2]", "lower cluster first");
    refused(second(10, 3), "pusch.prbs", "[10, 3]", "6 or 8");
}

#[test]
fn precoders_blocks_and_uci() {
    let bad = |layers, change: fn(&mut Pusch), key, value, allowed| {
        refused(with(pusch(0, 6, layers), change), key, value, allowed);
    };
    bad(1, |pusch| pusch.ports = 3, "pusch.ports", "3", "1, 2 or 4");
    bad(2, |pusch| pusch.ports = 1, "pusch.layers", "2", "1 with ports = 1");
    bad(2, |pusch| pusch.pmi = 1, "pusch.pmi", "1", "0 with ports = 2");
    bad(3, |pusch| pusch.pmi = 12, "pusch.pmi", "12", "0 to 11");
    bad(2, |pusch| pusch.tb.truncate(1), "pusch.tb", "1 block", "needs four ports");
    bad(1, |pusch| pusch.tb.clear(), "pusch.tb", "[]", "cqi");
    bad(2, |pusch| pusch.tb[1].mcs = 29, "pusch.tb[1].mcs", "29", "0 to 28");
    bad(1, |pusch| pusch.tb[0].rv = 4, "pusch.tb[0].rv", "4", "0 to 3");
    bad(1, |pusch| pusch.tb[0].data = [0; 62].into(), "pusch.tb[0].data", "62 bytes", "63 bytes (504 bits)");
    bad(1, |pusch| pusch.tb[0].initial = Some(InitialGrant::new(5, 7)), "pusch.tb[0].initial.n_prb", "7", "6 or 8");
    bad(1, |pusch| pusch.tb[0].initial = Some(InitialGrant::new(5, 4)), "pusch.tb[0].data", "63", "on 4 PRB");
    bad(1, |pusch| pusch.uci.beta_cqi = 1, "pusch.beta_cqi", "1", "2 to 15");
    bad(1, |pusch| pusch.uci.n_bundled = Some(0), "pusch.n_bundled", "0", "1 or more");
    bad(1, |pusch| pusch.uci.n_bundled = Some(1), "pusch.n_bundled", "1", "an ack of one or two bits");
    bad(1, |pusch| pusch.scheme.distributed_spacing = 5, "pusch.prbs", "[[0, 6]]", "at most 25");
    bad(1, |pusch| pusch.scheme.distributed_offset = 1, "scheme.distributed_offset", "1", "less than");
    bad(1, |pusch| pusch.scheme.uci_floor_rate_permille = 300, "scheme.uci_floor_rate", "0.3", "no code rate");
}

#[test]
fn a_block_keeps_its_size_when_it_moves_to_other_layers() {
    let moved = |now, layers| {
        let initial = with(InitialGrant::new(5, 6), |grant| grant.layers = Some(layers));
        with(pusch(0, 6, now), |pusch| pusch.tb[0].initial = Some(initial))
    };
    // I_TBS 5 has 504 bits on 6 PRB, and on two layers the 1032 of 12 PRB.
    assert_eq!([0, 1, 2].map(|index| moved(2, 2).transport_block_size(index)), [Some(1032), Some(504), None]);
    assert_eq!([0, 1].map(|index| moved(4, 1).transport_block_size(index)), [Some(504), Some(1032)]);
    assert_eq!(with(moved(2, 2), fit_data).validate(&Cell::new(1, 25)), Ok(()));
    refused(moved(2, 2), "pusch.tb[0].data", "63 bytes", "on 6 PRB and two layers");
    refused(moved(2, 3), "pusch.tb[0].initial.layers", "3", "1 or 2");
}

#[test]
fn hopping_twice_per_half_frame_needs_its_count() {
    let tdd = with(Cell::new(1, 25), |cell| cell.tdd = Some(1));
    let hopping = with(Srs::new(2), |srs| (srs.bandwidth, srs.hopping_bandwidth, srs.period) = (1, 0, 2));
    assert_eq!(hopping.validate(&tdd, 2).unwrap_err().key, "srs.period");
    assert_eq!(hopping.validate(&Cell::new(1, 25), 2), Ok(()));
    assert_eq!(with(hopping, |srs| srs.counter = Some(1)).validate(&tdd, 2), Ok(()));
    assert_eq!(with(hopping, |srs| srs.hopping_bandwidth = 1).validate(&tdd, 2), Ok(()));
}

#[test]
fn sounding() {
    refused(Srs::new(1), "srs.bandwidth_config", "1", "2 to 7");
    refused(with(Srs::new(7), |srs| srs.period = 0), "srs.period", "0", "2, 5, 10");
    refused(with(Srs::new(7), |srs| srs.comb = 2), "srs.comb", "2", "0 to 1 with combs = 2");
    refused(with(Srs::new(7), |srs| srs.cyclic_shift = 8), "srs.cyclic_shift", "8", "0 to 7 with combs = 2");
    refused(with(Srs::new(7), |srs| srs.combs = 3), "srs.combs", "3", "2 or 4");
    let four = with(Srs::new(7), |srs| (srs.combs, srs.comb, srs.cyclic_shift, srs.ports) = (4, 3, 11, 4));
    assert_eq!(four.validate(&Cell::new(1, 25), 0), Ok(()));
    refused(with(four, |srs| srs.cyclic_shift = 12), "srs.cyclic_shift", "12", "0 to 11 with combs = 4");
    refused(with(four, |srs| srs.cyclic_shift = 5), "srs.comb", "3", "1 - k_TC");
}

#[test]
fn tdd_sends_only_in_the_uplink() {
    let cell = with(Cell::new(1, 25), |cell| cell.tdd = Some(1));
    let usable = |channel: Channel| {
        let transmission = Transmission::new(1, channel);
        (10_240..10_250)
            .filter(|&tti| transmission.validate(&cell, tti).is_ok())
            .map(|tti| tti % 10)
            .collect::<Vec<_>>()
    };
    assert_eq!(usable(pucch(F1, 0, 0).into()), [2, 3, 7, 8]);
    assert_eq!(usable(Srs::new(7).into()), [1, 2, 3, 6, 7, 8]);
    refused_in(cell, pusch(0, 1, 1), "tti", "0", "subframe 2, 3, 7 or 8");
}
