//! The crate's layers use only those below them.

use std::fs;
use std::path::Path;

/// From the bottom up.
const LAYERS: [&str; 8] = ["config", "decision", "detected", "content", "placement", "ue", "station", "mac"];

fn sources(path: &Path) -> Vec<String> {
    match fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| sources(&entry.unwrap().path())).collect(),
        Err(_) => vec![fs::read_to_string(path.with_extension("rs")).unwrap()],
    }
}

#[test]
fn no_layer_uses_one_above_it() {
    for (height, layer) in LAYERS.iter().enumerate() {
        let text = sources(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(layer)).concat();
        for line in text.lines().filter(|line| !line.trim_start().starts_with("//")) {
            for path in line.split("crate::").skip(1) {
                let used = path.split("::").next().unwrap();
                assert!(LAYERS[..=height].contains(&used), "{layer} has {line:?}");
            }
        }
    }
}
