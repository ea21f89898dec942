//! Scenario files, through the crate's public interface.

mod dedicated;
mod every_key;
mod explicit;
mod forgiving;
mod fuzz;
mod limits;
mod live;
mod memory;
mod prach;
mod refusals;
mod rrc;
mod runs;
mod schema;

use std::path::{Path, PathBuf};

use uplift_lte::{Channel, Subframe};
use uplift_scenario::{Error, Scenario};

/// A path from the root of the repository.
fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(path)
}

fn example(name: &str) -> String {
    std::fs::read_to_string(in_repository(&format!("examples/{name}.toml"))).unwrap()
}

/// The text of every example, in the order of their names.
fn examples() -> Vec<String> {
    let paths = std::fs::read_dir(in_repository("examples")).unwrap().map(|entry| entry.unwrap().path());
    let mut paths: Vec<_> = paths.filter(|path| path.extension().is_some_and(|ending| ending == "toml")).collect();
    paths.sort();
    assert!(paths.len() >= 10);
    paths.iter().map(|path| std::fs::read_to_string(path).unwrap()).collect()
}

/// A scenario of 25 PRB whose one UE has these keys, from line 4 on.
fn with_ue(keys: &str) -> String {
    format!("cell = {{ id = 1, n_rb = 25 }}\n[[ue]]\nrnti = 70\n{keys}\n")
}

#[track_caller]
fn load(text: &str) -> Scenario {
    text.parse().unwrap_or_else(|error| panic!("{error}\n{text}"))
}

#[track_caller]
fn refusal(text: &str) -> Error {
    text.parse::<Scenario>().err().unwrap_or_else(|| panic!("not refused:\n{text}"))
}

fn load_bytes(bytes: &[u8]) -> Result<Scenario, Error> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(file.path(), bytes).unwrap();
    Scenario::load(file.path())
}

fn to_json(toml: &str) -> serde_json::Value {
    toml::from_str(toml).unwrap()
}

/// Every subframe of every carrier.
fn signal(scenario: &Scenario) -> Vec<Subframe> {
    let carriers = 0..scenario.carriers().len();
    let subframes = scenario.subframes().map(Result::unwrap);
    subframes.flat_map(|planned| carriers.clone().map(move |carrier| planned.carrier(carrier).clone())).collect()
}

/// Each transmission with its `tti`.
fn channels(scenario: &Scenario) -> Vec<(u64, Channel)> {
    let of = |subframe: Subframe| subframe.transmissions.into_iter().map(move |sent| (subframe.tti, sent.channel));
    signal(scenario).into_iter().flat_map(of).collect()
}
