//! Keys under the names and values of TS 36.331.

use serde_json::Value;
use uplift_scenario::random_scenario;

use super::schema::Schema;
use super::*;

const DUMP: &str = r#"
    [cell]
    physCellId = 1
    ul-Bandwidth = "n25"
    ul-CyclicPrefixLength = "len2"
    pucch-ConfigCommon = { nRB-CQI = 2, n1PUCCH-AN = 8, deltaPUCCH-Shift = "ds2", nCS-AN = 4 }
    srs = { srs-BandwidthConfig = "bw3", srs-SubframeConfig = "sc0", ackNackSRS-SimultaneousTransmission = true }
    [[ue]]
    rnti = 70
    soundingRS-UL-ConfigDedicated = { srs-ConfigIndex = 0, srs_Bandwidth = "BW1", cyclicShift-v1310 = "cs9", combs = "n4" }
    subframe = [{ tti = 4, downlink = { cell = 1, ack = "1", ari = 1 } }, { tti = 5, pucch = { format = 4, resource = 0, bits = "1", numberOfPRB-format4-r13 = 6 } }]
    harq = { cells = [1, 1], n1PUCCH-AN-CS-List-r13 = [[10, 11, 12, 13]], maximumPayloadCoderate-r13 = 6 }
"#;

const OWN: &str = r#"
    [cell]
    id = 1
    n_rb = 25
    cp = "extended"
    pucch = { n_rb2 = 2, n1_offset = 8, delta_shift = 2, n_cs1 = 4 }
    srs = { bandwidth_config = 3, subframe_config = 0, simultaneous_ack = true }
    [[ue]]
    rnti = 70
    srs = { index = 0, bandwidth = 1, cyclic_shift = 9, combs = 4 }
    subframe = [{ tti = 4, downlink = { cell = 1, ack = "1", ari = 1 } }, { tti = 5, pucch = { format = 4, resource = 0, bits = "1", n_prb = 8 } }]
    harq = { cells = [1, 1], channel_selection = [10, 11, 12, 13] }
"#;

/// Gives each key for which `rename` has another name that name. Inner tables go first, while their paths still hold.
fn renamed(schema: &Schema, mut file: Value, rename: impl Fn(&Value) -> Option<&str>) -> Value {
    for (table, pointer) in schema.check(&file).unwrap().into_iter().rev() {
        let kinds =
            if table == "Scenario" { &schema.0["properties"] } else { &schema.0["$defs"][&table]["properties"] };
        let members = file.pointer_mut(&pointer).unwrap().as_object_mut().unwrap();
        *members =
            members.iter().map(|(key, value)| (rename(&kinds[key]).unwrap_or(key).to_owned(), value.clone())).collect();
    }
    file
}

pub fn with_own_names(schema: &Schema, file: Value) -> Value {
    renamed(schema, file, |kind| kind["x-key"].as_str())
}

#[test]
fn a_dump_gives_the_signal_of_the_own_names() {
    assert_eq!(signal(&load(DUMP)), signal(&load(OWN)));
}

#[test]
fn any_scenario_gives_the_same_signal_under_the_other_names() {
    let schema = Schema::new();
    for text in (0..30).map(random_scenario) {
        // A field that is an index has other numbers as well.
        let is_index = |kind: &Value| kind["x-rrc"]["values"].as_str().is_some_and(|values| values.starts_with('0'));
        let file =
            renamed(&schema, to_json(&text), |kind| kind["x-rrc"]["names"][0].as_str().filter(|_| !is_index(kind)));
        assert!(schema.check(&file).is_some() && file["cell"]["physCellId"].is_number());
        assert_eq!(signal(&load(&file.to_string())), signal(&load(&text)), "{file}");
    }
}

#[test]
fn errors_name_the_key_as_it_was_typed() {
    for (old, new, key, words) in [
        ("\"ds2\"", "\"ds4\"", "cell.pucch-ConfigCommon.deltaPUCCH-Shift", "from 1 to 3 (or ds1 to ds3)"),
        ("nCS-AN = 4", "nCS-AN = 3", "cell.pucch-ConfigCommon.nCS-AN", "multiple"),
        ("nCS-AN = 4", "nCS-AN = 4, n_rb2 = 2", "cell.pucch-ConfigCommon.n_rb2", "another name for `nRB-CQI`"),
        (
            "n1PUCCH-AN = 8",
            "n1_offset = 8, n1PUCCH-AN = 8",
            "cell.pucch-ConfigCommon.n1PUCCH-AN",
            "another name for `n1_offset`",
        ),
        ("nRB-CQI", "nRB-CQY", "cell.pucch-ConfigCommon.nRB-CQY", "Did you mean `nRB-CQI`?"),
        ("physCellId", "n-SB", "cell.n-SB", "is a key of `cell.pusch`"),
        ("\"n4\"", "\"n2\"", "ue[0].soundingRS-UL-ConfigDedicated.cyclicShift-v1310", "0 to 7"),
        ("Coderate-r13 = 6", "Coderate-r13 = 0.8", "ue[0].harq.maximumPayloadCoderate-r13", "or 6 (0.8)"),
        ("rnti = 70", "npusch = {}", "ue[0].npusch", "not implemented: Uplift does not have NB-IoT"),
        ("nCS-AN", "p0-NominalPUCCH", "cell.pucch-ConfigCommon.p0-NominalPUCCH", "power control"),
        ("srs-ConfigIndex", "setup", "ue[0].soundingRS-UL-ConfigDedicated.setup", "fields inside it"),
    ] {
        let error = refusal(&DUMP.replace(old, new));
        assert!(error.key() == Some(key) && error.message().contains(words), "{error}");
    }
}
