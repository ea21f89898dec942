//! A run that goes on, and takes events.

use uplift_scenario::{Live, random_scenario};

use super::*;

/// The first `count` subframes of a UE that gets `lines` before the run starts, and the errors.
fn play(keys: &str, lines: &[&str], count: usize) -> (Vec<Subframe>, Vec<String>) {
    let mut live = Live::new(&load(&format!("run = {{ first_tti = 0, subframes = 4 }}\n{}", with_ue(keys))));
    let refused = lines.iter().zip(1..).filter_map(|(text, line)| live.add(line, text).err());
    let mut errors: Vec<_> = refused.map(|error| error.to_string()).collect();
    let subframes =
        (0..count).map(|_| live.next_subframe(|error| errors.push(error.to_string())).carrier(0).clone()).collect();
    (subframes, errors)
}

#[test]
fn without_events_it_starts_as_the_run_does() {
    for scenario in (0..40).map(|seed| load(&random_scenario(seed))) {
        let mut live = Live::new(&scenario);
        for planned in scenario.subframes() {
            assert_eq!(live.next_subframe(|error| panic!("{error}")), planned.unwrap());
        }
    }
}

#[test]
fn an_entry_without_a_count_outlasts_the_run() {
    let (subframes, _) = play("subframe = { tti = 1, period = 10, pucch = { format = 1, resource = 0 } }", &[], 35);
    let busy = subframes.iter().filter(|subframe| !subframe.transmissions.is_empty());
    assert_eq!(busy.map(|subframe| subframe.tti).collect::<Vec<_>>(), [1, 11, 21, 31]);
}

#[test]
fn wrong_events_are_reported_once_and_the_right_ones_are_sent_as_a_file_would_send_them() {
    let grant = r#"{"tti": 2, "grant": {"prbs": [0, 3], "tb": {"mcs": 4, "data": {"pn": 9}}}}"#;
    let nack = r#"{"tti": 10, "phich": "nack", "timing_advance_command": 35, "downlink": {"ack": "1", "n_cce": 0}}"#;
    let wrong = [
        ("tti = 3", "line 3, column 1: expected a JSON object"),
        (
            r#"{"rnti": 71, "sr": true}"#,
            "line 4, column 10: rnti = 71: expected the RNTI of one of the scenario's UEs: 70",
        ),
        (r#"{"phic": "nack"}"#, "Did you mean `phich`?"),
        (
            r#"{"tti": 3, "period": 1, "count": 5, "phich": "nack"}"#,
            "line 6, column 46: phich = \"nack\": expected a NACK only",
        ),
        (r#"{"tti": 9, "srs": {"bandwidth_config": 7, "ports": 2}}"#, "needs 2 antenna ports"),
        (
            r#"{"tti": 10, "timing_advance": 50, "grant": {"prbs": [0, 7], "tb": {"mcs": 29}}}"#,
            "line 8, column 53: grant.prbs",
        ),
    ];
    let (subframes, errors) = play("", &[&[grant, nack][..], &wrong.map(|(line, _)| line)].concat(), 11);
    assert_eq!(errors.len(), wrong.len(), "{errors:#?}");
    for (error, (_, words)) in errors.iter().zip(wrong) {
        assert!(error.contains(words), "{error}");
    }
    let file = r#"{"run": {"first_tti": 0}, "cell": {"id": 1, "n_rb": 25}, "ue": {"rnti": 70, "subframe": [ALL]}}"#;
    assert_eq!(subframes, signal(&load(&file.replace("ALL", &[grant, nack].join(",")))));
}

#[test]
fn an_event_without_a_tti_takes_the_next_uplink_subframe_and_leaves_nothing_behind() {
    let mut live = Live::new(&load(&format!("run.subframes = 1\n{}", with_ue("").replace("25", "25, tdd = 5"))));
    for frame in 0..3 {
        live.add(1, r#"{"pucch": {"format": 1, "resource": 0}}"#).unwrap();
        let subframes: Vec<_> = (0..10).map(|_| live.next_subframe(|error| panic!("{error}"))).collect();
        assert_eq!((subframes[2].tti, subframes[2].senders(0), live.waiting()), (10 * frame + 2, &[0][..], 0));
    }
    assert!(live.add(1, r#"{"tti": 29, "sr": true}"#).unwrap_err().message().contains("is late; expected 30"));
}
