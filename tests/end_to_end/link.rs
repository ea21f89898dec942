//! `uplift link` and `uplift study`.

use serde_json::Value;

use crate::support::Folder;

const SWEEP: &str = "link examples/pucch-1a.toml --channel eva70 --snr -16..-12 --step 2 --trials 300";

#[test]
fn one_snr_gives_missed_and_false_ack() {
    let result = Folder::new().json("link examples/pucch-1a.toml --channel EPA5 --snr -5.4 --trials 4000");
    for name in ["missed_ack", "false_ack"] {
        assert!((0.0..0.01).contains(&result[name].as_f64().unwrap()), "{result}");
        assert_eq!(result[name], result["points"][0]["total"][name]["rate"]);
    }
    assert_eq!(result["block_error"], Value::Null);
}

#[test]
fn merged_shards_give_the_files_of_the_whole_run() {
    let folder = Folder::new();
    folder.ok(&format!("{SWEEP} --threads 3 --csv whole.csv --plot whole.svg"));
    for number in 1..=3 {
        folder.ok(&format!("{SWEEP} --threads 1 --shard {number}/3 -o {number}.json"));
    }
    folder.run("link --merge 3.json 1.json -o most.json").expect(0).saying(&["1 of 3 shards missing: 2"]);
    folder.ok("link --merge most.json 2.json --csv merged.csv");
    assert_eq!(folder.text("merged.csv"), folder.text("whole.csv"));
    assert!(folder.text("whole.csv").contains("\n1,-14,all,missed_ack,0."));
    assert!(folder.text("whole.svg").contains("missed ACK"));

    folder.ok(&format!("{SWEEP} --shard 2/3 --seed 5 -o other.json"));
    folder.write("cut.json", &folder.read("2.json")[..500]);
    folder.write("newer.json", folder.text("2.json").replace("\"format_version\": 1", "\"format_version\": 2"));
    let before = folder.names();
    for (file, words) in [
        ("1.json", "shard 1/3"),
        ("other.json", "seed is 5"),
        ("cut.json", "cut short"),
        ("newer.json", "format_version = 2"),
    ] {
        folder.run(&format!("link --merge most.json {file} --csv refused.csv")).expect(2).saying(&[file, words]);
    }
    assert_eq!(folder.names(), before);
}

#[test]
fn the_core_gives_the_errors_that_the_model_gives() {
    let folder = Folder::new();
    let [model, rtl] = ["model", "rtl"].map(|backend| folder.json(&format!("{SWEEP} --threads 1 --backend {backend}")));
    assert_eq!(rtl["setup"]["backend"], "rtl");
    assert!(model["points"][0]["total"]["missed_ack"]["errors"].as_u64().unwrap() > 10);
    assert_eq!(model["points"], rtl["points"]);
}

#[test]
fn results_name_their_schemes_and_a_curve_without_errors() {
    let folder = Folder::new();
    let result = folder.json("link examples/scheme.toml --snr 40 --trials 1e1 --plot quiet.svg");
    assert_eq!(result["setup"]["non_standard"][0], "format3_covers=unpaired");
    let plot = folder.text("quiet.svg");
    assert!(plot.contains("NON-STANDARD") && plot.contains("missed ACK (no errors)"), "{plot}");
}

#[test]
fn bad_options_are_refused() {
    let folder = Folder::new();
    for (options, words) in [
        ("--snr 0 --channel EPA", ["\"EPA\"", "EVA70"]),
        ("--snr 99", ["99", "-60 to 80"]),
        ("--snr 0:1:5", ["0:1:5", "range"]),
        ("--snr 0 --trials 0", ["--trials 0", "1 to"]),
        ("--snr 0 --antennas 9", ["--antennas 9", "1 to 8"]),
        ("--snr 0,1 --step 2", ["--step", "range"]),
        ("--snr 0 --trials 1.5", ["1.5", "whole number"]),
        ("--snr 0 -o rates.csv", ["rates.csv", "--csv"]),
        ("--snr 0 --shard 0/4", ["0/4", "from 1"]),
        ("--snr 0 --merge a.json", ["--merge", "cannot be used"]),
    ] {
        folder.run(&format!("link examples/pucch-1a.toml {options} --csv out.csv")).expect(2).saying(&words);
    }
    assert!(folder.names().is_empty());
}

#[test]
fn a_study_gives_its_tables_and_plots() {
    let folder = Folder::new();
    let result = folder.json("study ack-floor --trials 4 --plots img");
    let distances = &result["tables"][0]["rows"];
    assert_eq!([&distances[0][0], &distances[0][8], &distances[1][8]], ["no floor", "0 (1)", "6 (4)"]);
    assert!(folder.text("img/study-ack-floor-distance.svg").contains("standard floor"));
}
