//! What a block's source says about it: its type and its comments.
//!
//! rust-hdl's probes hear only of scopes, namespaces and signals. So a block describes itself with empty namespaces,
//! which every other probe passes over, and whose names hold the text.

use std::collections::{BTreeMap, HashMap};

use rust_hdl::core::atom::Atom;
use rust_hdl::core::probe::Probe;
use rust_hdl::prelude::*;

/// Starts the name of such a namespace. A subject follows on that line, and the text on the next ones.
const NOTE: &str = "//";
/// The subjects that are not fields.
const NAME: &str = "(name)";
const HEADER: &str = "(header)";

/// Tells `probe` of the block whose scope it has just entered. The `LogicBlock` derive calls this.
pub fn describe_block(
    probe: &mut dyn Probe,
    block: &dyn Block,
    kind: &str,
    variant: &[String],
    header: &str,
    fields: &[(&str, &str)],
) {
    let name = variant.iter().fold(kind.to_owned(), |name, word| format!("{name}_{word}"));
    for (subject, text) in [(NAME, name.as_str()), (HEADER, header)].iter().chain(fields) {
        if !text.is_empty() {
            let note = format!("{NOTE}{subject}\n{text}");
            probe.visit_start_namespace(&note, block);
            probe.visit_end_namespace(&note, block);
        }
    }
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Description {
    /// The module's name without the design's prefix.
    pub name: String,
    pub header: String,
    /// The comments of the fields that have one.
    pub fields: BTreeMap<String, String>,
}

/// A probe that collects the description of every instance.
#[derive(Default)]
pub struct Descriptions {
    scopes: Vec<Scope>,
    by_path: HashMap<String, Description>,
}

struct Scope {
    instance: String,
    description: Description,
    /// The block's own signals and constants, with their widths.
    signals: Vec<(String, usize)>,
}

impl Descriptions {
    pub fn take(&mut self, path: &str) -> Description {
        self.by_path.remove(path).unwrap_or_default()
    }
}

impl Probe for Descriptions {
    fn visit_start_scope(&mut self, name: &str, _node: &dyn Block) {
        self.scopes.push(Scope { instance: name.to_owned(), description: Description::default(), signals: Vec::new() });
    }

    fn visit_start_namespace(&mut self, name: &str, _node: &dyn Block) {
        let note = name.strip_prefix(NOTE).and_then(|note| note.split_once('\n'));
        if let (Some((subject, text)), Some(Scope { description, .. })) = (note, self.scopes.last_mut()) {
            match subject {
                NAME => description.name = text.to_owned(),
                HEADER => description.header = text.to_owned(),
                field => _ = description.fields.insert(field.to_owned(), text.to_owned()),
            }
        }
    }

    fn visit_atom(&mut self, name: &str, signal: &dyn Atom) {
        if let Some(scope) = self.scopes.last_mut() {
            scope.signals.push((name.to_owned(), signal.bits()));
        }
    }

    fn visit_end_scope(&mut self, _name: &str, _node: &dyn Block) {
        let path = self.scopes.iter().map(|scope| scope.instance.as_str()).collect::<Vec<_>>().join("$");
        if let Some(scope) = self.scopes.pop() {
            let is_described = !scope.description.name.is_empty();
            self.by_path.insert(path, if is_described { scope.description } else { scope.of_foreign_block() });
        }
    }
}

impl Scope {
    /// Blocks with rust-hdl's own derive do not describe themselves. Its registers are known by their signals, and
    /// anything else is named after its instance.
    fn of_foreign_block(&self) -> Description {
        let names: Vec<&str> = self.signals.iter().map(|(name, _)| name.as_str()).collect();
        let (name, header) = match names[..] {
            ["d", "q", "clock"] => (format!("dff_{}", self.signals[0].1), " A register that starts at zero."),
            ["d", "q", "clock", "init"] => {
                (format!("dff_with_init_{}", self.signals[0].1), " A register that starts at `init`.")
            }
            _ => (self.instance.replace('$', "_"), ""),
        };
        Description { name, header: header.to_owned(), fields: BTreeMap::new() }
    }
}
