//! The SigMF files of `uplift run --iq`.

use std::f64::consts::TAU;

use serde_json::{Value, json};
use uplift::lte::Complex64;

use crate::support::{Folder, error_db, examples, floats};

/// SRS on two ports comes first in the file and last in time.
const SCENARIO: &str = "cell = { id = 1, n_rb = 6 }\n\
    [[ue]]\nrnti = 1\nsubframe = { tti = 10241, srs = { bandwidth_config = 7, ports = 2 } }\n\
    [[ue]]\nrnti = 2\ngain_db = -6\nscheme = { format3_covers = 'unpaired' }\n\
    subframe = { tti = 10240, count = 2, period = 1, pucch = { format = 3, resource = 0, bits = '10', shortened = true } }";

fn meta(folder: &Folder, stem: &str) -> Value {
    serde_json::from_slice(&folder.read(&format!("{stem}.sigmf-meta"))).unwrap()
}

#[test]
fn each_port_has_a_recording_with_its_transmissions_in_order() {
    let folder = Folder::with(SCENARIO);
    folder.ok("run s.toml --iq 1.4MHz");
    assert_eq!(folder.names().len(), 4);
    let [first, second] = ["1.4MHz-port0", "1.4MHz-port1"].map(|stem| meta(&folder, stem));
    let summary = |meta: &Value| -> Value {
        let keys = ["core:sample_start", "core:sample_count", "core:freq_upper_edge", "core:label", "uplift:tti"];
        meta["annotations"].as_array().unwrap().iter().map(|found| json!(keys.map(|key| &found[key]))).collect()
    };
    let pucch = |start, tti| json!([start, 1783, 540e3, "UE 0x0002 PUCCH format 3 (non-standard)", tti]);
    let srs = json!([1920 + 1783, 137, 345e3, "UE 0x0001 SRS", 10241]);
    assert_eq!(summary(&first), json!([pucch(0, 10240), pucch(1920, 10241), srs]));
    assert_eq!(summary(&second), json!([srs]));
    assert_eq!(first["global"]["uplift:non_standard"], json!(["format3_covers=unpaired"]));
    assert_eq!(first["global"]["uplift:scale"], second["global"]["uplift:scale"]);
    assert_eq!(first["global"]["core:sample_rate"], 1_920_000);
}

#[test]
fn the_stated_scale_links_the_samples_to_the_grid() {
    let folder = Folder::with(SCENARIO);
    for (backend, limit) in [("model", -120.0), ("rtl", uplift::cosim::WAVEFORM_LIMIT_DB)] {
        folder.ok(&format!("run s.toml --backend {backend} --iq iq --grid grid.npy"));
        let scale = meta(&folder, "iq-port0")["global"]["uplift:scale"].as_f64().unwrap();
        let (_, grid) = folder.grid("grid.npy");
        // TS 36.211 5.6 for the first symbol, whose prefix has 10 samples.
        let tone = |k: usize, n: i32| grid[k] * Complex64::cis(TAU * (k as f64 - 35.5) * f64::from(n) / 128.0);
        let expected: Vec<_> = (-10..128).map(|n| scale * (0..72).map(|k| tone(k, n)).sum::<Complex64>()).collect();
        assert!(error_db(&floats(&folder.read("iq-port0.sigmf-data"))[..138], &expected) < limit, "{backend}");
    }
}

#[test]
fn the_cores_floats_are_its_integers_over_32768() {
    let folder = Folder::new();
    folder.ok("run examples/pucch-1a.toml --backend rtl --iq float");
    folder.ok("run examples/pucch-1a.toml --backend RTL --iq exact --iq-format ci16_le");
    assert_eq!(meta(&folder, "exact")["global"]["core:datatype"], "ci16_le");
    let bytes = folder.read("exact.sigmf-data");
    let exact = bytes.as_chunks().0.iter().map(|&part| f64::from(i16::from_le_bytes(part)) / 32768.0);
    assert!(exact.eq(floats(&folder.read("float.sigmf-data")).into_iter().flat_map(|sample| [sample.re, sample.im])));
}

#[test]
fn clipped_samples_are_reported() {
    for backend in ["model", "rtl"] {
        let arguments = format!("run s.toml --backend {backend} --iq iq --iq-format ci16_le --iq-gain 30000 --json");
        let result = Folder::with(SCENARIO).run(&arguments).expect(0).saying(&["warning:", "tti 10240"]).json();
        assert_eq!(result["carriers"][0]["saturation"]["waveform_subframes"], 2);
    }
}

#[test]
fn the_second_pucch_group_has_files_of_its_own() {
    let folder = Folder::new();
    folder.ok("run examples/two-pucch-groups.toml --grid grid.npy --iq iq");
    folder.ok("run examples/two-pucch-groups.toml --grid alone.npy --carrier secondary");
    assert_eq!(folder.grid("grid.npy").0, [2, 1, 14, 300]);
    assert_eq!(folder.grid("grid-secondary.npy").0, [2, 1, 14, 180]);
    assert!(folder.read("alone.npy") == folder.read("grid-secondary.npy"));
    assert_eq!(meta(&folder, "iq-secondary")["global"]["core:sample_rate"], 3_840_000);
}

#[test]
fn the_cores_waveform_decodes_for_every_example() {
    for example in examples() {
        let folder = Folder::new();
        let result = folder.json(&format!("run {example} --backend rtl --iq iq --iq-format ci16_le"));
        for (carrier, stem) in result["carriers"].as_array().unwrap().iter().zip(["iq", "iq-secondary"]) {
            let name = carrier["carrier"].as_str().unwrap();
            let decoded = folder.json(&format!("decode {example} {stem} --carrier {name}"));
            assert_eq!([&decoded["expected"], &decoded["errors"]], [&carrier["transmissions"], &json!(0)], "{example}");
            assert!(
                decoded["worst_evm_percent"].as_f64().unwrap() < 0.5,
                "{example}: {}",
                decoded["worst_evm_percent"]
            );
        }
    }
}
