//! The statements of a combinational block as rust-hdl prints them, one to a line.

use std::collections::BTreeSet;
use std::iter::Peekable;

#[derive(Clone)]
pub enum Statement {
    /// The text on each side of the `=`. The right ends in a semicolon.
    Assign(String, String),
    /// `if` with its `else` arms, or a `case`, whose first line is given. Each arm has the text before its `begin`.
    Choice(Option<String>, Vec<(String, Vec<Statement>)>),
}

/// An assignment, with what its value and its conditions read.
pub struct Write<'a> {
    pub target: &'a str,
    /// Each name, and how many assignments had been passed when it was read.
    pub reads: Vec<(&'a str, usize)>,
}

fn is_word(c: char) -> bool {
    c.is_alphanumeric() || matches!(c, '_' | '\'' | '$')
}

/// The signals, constants and keywords in `code`.
pub fn names(code: &str) -> impl Iterator<Item = &str> {
    code.split(|c| !is_word(c)).filter(|word| word.starts_with(|c: char| c.is_alphabetic() || c == '_'))
}

/// `code` with the name `old` replaced.
pub fn renamed(code: &str, old: &str, new: &str) -> String {
    let piece = |piece: &str| match piece.strip_prefix(old) {
        Some(rest) if !rest.starts_with(is_word) => format!("{new}{rest}"),
        _ => piece.to_owned(),
    };
    code.split_inclusive(|c| !is_word(c)).map(piece).collect()
}

/// Reads trimmed lines up to and including the `end` of the block that they are in. The error is a line of any other syntax.
pub fn parse<'a>(lines: &mut Peekable<impl Iterator<Item = &'a str>>) -> Result<Vec<Statement>, &'a str> {
    let mut block = Vec::new();
    loop {
        let line = lines.next().ok_or("endmodule")?;
        let mut arms = Vec::new();
        if line == "end" {
            return Ok(block);
        } else if line.starts_with("case (") {
            while let Some(label) = lines.next().filter(|&label| label != "endcase") {
                lines.next_if_eq(&"begin").ok_or(label)?;
                arms.push((label.to_owned(), parse(lines)?));
            }
            block.push(Statement::Choice(Some(line.to_owned()), arms));
        } else if line.starts_with("if (") {
            let mut header = Some(line);
            while let Some(text) = header {
                arms.push((text.strip_suffix(" begin").ok_or(text)?.to_owned(), parse(lines)?));
                header = lines.next_if(|next| next.starts_with("else "));
            }
            block.push(Statement::Choice(None, arms));
        } else if !line.starts_with("//") {
            let (left, right) = line.split_once(" = ").filter(|_| line.ends_with(';')).ok_or(line)?;
            block.push(Statement::Assign(left.to_owned(), right.to_owned()));
        }
    }
}

/// Every assignment in `block`, in order.
pub fn writes(block: &[Statement]) -> Vec<Write<'_>> {
    let mut all = Vec::new();
    block.iter().for_each(|statement| statement.collect_writes(&[], &mut all));
    all
}

/// What is left of `block` with only the assignments to `targets`.
pub fn slice(block: &[Statement], targets: &BTreeSet<&str>) -> Vec<Statement> {
    let keep = |statement: &Statement| match statement {
        Statement::Assign(left, _) => {
            names(left).next().filter(|name| targets.contains(name)).map(|_| statement.clone())
        }
        Statement::Choice(case, arms) => {
            let mut arms: Vec<_> = arms.iter().map(|(header, arm)| (header.clone(), slice(arm, targets))).collect();
            let last = arms.iter().rposition(|(_, arm)| !arm.is_empty())?;
            if case.is_none() {
                arms.truncate(last + 1);
            }
            Some(Statement::Choice(case.clone(), arms))
        }
    };
    block.iter().filter_map(keep).collect()
}

/// `header begin`, the block one level further in, and `end`.
pub fn print(header: &str, block: &[Statement], depth: usize, text: &mut String) {
    let indent = "    ".repeat(depth);
    *text += &format!("{indent}{header} begin\n");
    for statement in block {
        match statement {
            Statement::Assign(left, right) => *text += &format!("{indent}    {left} = {right}\n"),
            Statement::Choice(None, arms) => arms.iter().for_each(|(header, arm)| print(header, arm, depth + 1, text)),
            Statement::Choice(Some(case), arms) => {
                *text += &format!("{indent}    {case}\n");
                arms.iter().for_each(|(label, arm)| print(label, arm, depth + 2, text));
                *text += &format!("{indent}    endcase\n");
            }
        }
    }
    *text += &format!("{indent}end\n");
}

impl Statement {
    pub fn rename(&mut self, old: &str, new: &str) {
        match self {
            Self::Assign(left, right) => (*left, *right) = (renamed(left, old, new), renamed(right, old, new)),
            Self::Choice(case, arms) => {
                *case = case.as_ref().map(|case| renamed(case, old, new));
                for (header, arm) in arms {
                    *header = renamed(header, old, new);
                    arm.iter_mut().for_each(|statement| statement.rename(old, new));
                }
            }
        }
    }

    fn collect_writes<'a>(&'a self, conditions: &[(&'a str, usize)], all: &mut Vec<Write<'a>>) {
        let (mut reads, now) = (conditions.to_vec(), all.len());
        match self {
            Self::Assign(left, right) => {
                let mut names = names(left).chain(names(right));
                let target = names.next().unwrap_or_default();
                reads.extend(names.map(|name| (name, now)));
                all.push(Write { target, reads });
            }
            Self::Choice(case, arms) => {
                reads.extend(case.iter().flat_map(|case| names(case)).map(|name| (name, now)));
                for (header, arm) in arms {
                    reads.extend(names(header).map(|name| (name, now)));
                    arm.iter().for_each(|statement| statement.collect_writes(&reads, all));
                }
            }
        }
    }
}
