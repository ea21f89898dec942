//! `uplift decode`.

use serde_json::{Value, json};

use crate::support::{Folder, examples};

const TWO_SUBFRAMES: &str = r#"
cell = { id = 3, n_rb = 6 }
[[ue]]
rnti = 9
harq = { cells = [2, 1], channel_selection = [[10], [11], [12], [13]] }
[[ue.subframe]]
tti = 4
downlink = [{ cell = 0, ack = "01", n_cce = 4 }, { cell = 1, ack = "1", ari = 2 }]
[[ue.subframe]]
tti = 5
pusch = { prbs = [[2, 1]], tb = { mcs = 2, data = "c0ffee01" }, ack = "10", ri = "1", cqi = "0110" }
"#;

fn recorded() -> Folder {
    let folder = Folder::with(TWO_SUBFRAMES);
    folder.ok("run s.toml --iq s");
    folder
}

#[test]
fn the_models_waveform_decodes_for_every_example() {
    for example in examples() {
        let folder = Folder::new();
        let made = folder.json(&format!("run {example} --iq s"));
        for (carrier, stem) in made["carriers"].as_array().unwrap().iter().zip(["s", "s-secondary"]) {
            let decoded =
                folder.json(&format!("decode {example} {stem} --carrier {}", carrier["carrier"].as_str().unwrap()));
            assert_eq!((&decoded["expected"], &decoded["errors"]), (&carrier["transmissions"], &json!(0)), "{example}");
            assert_eq!(decoded["antennas"], carrier["ports"], "{example}");
            assert!(decoded["worst_evm_percent"].as_f64().unwrap() < 0.01, "{example}: {decoded}");
        }
    }
}

#[test]
fn the_report_has_what_the_ue_sent() {
    let folder = recorded();
    let report = folder.json("decode s.toml s");
    let [selection, pusch] = [0, 1].map(|index| &report["transmissions"][index]);
    assert_eq!((&selection["ack"], &selection["resource"]), (&json!("011"), &json!(5)));
    assert_eq!([&pusch["ack"], &pusch["ri"], &pusch["csi"]], ["10", "1", "0110"]);
    assert_eq!(pusch["blocks"], json!([{ "bits": 32, "data": "c0ffee01" }]));
    assert_eq!(folder.json("decode s.sigmf-meta s.toml"), report);
}

#[test]
fn the_payload_comes_from_the_recording_and_not_from_the_scenario() {
    let folder = recorded();
    let verdicts = |report: &Value| [0, 1].map(|index| report["transmissions"][index]["verdict"].clone());
    folder.write("s.toml", TWO_SUBFRAMES.replace("c0ffee01", "00000000").replace(r#"ack = "01""#, r#"ack = "00""#));
    let report = folder.run("decode s.toml s --json").expect(1).saying(&["2 of 2"]).json();
    assert_eq!(verdicts(&report), ["differs", "differs"]);
    assert_eq!(report["transmissions"][0]["ack"], "011");
    assert_eq!(report["transmissions"][1]["blocks"][0]["data"], "c0ffee01");

    // Another RNTI scrambles the PUSCH differently, and the PUCCH is looked for in the wrong PRB.
    folder.write("s.toml", TWO_SUBFRAMES.replace("rnti = 9", "rnti = 8").replace("n_cce = 4", "n_cce = 40"));
    assert_eq!(verdicts(&folder.run("decode s.toml s --json").expect(1).json()), ["dtx", "crc_failed"]);
}

#[test]
fn a_failure_that_has_a_known_cause_names_it() {
    let folder = recorded();
    folder.write("s.toml", TWO_SUBFRAMES.replace("id = 3", "id = 4"));
    folder.run("decode s.toml s").expect(1).saying(&["made for cell 3", "has cell 4"]);
    folder.write("s.toml", format!("run = {{ first_tti = 3 }}{TWO_SUBFRAMES}"));
    folder.run("decode s.toml s --tti 3").expect(2).saying(&["starts at tti 4", "nothing to decode"]);

    folder.ok("run examples/two-pucch-groups.toml --iq two");
    folder.run("decode examples/two-pucch-groups.toml two-secondary").expect(2).saying(&["--carrier secondary"]);

    folder.write("s.toml", TWO_SUBFRAMES.replace(r#"mcs = 2, data = "c0ffee01""#, "mcs = 24, rv = 2, data.pn = 9"));
    folder.ok("run s.toml --iq again");
    folder.run("decode s.toml again").expect(1).saying(&["likely cause", "lacks its first transmission"]);
}

#[test]
fn a_recording_that_does_not_fit_is_refused() {
    let folder = recorded();
    let samples = folder.read("s.sigmf-data");
    folder.write("s.sigmf-data", &samples[..samples.len() - 800]);
    folder.run("decode s.toml s").expect(2).saying(&["cut short", "3740", "3840", "--tti 4..4"]);
    folder.ok("decode s.toml s --tti 4..4");

    folder.write("s.sigmf-data", [&[0; 800], &samples[..]].concat());
    folder.ok("decode s.toml s --offset 100");
    folder.run("decode s.toml s s s s s s s s s").expect(2).saying(&["9 channels", "1 to 8"]);
    folder.write("s.toml", TWO_SUBFRAMES.replace("n_rb = 6", "n_rb = 25"));
    folder.run("decode s.toml s").expect(2).saying(&["wrong sample rate", "1.92 MHz", "7.68 MHz"]);
}
