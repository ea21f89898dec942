//! The commands that need no scenario.

use crate::support::{Folder, examples};

#[test]
fn every_example_is_built_in() {
    let folder = Folder::new();
    let list = folder.ok("example");
    for example in examples() {
        let name = example.trim_start_matches("examples/").trim_end_matches(".toml");
        assert!(list.lines().any(|line| line.starts_with(name) && line.ends_with('.')), "{name}:\n{list}");
        folder.ok(&format!("example {name}"));
        assert_eq!(folder.text(&format!("{name}.toml")), folder.text(&example));
    }
}

#[test]
fn an_example_replaces_an_edited_file_only_by_force() {
    let folder = Folder::with("# mine");
    folder.run("example tdd -o s.toml").expect(2).saying(&["--force"]);
    assert_eq!(folder.text("s.toml"), "# mine");
    folder.ok("example TDD -o s.toml --force");
    assert_eq!(folder.text("s.toml"), folder.text("examples/tdd.toml"));
}

#[test]
fn verilog_stands_alone_and_has_a_fusesoc_core() {
    let folder = Folder::new();
    folder.ok("verilog -o tx:#1.v --ports 1 --max-prb 6 --no-waveform");
    assert_eq!(folder.names(), ["tx:#1.core", "tx:#1.v"]);
    let (verilog, core) = (folder.text("tx:#1.v"), folder.text("tx:#1.core"));
    assert!(verilog.contains("uplift verilog --ports 1 --max-prb 6 --no-waveform\n"));
    assert!(!verilog.contains("$readmem") && !verilog.contains("`include"));
    assert!(core.starts_with("CAPI=2:\n") && core.contains("- \"tx:#1.v\"\n"), "{core}");
    assert!(core.contains("uplift:lte:tx__1:"), "{core}");
    folder.shell("cp tx*.v core.v; ${VERILATOR:-verilator} --lint-only --top-module uplift_core core.v").expect(0);
}

#[test]
fn the_doctor_tells_found_from_missing() {
    let folder = Folder::new();
    let verilator = |script: &str| folder.shell(script).expect(0).json()["tools"][0].clone();
    assert_eq!(verilator("uplift doctor --json")["found"], true);
    let missing = verilator("VERILATOR=./none uplift doctor --json");
    assert_eq!(missing["found"], false);
    assert!(missing["detail"].as_str().unwrap().contains("install verilator"));
}

#[test]
fn the_schema_is_json_and_completions_know_the_options() {
    let folder = Folder::new();
    let schema: serde_json::Value = serde_json::from_str(&folder.ok("schema")).unwrap();
    assert!(schema["properties"]["cell"].is_object());
    for shell in ["bash", "zsh", "fish"] {
        assert!(folder.ok(&format!("completions {shell}")).contains("iq-gain"), "{shell}");
    }
    folder.shell("source <(uplift completions bash); complete -p uplift").expect(0);
}
