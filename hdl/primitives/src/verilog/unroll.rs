//! Unrolls `#[hdl_gen]` loops before rust-hdl sees them.
//!
//! rust-hdl can do this itself, with the same result, but it compiles a regular expression for every indexed name. That
//! would add seconds to each start of the simulator.

use rust_hdl::core::ast::{
    VerilogBlock, VerilogBlockOrConditional as Otherwise, VerilogExpression as Expression,
    VerilogStatement as Statement,
};
use rust_hdl::core::atom::Atom;
use rust_hdl::core::probe::Probe;
use rust_hdl::prelude::*;

/// Shows each block to the inner probe without loops.
pub(crate) struct Unrolling<P>(pub P);

impl<P: Probe> Probe for Unrolling<P> {
    fn visit_start_scope(&mut self, name: &str, node: &dyn Block) {
        self.0.visit_start_scope(name, &Unrolled { _block: node });
    }

    fn visit_start_namespace(&mut self, name: &str, node: &dyn Block) {
        self.0.visit_start_namespace(name, node);
    }

    fn visit_atom(&mut self, name: &str, signal: &dyn Atom) {
        self.0.visit_atom(name, signal);
    }

    fn visit_end_namespace(&mut self, name: &str, node: &dyn Block) {
        self.0.visit_end_namespace(name, node);
    }

    fn visit_end_scope(&mut self, name: &str, node: &dyn Block) {
        self.0.visit_end_scope(name, node);
    }
}

#[derive(LogicBlock)]
struct Unrolled<'a> {
    _block: &'a dyn Block,
}

impl Logic for Unrolled<'_> {
    fn update(&mut self) {}

    fn hdl(&self) -> Verilog {
        let mut code = self._block.hdl();
        if let Verilog::Combinatorial(statements) = &mut code {
            unroll_block(statements, &[]);
        }
        code
    }
}

/// The loop variables in force.
type Variables<'a> = [(&'a str, usize)];

fn unroll_block(block: &mut VerilogBlock, variables: &Variables) {
    block.iter_mut().for_each(|statement| unroll(statement, variables));
}

fn unroll(statement: &mut Statement, variables: &Variables) {
    match statement {
        Statement::Assignment(target, value) | Statement::SliceAssignment { base: target, replacement: value, .. } => {
            substitute(target, variables);
            substitute(value, variables);
        }
        Statement::If(conditional) => {
            substitute(&mut conditional.test, variables);
            unroll_block(&mut conditional.then, variables);
            match &mut conditional.otherwise {
                Otherwise::Block(block) => unroll_block(block, variables),
                Otherwise::Conditional(next) => unroll(next, variables),
                Otherwise::None => {}
            }
        }
        Statement::Match(choice) => {
            substitute(&mut choice.test, variables);
            choice.cases.iter_mut().for_each(|case| unroll_block(&mut case.block, variables));
        }
        Statement::Loop(repeated) => {
            let round = |value| {
                let mut body = repeated.block.clone();
                unroll_block(&mut body, &[variables, &[(&repeated.index, value)]].concat());
                body
            };
            *statement = Statement::Macro((repeated.from.as_usize()..repeated.to.as_usize()).flat_map(round).collect());
        }
        Statement::Macro(block) => unroll_block(block, variables),
        Statement::Comment(_) | Statement::Link(_) => {}
    }
}

fn substitute(expression: &mut Expression, variables: &Variables) {
    match expression {
        Expression::Signal(name) => {
            if let Some((array, (index, rest))) = name.split_once('[').and_then(|(a, b)| Some((a, b.split_once(']')?)))
            {
                let index = evaluate(index, variables).expect("an index is a sum of numbers and loop variables");
                *name = format!("{array}${index}{rest}");
            } else if let Some(value) = evaluate(name, variables) {
                *name = value.to_string();
            }
        }
        Expression::Literal(_) => {}
        Expression::Cast(inner, _)
        | Expression::Signed(inner)
        | Expression::Unsigned(inner)
        | Expression::Paren(inner)
        | Expression::Unary(_, inner) => substitute(inner, variables),
        Expression::Binary(a, _, b) | Expression::Index(a, b) | Expression::Slice(a, _, b) => {
            [a, b].into_iter().for_each(|inner| substitute(inner, variables));
        }
        Expression::IndexReplace(a, b, c) => [a, b, c].into_iter().for_each(|inner| substitute(inner, variables)),
    }
}

fn evaluate(sum: &str, variables: &Variables) -> Option<usize> {
    let Some(sign) = sum.rfind(['+', '-']) else {
        return variables.iter().find(|(name, _)| *name == sum).map(|&(_, value)| value).or(sum.parse().ok());
    };
    let (left, right) = (evaluate(&sum[..sign], variables)?, evaluate(&sum[sign + 1..], variables)?);
    if sum[sign..].starts_with('+') { Some(left + right) } else { left.checked_sub(right) }
}
