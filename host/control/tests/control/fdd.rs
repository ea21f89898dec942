//! FDD HARQ-ACK and SR, TS 36.213 7.3.1 and 10.1.2.

use crate::support::*;

#[test]
fn one_cell_answers_on_the_resource_of_its_cce() {
    assert_eq!(fdd(&[2]).sends(4, "0:1 cce=4"), "1a @14 1");
    assert_eq!(fdd(&[2]).sends(4, "0:01 cce=7"), "1b @17 01");
    assert_eq!(fdd(&[2]).sends(4, ""), "nothing");
}

#[test]
fn sps_has_a_configured_resource_and_its_release_an_implicit_one() {
    assert_eq!(fdd(&[2]).sends(4, "0:0 sps"), "1a @70 0");
    assert_eq!(fdd(&[2]).sends(4, "0:1 sps ari=1"), "1a @75 1");
    assert_eq!(fdd(&[2]).sends(4, "0:1 release cce=2"), "1a @12 1");
}

#[test]
fn a_positive_sr_takes_the_sr_resource() {
    assert_eq!(fdd(&[2]).sends(4, "sr+"), "1 @3");
    assert_eq!(fdd(&[2]).sends(4, "sr-"), "nothing");
    assert_eq!(fdd(&[2]).sends(4, "0:10 cce=4, sr+"), "1b @3 10");
    assert_eq!(fdd(&[2]).sends(4, "0:10 cce=4, sr-"), "1b @14 10");
}

#[test]
fn each_format_has_its_own_second_port() {
    let group = fdd(&[1, 2]).format3().report(0, "1001").with(|group| {
        let port = &mut group.harq.second_port;
        (port.implicit, port.sr_resource) = (true, Some(4));
        (port.sps, port.format3) = (vec![80, 85], vec![30, 31, 32, 33]);
        group.csi.report[0].second_resource = Some(9);
    });
    assert_eq!(group.sends(4, "0:1 cce=4"), "1a @14/15 1");
    assert_eq!(group.sends(4, "0:1 sps ari=1"), "1a @75/85 1");
    assert_eq!(group.sends(4, "sr+"), "1 @3/4");
    assert_eq!(group.sends(4, "1:11 ari=2"), "3 @22/32 011");
    assert_eq!(group.sends(2, ""), "2 @5/9 1001");
}

#[test]
fn the_primary_cell_alone_falls_back_whatever_its_dai() {
    assert_eq!(fdd(&[2; 16]).format4().sends(4, "0:11 cce=4"), "1b @14 11");
    assert_eq!(fdd(&[2; 16]).format4().dai().sends(4, "0:1 cce=4 dai=2 total=3"), "1a @14 1");
    assert_eq!(fdd(&[2; 16]).format4().sends(4, "0:1 sps, sr+"), "1a @3 1");
}

#[test]
fn the_fixed_codebook_has_every_cell_and_then_the_sr() {
    let group = fdd(&[2, 2, 1]).format3();
    assert_eq!(group.sends(4, "2:0 ari=2, 0:11 cce=4"), "3 @22 11000");
    assert_eq!(group.sends(4, "1:1 ari=0, 0:1 sps, sr+"), "3 @20 101001");
    assert_eq!(group.sends(4, "2:1 ari=3, sr-"), "3 @23 000010");
    assert_eq!(group.with(|group| group.harq.sr_resource = None).sends(4, "2:1 ari=3, sr+"), "3 @23 000011");
}

#[test]
fn the_format_changes_above_22_bits() {
    assert_eq!(fdd(&[2; 11]).format4().sends(4, "1:11 ari=1"), format!("3 @21 {}", padded("0011", 22)));
    assert_eq!(fdd(&[2; 11]).format4().sends(4, "1:11 ari=1, sr-"), format!("4 @1x2 {}", padded("0011", 23)));
    assert_eq!(fdd(&[2; 12]).format5().sends(4, "1:11 ari=1"), format!("5 @5#1 {}", padded("0011", 24)));
}

#[test]
fn spatial_bundling_needs_format_4_or_5_or_six_cells() {
    let bundled = |group: uplift_control::Group| group.with(|group| group.harq.spatial_bundling = true);
    let events = "0:10 cce=0, 1:11 ari=0, 2:1 ari=0";
    assert_eq!(bundled(fdd(&[2; 3]).format3()).sends(4, events), "3 @20 101110");
    assert_eq!(bundled(fdd(&[2; 3]).format4()).sends(4, events), "3 @20 011");
    assert_eq!(bundled(fdd(&[2; 6]).format3()).sends(4, events), "3 @20 011000");
}

#[test]
fn the_dai_codebook_leaves_room_for_what_was_missed() {
    let group = fdd(&[1; 16]).format4().dai();
    // Of seven assignments, the second, fifth and last are missed.
    let events = "0:1 cce=0 dai=1 total=3, 3:1 ari=0 dai=3 total=3, 5:1 ari=0 dai=4 total=3, 9:1 ari=0 dai=2 total=3";
    assert_eq!(group.sends(4, events), "3 @20 1011010");
    assert_eq!(group.sends(4, "7:1 ari=0 dai=4 total=1"), "3 @20 00010");
}

#[test]
fn a_dci_without_a_dai_is_the_next_and_sps_is_last() {
    let group = fdd(&[1, 1, 2, 1]).format4().dai();
    assert_eq!(group.sends(4, "0:1 cce=0, 2:01 ari=0 dai=2 total=2"), "3 @20 1001");
    assert_eq!(group.sends(4, "0:1 sps, 1:0 ari=0 dai=1 total=2, sr-"), "3 @20 000010");
}

/// Answers of an independent implementation.
#[test]
fn known_answers() {
    let group = fdd(&[1, 1, 1, 2, 1]).format5().with(|group| group.harq.format3 = vec![12, 4, 14, 13]);
    assert_eq!(group.sends(1951, "0:1 cce=8, 1:0 ari=2, 2:1 ari=2, 3:1 ari=2, 4:0 ari=2"), "3 @14 101100");

    let group = fdd(&[2, 1, 1, 2, 1, 2, 2, 2]).format4().dai().with(|group| group.harq.format3 = vec![2, 7, 4, 6]);
    assert_eq!(group.sends(4068, "2:1 ari=1 dai=2 total=4, 4:1 ari=1 dai=3 total=4"), "3 @7 00101000");

    let group = fdd(&[2, 1, 2, 2, 1]).format5().with(|group| {
        (group.harq.format3, group.harq.spatial_bundling) = (vec![19, 4, 3, 17], true);
    });
    assert_eq!(group.sends(8498, "0:1 cce=9, 2:00 ari=2, sr+"), "3 @3 100001");

    let group = fdd(&[1, 1]).channel_selection().with(|group| group.carrier.cell.pucch.n1_offset = 8);
    assert_eq!(group.sends(8884, "0:1 cce=0, 1:0 ari=2"), "1b @8 11");
    assert_eq!(group.sends(755, "1:0 ari=0"), "nothing");
    assert_eq!(fdd(&[2, 1]).channel_selection().sends(7946, "1:1 ari=3, sr+"), "1b @3 01");
}

#[test]
fn a_decision_has_its_reason_and_clause() {
    let uplink = fdd(&[2; 12]).format4().run(4, "1:11 ari=1, sr-").unwrap();
    let last = uplink.decisions.last().unwrap();
    assert_eq!((last.clause, last.scheme), ("TS 36.213 10.1.2.2.3", None));
    for part in ["24 HARQ-ACK + 1 SR", "more than 22", "format 4", "ARI 1"] {
        assert!(last.text.contains(part), "{last}");
    }
    assert_eq!((uplink.payload.ack, uplink.payload.sr, uplink.payload.csi), (24, 1, 0));
}
