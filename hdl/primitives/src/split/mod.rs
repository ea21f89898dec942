//! Splits a module's one combinational block into independent pieces with the same meaning.
//!
//! A block that both drives a child and reads its outputs looks like a loop to a simulator. Verilator warns, and then
//! runs at a third of its speed. So each signal gets a block of its own, or an `assign`. Only the registers' inputs,
//! which can be part of no loop, stay together, and that keeps state machines readable.

mod statement;

use std::collections::BTreeSet;

use statement::{Statement, Write, parse, print, renamed, slice, writes};

const OPENING: &str = "    // Update code\n";
const ALWAYS: &str = "always @(*)";
const CLOSING: &str = "\n    end\n";

/// `module` with its block split, or `None` if it has no block from `#[hdl_gen]`.
pub(crate) fn split(module: &str) -> Option<String> {
    let (declarations, code) = module.split_once(OPENING)?;
    let (before, code) = code.split_once(&format!("    {ALWAYS} begin\n"))?;
    let (code, after) = code.split_at(code.find(CLOSING)? + CLOSING.len());
    let mut declarations: Vec<String> = declarations.lines().map(str::to_owned).collect();
    let block = name_each_value(parse(&mut code.lines().map(str::trim).peekable())?, &mut declarations)?;

    let writes = writes(&block);
    let together = together(&writes, &declarations);
    let mut pieces = String::new();
    let mut done = together.clone();
    for target in writes.iter().map(|write| write.target).filter(|target| done.insert(target)) {
        match slice(&block, &[target].into()).as_slice() {
            [Statement::Assign(left, right)] if left == target => {
                let line = register(&declarations, target)?;
                declarations[line] = declarations[line].replacen("reg ", "wire ", 1);
                pieces += &format!("    assign {left} = {right}\n");
            }
            own => print(ALWAYS, own, 1, &mut pieces),
        }
    }
    if !together.is_empty() {
        print(ALWAYS, &slice(&block, &together), 1, &mut pieces);
    }
    Some(format!("{}\n{OPENING}{before}{pieces}{after}", declarations.join("\n")))
}

/// The line that declares the variable `name`.
fn register(declarations: &[String], name: &str) -> Option<usize> {
    let ending = format!(" {name};");
    declarations.iter().position(|line| line.ends_with(&ending) && line.contains(" reg "))
}

/// Where a variable is read and later assigned again, gives its earlier value a name of its own.
fn name_each_value(block: Vec<Statement>, declarations: &mut Vec<String>) -> Option<Vec<Statement>> {
    let mut done: Vec<Statement> = Vec::new();
    let (mut written, mut read) = (BTreeSet::new(), BTreeSet::<String>::new());
    for mut statement in block {
        let targets: BTreeSet<_> =
            writes(std::slice::from_ref(&statement)).iter().map(|w| w.target.to_owned()).collect();
        for target in targets.iter().filter(|target| read.remove(*target)) {
            let earlier = format!("{target}_was_{}", done.len());
            let declaration = &declarations[register(declarations, target)?];
            declarations.push(renamed(declaration, target, &earlier).replacen("output reg ", "reg ", 1));
            done.iter_mut().for_each(|statement| statement.rename(target, &earlier));
            match &mut statement {
                Statement::Assign(left, right) if left == target => *right = renamed(right, target, &earlier),
                _ => done.push(Statement::Assign(target.clone(), format!("{earlier};"))),
            }
        }
        written.extend(targets);
        for write in writes(std::slice::from_ref(&statement)) {
            let names = write.reads.iter().map(|&(name, _)| name);
            read.extend(names.filter(|&name| name != write.target && written.contains(name)).map(str::to_owned));
        }
        done.push(statement);
    }
    Some(done)
}

/// The variables that share one block.
fn together<'a>(writes: &[Write<'a>], declarations: &[String]) -> BTreeSet<&'a str> {
    let mut together = BTreeSet::new();
    let mut read = BTreeSet::new();
    for write in writes {
        for &(name, passed) in write.reads.iter().filter(|(name, _)| *name != write.target) {
            read.insert(name);
            // Within one `if`, a value can still be read before it is final.
            if writes[passed..].iter().any(|later| later.target == name) {
                together.extend([name, write.target]);
            }
        }
    }
    let variables = declarations.iter().filter(|line| !line.contains("localparam"));
    let signals: BTreeSet<_> = variables.filter_map(|line| line.strip_suffix(';')?.rsplit(' ').next()).collect();
    for target in writes.iter().map(|write| write.target).collect::<BTreeSet<_>>() {
        let own: Vec<_> = writes.iter().filter(|write| write.target == target).collect();
        let mut inputs = own.iter().flat_map(|write| &write.reads).filter(|(name, _)| *name != target);
        // A block that reads no signal would never run.
        let is_constant = own.len() > 1 && !inputs.any(|(name, _)| signals.contains(name));
        let is_next_state = target.ends_with("_d") && own.len() > 1 && !read.contains(target);
        if is_constant || is_next_state {
            together.insert(target);
        }
    }
    together
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The pieces of a block with these lines, without the indentation.
    fn pieces(code: &str) -> String {
        let ports =
            "module m;\n    input wire a;\n    output reg x;\n    output reg y;\n    reg [3:0] t;\n    reg r_d;\n";
        let code: String = code.split('|').map(|line| format!("        {line}\n")).collect();
        let module = split(&format!("{ports}{OPENING}    {ALWAYS} begin\n{code}    end\n")).unwrap();
        module.lines().skip(2).map(str::trim).collect::<Vec<_>>().join("|")
    }

    #[test]
    fn each_value_of_a_reused_local_gets_a_wire() {
        assert_eq!(
            pieces("t = a;|x = t;|t = t + 4'ha;|y = t;"),
            "output wire x;|output wire y;|wire [3:0] t;|reg r_d;|wire [3:0] t_was_2;|// Update code|\
             assign t_was_2 = a;|assign x = t_was_2;|assign t = t_was_2 + 4'ha;|assign y = t;"
        );
    }

    #[test]
    fn a_signal_keeps_the_conditions_before_its_own() {
        let split =
            pieces("x = 0;|r_d = r_q;|if (a) begin|r_d = 1;|end|else if (b) begin|x = 1;|end|else begin|r_d = 0;|end");
        assert!(split.contains("begin|x = 0;|if (a) begin|end|else if (b) begin|x = 1;|end|end|"), "{split}");
        assert!(
            split.ends_with("r_d = r_q;|if (a) begin|r_d = 1;|end|else if (b) begin|end|else begin|r_d = 0;|end|end")
        );
    }

    #[test]
    fn a_read_before_the_last_write_stays_in_order() {
        for code in ["x = 0;|t = 0;|if (a) begin|x = t;|t = 1;|end", "x = t;|t = a;"] {
            assert!(pieces(code).ends_with(&format!("code|{ALWAYS} begin|{code}|end")));
        }
    }
}
