//! UCI in a subframe with a grant, TS 36.213 7.2, 7.3 and 10.1.

use uplift_control::{Format4Resource, Group, TddMode};

use crate::support::*;

#[test]
fn fdd_harq_ack_moves_onto_the_pusch() {
    assert_eq!(fdd(&[2]).sends(4, "grant"), "pusch");
    assert_eq!(fdd(&[2]).sends(4, "0:1, grant"), "pusch ack=1");
    assert_eq!(fdd(&[2]).sends(4, "0:01, grant"), "pusch ack=01");
    // There is no fall-back, and a block that did not come is NACK.
    assert_eq!(fdd(&[2, 2, 1]).format3().sends(4, "0:1, grant"), "pusch ack=10000");
    assert_eq!(fdd(&[1, 2]).channel_selection().sends(4, "1:1, grant"), "pusch ack=010");
    assert_eq!(fdd(&[1; 8]).format4().dai().sends(4, "3:1 dai=2 total=3, 0:1 sps, grant"), "pusch ack=0101");
    assert_eq!(fdd(&[1; 8]).format4().dai().sends(4, "0:1 sps, grant"), "pusch ack=1");
}

#[test]
fn the_pusch_has_its_own_spatial_bundling() {
    let events = "0:10, 1:11, grant";
    assert_eq!(fdd(&[2; 3]).format4().with(|g| g.harq.spatial_bundling = true).sends(4, events), "pusch ack=101100");
    assert_eq!(fdd(&[2; 3]).format4().with(|g| g.harq.spatial_bundling_pusch = true).sends(4, events), "pusch ack=010");
}

#[test]
fn a_grant_silences_the_sr_unless_it_has_no_data() {
    assert_eq!(fdd(&[1]).sends(4, "0:1 cce=4, sr+, grant"), "pusch ack=1");
    assert_eq!(fdd(&[1]).sends(4, "0:1 cce=4, sr+, grant no-data cqi=1010"), "1a @3 1");
    assert_eq!(fdd(&[1]).sends(4, "0:1 cce=4, sr-, grant no-data cqi=1010"), "pusch ack=1 cqi=1010");
}

#[test]
fn periodic_csi_moves_onto_the_pusch_unless_there_is_an_aperiodic_report() {
    let group = fdd(&[1, 1]).format3().report(0, "1001").report(1, "0110");
    assert_eq!(group.sends(2, "0:1, grant"), "pusch ack=10 cqi=1001");
    assert_eq!(group.sends(2, "grant cqi=111000"), "pusch cqi=111000");
    let rank = group.with(|group| (group.csi.report[1].ri_index, group.csi.report[1].ri) = (Some(0), bits("10")));
    let rank = rank.with(|group| group.harq.cells[1] = 2);
    assert_eq!(rank.sends(2, "grant"), "pusch ri=10");
}

#[test]
fn the_pusch_takes_the_reports_that_format_4_would_have() {
    let group = fdd(&[2; 12]).format4().report(0, "1001").report(1, "0110").report(2, "1111").csi_with_ack();
    let ack = padded("0011", 24);
    assert_eq!(group.sends(2, "1:11 ari=0, grant"), format!("pusch ack={ack} cqi=100101101111"));
    // 288 coded bits at rate 0.15 hold 43, less the CRC 35: two reports beside the 24 bits.
    let tight = group.with(|group| group.harq.max_code_rate = 0.15);
    assert_eq!(tight.sends(2, "1:11 ari=0, grant"), format!("pusch ack={ack} cqi=10010110"));
    let multi = tight.with(|group| group.csi.format4 = vec![Format4Resource::new(6, 1)]);
    assert_eq!(multi.sends(2, "grant"), "pusch cqi=100101101111");
}

#[test]
fn a_pucch_that_is_not_sent_needs_no_resource_and_no_room() {
    let group = fdd(&[2; 12]).format4().report(0, "1001").csi_with_ack().with(|group| group.csi.with_ack = false);
    assert_eq!(group.sends(2, "0:11, grant"), format!("pusch ack={} cqi=1001", padded("11", 24)));

    // 20 cells, four subframes and two blocks are 160 bits. Format 5 has 144 coded bits, so no report would join.
    let group = tdd(2, &[2; 20]).format5().report(0, "1001").csi_with_ack();
    assert_eq!(group.sends(2, "1:11 k=4 dai=1 ari=0, grant"), format!("pusch ack={}", padded("0000000011", 160)));
    let simultaneous = group.with(|group| group.simultaneous_pusch = true);
    assert_eq!(simultaneous.refuses(2, "1:11 k=4 dai=1 ari=0, grant"), "harq.cells");
}

#[test]
fn simultaneous_pucch_keeps_harq_ack_and_sr() {
    let simultaneous = |group: Group| group.with(|group| group.simultaneous_pusch = true);
    let group = simultaneous(fdd(&[1, 1]).format3().report(0, "1001").csi_with_ack());
    assert_eq!(group.sends(4, "0:1 cce=4, grant"), "1a @14 1 & pusch");
    assert_eq!(group.sends(4, "sr+, grant"), "1 @3 & pusch");
    assert_eq!(group.sends(2, "sr-, grant"), "2 @5 1001 & pusch");
    assert_eq!(group.sends(2, "0:1 cce=4, grant"), "1a @14 1 & pusch cqi=1001");
    assert_eq!(group.sends(2, "1:1 ari=0, grant"), "3 @20 01 & pusch cqi=1001");
    assert_eq!(group.sends(2, "sr+, grant"), "1 @3 & pusch cqi=1001");
    assert_eq!(group.sends(2, "0:1 cce=4, sr+, grant no-data cqi=11"), "1a @3 1 & pusch cqi=11");

    let (large, ack) = (simultaneous(fdd(&[2; 12]).format4().report(0, "1001")), padded("0011", 24));
    assert_eq!(large.sends(2, "1:11 ari=0, grant"), format!("4 @0x1 {ack} & pusch cqi=1001"));
    assert_eq!(large.csi_with_ack().sends(2, "1:11 ari=0, grant"), format!("4 @0x1 {ack}1001 & pusch"));
}

#[test]
fn tdd_bundling_is_scrambled_by_n_bundled() {
    let (group, two) = (tdd(2, &[2]), "0:1 k=8 dai=1, 0:1 k=7 dai=2");
    assert_eq!(group.sends(2, &format!("{two}, grant dai=2")), "pusch ack=10 n_bundled=2");
    assert_eq!(group.sends(2, &format!("{two}, 0:1 sps k=4, grant dai=3")), "pusch ack=10 n_bundled=3");
    assert_eq!(group.sends(2, &format!("{two}, grant dai=3")), "pusch ack=00 n_bundled=5");
    assert_eq!(group.sends(2, "grant dai=1"), "pusch ack=00 n_bundled=3");
    assert_eq!(group.sends(2, "grant dai=4"), "pusch");
    // Without a DCI, only the downlink DAI can show a miss.
    assert_eq!(group.sends(2, &format!("{two}, grant")), "pusch ack=10 n_bundled=2");
    assert_eq!(group.sends(2, "0:11 k=7 dai=2, grant"), "pusch ack=00 n_bundled=1");
    assert_eq!(group.sends(2, "grant"), "pusch");
    assert_eq!(tdd(0, &[1]).sends(4, "0:1, grant"), "pusch ack=1 n_bundled=1");
}

#[test]
fn tdd_multiplexing_goes_by_the_dai_or_else_by_subframe() {
    let with_mode = |config, mode| tdd(config, &[2]).with(|group| group.harq.tdd_mode = Some(mode));
    let group = with_mode(2, TddMode::Multiplexing);
    assert_eq!(group.sends(2, "0:11 k=4 dai=2, 0:1 sps k=8, grant dai=3"), "pusch ack=011");
    assert_eq!(group.sends(2, "0:11 k=4 dai=2, 0:10 k=7 dai=1, grant"), "pusch ack=0010");
    assert_eq!(group.sends(2, "grant dai=2"), "pusch ack=00");
    assert_eq!(group.sends(2, "grant dai=4"), "pusch");
    assert_eq!(with_mode(1, TddMode::Multiplexing).sends(3, "0:1 dai=1, grant dai=1"), "pusch ack=1");
    assert_eq!(with_mode(1, TddMode::MultiplexingRel10).sends(3, "0:1 dai=1, grant dai=1"), "pusch ack=10");
}

#[test]
fn tdd_format_3_is_sized_by_the_grants_dai() {
    let (group, events) = (tdd(2, &[2; 3]).format3(), "1:10 k=8 dai=1, 1:11 k=4 dai=2");
    assert_eq!(group.sends(2, &format!("{events}, grant dai=2")), "pusch ack=000010110000");
    assert_eq!(group.sends(2, &format!("{events}, grant dai=4")), "pusch ack=000001000000", "24 bits are bundled");
    assert_eq!(group.sends(2, &format!("{events}, grant")), "pusch ack=000001000000");
    assert_eq!(group.refuses(2, &format!("{events}, grant dai=1")), "grant[0].dai");
    // Configuration 5: B = W + 4 ceil((U - W) / 4), with W = 2 and U = 3.
    let three = "0:1 k=13 dai=1, 0:1 k=12 dai=2, 0:1 k=4 dai=4, grant dai=2";
    assert_eq!(tdd(5, &[1]).format3().sends(2, three), "pusch ack=110100");
}

#[test]
fn six_tdd_cells_with_format_3_alone_are_still_sized_by_the_grants_dai() {
    let group = tdd(1, &[1; 6]).format3();
    assert_eq!(group.sends(2, "1:1 k=7 dai=1, grant dai=1"), "pusch ack=010000");
    assert_eq!(group.sends(2, "grant dai=1"), "pusch ack=000000");
}

#[test]
fn tdd_format_4_ignores_the_grants_dai() {
    assert_eq!(tdd(1, &[1, 2]).format4().sends(2, "1:10 k=7 dai=1, grant dai=1"), "pusch ack=001000");
    assert_eq!(tdd(1, &[1, 2]).format4().sends(2, "grant dai=1"), "pusch");
    assert_eq!(tdd(1, &[1, 1]).format4().dai().sends(2, "1:1 k=7 dai=2 total=2, grant dai=1"), "pusch ack=01");
}

#[test]
fn tdd_channel_selection_has_a_form_for_each_dai() {
    let (group, events) = (tdd(2, &[1, 2]).channel_selection(), "0:1 k=8 dai=1, 1:10 k=8 dai=1");
    assert_eq!(group.sends(2, &format!("{events}, grant dai=1")), "pusch ack=110");
    assert_eq!(group.sends(2, &format!("{events}, 1:11 k=7 dai=2, grant dai=2")), "pusch ack=1001");
    let two_acks = "0:1 k=8 dai=1, 0:1 k=7 dai=2, 1:11 k=8 dai=1, 1:00 k=7 dai=2";
    assert_eq!(group.sends(2, &format!("{two_acks}, grant dai=3")), "pusch ack=1001", "table 10.1.3.2-5");
    assert_eq!(group.sends(2, &format!("{two_acks}, grant dai=4")), "pusch ack=1000", "table 10.1.3.2-6");
    // HARQ-ACK(j) itself, where the two-block cell leads.
    assert_eq!(tdd(0, &[1, 2]).channel_selection().sends(4, "0:1, 1:01, grant"), "pusch ack=011");
    assert_eq!(tdd(1, &[1, 2]).channel_selection().sends(2, "1:11 k=6 dai=1, grant"), "pusch ack=0001");
}

#[test]
fn an_uplink_dai_of_4_is_legal_in_a_window_of_any_size() {
    // It says that nothing was sent, so an assignment that the UE detected is a mismatch.
    assert_eq!(tdd(1, &[1]).sends(2, "0:1 k=7 dai=1, grant dai=4"), "pusch ack=0 n_bundled=6");
    assert_eq!(tdd(1, &[2]).sends(3, "0:11 dai=1, grant dai=4"), "pusch ack=00 n_bundled=6");
    // The other modes take it as the number of subframes to answer for.
    let multiplexing = tdd(1, &[1]).with(|group| group.harq.tdd_mode = Some(TddMode::Multiplexing));
    assert_eq!(multiplexing.sends(2, "0:1 k=7 dai=1, grant dai=4"), "pusch ack=1000");
    assert_eq!(tdd(1, &[1, 1]).format3().sends(2, "1:1 k=7 dai=1, grant dai=4"), "pusch ack=00001000");
    assert_eq!(tdd(1, &[1, 1]).channel_selection().sends(2, "1:1 k=7 dai=1, grant dai=4"), "pusch ack=0001");
    assert_eq!(tdd(1, &[1]).refuses(2, "0:1 k=7 dai=1, grant dai=3"), "grant[0].dai");
}
