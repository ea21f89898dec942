//! From a rust-hdl block to Verilog that outside tools and people can use.
//!
//! rust-hdl writes one module per instance, names it after the instance's path, and puts all of its logic into one
//! block, clocks included. Each step here keeps the meaning of that text, which `verify/equivalence.py` proves.

mod clocks;
mod description;
mod module;
mod ranges;
mod split;
mod unroll;
mod vivado;

use std::collections::HashMap;

use rust_hdl::core::check_error::check_all;
use rust_hdl::core::module_defines::ModuleDefines;
use rust_hdl::prelude::*;

pub use description::describe_block;
use description::{Description, Descriptions};
use module::Module;
use unroll::Unrolling;

/// What rust-hdl is told to call the top module. Every other module's name is a path that starts with it.
const ROOT: &str = "top";

/// `block` as self-contained Verilog-2005. `top` is the top module's name, and the prefix of every other module's.
///
/// Equal modules are written once, under the name of their Rust type and with its comments. `a$b` becomes `a_b`, clocks
/// are plain wires, and each combinational block is split so that it forms no false loop.
///
/// # Panics
///
/// If the block has an undriven signal, reads a local before writing it, or gives Verilog of a form that is not known
/// here. Each is a mistake in its source.
pub fn emit(mut block: impl Block, top: &str) -> String {
    let text = rust_hdl_verilog(&mut block);
    let mut descriptions = Descriptions::default();
    block.accept(ROOT, &mut descriptions);
    let sources = text.split("\nmodule ").skip(1).filter_map(|module| module.split_once('(')).collect();
    let mut design = Design { top, sources, descriptions, names: HashMap::new(), modules: Vec::new() };
    design.add(ROOT);
    design.modules.reverse();
    design.modules.join("\n")
}

/// `block` exactly as rust-hdl writes it, with the top module `top`, to check [`emit`] against.
pub fn emit_untidied(mut block: impl Block) -> String {
    rust_hdl_verilog(&mut block)
}

fn rust_hdl_verilog(block: &mut dyn Block) -> String {
    block.connect_all();
    check_all(block).expect("the block is wired completely");
    let mut defines = Unrolling(ModuleDefines::default());
    block.accept(ROOT, &mut defines);
    defines.0.defines()
}

struct Design<'a> {
    top: &'a str,
    /// rust-hdl's text of each instance's module, by the instance's path.
    sources: HashMap<&'a str, &'a str>,
    descriptions: Descriptions,
    /// The name of every distinct module so far.
    names: HashMap<(Description, Module), String>,
    /// Their text. A module comes after those inside it.
    modules: Vec<String>,
}

impl Design<'_> {
    /// Writes the module of the instance at `path` and those inside it, unless equal ones are there, and gives its name.
    fn add(&mut self, path: &str) -> String {
        let fail = |problem: String| -> ! { panic!("cannot emit the block {path}: {problem}") };
        let mut module = Module::parse(self.sources[path]).unwrap_or_else(|problem| fail(problem));
        for instance in &mut module.instances {
            instance.module = self.add(&instance.module);
        }
        let key = (self.descriptions.take(path), module);
        if let Some(name) = self.names.get(&key) {
            return name.clone();
        }
        let (description, mut module) = key.clone();
        let name = if path == ROOT { self.top.to_owned() } else { self.unused_name(&description.name) };
        clocks::connect_directly(&mut module);
        split::split(&mut module).unwrap_or_else(|problem| fail(problem));
        module.code = module.code.iter().map(|line| ranges::plain(line)).collect();
        if path == ROOT {
            vivado::mark_interfaces(&mut module);
        }
        self.modules.push(module.print(&name, &description));
        self.names.insert(key, name.clone());
        name
    }

    /// Blocks of one type and width can still differ in their constants. The later ones end in `_v2`, `_v3` and so on.
    fn unused_name(&self, kind: &str) -> String {
        let first = format!("{}_{kind}", self.top);
        let mut candidates = [first.clone()].into_iter().chain((2..).map(|version| format!("{first}_v{version}")));
        candidates.find(|name| !self.names.values().any(|used| used == name)).unwrap_or_default()
    }
}
