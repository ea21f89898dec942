//! Undoing channel selection and the move to the SR resource.

use uplift_control::{Group, TddMode, Ue};

use crate::support::*;

fn hypotheses(group: Group, tti: u64, text: &str) -> Vec<String> {
    let all = Ue::new(group, None).unwrap().hypotheses(tti, &events(text), 0).unwrap();
    let line = |h: &uplift_control::Hypothesis| {
        format!("{} = {}{}", pucch_summary(&h.pucch), h.ack, if h.sr { " sr" } else { "" })
    };
    let mut lines: Vec<_> = all.iter().map(line).collect();
    lines.sort();
    lines
}

#[test]
fn two_cells_give_back_table_10_1_2_2_1_3() {
    let expected = ["1b @14 00 = 00", "1b @14 11 = 10", "1b @200 00 = 01", "1b @200 11 = 11"];
    assert_eq!(hypotheses(fdd(&[1, 1]).channel_selection(), 4, "0:0 cce=4, 1:1 ari=0"), expected);
    assert_eq!(hypotheses(fdd(&[2, 2]).channel_selection(), 4, "0:00 cce=4, 1:11 ari=0").len(), 16);
}

#[test]
fn an_sr_occasion_doubles_the_resources() {
    assert_eq!(
        hypotheses(fdd(&[1]), 4, "0:1 cce=4, sr-"),
        ["1a @14 0 = 0", "1a @14 1 = 1", "1a @3 0 = 0 sr", "1a @3 1 = 1 sr"]
    );
    assert_eq!(hypotheses(fdd(&[1]), 4, "sr-"), ["1 @3 =  sr"]);
    assert_eq!(hypotheses(fdd(&[1]), 4, "sr-, grant no-data cqi=1010"), ["1 @3 =  sr"]);
}

#[test]
fn a_shared_signal_counts_only_the_acks_that_are_certain() {
    let four = |ack| {
        [8, 7, 6, 4].iter().zip(1..).map(|(k, dai)| format!("0:{ack} k={k} dai={dai} cce=4,")).collect::<String>()
    };
    // In table 10.1.3-4, resource 1 with 10 stands for AAAx, AAxA and AAxx.
    let multiplexing = tdd(2, &[1]).with(|group| group.harq.tdd_mode = Some(TddMode::Multiplexing));
    assert!(hypotheses(multiplexing, 2, &four("1")).contains(&"1b @25 10 = 1100".to_owned()));
    let bundled = ["1b @36 00 = 00000000", "1b @36 01 = 01010101", "1b @36 10 = 10101010", "1b @36 11 = 11111111"];
    assert_eq!(hypotheses(tdd(2, &[2]), 2, &four("11")), bundled);
}

#[test]
fn other_channels_have_no_hypotheses() {
    assert!(hypotheses(fdd(&[2; 32]).format4(), 4, "1:11 ari=0").is_empty());
    assert!(hypotheses(fdd(&[2]), 4, "0:11, grant").is_empty());
}
