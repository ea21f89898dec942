//! The tests of TS 36.104 by name.

use uplift::conformance::Requirement;
use uplift::scenario::Scenario;

use crate::support::Folder;

#[test]
fn every_requirement_is_a_scenario_without_a_warning() {
    assert_eq!(Requirement::all().len(), 888);
    for requirement in Requirement::all() {
        let scenario: Scenario = requirement.scenario(10).parse().unwrap();
        assert!(scenario.warnings().is_empty(), "{}: {:?}", requirement.name, scenario.warnings());
        assert_eq!(scenario.ports(), requirement.tx, "{}", requirement.name);
    }
}

#[test]
fn the_published_results_have_every_requirement() {
    let table = std::fs::read_to_string(crate::support::repository().join("docs/conformance.csv")).unwrap();
    let names: Vec<_> = table.lines().skip(1).map(|row| row.split(',').nth(1).unwrap()).collect();
    assert_eq!(names, Requirement::all().iter().map(|it| it.name).collect::<Vec<_>>());
}

#[test]
fn filters_pick_requirements_and_refuse_what_no_table_has() {
    let folder = Folder::new();
    let listed = folder.json("conformance list 8.2.1 --bandwidth 10 --rx 2 --tx 1 --channel EPA5 --signal A3-5");
    let snrs: Vec<_> =
        listed["requirements"].as_array().unwrap().iter().map(|it| it["snr_db"].as_f64().unwrap()).collect();
    assert_eq!(snrs, [-4.2, -0.4]);
    folder.run("conformance list --rx 3").expect(2).saying(&["--rx 3", "expected"]);
    folder.run("conformance scenario 8.9/1").expect(2).saying(&["8.9/1"]);
}

#[test]
fn shards_merge_into_the_whole_run() {
    let (folder, run) = (Folder::new(), "conformance run 8.3.3.1-1 --bandwidth 1.4,3 --effort 0");
    for shard in 1..=2 {
        folder.ok(&format!("{run} --shard {shard}/2 -o {shard}.json"));
    }
    let whole = folder.json(run);
    assert_eq!(folder.json("conformance run --merge 2.json 1.json"), whole);
    assert!(whole["outcomes"].as_array().unwrap().iter().all(|outcome| outcome["verdict"] == "met"));
    folder.run("conformance run --merge 1.json --csv 1.json").expect(2);
}

#[test]
fn a_rendered_requirement_has_its_antennas_and_decodes() {
    let folder = Folder::new();
    folder.ok("conformance scenario 8.2.1.1-1/1 -o s.toml --subframes 10");
    folder.ok("conformance render 8.2.1.1-1/1 --subframes 10 --snr 15 --iq faded");
    let decoded = folder.json("decode s.toml faded");
    assert_eq!((decoded["antennas"].as_u64(), decoded["expected"].as_u64()), (Some(2), Some(10)));
}
