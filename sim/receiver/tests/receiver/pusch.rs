use uplift_lte::{
    Channel, Cluster, CodewordBits, CyclicPrefix, DmrsTable, Hopping, HoppingMode, LayerCovers, McsTable, Pusch, Srs,
    Transmission, UciFloor,
};
use uplift_receiver::{Expectation, Part};

use crate::air::{Air, from_separate_ues};

fn with_uci(air: &mut Air, mut pusch: Pusch, [ack, ri, cqi]: [usize; 3]) -> Pusch {
    (pusch.uci.ack, pusch.uci.ri, pusch.uci.cqi) = (air.bits(ack), air.bits(ri), air.bits(cqi));
    pusch
}

#[test]
fn every_layer_mapping_and_modulation_is_received() {
    let mut air = Air::new(4, 26.0);
    for (mcs, layers) in [(&[28][..], 1), (&[15], 2), (&[3, 24], 2), (&[20, 9], 3), (&[27, 14], 4)] {
        let pusch = air.pusch(Cluster::new(4, 9), mcs, layers);
        let pusch = with_uci(&mut air, pusch, [2, 1, 20]);
        air.assert_received([pusch]);
    }
}

#[test]
fn every_code_for_control_information_is_received() {
    let mut air = Air::new(2, 22.0);
    for sizes in [[1, 2, 4], [3, 11, 11], [12, 13, 12], [22, 22, 64], [23, 30, 0]] {
        for (mcs, layers) in [(&[][..], 1), (&[21], 1), (&[5, 11], 2)] {
            air.cell.cp = if sizes[0] % 2 == 0 { CyclicPrefix::Normal } else { CyclicPrefix::Extended };
            let mut pusch = air.pusch(Cluster::new(1, 10), mcs, layers);
            pusch.shortened = layers == 2;
            let cqi = if mcs.is_empty() { sizes[2].max(4) } else { sizes[2] };
            let pusch = with_uci(&mut air, pusch, [sizes[0], sizes[1], cqi]);
            air.assert_received([pusch]);
        }
    }
}

#[test]
fn clusters_redundancy_versions_and_ack_bundling_are_received() {
    let mut air = Air::new(1, 12.0);
    for rv in 0..4 {
        let mut pusch = air.pusch(Cluster::new(0, 1 + rv % 2), &[4], 1);
        (pusch.second_cluster, pusch.tb[0].rv, pusch.uci.n_bundled) = (Some(Cluster::new(12, 3)), rv, Some(rv + 1));
        air.fill(&mut pusch);
        let pusch = with_uci(&mut air, pusch, [1 + rv / 2, 0, 0]);
        air.assert_received([pusch]);
    }
}

#[test]
fn the_turbo_decoder_works_close_to_capacity() {
    // Rate 0.35 on QPSK. Capacity is at -2 dB, and uncoded bits are wrong one time in six at 0 dB.
    let mut air = Air::new(1, 0.5);
    for _ in 0..5 {
        let pusch = air.pusch(Cluster::new(0, 25), &[5], 1);
        air.assert_received([pusch]);
    }
}

#[test]
fn every_scheme_is_received() {
    let mut air = Air::new(4, 25.0);
    let plain = air.pusch(Cluster::new(2, 3), &[12, 22], 4);
    let plain = with_uci(&mut air, plain, [6, 3, 8]);
    let mut check = |change: &dyn Fn(&mut Pusch)| {
        let mut pusch = plain.clone();
        change(&mut pusch);
        air.assert_received([pusch]);
    };
    DmrsTable::PRESETS.iter().for_each(|&(_, it)| check(&|p| (p.scheme.dmrs_table, p.cyclic_shift) = (it, 3)));
    LayerCovers::PRESETS.iter().for_each(|&(_, it)| check(&|p| p.scheme.dmrs_covers = it));
    UciFloor::PRESETS.iter().for_each(|&(_, it)| check(&|p| p.scheme.uci_floor = it));
    for &(_, bits) in CodewordBits::PRESETS {
        for corners in [false, true] {
            check(&|p| (p.scheme.uci_codeword_bits, p.scheme.uci_corner_points) = (bits, corners));
        }
    }
    check(&|p| (p.scheme.distributed_spacing, p.scheme.distributed_offset) = (4, 1));
}

#[test]
fn two_ues_on_the_same_prbs_are_separated() {
    let mut air = Air::new(2, 20.0);
    let mut ues = [10, 16].map(|mcs| air.pusch(Cluster::new(3, 4), &[mcs], 1));
    ues[1].cyclic_shift = 1;
    air.assert_received(ues);
}

#[test]
fn the_evm_is_the_noise() {
    let mut air = Air::new(1, 30.0);
    let pusch = air.pusch(Cluster::new(0, 24), &[21], 1);
    let evm = air.assert_received([pusch])[0];
    assert!((evm / 0.0316 - 1.0).abs() < 0.05, "{evm}");

    let sounding = |(cyclic_shift, ports)| {
        let mut srs = Srs::new(2);
        (srs.cyclic_shift, srs.ports) = (cyclic_shift, ports);
        srs
    };
    for evm in air.assert_received([(5, 4), (0, 1), (2, 2)].map(sounding)) {
        assert!((evm / 0.0316 - 1.0).abs() < 0.15, "{evm}");
    }
}

#[test]
fn what_cannot_be_decoded_is_never_passed_as_good() {
    let mut air = Air::new(1, f64::INFINITY);
    let mut pusch = air.pusch(Cluster::new(0, 2), &[28], 1);
    let scheduled = from_separate_ues([Channel::from(pusch.clone()), Srs::new(7).into()]);
    assert_eq!(air.receive(&scheduled, &[]), [None, None]);

    // This redundancy version holds only parity bits, and too few of them.
    pusch.tb[0].rv = 2;
    let sent = from_separate_ues([pusch]);
    assert_eq!(air.receive(&sent, &sent)[0].as_ref().unwrap().failed, [Part::TransportBlock(0)]);
}

#[test]
fn an_expectation_holds_no_payload() {
    let mut air = Air::new(1, 0.0);
    let [a, b] = [(); 2].map(|()| {
        let pusch = air.pusch(Cluster::new(0, 2), &[7], 1);
        Expectation::like(&Transmission::new(1, with_uci(&mut air, pusch, [9, 9, 9])))
    });
    assert_eq!(a, b);
}

#[test]
fn each_mcs_table_is_received() {
    let mut air = Air::new(4, 36.0);
    for (table, mcs, layers) in
        [(McsTable::Qam16, &[22][..], 1), (McsTable::Qam256, &[25], 1), (McsTable::Qam256, &[23, 26], 4)]
    {
        let mut pusch = air.pusch(Cluster::new(4, 9), mcs, layers);
        pusch.mcs_table = table;
        air.fill(&mut pusch);
        let pusch = with_uci(&mut air, pusch, [2, 1, 20]);
        air.assert_received([pusch]);
    }
}

#[test]
fn hopping_ues_with_virtual_identities_are_received() {
    let mut air = Air::new(2, 20.0);
    (air.cell.pusch.n_sb, air.cell.pusch.hopping_mode) = (2, HoppingMode::Intra);
    for hopping in [Hopping::Half, Hopping::Pattern] {
        let ues = [1, 6].map(|first| {
            let mut pusch = air.pusch(Cluster::new(first, 4), &[14], 1);
            (pusch.hopping, pusch.disable_sequence_group_hopping) = (Some(hopping), first == 1);
            (pusch.virtual_id.pusch, pusch.virtual_id.dmrs_shift) = (Some(100 + first), Some(300));
            with_uci(&mut air, pusch, [1, 0, 8])
        });
        air.assert_received(ues);
    }
}

#[test]
fn soundings_on_four_combs_are_told_apart() {
    let mut air = Air::new(1, 20.0);
    let sounding = |(comb, cyclic_shift)| {
        let mut srs = Srs::new(2);
        (srs.combs, srs.comb, srs.cyclic_shift) = (4, comb, cyclic_shift);
        srs
    };
    let scheduled = from_separate_ues([(0, 0), (0, 6), (1, 0), (2, 11), (3, 5)].map(sounding));
    let heard = air.receive(&scheduled, &[scheduled[0].clone(), scheduled[3].clone()]);
    assert_eq!(heard.iter().map(Option::is_some).collect::<Vec<_>>(), [true, false, false, true, false]);
}
