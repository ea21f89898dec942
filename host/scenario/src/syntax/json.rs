//! JSON with the position of every key and value, which `serde_json` does not keep.
//!
//! As in editors' settings files, comments and a comma before a closing bracket are accepted.

use std::borrow::Cow;
use std::collections::HashSet;

use super::{Member, Node, SyntaxError, Value, check_depth};
use crate::error::excerpt;

pub(super) fn parse(text: &str) -> Result<Node<'_>, SyntaxError> {
    let mut parser = Parser { text, at: 0 };
    let root = parser.node(1)?;
    parser.skip_blanks();
    if parser.rest().is_empty() { Ok(root) } else { Err(parser.expected("the end of the file")) }
}

struct Parser<'a> {
    text: &'a str,
    at: usize,
}

impl<'a> Parser<'a> {
    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn expected(&self, what: &str) -> SyntaxError {
        let found = self.rest().chars().next().map_or("the end of the file".into(), |c| format!("{c:?}"));
        SyntaxError::new(self.at..self.at, format!("not valid JSON: expected {what}, found {found}"))
    }

    fn skip_blanks(&mut self) {
        loop {
            let rest = self.rest().trim_start();
            self.at = self.text.len() - rest.len();
            if rest.starts_with("//") {
                self.at += rest.find('\n').unwrap_or(rest.len());
            } else if let Some(length) = rest.strip_prefix("/*").and_then(|comment| comment.find("*/")) {
                self.at += length + "/**/".len();
            } else {
                return;
            }
        }
    }

    fn take(&mut self, mark: char) -> bool {
        self.skip_blanks();
        let found = self.rest().starts_with(mark);
        self.at += usize::from(found);
        found
    }

    fn node(&mut self, depth: usize) -> Result<Node<'a>, SyntaxError> {
        self.skip_blanks();
        let start = self.at;
        let value = if self.take('{') {
            Value::Table(distinct(self.sequence('}', depth, Self::member)?)?)
        } else if self.take('[') {
            Value::List(self.sequence(']', depth, Self::node)?)
        } else if self.rest().starts_with('"') {
            Value::Text(self.string()?)
        } else {
            self.unquoted()?
        };
        Ok(Node { span: start..self.at, value })
    }

    fn sequence<T>(
        &mut self,
        close: char,
        depth: usize,
        item: fn(&mut Self, usize) -> Result<T, SyntaxError>,
    ) -> Result<Vec<T>, SyntaxError> {
        check_depth(depth, self.at - 1..self.at)?;
        let mut items = Vec::new();
        while !self.take(close) {
            items.push(item(self, depth + 1)?);
            if !self.take(',') && !self.rest().starts_with(close) {
                return Err(self.expected(&format!("',' or '{close}'")));
            }
        }
        Ok(items)
    }

    fn member(&mut self, depth: usize) -> Result<Member<'a>, SyntaxError> {
        if !self.rest().starts_with('"') {
            return Err(self.expected("a key in double quotes"));
        }
        let start = self.at;
        let key = self.string()?;
        let key_span = start..self.at;
        if !self.take(':') {
            return Err(self.expected("':'"));
        }
        Ok(Member::new(key, key_span, self.node(depth)?))
    }

    fn string(&mut self) -> Result<Cow<'a, str>, SyntaxError> {
        let (start, rest) = (self.at, self.rest());
        let mut escaped = false;
        let end = rest.bytes().skip(1).position(|byte| {
            let ends = byte == b'\n' || (byte == b'"' && !escaped);
            escaped = byte == b'\\' && !escaped;
            ends
        });
        let Some(quoted) = end.map(|end| &rest[..end + 2]).filter(|quoted| quoted.ends_with('"')) else {
            return Err(SyntaxError::new(start..start + 1, "not valid JSON: this string has no closing quote"));
        };
        self.at += quoted.len();
        if !quoted.contains('\\') {
            return Ok(quoted[1..quoted.len() - 1].into());
        }
        let bad_escape = |_| SyntaxError::new(start..self.at, "not valid JSON: bad escape; write a backslash as \\\\");
        serde_json::from_str::<String>(quoted).map(Cow::Owned).map_err(bad_escape)
    }

    fn unquoted(&mut self) -> Result<Value<'a>, SyntaxError> {
        let rest = self.rest();
        let length = rest.find(|c: char| !c.is_ascii_alphanumeric() && !"_+-.".contains(c)).unwrap_or(rest.len());
        if length == 0 {
            return Err(self.expected("a value"));
        }
        self.at += length;
        let word = &rest[..length];
        Ok(if word.eq_ignore_ascii_case("null") { Value::Null } else { Value::Text(word.into()) })
    }
}

fn distinct(members: Vec<Member<'_>>) -> Result<Vec<Member<'_>>, SyntaxError> {
    let mut seen = HashSet::new();
    if let Some(twice) = members.iter().find(|member| !seen.insert(member.key.as_ref())) {
        let message = format!("the key `{}` is given twice", excerpt(&twice.key));
        return Err(SyntaxError::new(twice.key_span.clone(), message));
    }
    Ok(members)
}
