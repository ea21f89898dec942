//! Splits a module's one combinational block into independent pieces with the same meaning.
//!
//! A block that both drives a child and reads its outputs looks like a loop to a simulator. Verilator warns, and then
//! runs at a third of its speed. So each signal gets a block of its own, or an `assign`. Only the registers' inputs,
//! which can be part of no loop, stay together, and that keeps state machines readable.

mod statement;

use std::collections::BTreeSet;

pub use statement::names;
use statement::{Statement, Write, parse, print, renamed, slice, writes};

use super::module::{Module, Signal};

const ALWAYS: &str = "always @(*)";

/// Splits the block that `#[hdl_gen]` has written. A leaf stays as it is.
pub fn split(module: &mut Module) -> Result<(), String> {
    if !module.is_generated {
        return Ok(());
    }
    let unknown = |line: &str| format!("`{line}` is not a statement that can be split");
    let mut lines = module.code.iter().map(|line| line.trim()).peekable();
    let opening = lines.next().unwrap_or_default();
    if opening != format!("{ALWAYS} begin") {
        return Err(unknown(opening));
    }
    let block = name_each_value(parse(&mut lines).map_err(unknown)?, &mut module.signals)?;

    let writes = writes(&block);
    let together = together(&writes, &module.signals);
    let mut pieces = String::new();
    let mut done = together.clone();
    for target in writes.iter().map(|write| write.target).filter(|target| done.insert(target)) {
        match slice(&block, &[target].into()).as_slice() {
            [Statement::Assign(left, right)] if left == target => {
                variable(&mut module.signals, target)?.is_variable = false;
                pieces += &format!("assign {left} = {right}\n");
            }
            own => print(ALWAYS, own, 0, &mut pieces),
        }
    }
    if !together.is_empty() {
        print(ALWAYS, &slice(&block, &together), 0, &mut pieces);
    }
    // What follows the block joins the streams of two children.
    module.code = pieces.lines().chain(lines).map(str::to_owned).collect();
    Ok(())
}

fn variable<'a>(signals: &'a mut [Signal], name: &str) -> Result<&'a mut Signal, String> {
    let found = signals.iter_mut().find(|signal| signal.name == name && signal.is_variable);
    found.ok_or_else(|| format!("{name} is assigned, but is an input or is linked to a child"))
}

/// Where a variable is read and later assigned again, gives its earlier value a name of its own.
fn name_each_value(block: Vec<Statement>, signals: &mut Vec<Signal>) -> Result<Vec<Statement>, String> {
    let mut done: Vec<Statement> = Vec::new();
    let (mut written, mut read) = (BTreeSet::new(), BTreeSet::<String>::new());
    for mut statement in block {
        let targets: BTreeSet<_> =
            writes(std::slice::from_ref(&statement)).iter().map(|w| w.target.to_owned()).collect();
        for target in targets.iter().filter(|target| read.remove(*target)) {
            let earlier = format!("{target}_was_{}", done.len());
            let copy = Signal { direction: None, name: earlier.clone(), ..variable(signals, target)?.clone() };
            signals.push(copy);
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
    Ok(done)
}

/// The variables that share one block.
fn together<'a>(writes: &[Write<'a>], signals: &[Signal]) -> BTreeSet<&'a str> {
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
    let signals: BTreeSet<_> = signals.iter().map(|signal| signal.name.as_str()).collect();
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
    fn try_pieces(code: &str) -> Result<String, String> {
        let signals = "input wire a;\noutput reg x;\noutput reg y;\nreg [3:0] t;\nreg r_d;";
        let text = format!("a,x,y);\n{signals}\n// Update code\n{ALWAYS} begin\n{}\nend", code.replace('|', "\n"));
        let mut module = Module::parse(&text)?;
        split(&mut module)?;
        let text = module.print("m", &Default::default());
        Ok(text.lines().skip(2).map(str::trim).collect::<Vec<_>>().join("|").replace("|endmodule", ""))
    }

    fn pieces(code: &str) -> String {
        try_pieces(code).unwrap()
    }

    #[test]
    fn what_cannot_be_split_is_an_error() {
        assert!(try_pieces("x = a;|for (;;) begin|end").unwrap_err().contains("`for (;;) begin`"));
        assert!(try_pieces("a = 1;").unwrap_err().starts_with("a is assigned"));
    }

    #[test]
    fn each_value_of_a_reused_local_gets_a_wire() {
        assert_eq!(
            pieces("t = a;|x = t;|t = t + 4'ha;|y = t;"),
            "output wire x,|output wire y|);|wire [3:0] t;|reg r_d;|wire [3:0] t_was_2;|\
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
            assert!(pieces(code).ends_with(&format!("r_d;|{ALWAYS} begin|{code}|end")));
        }
    }
}
