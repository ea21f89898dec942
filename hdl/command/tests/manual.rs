//! The manual's table of command words is the one that the definition gives.

use std::fmt::Write;

use uplift_command::word;

#[test]
fn the_manual_has_the_current_layout() {
    let mut table = String::from("| Word | Bits | Field | Meaning |\n|---|---|---|---|\n");
    let mut add = |layout: word::Layout| {
        let mut low = 0;
        for &(field, width, meaning) in layout.fields {
            let name = if low == 0 { format!("**{}**", layout.name) } else { String::new() };
            let bits = if width == 1 { low.to_string() } else { format!("{}:{low}", low + width - 1) };
            writeln!(table, "| {name} | {bits} | `{field}` |{} |", meaning.replace('*', "×")).unwrap();
            low += width;
        }
    };
    macro_rules! rows {
        (#[doc = $about:literal] $name:ident $fields:tt) => {
            add(word::$name::LAYOUT);
        };
    }
    uplift_command::words!(rows);
    let manual = std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/core.md")).unwrap();
    assert!(manual.contains(&table), "docs/core.md should have this table:\n{table}");
}
