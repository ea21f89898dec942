//! From the bytes of a file to a tree of text values that remember where they stood.
//!
//! TOML and JSON give the same tree. Values stay text, because only the key knows what `0110` or `1e3` means.

mod encoding;
mod json;
mod toml;

use std::borrow::Cow;
use std::cell::Cell;
use std::ops::Range;

pub(crate) use encoding::decode;

use crate::keys::rrc::Rrc;
use crate::limits::MAX_NESTING;

/// Byte positions in the decoded text.
pub(crate) type Span = Range<usize>;

#[derive(Debug)]
pub(crate) struct Node<'a> {
    pub span: Span,
    pub value: Value<'a>,
}

#[derive(Debug)]
pub(crate) enum Value<'a> {
    /// JSON's `null`, which stands for a key that is left out.
    Null,
    /// The content of a quoted string, or anything unquoted exactly as typed.
    Text(Cow<'a, str>),
    List(Vec<Node<'a>>),
    /// In the order of the file.
    Table(Vec<Member<'a>>),
}

#[derive(Debug)]
pub(crate) struct Member<'a> {
    pub key: Cow<'a, str>,
    pub key_span: Span,
    pub node: Node<'a>,
    /// What TS 36.331 calls this key. It is set when the table is read, since only the table knows.
    pub rrc: Cell<Option<&'static Rrc>>,
}

impl<'a> Member<'a> {
    pub fn new(key: Cow<'a, str>, key_span: Span, node: Node<'a>) -> Self {
        Self { key, key_span, node, rrc: Cell::new(None) }
    }

    /// Whether it is `key`, under any of its names.
    pub fn is(&self, key: &str) -> bool {
        self.rrc.get().map_or(&*self.key, |rrc| rrc.key) == key
    }

    pub fn is_given(&self) -> bool {
        !matches!(self.node.value, Value::Null)
    }
}

impl<'a> Node<'a> {
    /// None, unless it is a table.
    pub fn members(&self) -> &[Member<'a>] {
        if let Value::Table(members) = &self.value { members } else { &[] }
    }

    /// The member `key`, unless it is absent or null.
    pub fn member(&self, key: &str) -> Option<&Member<'a>> {
        self.members().iter().find(|member| member.is(key) && member.is_given())
    }

    /// The value of that member.
    pub fn get(&self, key: &str) -> Option<&Node<'a>> {
        self.member(key).map(|member| &member.node)
    }

    /// The items of a list. Anything else is a list of one, so that a single item needs no brackets.
    pub fn items(&self) -> &[Node<'a>] {
        match &self.value {
            Value::List(items) => items,
            _ => std::slice::from_ref(self),
        }
    }

    /// The bytes that this value takes when written out without comments or spaces, give or take the quotes.
    pub fn size(&self) -> u64 {
        match &self.value {
            Value::Null => 1,
            Value::Text(text) => text.len() as u64 + 1,
            Value::List(items) => 2 + items.iter().map(Node::size).sum::<u64>(),
            Value::Table(members) => 2 + members.iter().map(|m| m.key.len() as u64 + 1 + m.node.size()).sum::<u64>(),
        }
    }
}

#[derive(Debug)]
pub(crate) struct SyntaxError {
    pub span: Span,
    pub message: String,
}

impl SyntaxError {
    fn new(span: Span, message: impl Into<String>) -> Self {
        Self { span, message: message.into() }
    }
}

fn check_depth(depth: usize, span: Span) -> Result<(), SyntaxError> {
    if depth > MAX_NESTING { Err(too_deep(span)) } else { Ok(()) }
}

fn too_deep(span: Span) -> SyntaxError {
    SyntaxError::new(span, format!("tables and lists are nested too deeply; the limit is {MAX_NESTING} levels"))
}

/// Reads JSON if the text opens as JSON does, which no TOML document can, and TOML otherwise.
pub(crate) fn parse(text: &str) -> Result<Node<'_>, SyntaxError> {
    let opening = text.trim_start();
    let opening = opening.strip_prefix('[').map_or(opening, str::trim_start);
    if opening.starts_with(['{', '/']) { json::parse(text) } else { toml::parse(text) }
}
