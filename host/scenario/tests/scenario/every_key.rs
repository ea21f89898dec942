//! No key is read and then lost: for each there are two legal scenarios that differ only in it, and in their grids.

use std::collections::BTreeMap;

use serde_json::{Value, json};
use uplift_model::Model;
use uplift_scenario::{Ue, random_scenario};

use super::schema::Schema;
use super::*;

/// Keys for which no such pair exists, or none without a data file.
const EXEMPT: [(&str, &str); 6] = [
    ("Scenario", "version"),
    ("Scenario", "$schema"),
    ("Stream", "file"),
    // Where these two act, a scenario without them is refused.
    ("Stream", "wrap"),
    ("HarqScheme", "cut_to_format"),
    // It only tells two reports apart, which `CsiContent` shows.
    ("Report", "subframe_set"),
];

#[test]
fn every_key_changes_the_grid() {
    let schema = Schema::new();
    let keys = schema.keys().map(|(table, key, kind)| ((table, key), kind));
    let mut unproven: BTreeMap<_, _> = keys.filter(|(name, _)| !EXEMPT.contains(name)).collect();
    let mut model = Model::new();
    let mut outcome = |file: &Value| {
        let scenario = file.to_string().parse::<Scenario>().ok().filter(|scenario| scenario.subframe_count() < 99)?;
        let link = |ue: &Ue| (ue.channel().map(String::from), ue.timing_offset_us(), ue.frequency_offset_hz());
        let links: Vec<_> = scenario.ues().iter().map(link).collect();
        // The grid shows neither a preamble nor a timing advance.
        let sent = signal(&scenario).into_iter().flat_map(|subframe| subframe.transmissions);
        let beside_grid: Vec<_> = sent.map(|sent| (sent.timing_advance, sent.gain_db)).collect();
        Some((explicit::grids(&mut model, &scenario), prach::preambles(&scenario), beside_grid, links))
    };
    let rare = std::fs::read_to_string(in_repository("host/scenario/tests/scenario/rare.toml")).unwrap();
    let remembered = std::fs::read_to_string(in_repository("host/scenario/tests/scenario/remembered.toml")).unwrap();
    let written = [rare, remembered, prach::TDD.to_owned()];
    let mut corpus = written.into_iter().chain(examples()).chain((0..300).map(random_scenario));
    while !unproven.is_empty()
        && let Some(text) = corpus.next()
    {
        let file = rrc::with_own_names(&schema, to_json(&text));
        let Some(before) = outcome(&file) else { continue };
        for (name, pointer) in schema.check(&file).unwrap() {
            unproven.retain(|&(table, key), kind| {
                let mut changed = variants(&file, &pointer, key, kind);
                table != name || !changed.any(|file| outcome(&file).is_some_and(|after| after != before))
            });
        }
    }
    assert!(unproven.is_empty(), "{:?}", unproven.keys());
}

#[test]
fn cut_to_format_sends_what_would_be_refused() {
    let harq = format!("harq = {{ cells = {:?}, format3 = [0, 1, 2, 3] }}", [2; 12]);
    let overflowing =
        with_ue(&format!("{harq}\nsubframe = {{ tti = 0, downlink = {{ cell = 1, ack = '11', ari = 0 }} }}"));
    assert!(refusal(&overflowing).message().contains("22"));
    let cut = load(&overflowing.replace("format3 =", "scheme.cut_to_format = true, format3 ="));
    assert!(matches!(&channels(&cut)[..], [(0, Channel::Pucch(pucch))] if pucch.bits.len() == 22));
}

/// The file with `key` of one table left out, or set to a neighbouring value.
fn variants(file: &Value, table: &str, key: &str, kind: &Value) -> impl Iterator<Item = Value> {
    let present = file.pointer(&format!("{table}/{key}"));
    let values = present.or(kind.get("default")).map(neighbours).unwrap_or_default();
    let choices = kind["enum"].as_array().into_iter().flatten().take(3).cloned();
    values.into_iter().chain(choices).chain(present.map(|_| Value::Null)).map(move |value| {
        let mut file = file.clone();
        file.pointer_mut(table).unwrap()[key] = value;
        file
    })
}

/// Values that differ in one place.
fn neighbours(value: &Value) -> Vec<Value> {
    let changed = |pointer: String, inner: &Value| {
        neighbours(inner).into_iter().map(move |neighbour| {
            let mut value = value.clone();
            *value.pointer_mut(&pointer).unwrap() = neighbour;
            value
        })
    };
    match value {
        Value::Bool(flag) => vec![json!(!flag)],
        // Sixteen further on, a PRACH configuration has the same occasions and another format.
        Value::Number(number) => [1.0, -1.0, 16.0].map(|step| json!(number.as_f64().unwrap() + step)).into(),
        Value::String(bits) => vec![json!(bits.replacen('1', "0", 1))],
        Value::Array(items) => {
            let mut all: Vec<_> = items.iter().zip(0..4).flat_map(|(item, i)| changed(format!("/{i}"), item)).collect();
            all.push(items.iter().rev().cloned().collect());
            all
        }
        Value::Object(members) => members.iter().flat_map(|(key, item)| changed(format!("/{key}"), item)).collect(),
        Value::Null => Vec::new(),
    }
}
