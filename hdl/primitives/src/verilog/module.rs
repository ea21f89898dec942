//! One Verilog module: read from rust-hdl's text, and printed with its comments.

use std::collections::BTreeSet;
use std::fmt::Write;

use super::description::Description;

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Module {
    /// The ports in their order, and then the other signals.
    pub signals: Vec<Signal>,
    /// Each constant's name and value.
    pub constants: Vec<(String, String)>,
    pub instances: Vec<Instance>,
    /// Whether `code` came from `#[hdl_gen]`. A leaf's is written by hand.
    pub is_generated: bool,
    /// The logic, line by line.
    pub code: Vec<String>,
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Signal {
    /// `input`, `output` or `inout` for a port.
    pub direction: Option<String>,
    /// A `reg`, and not a `wire`.
    pub is_variable: bool,
    /// The sign and the range, each with a space after it. Empty for a single bit.
    pub shape: String,
    pub name: String,
    /// What stands between `(*` and `*)` before it.
    pub attributes: Vec<String>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Instance {
    pub module: String,
    pub name: String,
    /// Each port, and the signal on it.
    pub connections: Vec<(String, String)>,
}

impl Module {
    /// Reads what rust-hdl writes after a module's name. Only the modules of its instances keep their `$`.
    pub fn parse(text: &str) -> Result<Self, String> {
        let mut module = Self::default();
        let lines = text.lines().skip(1).take_while(|line| !line.starts_with("endmodule"));
        let mut lines = lines.map(|line| line.strip_prefix("    ").unwrap_or(line).trim_end());
        for line in lines.by_ref().filter(|line| !line.is_empty()) {
            if let Some(kind) = line.strip_prefix("// Update code") {
                module.is_generated = kind.is_empty();
                break;
            }
            module.declare(line.trim_start()).ok_or_else(|| format!("`{line}` is no declaration"))?;
        }
        module.code = lines.filter(|line| !line.is_empty()).map(flatten).collect();

        let signals = module.signals.iter().map(|signal| &signal.name);
        let mut seen = BTreeSet::new();
        match signals.chain(module.constants.iter().map(|(name, _)| name)).find(|name| !seen.insert(*name)) {
            Some(name) => Err(format!("two signals or constants would both be called {name}")),
            None => Ok(module),
        }
    }

    fn declare(&mut self, line: &str) -> Option<()> {
        if let Some(connection) = line.strip_prefix('.') {
            let (port, signal) = connection.trim_end_matches([')', ',']).split_once('(')?;
            self.instances.last_mut()?.connections.push((flatten(port), flatten(signal)));
        } else if let Some(opening) = line.strip_suffix('(') {
            let (module, name) = opening.split_once(' ')?;
            self.instances.push(Instance { module: module.to_owned(), name: flatten(name), connections: Vec::new() });
        } else if let Some(constant) = line.strip_prefix("localparam") {
            let (name, value) = constant.strip_suffix(';')?.split_once(" = ")?;
            self.constants.push((flatten(name.trim()), value.to_owned()));
        } else if !line.starts_with("//") && line != ");" {
            self.signals.push(Signal::parse(line)?);
        }
        Some(())
    }

    pub fn signal(&self, name: &str) -> Option<&Signal> {
        self.signals.iter().find(|signal| signal.name == name)
    }

    pub fn print(&self, name: &str, description: &Description) -> String {
        let mut text = comment(&description.header, "");
        let mut unprinted = description.fields.clone();
        // An element of a vector or a member of an interface stands for the field, whose comment is printed once.
        let mut explain = |name: &str, is_member: bool| {
            let owners = name.match_indices('_').map(|(at, _)| at).filter(|&at| is_member || &name[at..] == "_0");
            let text = [name.len()].into_iter().chain(owners).find_map(|end| unprinted.remove(&name[..end]));
            comment(&text.unwrap_or_default(), "    ")
        };
        let (ports, others): (Vec<_>, Vec<_>) = self.signals.iter().partition(|signal| signal.direction.is_some());
        let ports: Vec<_> = ports.iter().map(|port| explain(&port.name, port.is_of_stream()) + &port.print()).collect();
        let _ = writeln!(text, "module {name}(\n{}\n);", ports.join(",\n"));
        for (name, value) in &self.constants {
            let _ = writeln!(text, "{}    localparam {name} = {value};", explain(name, false));
        }
        for signal in &others {
            let _ = writeln!(text, "{}{};", explain(&signal.name, false), signal.print());
        }
        for Instance { module, name, connections } in &self.instances {
            let connections: Vec<_> = connections.iter().map(|(port, signal)| format!(".{port}({signal})")).collect();
            let list = match connections.len() {
                ..=3 => connections.join(", "),
                _ => format!("\n        {}\n    ", connections.join(",\n        ")),
            };
            let _ = writeln!(text, "{}    {module} {name}({list});", explain(name, false));
        }
        for line in &self.code {
            let _ = writeln!(text, "    {line}");
        }
        text + "endmodule\n"
    }
}

impl Signal {
    fn parse(line: &str) -> Option<Self> {
        let mut words = line.strip_suffix(';')?.split_whitespace().peekable();
        let direction = words.next_if(|word| ["input", "output", "inout"].contains(word)).map(str::to_owned);
        let is_variable = words.next().filter(|word| ["reg", "wire"].contains(word))? == "reg";
        let name = flatten(words.next_back()?);
        let shape = words.map(|word| format!("{word} ")).collect();
        Some(Self { direction, is_variable, shape, name, attributes: Vec::new() })
    }

    /// Whether it is the first signal of a [`Sink`](crate::Sink) or a [`Source`](crate::Source).
    fn is_of_stream(&self) -> bool {
        self.name.ends_with("_valid")
    }

    fn print(&self) -> String {
        let attributes: String = self.attributes.iter().map(|attribute| format!("    (* {attribute} *)\n")).collect();
        let direction = self.direction.as_ref().map_or(String::new(), |direction| format!("{direction} "));
        let kind = if self.is_variable { "reg" } else { "wire" };
        format!("{attributes}    {direction}{kind} {}{}", self.shape, self.name)
    }
}

/// A doc comment as a Verilog comment. It keeps its third slash, so that no tool takes a sentence that starts with a
/// word like "synthesis" for a directive.
fn comment(doc: &str, indent: &str) -> String {
    let plain = doc.replace("[`", "").replace("`]", "");
    let lines = plain.lines().filter(|line| !line.trim_start().starts_with("```"));
    lines.map(|line| format!("{indent}///{}\n", line.replace('`', ""))).collect()
}

/// `a$b` to `a_b`, leaving system functions such as `$signed` alone.
fn flatten(text: &str) -> String {
    let mut before = ' ';
    let flatten = |c: char| {
        before = if c == '$' && (before.is_alphanumeric() || before == '_') { '_' } else { c };
        before
    };
    text.chars().map(flatten).collect()
}
