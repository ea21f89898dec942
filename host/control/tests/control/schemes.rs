//! The non-standard choices of format and size, from ES 2 755 548.

use uplift_control::{Group, HarqScheme};

use crate::support::*;

fn scheme(group: Group, change: impl FnOnce(&mut HarqScheme)) -> Group {
    group.with(|group| change(&mut group.harq.scheme))
}

fn named(group: &Group, events: &str) -> Vec<&'static str> {
    group.run(4, events).unwrap().decisions.iter().filter_map(|decision| decision.scheme).collect()
}

#[test]
fn the_dai_range_picks_the_format_and_whose_ari_counts() {
    let group = scheme(fdd(&[1; 4]).format4().dai(), |scheme| scheme.dai_range = Some(2));
    // Figures 15, 16 and 17.
    assert_eq!(group.sends(4, "0:1 cce=0 dai=1, 1:0 dai=2 ari=1"), "3 @21 10");
    assert_eq!(group.sends(4, "0:1 cce=0 dai=1, 1:1 dai=2 ari=1, 2:0 dai=3 ari=2, 3:1 dai=4 ari=2"), "4 @2x3 1101");
    assert_eq!(group.sends(4, "0:1 cce=0 dai=1, 2:0 dai=3 ari=2, 3:1 dai=4 ari=2"), "4 @2x3 1001");
    // Format 3 has one size, whatever is missed.
    assert_eq!(group.sends(4, "1:1 dai=1 total=3 ari=1"), "3 @21 10");
    assert_eq!(named(&group, "1:1 dai=1 ari=1"), ["dai_range"]);
}

#[test]
fn a_shared_ari_names_the_format() {
    let group = scheme(fdd(&[1; 4]).format5(), |scheme| scheme.shared_ari = true);
    assert_eq!(group.sends(4, "1:1 ari=3"), "3 @23 0100");
    assert_eq!(group.sends(4, "1:1 ari=5"), "5 @5#1 0100");
    assert_eq!(named(&group, "1:1 ari=5"), ["shared_ari"]);
    assert_eq!(scheme(fdd(&[2; 12]).format5(), |s| s.shared_ari = true).refuses(4, "1:1 ari=0"), "harq.scheme");
    assert_eq!(fdd(&[1; 4]).format5().refuses(4, "1:1 ari=5"), "downlink[0].ari");
}

#[test]
fn payload_sizes_round_the_codebook_up_and_keep_sps_last() {
    let group = scheme(fdd(&[1; 30]).format4().dai(), |scheme| scheme.payload_sizes = vec![3, 24]);
    assert_eq!(group.sends(4, "1:1 dai=1 total=1 ari=0"), "3 @20 100");
    assert_eq!(group.sends(4, "0:1 sps, 1:1 dai=1 total=1 ari=0"), "3 @20 101");
    assert_eq!(group.sends(4, "1:1 dai=1 total=4 ari=0"), format!("4 @0x1 {}", padded("1", 24)));
    assert_eq!(named(&group, "1:1 dai=1 total=1 ari=0"), ["payload_sizes"]);
    let too_small = scheme(group, |scheme| scheme.payload_sizes = vec![3]);
    assert_eq!(too_small.refuses(4, "1:1 dai=1 total=4 ari=0"), "harq.scheme.payload_sizes");
}

#[test]
fn cell_groups_end_the_codebook_after_the_last_scheduled_group() {
    let group = scheme(fdd(&[2; 12]).format4(), |scheme| scheme.cell_groups = vec![2, 4, 12]);
    assert_eq!(group.sends(4, "1:11 ari=0"), "3 @20 0011");
    assert_eq!(group.sends(4, "2:11 ari=0"), "3 @20 00001100");
    assert_eq!(group.sends(4, "4:11 ari=0"), format!("4 @0x1 {}", padded("0000000011", 24)));
    assert_eq!(named(&group, "1:11 ari=0"), ["cell_groups"]);
}

#[test]
fn bundling_on_overflow_waits_for_the_largest_format_to_be_full() {
    let group =
        |rate| scheme(fdd(&[2; 16]).format5(), |s| s.bundle_on_overflow = true).with(|g| g.harq.max_code_rate = rate);
    assert_eq!(group(0.35).sends(4, "1:11 ari=0"), format!("5 @4#0 {}", padded("0011", 32)));
    assert!(named(&group(0.35), "1:11 ari=0").is_empty());
    // At rate 0.25, format 5 holds 28 bits. The 16 bundled ones then go on format 3.
    assert_eq!(group(0.25).sends(4, "1:11 ari=0"), format!("3 @20 {}", padded("01", 16)));
    assert_eq!(named(&group(0.25), "1:11 ari=0"), ["bundle_on_overflow"]);
}

#[test]
fn cutting_keeps_the_first_bits_and_the_sr() {
    let format3 = scheme(fdd(&[2; 16]).format3(), |scheme| scheme.cut_to_format = true);
    assert_eq!(format3.sends(4, "1:11 ari=0, 15:11 ari=0, sr+"), format!("3 @20 {}1", padded("0011", 21)));
    assert_eq!(named(&format3, "1:11 ari=0"), ["cut_to_format"]);
    let format5 = format3.format5().with(|group| group.harq.max_code_rate = 0.25);
    assert_eq!(format5.sends(4, "1:11 ari=0"), format!("5 @4#0 {}", padded("0011", 28)));
}

#[test]
fn the_pusch_stays_standard() {
    let group = scheme(fdd(&[1; 4]).format4(), |scheme| scheme.cell_groups = vec![2, 4]);
    assert_eq!(group.sends(4, "1:1 ari=0, grant"), "pusch ack=0100");
}
