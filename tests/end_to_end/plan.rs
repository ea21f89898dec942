//! `uplift plan`.

use serde_json::json;
use uplift_scenario::random_scenario;

use crate::support::{Folder, examples};

#[test]
fn a_plan_gives_the_choice_the_reason_and_the_clause() {
    let folder = Folder::with(
        "cell = { id = 42, n_rb = 25 }\n[[ue]]\nrnti = 0x46\nharq = { cells = [2, 2, 1], format3 = [0, 1, 7, 12] }\n\
         subframe = { tti = 4, downlink = [{ cell = 0, ack = '11', n_cce = 4 }, { cell = 2, ack = '0', ari = 2 }] }",
    );
    let text = folder.ok("plan s.toml");
    for words in ["tti 4, UE 0x0046", "PUCCH format 3, resource 7", "11000", "ARI 2", "[TS 36.213 10.1.2.2.2]"] {
        assert!(text.contains(words), "{words}:\n{text}");
    }
    let result = folder.json("plan s.toml");
    let sent = &result["subframes"][0]["ues"][0]["transmissions"][0];
    assert_eq!([&sent["format"], &sent["resource"], &sent["bits"]], [&json!("3"), &json!([7]), &json!("11000")]);
}

#[test]
fn a_plan_gives_q_prime_and_g_and_says_when_the_floor_decided() {
    let (folder, arguments) = (Folder::new(), "plan examples/mimo-20mhz.toml --tti 1 --ue 0x46");
    let result = folder.json(arguments);
    assert_eq!(result["subframes"].as_array().unwrap().len(), 1);
    let sent = &result["subframes"][0]["ues"][0]["transmissions"][0];
    // Two RI bits need Q'min = O = 2 symbols, which leave (1200 * 12 - 2) * 6 * 2 bits to each block.
    let ri = &sent["uci"][1];
    assert_eq!([&ri["kind"], &ri["q_prime"], &ri["floor_decided"]], [&json!("ri"), &json!(2), &json!(true)]);
    assert_eq!(sent["tb"][1]["g"], 172_776);
    let text = folder.ok(arguments);
    assert!(text.contains("G = 172776, rate 0.871") && text.contains("Q' = 2 (the floor Q'min decided"), "{text}");
}

#[test]
fn only_a_scheme_is_marked_as_non_standard() {
    let folder = Folder::new();
    assert!(folder.ok("plan examples/scheme.toml").contains("NON-STANDARD: format3_covers=unpaired"));
    assert!(!folder.ok("plan examples/pucch-formats.toml").contains("NON-STANDARD"));
}

#[test]
fn the_explicit_scenario_gives_the_same_grids() {
    let from_examples = examples().into_iter().map(|example| Folder::new().text(&example));
    for scenario in from_examples.chain((100..120).map(random_scenario)) {
        let folder = Folder::with(&scenario);
        folder.ok("plan s.toml --explicit explicit.toml");
        assert!(!folder.text("explicit.toml").contains("downlink ="));
        folder.ok("run s.toml --grid planned.npy");
        folder.ok("run explicit.toml --grid explicit.npy");
        let planned = folder.names().into_iter().filter(|name| name.starts_with("planned"));
        for name in planned {
            assert!(folder.read(&name) == folder.read(&name.replace("planned", "explicit")), "{name} of\n{scenario}");
        }
    }
}
