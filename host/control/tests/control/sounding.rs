//! SRS against the PUCCH and the PUSCH, TS 36.213 8.2 and TS 36.211 5.3.4.

use uplift_control::{CellSrs, Format4Resource, Format5Resource, Group, PeriodicSrs};

use crate::support::*;

/// The cell sounds PRBs 5 to 44 in even subframes, and the UE in subframe 2 of each frame.
fn sounding(group: Group, simultaneous_ack: bool) -> Group {
    let mut of_cell = CellSrs::new(1, 2);
    of_cell.simultaneous_ack = simultaneous_ack;
    group.with(|group| (group.carrier.srs, group.srs) = (Some(of_cell), Some(PeriodicSrs::new(9))))
}

#[test]
fn the_configuration_reaches_the_symbol() {
    let group = sounding(fdd(&[1]), false).with(|group| {
        let srs = group.srs.as_mut().unwrap();
        (srs.index, srs.bandwidth, srs.hopping_bandwidth, srs.position) = (19, 2, 1, 9);
        (srs.comb, srs.cyclic_shift, srs.ports) = (1, 5, 4);
    });
    let srs = group.run(22, "").unwrap().srs[0];
    assert_eq!((srs.bandwidth_config, srs.bandwidth, srs.hopping_bandwidth, srs.position), (2, 2, 1, 9));
    assert_eq!((srs.comb, srs.cyclic_shift, srs.ports, srs.period), (1, 5, 4, 20));
}

#[test]
fn formats_1_and_3_are_shortened_in_every_srs_subframe_or_else_drop_the_srs() {
    for (events, pucch) in
        [("sr+", "1 @3"), ("0:1 cce=4", "1a @14 1"), ("0:11 cce=4", "1b @14 11"), ("1:1 ari=0", "3 @20 001")]
    {
        let group = |simultaneous_ack| sounding(fdd(&[2, 1]).format3(), simultaneous_ack);
        assert_eq!(group(true).sends(2, events), format!("{pucch} short & srs"));
        assert_eq!(group(true).sends(4, events), format!("{pucch} short"));
        assert_eq!(group(true).sends(5, events), pucch);
        assert_eq!(group(false).sends(2, events), pucch);
    }
    assert_eq!(sounding(fdd(&[1]), false).sends(2, "sr-"), "srs");
}

#[test]
fn format_2_always_drops_the_srs() {
    let group = sounding(fdd(&[2]).report(0, "1001").csi_with_ack(), true);
    assert_eq!(group.sends(2, ""), "2 @5 1001");
    assert_eq!(group.sends(2, "0:1 cce=4"), "2a @5 1001+1");
    assert_eq!(group.sends(2, "0:10 cce=4"), "2b @5 1001+10");
}

#[test]
fn formats_4_and_5_are_shortened_if_they_overlap_the_band_or_the_ue_sounds() {
    // Format 4 on PRBs 3 to 4 or 4 to 5, and format 5 on PRB 4 or 5.
    let format4 =
        |group: &mut Group| group.harq.format4 = [3, 4, 0, 0].map(|first| Format4Resource::new(first, 2)).into();
    let format5 = |group: &mut Group| group.harq.format5 = [9, 10, 0, 0].map(|n| Format5Resource::new(n, 0)).into();
    for base in [fdd(&[2; 12]).format3().with(format4), fdd(&[2; 12]).format3().with(format5)] {
        let outcome = |simultaneous_ack, tti, ari| {
            let uplink = sounding(base.clone(), simultaneous_ack).run(tti, &format!("1:11 ari={ari}")).unwrap();
            (uplink.pucch.unwrap().shortened, uplink.srs.len())
        };
        assert_eq!(outcome(true, 4, 0), (false, 0));
        assert_eq!(outcome(true, 4, 1), (true, 0));
        assert_eq!(outcome(true, 5, 1), (false, 0));
        assert_eq!(outcome(true, 2, 0), (true, 1));
        assert_eq!(outcome(false, 2, 1), (false, 0));
    }
}

#[test]
fn a_shortened_format_has_less_room_for_csi() {
    // At rate 0.15, format 5 holds 13 bits, and 11 if it is shortened.
    let base = fdd(&[1, 1]).format3().report(0, "10000001").report(1, "1111").with(|group| {
        (group.csi.format5, group.harq.max_code_rate) = (Some(Format5Resource::new(0, 0)), 0.15);
    });
    assert_eq!(sounding(base.clone(), false).sends(2, ""), "5 @0#0 100000011111");
    assert_eq!(sounding(base, true).sends(2, ""), "5 @0#0 10000001 short & srs");
}

#[test]
fn the_pusch_is_shortened_from_the_first_prb_of_overlap() {
    let group = sounding(fdd(&[1]), false);
    for (first, expected) in [(0, "pusch"), (1, "pusch short"), (44, "pusch short"), (45, "pusch")] {
        assert_eq!(group.sends(4, &format!("grant first={first}")), expected);
        assert_eq!(group.sends(5, &format!("grant first={first}")), "pusch");
        assert_eq!(group.sends(2, &format!("grant first={first}")), "pusch short & srs");
    }
}

#[test]
fn either_cluster_can_overlap() {
    let ue = uplift_control::Ue::new(sounding(fdd(&[1]), false), None).unwrap();
    for (second, shortened) in [(45, false), (44, true)] {
        let mut events = events("grant");
        let pusch = &mut events.grant[0].pusch;
        (pusch.prbs, pusch.second_cluster) =
            (uplift_lte::Cluster::new(0, 3), Some(uplift_lte::Cluster::new(second, 2)));
        assert_eq!(ue.decide(4, &events).unwrap()[0].pusch.as_ref().unwrap().shortened, shortened);
    }
}

#[test]
fn harq_ack_on_the_pusch_leaves_the_srs_alone_but_a_simultaneous_pucch_does_not() {
    let group = sounding(fdd(&[1]), false);
    assert_eq!(group.sends(2, "0:1 cce=4, grant first=0"), "pusch ack=1 short & srs");
    let simultaneous = group.with(|group| group.simultaneous_pusch = true);
    assert_eq!(simultaneous.sends(2, "0:1 cce=4, grant first=0"), "1a @14 1 & pusch short", "TS 36.212 5.2.2.6");
}

#[test]
fn with_two_uplink_carriers_only_an_srs_that_is_sent_shortens_the_pusch() {
    let simultaneous = sounding(fdd(&[1]), false).with(|group| group.simultaneous_pusch = true);
    let ue = uplift_control::Ue::new(simultaneous, Some(fdd(&[1]))).unwrap();
    assert_eq!(summary(&ue.decide(2, &events("0:1 cce=4, grant first=0")).unwrap()[0]), "1a @14 1 & pusch");
}
