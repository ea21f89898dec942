//! Command words as a user may have kept them. They must give the same samples in every release, so the files never change.
//!
//! Commit 2f7f65e made both from `verify/four-ports.toml`: the words by `export`, and the samples, with the four ports
//! interleaved, by `run --backend rtl` at the levels that `export` printed.

use crate::bench::{FULL, exchange, start};

#[test]
fn words_of_version_1_give_the_same_samples() {
    let words = include_str!("stored/v1.hex").lines().map(|line| u32::from_str_radix(line, 16).unwrap());
    let kept = include_bytes!("stored/v1.ci16").chunks(2).map(|part| i64::from(i16::from_le_bytes([part[0], part[1]])));

    let record = exchange(&mut start(&FULL), &words.collect::<Vec<_>>(), (1008, 1920), 0.7);
    let sent = record.beats("m_axis_iq").iter().flat_map(|beat| beat.signed[..8].iter().copied());
    assert!(sent.eq(kept));
}
