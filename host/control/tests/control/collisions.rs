//! Periodic CSI against HARQ-ACK, SR and other reports, TS 36.213 7.2.2, 7.3.2.1 and 10.1.1.

use uplift_control::{Format4Resource, Format5Resource, Group};
use uplift_lte::CyclicPrefix;

use crate::support::*;

const ELEVEN: &str = "11000000011";

/// Makes report `index` a rank report in the subframes of its CQI.
fn rank(index: usize) -> impl FnOnce(&mut Group) {
    move |group| (group.csi.report[index].ri_index, group.csi.report[index].ri) = (Some(0), bits("1"))
}

#[test]
fn one_report_shares_format_2_with_harq_ack_if_allowed() {
    let group = fdd(&[2]).report(0, "1001");
    assert_eq!(group.sends(2, ""), "2 @5 1001");
    assert_eq!(group.sends(2, "csi 0:0111"), "2 @5 0111");
    assert_eq!(group.sends(2, "0:10 cce=4"), "1b @14 10");
    let group = group.csi_with_ack();
    assert_eq!(group.sends(2, "0:1 cce=4"), "2a @5 1001+1");
    assert_eq!(group.sends(2, "0:10 cce=4"), "2b @5 1001+10");
    let extended = group.with(|group| group.carrier.cell.cp = CyclicPrefix::Extended);
    assert_eq!(extended.sends(2, "0:10 cce=4"), "2 @5 100110");
}

#[test]
fn a_positive_sr_drops_the_report() {
    let group = fdd(&[1]).report(0, "1001").csi_with_ack();
    assert_eq!(group.sends(2, "sr+"), "1 @3");
    assert_eq!(group.sends(2, "sr-"), "2 @5 1001");
    assert_eq!(group.sends(2, "0:1 cce=4, sr+"), "1a @3 1");
    assert_eq!(group.sends(2, "0:1 cce=4, sr-"), "2a @5 1001+1");
}

#[test]
fn channel_selection_drops_the_report_once_the_secondary_cell_is_scheduled() {
    let group = fdd(&[1, 1]).channel_selection().report(0, "1001").csi_with_ack();
    assert_eq!(group.sends(2, "0:1 cce=4"), "2a @5 1001+1");
    assert_eq!(group.sends(2, "1:1 ari=0"), "1b @200 00");
    let group = tdd(1, &[1, 1]).channel_selection().report(0, "1001").csi_with_ack();
    assert_eq!(group.sends(2, "0:1 k=7 dai=1 cce=4"), "2b @5 1001+11");
    assert_eq!(group.sends(2, "1:1 k=7 dai=1 ari=0"), "1b @200 00");
}

#[test]
fn tdd_counts_its_acks_beside_a_report_unless_it_has_format_3() {
    let group = tdd(2, &[2]).report(0, "1001").csi_with_ack();
    assert_eq!(group.sends(2, "0:11 k=8 dai=1, 0:1 k=7 dai=2, 0:10 k=6 dai=3"), "2b @5 1001+10");
    assert_eq!(group.sends(2, "0:11 k=7 dai=2"), "2b @5 1001+00");
    let extended = group.clone().with(|group| group.carrier.cell.cp = CyclicPrefix::Extended);
    assert_eq!(extended.sends(2, "0:1 k=8 dai=1"), "2 @5 100111");
    let format3 = group.format3();
    assert_eq!(format3.sends(2, "0:1 k=8 dai=1"), "2a @5 1001+1");
    assert_eq!(format3.sends(2, "0:1 k=8 dai=1 cce=4, 0:1 sps k=7"), "1b @14 10");
}

#[test]
fn format_3_takes_one_report_after_the_sr() {
    let group = fdd(&[2, 1]).format3().report(0, "1001").report(1, "0110");
    assert_eq!(group.sends(2, "1:1 ari=0"), "3 @20 001");
    assert_eq!(group.csi_with_ack().sends(2, "1:1 ari=0, sr+"), "3 @20 00111001");
}

#[test]
fn format_3_bundles_to_make_room_for_a_report_or_else_drops_it() {
    let (events, group) =
        ("1:11 k=8 dai=1 ari=0", |cells: &[usize], cqi| tdd(2, cells).format3().report(0, cqi).csi_with_ack());
    assert_eq!(group(&[2, 2], "101101").sends(2, events), "3 @20 0000000011000000101101");
    assert_eq!(group(&[2, 2], "1011011").sends(2, events), "3 @20 000010001011011");
    assert_eq!(group(&[1, 2, 1], ELEVEN).sends(2, events), format!("3 @20 {}", padded("000011", 16)));
    assert_eq!(group(&[2, 2, 2], ELEVEN).sends(2, events), "3 @20 000010000000");
}

#[test]
fn reports_count_towards_the_choice_of_format_4() {
    let group = fdd(&[2; 7]).format4().report(3, "0110").report(0, "1001");
    let ack = padded("0011", 14);
    assert_eq!(group.clone().csi_with_ack().sends(2, "1:11 ari=0"), format!("3 @20 {ack}10010110"));
    assert_eq!(group.clone().csi_with_ack().sends(2, "1:11 ari=0, sr+"), format!("4 @0x1 {ack}110010110"));
    // The format is chosen before the reports are dropped.
    assert_eq!(group.sends(2, "1:11 ari=0"), format!("3 @20 {ack}"));
    assert_eq!(group.sends(2, "1:11 ari=0, sr+"), format!("4 @0x1 {ack}1"));
}

#[test]
fn the_code_rate_keeps_reports_by_priority_and_sends_them_by_cell() {
    // Format 5 has 144 coded bits. At rate 0.35 that is 50, or 42 without the CRC: 24 + 1 + 11 fit, and 11 more do not.
    let group = fdd(&[2; 12]).format5().report(1, ELEVEN).report(2, "11111111111").report(3, "0").with(rank(2));
    let group = group.csi_with_ack().with(|group| group.harq.max_code_rate = 0.35);
    assert_eq!(group.sends(2, "1:11 ari=0"), format!("5 @4#0 {}{ELEVEN}1", padded("0011", 24)));
}

#[test]
fn each_code_rate_of_table_10_1_1_1_sets_its_limit() {
    // floor(144 r) - 8
    for (rate, room) in [(0.08, 3), (0.15, 13), (0.25, 28), (0.35, 42), (0.45, 56), (0.6, 78), (0.8, 107)] {
        for extra in [0, 1] {
            let mut group = fdd(&[1; 12]).format3().report(0, "1");
            let rest = "0".repeat(room + extra - 1);
            for (i, part) in rest.as_bytes().chunks(11).enumerate() {
                group = group.report(i + 1, std::str::from_utf8(part).unwrap());
            }
            (group.csi.format5, group.harq.max_code_rate) = (Some(Format5Resource::new(2, 1)), rate);
            let sent = group.run(2, "").unwrap().payload.csi;
            assert_eq!(sent == room + extra, extra == 0, "rate {rate}: {sent} bits");
        }
    }
}

#[test]
fn priority_goes_by_type_then_process_then_cell_then_subframe_set() {
    let group = fdd(&[2; 3]).format3().report(2, "0010").report(1, "0001");
    assert_eq!(group.sends(2, ""), "2 @6 0001");
    assert_eq!(group.clone().with(rank(0)).sends(2, ""), "2 @7 1");
    assert_eq!(group.clone().with(|group| group.csi.report[1].process = 2).sends(2, ""), "2 @7 0010");
    assert_eq!(group.clone().with(|group| group.csi.report[1].subframe_set = 1).sends(2, ""), "2 @6 0001");
    let subband = group.with(|g| (g.csi.report[1].subband_cycles, g.csi.report[1].subband) = (Some(1), bits("111")));
    assert_eq!(subband.sends(12, ""), "2 @7 0010");
}

#[test]
fn reports_of_one_cell_displace_each_other_even_with_room_for_all() {
    let multi = |group: Group| group.with(|group| group.csi.format4 = vec![Format4Resource::new(6, 1)]);
    let group = multi(fdd(&[2, 1]).format3().report(0, "0001").report(0, "0010").report(1, "1111"));
    assert_eq!(group.clone().with(|g| g.csi.report[0].process = 2).sends(2, ""), "4 @6x1 00101111");
    assert_eq!(group.clone().with(|g| g.csi.report[0].subframe_set = 1).sends(2, ""), "4 @6x1 00101111");
    assert_eq!(group.with(|g| g.csi.report[0].process = 2).with(rank(0)).sends(2, ""), "4 @6x1 11111");
}

#[test]
fn several_reports_take_the_narrower_multi_csi_resource_that_holds_them() {
    let group = |second| {
        fdd(&[1, 1]).format3().report(0, ELEVEN).report(1, second).with(|group| {
            group.csi.format4 = vec![Format4Resource::new(8, 3), Format4Resource::new(6, 1)];
            (group.harq.max_code_rate, group.csi.with_ack_format45) = (0.08, true);
        })
    };
    // 288 coded bits at rate 0.08 hold 23, or 15 without the CRC.
    assert_eq!(group("1001").sends(2, ""), format!("4 @6x1 {ELEVEN}1001"));
    assert_eq!(group("10011").sends(2, ""), format!("4 @8x3 {ELEVEN}10011"));
    assert_eq!(group("1001").sends(2, "sr+"), format!("4 @8x3 1{ELEVEN}1001"));
    let without_sr = group("1001").with(|group| group.csi.with_ack_format45 = false);
    assert_eq!(without_sr.sends(2, "sr+"), "1 @3");
    assert_eq!(without_sr.sends(2, "sr-"), "nothing");
}

#[test]
fn in_the_fall_back_several_reports_take_harq_ack_to_their_resource() {
    let one = fdd(&[2, 1]).format4().report(0, "1001").csi_with_ack();
    assert_eq!(one.sends(2, "0:11 cce=4"), "2b @5 1001+11");
    let two = one.report(1, "0110");
    assert_eq!(two.sends(2, "0:11 cce=4"), "2b @5 1001+11", "no multi-CSI resource");
    let multi = two.with(|group| group.csi.format5 = Some(Format5Resource::new(2, 1)));
    assert_eq!(multi.sends(2, "0:11 cce=4, sr+"), "5 @2#1 110110010110");
    let off = multi.with(|group| (group.csi.with_ack_format3, group.csi.with_ack_format45) = (false, false));
    assert_eq!(off.sends(2, "0:11 cce=4"), "1b @14 11");
}
