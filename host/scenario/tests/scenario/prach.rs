//! Preambles in a scenario.

use uplift_lte::Preamble;

use super::*;

/// Format 1, with two occasions in subframe 3.
pub const TDD: &str = "
[cell]
id = 1
n_rb = 25
tdd = 3
prach = { config_index = 25, root = 300, zero_correlation_zone = 5, high_speed = true, frequency_offset = 2 }
[[ue]]
rnti = 70
subframe = { tti = 3, prach = { preamble = 40, frequency_index = 1 } }
";

/// Every part of every preamble, looked up.
pub fn preambles(scenario: &Scenario) -> Vec<(u64, Preamble)> {
    let mut found = Vec::new();
    for (subframe, carrier) in signal(scenario).iter().zip(scenario.carriers().iter().cycle()) {
        for sent in &subframe.transmissions {
            if let Channel::Prach(prach) = sent.channel {
                found.push((subframe.tti, prach.preamble(&carrier.cell, subframe.tti)));
            }
        }
    }
    found
}

fn fdd(config_index: usize, entry: &str) -> String {
    let prach = format!("25, prach = {{ config_index = {config_index}, root = 0, zero_correlation_zone = 1 }}");
    with_ue(&format!("subframe = {{ {entry}, prach = {{ preamble = 7 }} }}")).replacen("25", &prach, 1)
}

#[test]
fn a_run_lasts_until_its_last_preamble_ends() {
    let parts = |scenario: &Scenario| {
        let part = |(tti, channel)| if let Channel::Prach(prach) = channel { (tti, prach.part) } else { panic!() };
        channels(scenario).into_iter().map(part).collect::<Vec<_>>()
    };
    let format3 = fdd(57, "tti = 1, period = 3, count = 2");
    for text in [format!("run.subframes = 4\n{format3}"), format3] {
        let scenario = load(&text);
        assert_eq!(scenario.subframe_count(), 6);
        assert_eq!(parts(&scenario), [(1, 0), (2, 1), (3, 2), (4, 0), (5, 1), (6, 2)]);
        assert_eq!(signal(&load(&explicit::written_out(&scenario))), signal(&scenario));
    }
    assert_eq!(preambles(&load(&explicit::written_out(&load(TDD)))), preambles(&load(TDD)));
}

#[test]
fn a_later_part_keeps_its_place_among_the_ues() {
    let others = |rnti| format!("[[ue]]\nrnti = {rnti}\nsubframe = {{ tti = 4, srs.bandwidth_config = 7 }}\n");
    let scenario = load(&(TDD.replace("[[ue]]", &(others(1) + "[[ue]]")) + &others(2)));
    let second = scenario.subframes().nth(1).unwrap().unwrap();
    assert_eq!(second.senders(0), [0, 1, 2]);
    assert!(second.transmissions(0)[1].is_continuation());
}

#[test]
fn what_no_cell_would_hear_is_refused_with_the_reason() {
    let format4 = TDD.replace("= 25, root = 300", "= 51, root = 3").replace("true", "false");
    for (text, key, reason) in [
        (fdd(6, "tti = 2"), "ue[0].subframe.tti", "in subframe 1 or 6 of a frame"),
        (fdd(0, "tti = 1, period = 10, count = 2"), "ue[0].subframe.tti", "subframe 1 of an even frame"),
        (fdd(30, "tti = 1"), "cell.prach.config_index", "0 to 29, 31 to 45, 47 to 59 or 63 in FDD"),
        (with_ue("subframe = { tti = 1, prach.preamble = 0 }"), "cell.prach", "since a UE sends a preamble"),
        (TDD.replace("y_index = 1", "y_index = 2"), "ue[0].subframe.prach.frequency_index", "0 or 1, since"),
        (TDD.replace("offset = 2", "offset = 20"), "cell.prach.frequency_offset", "0 to 19"),
        (TDD.replace("zone = 5", "zone = 15"), "cell.prach.zero_correlation_zone", "0 to 14"),
        (format4.replace("tdd = 3", "tdd = 3\nspecial_subframe = 4"), "cell.special_subframe", "two symbols"),
    ] {
        let error = refusal(&text);
        assert!(error.key() == Some(key) && error.message().contains(reason), "{error}");
    }
}

#[test]
fn two_ues_with_one_preamble_get_a_warning() {
    let scenario = load(&TDD.replace("rnti = 70", "rnti = 70\ncopies = 2"));
    assert!(scenario.warnings()[0].to_string().contains("they share a preamble"));
}
