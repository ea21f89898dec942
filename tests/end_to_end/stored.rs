//! Files of each format version, as a user may have kept them. They must open in every release, so they never change.

use std::fs;

use crate::support::{Folder, repository};

fn stored() -> Folder {
    let folder = Folder::new();
    for entry in fs::read_dir(repository().join("tests/end_to_end/stored")).unwrap().map(Result::unwrap) {
        fs::copy(entry.path(), folder.path(entry.file_name().to_str().unwrap())).unwrap();
    }
    folder
}

#[test]
fn a_recording_of_version_1_decodes_with_its_scenario() {
    let report = stored().json("decode v1.toml v1");
    assert_eq!([&report["expected"], &report["errors"]], [2, 0]);
    assert_eq!(report["transmissions"][0]["ack"], "101");
}

#[test]
fn link_results_of_version_1_are_read_whole() {
    let folder = stored();
    let kept: serde_json::Value = serde_json::from_str(&folder.text("v1-link.json")).unwrap();
    let read = folder.json("link --merge v1-link.json");
    assert_eq!([&read["setup"], &read["points"]], [&kept["setup"], &kept["points"]]);
}
