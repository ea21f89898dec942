//! The published JSON Schema and the manual keep up with the keys.

use serde_json::Value;
use uplift_scenario::{json_schema, random_scenario};

use super::*;

/// The part of JSON Schema that ours uses, but for `pattern` and `allOf`.
pub struct Schema(pub Value);

impl Schema {
    pub fn new() -> Self {
        Self(serde_json::from_str(&json_schema()).unwrap())
    }

    /// Each key with its table and its schema, under its own name only.
    pub fn keys(&self) -> impl Iterator<Item = (&str, &str, &Value)> {
        let named = self.0["$defs"].as_object().unwrap().iter().map(|(name, table)| (name.as_str(), table));
        let tables = named
            .chain([("Scenario", &self.0)])
            .filter_map(|(name, table)| Some((name, table["properties"].as_object()?)));
        let keys = tables.flat_map(|(table, keys)| keys.iter().map(move |(key, kind)| (table, &**key, kind)));
        keys.filter(|(.., kind)| kind["x-key"].is_null())
    }

    /// If `value` is valid: the name and the JSON pointer of each table in it.
    pub fn check(&self, value: &Value) -> Option<Vec<(String, String)>> {
        self.walk("Scenario", &self.0, value, "")
    }

    fn walk(&self, name: &str, schema: &Value, value: &Value, at: &str) -> Option<Vec<(String, String)>> {
        if let Some(name) = schema["$ref"].as_str().and_then(|path| path.strip_prefix("#/$defs/")) {
            return self.walk(name, &self.0["$defs"][name], value, at);
        }
        if let Some(choices) = schema["anyOf"].as_array() {
            return choices.iter().find_map(|choice| self.walk(name, choice, value, at));
        }
        let within = |number: f64, least: &str, most: &str| {
            !schema[least].as_f64().is_some_and(|least| number < least)
                && !schema[most].as_f64().is_some_and(|most| number > most)
        };
        let plain = |valid: bool| valid.then(Vec::new);
        match (schema["type"].as_str(), value) {
            (None, _) => plain(schema["enum"].as_array()?.contains(value)),
            (Some("boolean"), Value::Bool(_)) | (Some("string"), Value::String(_)) => plain(true),
            (Some(kind @ ("integer" | "number")), Value::Number(number)) => {
                plain((kind == "number" || !number.is_f64()) && within(number.as_f64()?, "minimum", "maximum"))
            }
            (Some("array"), Value::Array(items)) if within(items.len() as f64, "minItems", "maxItems") => {
                let item = |(index, item)| self.walk(name, &schema["items"], item, &format!("{at}/{index}"));
                Some(items.iter().enumerate().map(item).collect::<Option<Vec<_>>>()?.concat())
            }
            (Some("object"), Value::Object(members)) => {
                let mut required = schema["required"].as_array().into_iter().flatten().flat_map(Value::as_str);
                let mut tables =
                    required.all(|key| members.contains_key(key)).then(|| vec![(name.into(), at.into())])?;
                for (key, member) in members {
                    tables.extend(self.walk(name, schema["properties"].get(key)?, member, &format!("{at}/{key}"))?);
                }
                Some(tables)
            }
            _ => None,
        }
    }
}

#[test]
fn the_published_schema_is_current() {
    let path = in_repository("docs/scenario.schema.json");
    if std::env::var_os("UPLIFT_UPDATE_SCHEMA").is_some() {
        std::fs::write(&path, json_schema()).unwrap();
    }
    assert!(std::fs::read_to_string(path).unwrap() == json_schema(), "run this test with UPLIFT_UPDATE_SCHEMA=1");
}

#[test]
fn the_table_of_rrc_names_is_current() {
    let path = in_repository("docs/rrc-names.md");
    let page = std::fs::read_to_string(&path).unwrap();
    let current = page[..page.find("| Table | Key |").unwrap()].to_owned() + &uplift_scenario::rrc_table();
    if std::env::var_os("UPLIFT_UPDATE_SCHEMA").is_some() {
        return std::fs::write(&path, current).unwrap();
    }
    assert!(page == current, "run this test with UPLIFT_UPDATE_SCHEMA=1");
}

#[test]
fn the_schema_accepts_what_loads_and_refuses_slips() {
    let schema = Schema::new();
    for text in examples().into_iter().chain((0..30).map(random_scenario)) {
        assert!(schema.check(&to_json(&text)).is_some(), "{text}");
    }
    for slip in ["gain = 1", "gain_db = 19", "subframe = [{}]", "harq.codebook = 'die'"] {
        assert!(schema.check(&to_json(&with_ue(slip))).is_none(), "{slip}");
    }
}

#[test]
fn the_manual_has_every_key() {
    let manual = std::fs::read_to_string(in_repository("docs/scenarios.md")).unwrap();
    let schema = Schema::new();
    let keys = schema.keys().map(|(_, key, _)| key);
    let missing: Vec<_> = keys.filter(|key| !manual.contains(&format!("`{key}`"))).collect();
    assert!(missing.is_empty(), "{missing:?}");
}
