//! TOML written a piece at a time.

use std::fmt::{self, Display};

/// The keys of a table. It displays as an inline table.
#[derive(Clone, Debug, Default)]
pub(crate) struct Inline(Vec<String>);

impl Inline {
    pub fn new() -> Self {
        Self::default()
    }

    /// `value` must display as TOML.
    pub fn with(mut self, key: &str, value: impl Display) -> Self {
        self.0.push(format!("{key} = {value}"));
        self
    }

    pub fn maybe(self, key: &str, value: Option<impl Display>) -> Self {
        value.into_iter().fold(self, |keys, value| keys.with(key, value))
    }

    /// Leaves out a key that has its default.
    pub fn unless<T: Display + PartialEq>(self, default: T, key: &str, value: T) -> Self {
        self.maybe(key, (value != default).then_some(value))
    }

    /// Leaves out a table that has no keys.
    pub fn table(self, key: &str, table: Self) -> Self {
        self.maybe(key, (!table.0.is_empty()).then_some(table))
    }

    /// One key on a line, below `header`.
    pub fn section(&self, header: &str) -> String {
        format!("\n{header}\n{}\n", self.0.join("\n"))
    }
}

impl Display for Inline {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{{ {} }}", self.0.join(", "))
    }
}

pub(crate) fn list(items: impl IntoIterator<Item = impl Display>) -> String {
    format!("[{}]", items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", "))
}

/// A string on one line. TOML has JSON's escapes, and also wants DEL escaped.
pub(crate) fn quoted(text: impl Display) -> String {
    serde_json::Value::from(text.to_string()).to_string().replace('\u{7F}', "\\u007F")
}
