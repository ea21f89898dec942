//! Every row of every channel selection table, through the UE.

use std::collections::BTreeSet;

use uplift_control::{Group, TddMode};

use crate::support::*;

struct Row {
    pattern: Vec<&'static str>,
    choice: Option<(usize, &'static str)>,
    on_pusch: Option<&'static str>,
}

fn rows(table: &str) -> Vec<Row> {
    let header = format!("[{table}]");
    let lines = include_str!("selection-tables.txt").lines().skip_while(|line| *line != header).skip(1);
    let row = |line: &'static str| {
        let columns: Vec<_> = line.split(" | ").collect();
        let choice = columns[1].split_once(' ').map(|(j, bits)| (j.parse().unwrap(), bits));
        Row { pattern: columns[0].split(' ').collect(), choice, on_pusch: columns.get(2).copied() }
    };
    lines.take_while(|line| !line.starts_with('[')).map(row).collect()
}

fn matches(pattern: &[&str], responses: &[&str]) -> bool {
    match (pattern, responses) {
        (["REST", pattern @ ..], [a, b, c, d, responses @ ..]) => {
            *a == "ACK" && *b != "ACK" && [*b, *c, *d] != ["DTX"; 3] && matches(pattern, responses)
        }
        ([first, pattern @ ..], [response, responses @ ..]) => {
            (*first == "any" || first.split('/').any(|word| word == *response)) && matches(pattern, responses)
        }
        _ => pattern.is_empty() && responses.is_empty(),
    }
}

/// Tries every combination of `len` responses that `events` can bring about, and must reach every row. `resource`
/// gives n_PUCCH,j.
fn check(
    table: &str,
    (group, tti): (Group, u64),
    len: u32,
    events: impl Fn(&[&str]) -> Option<String>,
    resource: impl Fn(usize) -> usize,
) {
    let rows = rows(table);
    let mut reached = BTreeSet::new();
    for code in 0..3usize.pow(len) {
        let responses: Vec<_> = (0..len).map(|j| ["ACK", "NACK", "DTX"][code / 3usize.pow(j) % 3]).collect();
        let Some(events) = events(&responses) else { continue };
        let matching: Vec<_> = (0..rows.len()).filter(|&i| matches(&rows[i].pattern, &responses)).collect();
        assert!(!matching.is_empty(), "table {table} has no row for {responses:?}");
        for &i in &matching {
            let expected = rows[i].choice.map_or("nothing".to_owned(), |(j, b)| format!("1b @{} {b}", resource(j)));
            assert_eq!(group.sends(tti, &events), expected, "table {table}, {responses:?}");
            if let Some(o) = rows[i].on_pusch.filter(|_| !events.is_empty()) {
                assert_eq!(group.sends(tti, &format!("{events}, grant")), format!("pusch ack={o}"), "{responses:?}");
            }
        }
        reached.extend(matching);
    }
    assert!(rows.len() >= 5 && reached.len() == rows.len(), "table {table}: only rows {reached:?}");
}

fn bit(response: &str) -> &'static str {
    if response == "ACK" { "1" } else { "0" }
}

/// One subframe of one cell. A second block can be DTX alone only in TDD.
fn blocks(cell: usize, responses: &[&str], fields: &str, tdd: bool) -> Option<String> {
    match responses {
        ["DTX"] | ["DTX", "DTX"] => Some(String::new()),
        ["DTX", _] => None,
        [first, "DTX"] => tdd.then(|| format!("{cell}:{} {fields},", bit(first))),
        _ => Some(format!("{cell}:{} {fields},", responses.iter().map(|r| bit(r)).collect::<String>())),
    }
}

/// One response for each of the subframes `ks`, which has the DAI of its place in time.
fn subframes(cell: usize, responses: &[&str], ks: &[usize], fields: &str) -> String {
    let detected = responses.iter().zip(ks).filter(|(response, _)| **response != "DTX");
    let dai = |k: usize| ks.iter().filter(|&&other| other >= k).count();
    detected.map(|(response, &k)| format!("{cell}:{} k={k} dai={} {fields},", bit(response), dai(k))).collect()
}

#[test]
fn two_cells_with_one_subframe() {
    // CCE 4 gives resources 14 and 15, and ARI 1 gives 210 and 215.
    let cases: [(&[usize], &str, &str, &[usize]); 4] = [
        (&[1, 1], "10.1.2.2.1-3", "10.1.3.2-1", &[14, 210]),
        (&[2, 1], "10.1.2.2.1-4", "10.1.3.2-2", &[14, 15, 210]),
        (&[1, 2], "10.1.2.2.1-4", "10.1.3.2-2", &[210, 215, 14]),
        (&[2, 2], "10.1.2.2.1-5", "10.1.3.2-3", &[14, 15, 210, 215]),
    ];
    for (cells, of_fdd, of_tdd, resources) in cases {
        for (table, group) in [(of_fdd, fdd(cells)), (of_tdd, tdd(0, cells))] {
            let is_tdd = group.carrier.cell.tdd.is_some();
            let events = |responses: &[&str]| {
                let (primary, secondary) = match cells {
                    [1, 2] => (&responses[2..], &responses[..2]),
                    _ => responses.split_at(cells[0]),
                };
                Some(blocks(0, primary, "cce=4", is_tdd)? + &blocks(1, secondary, "ari=1", is_tdd)?)
            };
            check(table, (group.channel_selection(), 4), resources.len() as u32, events, |j| resources[j]);
        }
    }
}

#[test]
fn multiplexing_on_one_tdd_cell() {
    let windows: [(usize, &[usize]); 3] = [(1, &[7, 6]), (3, &[7, 6, 11]), (2, &[8, 7, 4, 6])];
    for (mode, first_table) in [(TddMode::Multiplexing, 2), (TddMode::MultiplexingRel10, 5)] {
        for (i, (config, ks)) in windows.into_iter().enumerate() {
            let group = tdd(config, &[1]).with(|group| group.harq.tdd_mode = Some(mode));
            let events = |responses: &[&str]| Some(subframes(0, responses, ks, "cce=4"));
            // CCE 4 is below N_1 = 11, so the subframes are 11 resources apart.
            check(&format!("10.1.3-{}", first_table + i), (group, 2), ks.len() as u32, events, |j| 14 + 11 * j);
        }
    }
}

#[test]
fn two_tdd_cells_with_several_subframes() {
    // The subframes in time order, and the resources of the first two.
    let windows: [(&str, usize, &[usize], [usize; 2]); 3] = [
        ("10.1.3.2-3", 1, &[7, 6], [14, 25]),
        ("10.1.3.2-5", 3, &[11, 7, 6], [36, 14]),
        ("10.1.3.2-6", 2, &[8, 7, 6, 4], [14, 25]),
    ];
    for (table, config, ks, [first, second]) in windows {
        let events = |responses: &[&str]| {
            let (primary, secondary) = responses.split_at(ks.len());
            Some(subframes(0, primary, ks, "cce=4") + &subframes(1, secondary, ks, "ari=1"))
        };
        let group = tdd(config, &[2, 2]).channel_selection();
        check(table, (group, 2), 2 * ks.len() as u32, events, |j| [first, second, 210, 215][j]);
    }
}

#[test]
fn sps_and_one_more_assignment_fall_back_to_channel_selection() {
    let group = |blocks| tdd(1, &[blocks, 1]).format3();
    // Table 10.1.3.2-1 with SPS on 70 and the assignment on 11 + 4 + 10.
    assert_eq!(group(1).sends(2, "0:1 sps k=7, 0:1 k=6 dai=1 cce=4"), "1b @25 10");
    assert_eq!(group(1).sends(2, "0:1 sps k=7, 0:0 k=6 dai=1 cce=4"), "1b @70 11");
    assert_eq!(group(1).sends(2, "0:0 sps k=7, 0:1 release k=6 dai=1 cce=4"), "1b @25 01");
    // Table 10.1.3.2-2.
    assert_eq!(group(2).sends(2, "0:1 sps k=7, 0:01 k=6 dai=1 cce=4"), "1b @26 10");
    assert_eq!(group(2).sends(2, "0:1 sps k=7, 0:1 k=6 dai=1 cce=4"), "1b @25 10");
}

#[test]
fn fdd_answers_twice_for_one_block_of_a_two_block_cell() {
    let group = fdd(&[2, 2]).channel_selection();
    assert_eq!(group.sends(4, "0:1 cce=4"), "1b @14 11");
    assert_eq!(group.sends(4, "0:1 release cce=4, 1:1 ari=0"), "1b @15 11");
    assert_eq!(group.sends(4, "0:1 sps ari=1, 1:11 ari=0"), "1b @76 11");
}

#[test]
fn sps_leads_the_responses_of_a_long_window() {
    let group = tdd(3, &[1, 1]).channel_selection();
    assert_eq!(group.sends(2, "0:1 sps k=6"), "1b @70 11");
    assert_eq!(group.sends(2, "0:1 sps k=6, 0:1 k=7 dai=1 cce=4"), "1b @14 01");
}

#[test]
fn a_cell_scheduled_across_carriers_has_implicit_resources() {
    assert_eq!(fdd(&[2, 2]).channel_selection().sends(4, "1:11 cce=20"), "1b @31 11");
    assert_eq!(tdd(3, &[1, 1]).channel_selection().sends(2, "1:1 k=6 dai=1 cce=4"), "1b @25 00");
}

#[test]
fn the_second_port_selects_from_its_own_list() {
    let second = |group: &mut Group| group.harq.second_port.channel_selection = vec![90, 91, 92, 93];
    assert_eq!(fdd(&[2, 2]).channel_selection().with(second).sends(4, "0:10 cce=4, 1:11 ari=1"), "1b @210/92 01");
    let multiplexing = tdd(1, &[1]).with(|group| group.harq.tdd_mode = Some(TddMode::MultiplexingRel10));
    assert_eq!(multiplexing.with(second).sends(2, "0:1 k=6 dai=1 cce=4"), "1b @25/91 01");
}

#[test]
fn a_positive_sr_takes_one_bit_for_each_fdd_cell() {
    let group = fdd(&[2, 2]).channel_selection();
    assert_eq!(group.sends(4, "0:10 cce=4, 1:11 ari=1, sr+"), "1b @3 01");
    assert_eq!(group.sends(4, "0:1 cce=4, sr+"), "1b @3 10");
    assert_eq!(group.sends(4, "0:10 cce=4, 1:11 ari=1, sr-"), "1b @210 01");
}
