//! `uplift measure`.

use serde_json::{Value, json};
use uplift::lte::Complex64;

use crate::radio::samples;
use crate::support::Folder;

fn pusch(cell: &str, prbs: &str, mcs: usize) -> String {
    format!(
        "cell = {{ id = 7, {cell} }}\n[[ue]]\nrnti = 1\n\
         subframe = {{ tti = 0, count = 2, period = 1, pusch = {{ prbs = {prbs}, tb = {{ mcs = {mcs}, data = {{ pn = 9 }} }} }} }}"
    )
}

fn figure(report: &Value, key: &str) -> f64 {
    report["channels"][0][key].as_f64().unwrap_or_else(|| panic!("no {key} in {report}"))
}

#[test]
fn shaping_brings_a_signal_under_the_mask() {
    let folder = Folder::with(&pusch("n_rb = 25", "[0, 1]", 5));
    folder.ok("run s.toml --iq plain");
    let plain = folder.run("measure plain --json").expect(1).saying(&["misses a limit"]).json();
    assert_eq!([&plain["passed"], &plain["channels"][0]["missed"]], [&json!(false), &json!(["mask"])]);
    assert!(figure(&plain, "evm_late_percent") < 1e-3);
    let weaker = folder.json("measure plain --power 0");
    assert!((figure(&weaker, "mask_margin_db") - figure(&plain, "mask_margin_db") - 23.0).abs() < 1e-9);

    folder.ok("run s.toml --iq shaped --shape");
    assert!(folder.ok("measure shaped").lines().skip(1).take(4).all(|line| line.contains(" ok")));
}

#[test]
fn every_preamble_format_is_shaped_at_either_edge() {
    for (n_rb, config_index) in [(6, 3), (15, 3), (25, 48), (50, 51), (75, 19), (100, 35)] {
        let tdd = if config_index == 48 { "tdd = 0," } else { "" };
        let offset = if n_rb % 2 == 0 { 0 } else { n_rb - 6 };
        let folder = Folder::with(&format!(
            "cell = {{ id = 1, n_rb = {n_rb}, {tdd} prach = {{ config_index = {config_index}, root = 22, \
             zero_correlation_zone = 1, frequency_offset = {offset} }} }}\n\
             run = {{ first_tti = 0, subframes = 5 }}\n[[ue]]\nrnti = 1\nsubframe = {{ tti = 1, prach = {{ preamble = 9 }} }}"
        ));
        folder.ok("run s.toml --iq iq --shape");
        let report = folder.json("measure iq");
        assert!(figure(&report, "aclr_db") >= 55.0 && figure(&report, "mask_margin_db") >= 3.0, "{report}");
    }
}

/// Noise 30 dB under a subcarrier is an EVM of 3.16 %. The equaliser of each slot takes a seventh of its power with it.
#[test]
fn evm_is_that_of_the_noise_with_a_scenario_and_without() {
    let pucch = "cell = { id = 7, n_rb = 15 }\n[[ue]]\nrnti = 1\n\
        subframe = { tti = 0, count = 8, period = 1, pucch = { format = 3, resource = 2, bits = '1011' } }";
    for (scenario, limit, slot) in [
        (pusch("n_rb = 15", "[2, 12]", 28), 8.0, 7.0),
        (pusch("n_rb = 15, cp = 'extended'", "[0, 15]", 12), 12.5, 6.0),
        (pucch.to_owned(), 17.5, 7.0),
        (pucch.replace("format = 3", "format = 2"), 17.5, 7.0),
    ] {
        let folder = Folder::with(&scenario);
        // As another tool would record it: late, 2.5 kHz off, and with no metadata.
        let sent = samples(&folder, "--snr 30 --antennas 1");
        let turned = (0..).zip(&sent).map(|(n, it)| it * Complex64::cis(std::f64::consts::TAU * f64::from(n) / 1536.0));
        let parts = [Complex64::ZERO; 1000].into_iter().chain(turned).flat_map(|it| [it.re as f32, it.im as f32]);
        folder.write("x", parts.flat_map(f32::to_le_bytes).collect::<Vec<_>>());
        let bare = "x --rate 3.84e6 --iq-format cf32";
        for arguments in ["iq".to_owned(), format!("{bare} --n-rb 15"), format!("{bare} --scenario s.toml")] {
            let report = folder.run(&format!("measure {arguments} --json")).json();
            let expected = 3.162 * f64::sqrt(1.0 - 1.0 / slot);
            assert!((figure(&report, "evm_early_percent") / expected - 1.0).abs() < 0.1, "{arguments}: {report}");
            assert_eq!(figure(&report, "evm_limit_percent"), limit);
        }
    }
}

#[test]
fn other_signals_on_the_same_prbs_are_not_taken_for_errors() {
    let folder = Folder::new();
    for example in ["busy-cell", "many-ues"] {
        folder.ok(&format!("run examples/{example}.toml --iq iq --shape"));
        assert!(figure(&folder.json("measure iq"), "evm_early_percent") < 1.0, "{example}");
    }
}

#[test]
fn what_cannot_be_measured_is_named() {
    let folder = Folder::with(&pusch("n_rb = 15", "[0, 15]", 5));
    folder.shell("uplift run s.toml --shape --iq - > x; head -c 80000 /dev/zero > zeros").expect(0);
    let bare = "--rate 7.68e6 --iq-format cf32";
    assert_eq!(folder.run(&format!("measure x {bare} --json")).expect(0).saying(&["--n-rb"]).json()["n_rb"], 15);
    folder.run(&format!("measure zeros {bare}")).expect(2).saying(&["silent"]);
    folder.run(&format!("measure x {bare} --n-rb 7")).expect(2).saying(&["--n-rb 7"]);
    folder.run(&format!("measure x {bare} --n-rb 100")).expect(2).saying(&["rate", "18 MHz"]);
    folder.run(&format!("measure x {bare} --power 99")).expect(2).saying(&["power", "99"]);
    folder.write("s.toml", pusch("n_rb = 15", "[0, 15]", 5).replace("id = 7", "id = 8"));
    folder.run(&format!("measure x {bare} --scenario s.toml")).expect(1).saying(&["not found"]);
}
