//! Repetition, streams of data, copies of a UE, and the span of a run.

use uplift_lte::{Bits, PucchFormat};

use super::*;

const PUCCH: &str = "pucch = { format = '1', resource = 0 }";

fn ttis(scenario: &Scenario) -> Vec<u64> {
    channels(scenario).into_iter().map(|(tti, _)| tti).collect()
}

/// Three blocks of two bytes.
fn three_blocks(data: &str) -> String {
    with_ue(&format!(
        "[[ue.subframe]]\ntti = 0\nperiod = 1\ncount = 3\npusch = {{ prbs = [0, 1], tb = {{ mcs = 0, data = {data} }} }}"
    ))
}

fn data(scenario: &Scenario) -> Vec<u8> {
    let of = |(_, channel)| if let Channel::Pusch(pusch) = channel { pusch.tb[0].data.to_vec() } else { Vec::new() };
    channels(scenario).into_iter().flat_map(of).collect()
}

#[test]
fn a_run_goes_from_the_first_tti_named_to_the_last_and_past_the_wrap() {
    let entries = format!("[{{ tti = 10250 }}, {{ tti = 10235, period = 4, count = 3, {PUCCH} }}]");
    let scenario = load(&with_ue(&format!("subframe = {entries}")));
    assert_eq!((scenario.first_tti(), scenario.subframe_count(), scenario.ports()), (10_235, 16, 1));
    assert!(scenario.subframes().map(|subframe| subframe.unwrap().tti).eq(10_235..=10_250));
    assert_eq!(ttis(&scenario), [10_235, 10_239, 10_243]);
}

#[test]
fn a_period_without_a_count_lasts_as_long_as_the_run() {
    let endless = with_ue(&format!("subframe = {{ tti = 7, period = 10, {PUCCH} }}"));
    assert_eq!(ttis(&load(&format!("run = {{ first_tti = 0, subframes = 28 }}\n{endless}"))), [7, 17, 27]);
    assert_eq!(ttis(&load(&format!("run.subframes = 20\n{endless}"))), [7, 17]);
    assert_eq!(refusal(&endless).key(), Some("ue[0].subframe.period"));
    assert_eq!(
        refusal(&format!("run = {{ first_tti = 8, subframes = 9 }}\n{endless}")).key(),
        Some("ue[0].subframe.tti")
    );
    let too_many = format!("run.subframes = 20\n{}", endless.replace("period = 10", "period = 10, count = 3"));
    assert!(refusal(&too_many).to_string().contains("count = 3: expected 1 to 2"));
}

#[test]
fn each_block_takes_the_next_bytes_of_its_stream() {
    assert_eq!(data(&load(&three_blocks("'1234'"))), [0x12, 0x34, 0x12, 0x34, 0x12, 0x34]);
    assert_eq!(data(&load(&three_blocks("{ pn = 9 }"))), [0xFF, 0x83, 0xDF, 0x17, 0x32, 0x09]);
    assert_eq!(data(&load(&three_blocks("{ pn = 9, offset = 4 }"))), [0xF8, 0x3D, 0xF1, 0x73, 0x20, 0x94]);
    assert_eq!(data(&load(&three_blocks("{ seed = 0 }"))), [0xE2, 0x20, 0xA8, 0x39, 0x7B, 0x1D]);
}

#[test]
fn a_data_file_lies_beside_the_scenario_and_must_last() {
    let folder = tempfile::tempdir().unwrap();
    let (path, file) = (folder.path().join("scenario.toml"), folder.path().join("it's \"data\".bin"));
    let load_with = |bytes: &[u8], more: &str| {
        std::fs::write(&file, bytes).unwrap();
        std::fs::write(&path, three_blocks(&format!(r#"{{ file = "it's \"data\".bin"{more} }}"#))).unwrap();
        Scenario::load(&path)
    };
    assert_eq!(data(&load_with(b"abc", ", wrap = true").unwrap()), b"abcabc");
    assert_eq!(data(&load_with(b"a", ", wrap = true").unwrap()), b"aaaaaa");
    assert!(load_with(b"abcde", "").unwrap_err().message().contains("has 5 bytes, and the run needs 6"));
    assert_eq!(load_with(b"", ", wrap = true").unwrap_err().key(), Some("ue[0].subframe[0].pusch.tb.data.file"));

    let scenario = load_with(b"abcdefg", ", offset = 8").unwrap();
    assert_eq!(data(&scenario), b"bcdefg");
    assert_eq!(data(&load(&explicit::written_out(&scenario))), b"bcdefg");
    std::fs::write(&file, b"abc").unwrap();
    let outcomes: Vec<_> = scenario.subframes().map(|subframe| subframe.is_ok()).collect();
    assert_eq!(outcomes, [true, false], "a file that shrinks ends the run");
}

#[test]
fn copies_count_up_their_rnti_and_their_series() {
    let pucch = "{ format = '1a', resource = { first = 9, step = -2 }, bits = '1' }";
    let scenario = load(&with_ue(&format!(
        "copies = 3\ngain_db = {{ first = -1, step = 0.5 }}\nsubframe = {{ tti = 0, pucch = {pucch} }}"
    )));
    let subframe = scenario.subframes().next().unwrap().unwrap();
    let sent = subframe.transmissions(0).iter().map(|sent| match &sent.channel {
        Channel::Pucch(pucch) => (sent.rnti, sent.gain_db, pucch.resource),
        other => panic!("{other:?}"),
    });
    assert_eq!(sent.collect::<Vec<_>>(), [(70, -1.0, 9), (71, -0.5, 7), (72, 0.0, 5)]);
    assert_eq!(subframe.senders(0), [0, 1, 2]);
}

#[test]
fn entries_that_meet_in_a_subframe_are_answered_together() {
    let scenario = load(&with_ue(
        "harq = { cells = [1, 1], format3 = [4, 5, 6, 7] }
         subframe = [
             { tti = 0, period = 1, count = 3, downlink = { cell = 0, n_cce = 0, ack = { pn = 9, offset = 8, length = 1 } } },
             { tti = 1, downlink = { cell = 1, ari = 0, ack = '1' } },
         ]",
    ));
    let answer =
        |(_, channel)| if let Channel::Pucch(pucch) = channel { Some((pucch.format, pucch.bits)) } else { None };
    let bits = |text: &str| text.parse::<Bits>().unwrap();
    let expected = [(PucchFormat::F1a, bits("1")), (PucchFormat::F3, bits("01")), (PucchFormat::F1a, bits("0"))];
    assert_eq!(channels(&scenario).into_iter().filter_map(answer).collect::<Vec<_>>(), expected);
    let decided = scenario.subframes().nth(1).unwrap().unwrap().decisions().to_vec();
    assert_eq!((decided.len(), decided[0].events.downlink.len()), (1, 2));
}

#[test]
fn the_main_example_shows_each_format_choice() {
    use PucchFormat::*;
    let chosen = channels(&load(&example("carrier-aggregation"))).into_iter().map(|(_, channel)| match channel {
        Channel::Pucch(pucch) => (pucch.format, pucch.resource, pucch.bits.len()),
        other => panic!("{other:?}"),
    });
    assert_eq!(chosen.collect::<Vec<_>>(), [(F1b, 8, 2), (F3, 12, 6), (F3, 10, 9), (F4, 3, 26), (F1, 1, 0)]);
}

#[test]
fn a_scenario_tells_its_carriers_ports_and_schemes() {
    let carriers = |name| load(&example(name)).carriers().iter().map(|c| (c.cell.id, c.ports)).collect::<Vec<_>>();
    assert_eq!(carriers("two-pucch-groups"), [(10, 1), (11, 1)]);
    assert_eq!(carriers("pucch-formats"), [(1, 2)]);
    assert_eq!(carriers("mimo-20mhz"), [(7, 4)]);
    assert_eq!(load(&example("scheme")).schemes(), ["format3_covers=unpaired"]);
    assert!(load(&example("tdd")).schemes().is_empty());
}
