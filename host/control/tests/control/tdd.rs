//! TDD HARQ-ACK and SR on the PUCCH, TS 36.213 7.3.2.1 and 10.1.3.

use uplift_control::TddMode;
use uplift_lte::{CyclicPrefix, SubframeKind};

use crate::support::*;

/// The subframes of configuration 5 in time order.
const NINE: [usize; 9] = [13, 12, 11, 9, 8, 7, 6, 5, 4];

/// An assignment on `cell` in each of the first subframes of `ks`, with these results.
fn in_turn(cell: usize, ks: &[usize], acks: &[&str]) -> String {
    let assignment = |(i, (k, ack))| format!("{cell}:{ack} k={k} dai={} cce=0 ari=1,", i % 4 + 1);
    ks.iter().zip(acks).enumerate().map(assignment).collect()
}

#[test]
fn each_subframe_answers_its_association_set_and_no_other() {
    for config in 0..7 {
        let group = tdd(config, &[1]);
        for tti in (20..30).filter(|&tti| group.carrier.cell.subframe_kind(tti) == SubframeKind::Uplink) {
            let set =
                ASSOCIATION_SETS.iter().find(|row| (row.0, row.1) == (config, tti % 10)).map_or(&[][..], |row| row.2);
            for k in 0..15 {
                let events = format!("0:1 k={k} cce=2 {}", if config == 0 { "" } else { "dai=1" });
                match set.iter().position(|&member| member == k) {
                    Some(m) => assert_eq!(group.sends(tti, &events), format!("1a @{} 1", 11 * m + 12)),
                    None => assert_eq!(group.refuses(tti, &events), "downlink[0].k"),
                }
            }
        }
    }
}

#[test]
fn the_implicit_resource_depends_on_the_cces_control_symbol() {
    // M = 4 and m = 1: 2 N_c + N_c+1 + n_CCE + 10.
    for (n_cce, resource) in [(0, 21), (10, 31), (11, 70), (26, 85), (27, 135), (43, 151), (44, 203), (60, 219)] {
        assert_eq!(tdd(2, &[1]).sends(7, &format!("0:1 k=7 dai=1 cce={n_cce}")), format!("1a @{resource} 1"));
    }
    assert_eq!(tdd(2, &[1]).refuses(7, "0:1 k=7 dai=1 cce=61"), "downlink[0].n_cce");
}

#[test]
fn bundling_is_the_and_per_codeword_on_the_last_dcis_resource() {
    let group = tdd(2, &[2]);
    // n-4 is the last subframe, and has m = 2.
    assert_eq!(group.sends(2, "0:11 k=4 dai=3 cce=1, 0:10 k=8 dai=1 cce=5, 0:1 k=6 dai=2 cce=7"), "1b @33 10");
    assert_eq!(group.sends(2, "0:1 k=8 dai=1 cce=5, 0:0 sps k=4"), "1a @15 0");
    assert_eq!(group.sends(2, "0:1 sps k=4"), "1a @70 1");
    let two_ports = group.with(|group| (group.harq.second_port.implicit, group.harq.sps) = (true, vec![]));
    assert_eq!(two_ports.sends(2, "0:1 k=7 dai=1 cce=5"), "1a @26/27 1");
}

#[test]
fn bundling_sends_nack_for_a_miss_when_csi_is_due_as_well() {
    let (group, missed) = (tdd(2, &[2]).report(0, "1001"), "0:11 k=8 dai=1 cce=0, 0:11 k=4 dai=3 cce=0");
    // n-4 is member 2 of 4: 1 * N_0 + 2 * N_1 + 0 + 10.
    assert_eq!(group.sends(2, missed), "1b @32 00");
    assert_eq!(group.sends(7, missed), "nothing");
    assert_eq!(group.csi_with_ack().sends(2, missed), "2b @5 1001+00");
}

#[test]
fn bundling_stays_silent_when_the_dai_shows_a_miss() {
    assert_eq!(tdd(2, &[1]).sends(2, "0:1 k=8 dai=1 cce=0, 0:1 k=4 dai=3 cce=0"), "nothing");
    assert_eq!(tdd(5, &[1]).sends(2, &in_turn(0, &NINE, &["1"; 9])), "1a @76 1");
}

#[test]
fn multiplexing_with_one_subframe_keeps_both_blocks() {
    let group = tdd(1, &[2]).with(|group| group.harq.tdd_mode = Some(TddMode::Multiplexing));
    assert_eq!(group.sends(3, "0:10 dai=1 cce=4"), "1b @14 10");
    assert_eq!(group.sends(2, "0:10 k=7 dai=1 cce=4"), "1b @14 10", "NACK, DTX");
}

#[test]
fn a_positive_sr_carries_the_count_of_table_7_3_1() {
    for (acks, expected) in ["00", "11", "10", "01", "11", "10", "01", "11", "10", "01"].into_iter().enumerate() {
        let results: Vec<_> = (0..9).map(|i| if i < acks { "11" } else { "10" }).collect();
        assert_eq!(tdd(5, &[2]).sends(2, &(in_turn(0, &NINE, &results) + "sr+")), format!("1b @3 {expected}"));
    }
    assert_eq!(tdd(2, &[1]).sends(2, "0:1 k=4 dai=2 cce=0, sr+"), "1b @3 00");
    let two_cells = tdd(1, &[1, 1]).channel_selection();
    assert_eq!(two_cells.sends(2, "0:1 sps k=7, 0:1 k=6 dai=1 cce=0, 1:1 k=7 dai=1 ari=0, sr+"), "1b @3 01");
    assert_eq!(two_cells.sends(2, "0:1 k=6 dai=1 cce=0, 1:1 k=6 dai=2 ari=0, sr+"), "1b @3 00");
    assert_eq!(tdd(1, &[2, 2]).format3().sends(2, "0:11 k=6 dai=1 cce=0, sr+"), "1b @3 11");
}

#[test]
fn format_3_falls_back_only_for_a_dai_of_1() {
    let group = tdd(1, &[2]).format3();
    assert_eq!(group.sends(2, "0:10 k=6 dai=1 cce=4"), "1b @25 10");
    assert_eq!(group.sends(2, "0:1 sps k=6"), "1a @70 1");
    assert_eq!(group.sends(2, "0:10 k=6 dai=2 ari=3"), "3 @23 0010");
    let by_dai = tdd(1, &[1, 1]).format4().dai();
    assert_eq!(by_dai.sends(2, "0:1 k=7 dai=1 total=1 cce=4"), "1a @14 1");
    assert_eq!(by_dai.sends(2, "0:1 k=7 dai=1 total=2 ari=1"), "3 @21 10");
}

#[test]
fn each_cell_is_ordered_by_its_dai_with_sps_in_the_last_bit() {
    let events = "0:1 sps k=8, 0:10 k=4 dai=1 cce=0, 1:1 k=7 dai=1 ari=1, 1:1 k=4 dai=3 ari=1, sr+";
    assert_eq!(tdd(2, &[2, 1]).format3().sends(2, events), "3 @21 1000000110101");
    assert_eq!(tdd(0, &[2, 1]).format3().sends(4, "0:1 sps, 1:1 ari=1"), "3 @21 101");
    // The DAI wraps: the fifth of six assignments is missed.
    let events = in_turn(0, &NINE, &["1"; 4]) + "0:1 k=4 dai=2 ari=1";
    assert_eq!(tdd(5, &[1]).format3().sends(2, &events), "3 @21 111101000");
}

#[test]
fn format_3_bundles_above_20_bits() {
    let events = "1:10 k=8 dai=1 ari=0, 1:11 k=7 dai=2 ari=0";
    assert_eq!(tdd(2, &[1, 2, 2]).format3().sends(2, events), format!("3 @20 {}", padded("00001011", 20)));
    assert_eq!(tdd(2, &[2, 2, 2]).format3().sends(2, events), "3 @20 000001000000");
}

#[test]
fn formats_4_and_5_bundle_only_if_told_to() {
    let events = "1:10 k=8 dai=1 ari=0, 1:11 k=7 dai=2 ari=0";
    assert_eq!(tdd(2, &[2; 3]).format4().sends(2, events), format!("4 @0x1 {}", padded("000000001011", 24)));
    let bundled = |cells: &[usize]| tdd(2, cells).format5().with(|group| group.harq.spatial_bundling = true);
    assert_eq!(bundled(&[2; 6]).sends(2, events), format!("5 @4#0 {}", padded("000001", 24)));
    // TS 36.212 5.2.3.1 sizes format 3 for up to five cells by the 20-bit rule alone.
    assert_eq!(bundled(&[2; 2]).sends(2, events), "3 @20 0000000010110000");
}

#[test]
fn a_special_subframe_without_a_pdsch_has_no_bits() {
    let cases = [(CyclicPrefix::Normal, [0, 5], 9), (CyclicPrefix::Extended, [0, 4], 7)];
    for (cp, without_pdsch, last) in cases {
        for special in 0..=last {
            let group =
                tdd(2, &[1, 1]).format3().with(|g| (g.carrier.cell.cp, g.carrier.special_subframe) = (cp, special));
            let expected = if without_pdsch.contains(&special) { "3 @20 000100" } else { "3 @20 00001000" };
            assert_eq!(group.sends(2, "1:1 k=8 dai=1 ari=0"), expected);
            assert_eq!(group.run(2, "1:1 k=6 dai=1 ari=0").is_err(), without_pdsch.contains(&special));
        }
    }
}

#[test]
fn the_dai_codebook_counts_cells_first_and_takes_the_last_ari() {
    let group = tdd(2, &[1; 8]).format4().dai();
    // n-8 has three assignments, n-6 two and n-4 two. The second, fourth and last are missed.
    let events = "0:1 k=8 dai=1 total=3 cce=0, 5:1 k=8 dai=3 total=3 ari=0, 7:1 k=6 dai=1 total=1 ari=0, \
                  2:1 k=4 dai=2 total=3 ari=2, 0:1 sps k=7";
    assert_eq!(group.sends(2, events), "3 @22 10101101");
}

#[test]
fn nothing_is_sent_in_a_downlink_or_special_subframe() {
    for events in ["0:1 k=4 dai=1 cce=0", "sr+", "grant"] {
        for tti in [10, 11, 14] {
            let error = tdd(1, &[1]).run(tti, events).unwrap_err();
            assert!(error.key == "tti" && error.allowed.contains("cell.tdd = 1"), "{error}");
        }
    }
    assert_eq!(tdd(1, &[1]).sends(10, ""), "nothing");
}
