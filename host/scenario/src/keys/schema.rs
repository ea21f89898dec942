//! The JSON Schema of the keys, which also knows where a stray key belongs.

use std::collections::VecDeque;

use serde_json::{Value as Json, json};

use super::ScenarioKeys;
use super::table::{Definitions, Kind};

/// The JSON Schema of scenario files, with which an editor checks and completes keys, in JSON and TOML alike.
///
/// It describes the tidy form of a file. The reader forgives more, such as letter case in values, and checks more,
/// such as whether a resource lies in the band.
pub fn json_schema() -> String {
    format!("{:#}\n", schema())
}

fn schema() -> Json {
    let mut definitions = Definitions::new();
    ScenarioKeys::schema(&mut definitions);
    let mut schema = json!({ "$schema": "https://json-schema.org/draft/2020-12/schema", "title": "Uplift scenario" });
    if let Some(Json::Object(root)) = definitions.shift_remove("Scenario") {
        root.into_iter().for_each(|(key, value)| schema[key] = value);
    }
    schema["properties"]["$schema"] = json!({ "type": "string", "description": "Where an editor finds this schema." });
    schema["$defs"] = definitions.into();
    for outside_ue in
        ["", "/$defs/Run", "/$defs/Cell", "/$defs/CellPucch", "/$defs/CellPusch", "/$defs/CellSrs", "/$defs/CellPrach"]
    {
        let keys = schema.pointer_mut(&format!("{outside_ue}/properties")).and_then(Json::as_object_mut);
        keys.into_iter().flat_map(|keys| keys.values_mut()).for_each(forbid_series);
    }
    schema
}

/// Leaves only the plain form of a number, since nothing but a UE has copies.
fn forbid_series(key: &mut Json) {
    if key["anyOf"][1]["$ref"] == "#/$defs/Series"
        && let Json::Object(plain) = key["anyOf"][0].take()
        && let Json::Object(key) = key
    {
        key.shift_remove("anyOf");
        key.extend(plain);
    }
}

/// The paths of the tables that have `key`, outermost first, each kind of table once. The top level's is empty.
pub(crate) fn homes_of(key: &str) -> Vec<String> {
    let mut root = schema();
    let mut unvisited = root["$defs"].take();
    let (mut queue, mut homes) = (VecDeque::from([(String::new(), root)]), Vec::new());
    while let Some((path, schema)) = queue.pop_front() {
        let definition = schema["$ref"].as_str().and_then(|name| unvisited.get_mut(name.rsplit('/').next()?));
        // Only wrappers go to the front, so that tables are still met in the order of their depth.
        let choices = schema["anyOf"].as_array().into_iter().flatten().chain(schema.get("items")).cloned();
        choices.chain(definition.map(Json::take)).for_each(|inner| queue.push_front((path.clone(), inner)));
        for (name, inner) in schema["properties"].as_object().into_iter().flatten() {
            homes.extend((name == key).then(|| path.clone()));
            queue.push_back((format!("{path}.{name}").trim_start_matches('.').to_owned(), inner.clone()));
        }
    }
    homes
}
