//! From a rust-hdl block to Verilog that outside tools and people can use.

use std::collections::HashMap;

use rust_hdl::core::check_error::check_all;
use rust_hdl::core::module_defines::ModuleDefines;
use rust_hdl::prelude::*;

use crate::split::split;
use crate::unroll::Unrolling;

/// `block` as self-contained Verilog-2005 whose top module is `top`.
///
/// rust-hdl writes one module per instance, joins names with `$`, and passes the clock through each module's
/// combinational block. Here equal modules are written once, `a$b` becomes `a_b`, clocks are plain wires, and
/// each block is split so that it forms no false loop.
///
/// # Panics
///
/// If the block has an undriven signal or reads a local before writing it, which is a mistake in its source.
pub fn emit(mut block: impl Block, top: &str) -> String {
    block.connect_all();
    check_all(&block).expect("the block is wired completely");
    let mut defines = Unrolling(ModuleDefines::default());
    block.accept(top, &mut defines);
    let text = flatten_names(&defines.0.defines());

    // A module comes before those inside it, so going backwards meets every instance after its module.
    let mut names: HashMap<String, &str> = HashMap::new();
    let mut renamed: HashMap<&str, &str> = HashMap::new();
    let mut modules = Vec::new();
    for module in text.rsplit("\nmodule ").filter(|part| part.contains("endmodule")) {
        let (name, rest) = module.split_at(module.find('(').expect("a module has ports"));
        let body = tidy_body(rest, &renamed);
        match names.get(&body) {
            Some(twin) if name != top => _ = renamed.insert(name, twin),
            _ => {
                modules.push(format!("module {name}{}endmodule\n", split(&body).as_ref().unwrap_or(&body)));
                names.insert(body, name);
            }
        }
    }
    modules.reverse();
    modules.join("\n")
}

/// `a$b` to `a_b`, leaving system functions such as `$signed` alone.
fn flatten_names(text: &str) -> String {
    let mut before = ' ';
    let flatten = |c: char| {
        before = if c == '$' && (before.is_alphanumeric() || before == '_') { '_' } else { c };
        before
    };
    text.chars().map(flatten).collect()
}

/// A module from its port list on, with instances of `renamed` modules redirected and children on `clock` itself.
fn tidy_body(module: &str, renamed: &HashMap<&str, &str>) -> String {
    let clocks: Vec<&str> = module.lines().filter_map(|line| line.trim().strip_suffix("_clock = clock;")).collect();
    let is_clock = |line: &str, before: &str, after: &str| {
        let child = line.strip_prefix(before).and_then(|rest| rest.split_once(after));
        child.is_some_and(|(child, _)| clocks.contains(&child))
    };
    let mut body = String::new();
    for line in module.lines().take_while(|line| !line.starts_with("endmodule")) {
        let code = line.trim();
        let indent = &line[..line.len() - line.trim_start().len()];
        if code.is_empty() || is_clock(code, "reg  ", "_clock;") || code.ends_with("_clock = clock;") {
            continue;
        }
        body += indent;
        if is_clock(code, ".clock(", "_clock)") {
            body += if code.ends_with(',') { ".clock(clock)," } else { ".clock(clock)" };
        } else if let Some((twin, rest)) =
            code.split_once(' ').and_then(|(kind, rest)| Some((renamed.get(kind)?, rest)))
        {
            body += &format!("{twin} {rest}");
        } else {
            body += code;
        }
        body.push('\n');
    }
    body
}
