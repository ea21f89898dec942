//! Tables of keys: one declaration gives the struct, its reader and its JSON Schema.

use std::path::Path;

use serde_json::{Map, Value as Json, json};

use super::rrc::{Rrc, check_distinct};
use super::unknown::unknown_key;
use crate::fault::{Checked, Fault, Under};
use crate::syntax::{Member, Node, Value};

/// What a value's meaning depends on besides its text.
#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    /// Where data files are looked for.
    pub folder: &'a Path,
    /// Which copy of a UE with `copies` is being read, from 0.
    pub copy: Option<u64>,
}

/// The schemas of the tables, by name.
pub(crate) type Definitions = Map<String, Json>;

/// A kind of value that a key can take.
pub(crate) trait Kind {
    type Value;

    fn read(node: &Node, context: Context) -> Checked<Self::Value>;

    /// What is allowed, worded to follow "expected".
    fn allowed() -> String;

    fn schema(definitions: &mut Definitions) -> Json;

    /// The value of a key that is left out, if it may be.
    fn absent() -> Option<Self::Value> {
        None
    }

    fn refusal() -> Fault {
        Fault::new(format!("expected {}", Self::allowed()))
    }
}

impl<K: Kind> Kind for Option<K> {
    type Value = Option<K::Value>;

    fn read(node: &Node, context: Context) -> Checked<Self::Value> {
        K::read(node, context).map(Some)
    }

    fn allowed() -> String {
        K::allowed()
    }

    fn schema(definitions: &mut Definitions) -> Json {
        K::schema(definitions)
    }

    fn absent() -> Option<Self::Value> {
        Some(None)
    }
}

/// Keeps a large table that is often absent out of its parent, since a file can have a million entries.
pub(crate) struct Boxed<K>(K);

impl<K: Kind> Kind for Boxed<K> {
    type Value = Box<K::Value>;

    fn read(node: &Node, context: Context) -> Checked<Self::Value> {
        K::read(node, context).map(Box::new)
    }

    fn allowed() -> String {
        K::allowed()
    }

    fn schema(definitions: &mut Definitions) -> Json {
        K::schema(definitions)
    }
}

/// One item, which needs no brackets, or two.
pub(crate) struct OneOrTwo<K>(K);

impl<K: Kind> Kind for OneOrTwo<K> {
    type Value = (K::Value, Option<K::Value>);

    fn read(node: &Node, context: Context) -> Checked<Self::Value> {
        let mut items = List::<K>::read(node, context)?.into_iter();
        match (items.next(), items.next(), items.next()) {
            (Some(first), second, None) => Ok((first, second)),
            _ => Err(Self::refusal()),
        }
    }

    fn allowed() -> String {
        format!("one or two items, each {}", K::allowed())
    }

    fn schema(definitions: &mut Definitions) -> Json {
        let item = K::schema(definitions);
        json!({ "anyOf": [{ "type": "array", "items": item, "minItems": 1, "maxItems": 2 }, item] })
    }
}

/// A list that may be empty or left out. A single item needs no brackets.
pub(crate) struct List<K>(K);

impl<K: Kind> Kind for List<K> {
    type Value = Vec<K::Value>;

    fn read(node: &Node, context: Context) -> Checked<Self::Value> {
        let mut values = Vec::with_capacity(node.items().len());
        for (index, item) in node.items().iter().enumerate() {
            values.push(K::read(item, context).under_item("", index)?);
        }
        Ok(values)
    }

    fn allowed() -> String {
        format!("a list, each item {}", K::allowed())
    }

    fn schema(definitions: &mut Definitions) -> Json {
        let item = K::schema(definitions);
        json!({ "anyOf": [{ "type": "array", "items": item }, item] })
    }

    fn absent() -> Option<Self::Value> {
        Some(Vec::new())
    }
}

/// What [`table!`] derives. Every table is a [`Kind`].
pub(crate) trait Table: Sized {
    const NAME: &str;
    const ABOUT: &str;

    fn keys() -> impl Iterator<Item = &'static str>;
    /// One for each key, without names if TS 36.331 has no field for it.
    fn rrc() -> impl Iterator<Item = &'static Rrc>;
    fn read_keys(node: &Node, context: Context) -> Checked<Self>;
    fn describe(schema: &mut TableSchema, definitions: &mut Definitions);
}

/// Declares a table. Each key has a kind and may have a default, which is written as in a file.
/// `as "name"` gives its field in TS 36.331, and `in "values"` that field's [enumerated values](Rrc::values).
/// `..field: Other` takes in the keys of another table.
macro_rules! table {
    ($(#[doc = $about:literal])+ $name:ident {
        $($(#[doc = $doc:literal])+ $key:ident: $kind:ty $(= $default:literal)? $(as $($rrc:literal)|+ $(in $values:literal)?)?,)*
        $(..$part:ident: $part_type:ty,)*
    }) => {
        $(#[doc = $about])+
        #[derive(Clone, Debug, PartialEq)]
        pub(crate) struct $name {
            $($(#[doc = $doc])+ pub $key: <$kind as $crate::keys::table::Kind>::Value,)*
            $(pub $part: $part_type,)*
        }

        const _: () = {
            use $crate::keys::rrc::Rrc;
            use $crate::keys::table::{Context, Definitions, Table, TableSchema, read_key};

            static RRC: &[Rrc] = &[
                $(Rrc { key: stringify!($key), names: &[$($($rrc),+)?], values: concat!($($($values)?)?) },)*
            ];

            impl Table for $name {
                const NAME: &str = stringify!($name);
                const ABOUT: &str = concat!($($about),+);

                fn keys() -> impl Iterator<Item = &'static str> {
                    [$(stringify!($key)),*].into_iter()$(.chain(<$part_type>::keys()))*
                }

                fn rrc() -> impl Iterator<Item = &'static Rrc> {
                    RRC.iter()$(.chain(<$part_type>::rrc()))*
                }

                fn read_keys(node: &$crate::syntax::Node, context: Context) -> $crate::fault::Checked<Self> {
                    Ok(Self {
                        $($key: read_key::<$kind>(node, stringify!($key), &[$($default)?], context)?,)*
                        $($part: Table::read_keys(node, context)?,)*
                    })
                }

                fn describe(schema: &mut TableSchema, definitions: &mut Definitions) {
                    $(schema.add::<$kind>(stringify!($key), concat!($($doc),+), &[$($default)?], definitions);)*
                    $(<$part_type>::describe(schema, definitions);)*
                }
            }
        };
    };
}
pub(crate) use table;

impl<T: Table> Kind for T {
    type Value = Self;

    fn read(node: &Node, context: Context) -> Checked<Self> {
        let Value::Table(members) = &node.value else { return Err(Self::refusal()) };
        // Editors find the schema of a JSON file under `$schema`.
        for member in members.iter().filter(|member| member.key != "$schema") {
            let found =
                T::rrc().find(|rrc| rrc.key == member.key).or_else(|| T::rrc().find(|rrc| rrc.is_named(&member.key)));
            let rrc_names = || T::rrc().flat_map(|rrc| rrc.names).copied().collect::<Vec<_>>();
            let rrc = found.ok_or_else(|| unknown_key(&member.key, &T::keys().collect::<Vec<_>>(), &rrc_names()))?;
            member.rrc.set(Some(rrc).filter(|rrc| !rrc.names.is_empty()));
        }
        check_distinct(members)?;
        T::read_keys(node, context)
    }

    fn allowed() -> String {
        format!("a table with the keys {}", T::keys().collect::<Vec<_>>().join(", "))
    }

    fn schema(definitions: &mut Definitions) -> Json {
        let mut table = TableSchema::default();
        T::describe(&mut table, definitions);
        T::rrc().filter(|rrc| !rrc.names.is_empty()).for_each(|rrc| table.add_names(rrc));
        define(T::NAME.trim_end_matches("Keys"), table.finish(T::ABOUT), definitions)
    }
}

/// Reads a value, which may be one of those that TS 36.331 enumerates for its key.
fn read_member<K: Kind>(member: &Member, context: Context) -> Checked<K::Value> {
    let Some(rrc) = member.rrc.get().filter(|rrc| !rrc.values.is_empty()) else {
        return K::read(&member.node, context);
    };
    let Value::Text(typed) = &member.node.value else {
        return if rrc.is_index() { rrc.own_value(&member.key, "") } else { Ok(None) }
            .and_then(|_| K::read(&member.node, context));
    };
    match rrc.own_value(&member.key, typed.trim())? {
        Some(own) => K::read(&Node { span: member.node.span.clone(), value: Value::Text(own.into()) }, context),
        None if member.key == rrc.key => K::read(&member.node, context),
        None => {
            K::read(&member.node, context).map_err(|fault| fault.noting(format_args!("or {}", rrc.describe_values())))
        }
    }
}

/// The default `"{}"` is a table whose own keys all have their defaults.
pub(crate) fn read_key<K: Kind>(table: &Node, key: &str, default: &[&str], context: Context) -> Checked<K::Value> {
    let read_default = |value| K::read(&Node { span: 0..0, value }, context);
    match (table.member(key), default.first()) {
        (Some(member), _) => read_member::<K>(member, context),
        (None, Some(&"{}")) => read_default(Value::Table(Vec::new())),
        (None, Some(&text)) => read_default(Value::Text(text.into())),
        (None, None) => K::absent().ok_or_else(|| Fault::new(format!("missing; expected {}", K::allowed()))),
    }
    .under(key)
}

#[derive(Default)]
pub(crate) struct TableSchema {
    properties: Map<String, Json>,
    required: Vec<&'static str>,
    /// For each required key that has several names: one of them must be there.
    required_by_any_name: Vec<Json>,
}

impl TableSchema {
    pub fn add<K: Kind>(&mut self, key: &'static str, doc: &str, default: &[&str], definitions: &mut Definitions) {
        let mut schema = K::schema(definitions);
        schema["description"] = doc.trim().into();
        match default.first() {
            Some(&text) => schema["default"] = serde_json::from_str(text).unwrap_or_else(|_| text.into()),
            None if K::absent().is_none() => self.required.push(key),
            None => {}
        }
        self.properties.insert(key.into(), schema);
    }

    /// Adds the names and values that TS 36.331 has for a key. The key lists them under `x-rrc`, and each name points
    /// back with `x-key`.
    fn add_names(&mut self, rrc: &Rrc) {
        let own = &mut self.properties[rrc.key];
        let values = rrc.values().into_iter().map(|(name, _)| name.parse::<u64>().map_or(Json::from(name), Json::from));
        let mut other = if rrc.is_index() {
            json!({ "enum": values.collect::<Vec<_>>() })
        } else {
            allow_too(own, values.collect());
            own.clone()
        };
        own["x-rrc"] = json!({ "names": rrc.names, "values": if rrc.values.is_empty() { String::new() } else { rrc.describe_values() } });
        other["description"] =
            format!("`{}` as TS 36.331 has it. {}", rrc.key, own["description"].as_str().unwrap_or_default()).into();
        other["x-key"] = rrc.key.into();
        self.properties.extend(rrc.names.iter().map(|&name| (name.to_owned(), other.clone())));
        if let Some(index) = self.required.iter().position(|&key| key == rrc.key) {
            let names = std::iter::once(self.required.remove(index)).chain(rrc.names.iter().copied());
            self.required_by_any_name
                .push(json!({ "oneOf": names.map(|name| json!({ "required": [name] })).collect::<Vec<_>>() }));
        }
    }

    fn finish(self, doc: &str) -> Json {
        let mut schema = json!({ "description": doc.trim(), "type": "object", "additionalProperties": false });
        if !self.required.is_empty() {
            schema["required"] = self.required.into();
        }
        if !self.required_by_any_name.is_empty() {
            schema["allOf"] = self.required_by_any_name.into();
        }
        schema["properties"] = self.properties.into();
        schema
    }
}

/// Lets the schema of a number, a name or a flag take `values` as well.
fn allow_too(schema: &mut Json, values: Vec<Json>) {
    let Some(schema) = schema.as_object_mut().filter(|_| !values.is_empty()) else { return };
    if let Some(Json::Array(known)) = schema.get_mut("enum") {
        known.extend(values);
    } else if let Some(Json::Array(choices)) = schema.get_mut("anyOf") {
        choices.push(json!({ "enum": values }));
    } else if let Some(plain) = schema.shift_remove("type") {
        schema.insert("anyOf".into(), json!([{ "type": plain }, { "enum": values }]));
    }
}

/// Stores a schema under `name` and returns a reference to it.
pub(crate) fn define(name: &str, schema: Json, definitions: &mut Definitions) -> Json {
    definitions.insert(name.into(), schema);
    json!({ "$ref": format!("#/$defs/{name}") })
}
