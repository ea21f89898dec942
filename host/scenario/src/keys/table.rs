//! Tables of keys: one declaration gives the struct, its reader and its JSON Schema.

use std::path::Path;

use serde_json::{Map, Value as Json, json};

use super::schema::homes_of;
use crate::fault::{Checked, Fault, Step, Under, nearest};
use crate::syntax::{Node, Value};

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
    fn read_keys(node: &Node, context: Context) -> Checked<Self>;
    fn describe(schema: &mut TableSchema, definitions: &mut Definitions);
}

/// Declares a table. Each key has a kind and may have a default, which is written as in a file.
/// `..field: Other` takes in the keys of another table.
macro_rules! table {
    ($(#[doc = $about:literal])+ $name:ident {
        $($(#[doc = $doc:literal])+ $key:ident: $kind:ty $(= $default:literal)?,)*
        $(..$part:ident: $part_type:ty,)*
    }) => {
        $(#[doc = $about])+
        #[derive(Clone, Debug, PartialEq)]
        pub(crate) struct $name {
            $($(#[doc = $doc])+ pub $key: <$kind as $crate::keys::table::Kind>::Value,)*
            $(pub $part: $part_type,)*
        }

        const _: () = {
            use $crate::keys::table::{Context, Definitions, Table, TableSchema, read_key};

            impl Table for $name {
                const NAME: &str = stringify!($name);
                const ABOUT: &str = concat!($($about),+);

                fn keys() -> impl Iterator<Item = &'static str> {
                    [$(stringify!($key)),*].into_iter()$(.chain(<$part_type>::keys()))*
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
        match members.iter().find(|member| !T::keys().chain(["$schema"]).any(|key| key == member.key)) {
            Some(unknown) => Err(unknown_key(&unknown.key, &T::keys().collect::<Vec<_>>())),
            None => T::read_keys(node, context),
        }
    }

    fn allowed() -> String {
        format!("a table with the keys {}", T::keys().collect::<Vec<_>>().join(", "))
    }

    fn schema(definitions: &mut Definitions) -> Json {
        let mut table = TableSchema::default();
        T::describe(&mut table, definitions);
        define(T::NAME.trim_end_matches("Keys"), table.finish(T::ABOUT), definitions)
    }
}

fn unknown_key(key: &str, keys: &[&str]) -> Fault {
    let mut hint = nearest(key, keys.iter().copied()).map(|key| format!(" Did you mean `{key}`?")).unwrap_or_default();
    // In TOML a key easily ends up below the wrong header.
    if let [home] = &homes_of(key)[..] {
        let home = if home.is_empty() { "the top level".into() } else { format!("`{home}`") };
        hint += &format!(" `{key}` is a key of {home}.");
    }
    let message = format!("unknown key.{hint} The keys here are {}", keys.join(", "));
    Fault { path: vec![Step::Key(key.into())], blames_key: true, ..Fault::new(message) }
}

/// The default `"{}"` is a table whose own keys all have their defaults.
pub(crate) fn read_key<K: Kind>(table: &Node, key: &str, default: &[&str], context: Context) -> Checked<K::Value> {
    let read_default = |value| K::read(&Node { span: 0..0, value }, context);
    match (table.get(key), default.first()) {
        (Some(node), _) => K::read(node, context),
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

    fn finish(self, doc: &str) -> Json {
        let mut schema = json!({ "description": doc.trim(), "type": "object", "additionalProperties": false });
        if !self.required.is_empty() {
            schema["required"] = self.required.into();
        }
        schema["properties"] = self.properties.into();
        schema
    }
}

/// Stores a schema under `name` and returns a reference to it.
pub(crate) fn define(name: &str, schema: Json, definitions: &mut Definitions) -> Json {
    definitions.insert(name.into(), schema);
    json!({ "$ref": format!("#/$defs/{name}") })
}
