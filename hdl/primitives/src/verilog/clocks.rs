//! Joins each child's clock ports straight to the clocks that drive them.
//!
//! rust-hdl passes a clock through the module's combinational block like any other signal: `ram_clock = clock;`. Such a
//! line is removed only where that cannot change the meaning. Any other stays, and becomes an `assign`.

use std::collections::HashMap;

use super::module::Module;
use super::split::names;

pub fn connect_directly(module: &mut Module) {
    let mut mentions: HashMap<&str, usize> = HashMap::new();
    for name in module.code.iter().flat_map(|line| names(line)) {
        *mentions.entry(name).or_default() += 1;
    }
    let is_mere_copy = |copy: &str, source: &str| {
        let (copy, source) = (module.signal(copy)?, module.signal(source)?);
        // A port such as `dac_clock` is seen from outside, and a variable can change further down the block.
        let is_private = copy.direction.is_none() && mentions.get(copy.name.as_str()) == Some(&1);
        Some(is_private && !source.is_variable && copy.shape == source.shape)
    };
    let copies = module.code.iter().filter_map(|line| unconditional_copy(line));
    let sources: HashMap<String, String> = copies
        .filter(|(copy, source)| copy.ends_with("_clock") && is_mere_copy(copy, source) == Some(true))
        .map(|(copy, source)| (copy.to_owned(), source.to_owned()))
        .collect();

    module.code.retain(|line| !unconditional_copy(line).is_some_and(|(copy, _)| sources.contains_key(copy)));
    module.signals.retain(|signal| !sources.contains_key(&signal.name));
    for (_, signal) in module.instances.iter_mut().flat_map(|instance| &mut instance.connections) {
        if let Some(source) = sources.get(signal) {
            signal.clone_from(source);
        }
    }
}

/// Both sides of an assignment that is indented once, and so stands in no `if` or `case`.
fn unconditional_copy(line: &str) -> Option<(&str, &str)> {
    line.strip_prefix("    ").filter(|line| !line.starts_with(' '))?.strip_suffix(';')?.split_once(" = ")
}
