//! Removes the code that a recipe does not run.
//!
//! A driver would do so too, but only after inlining all of it, which has cost Mesa's compilers
//! seconds and hundreds of megabytes.

use std::collections::HashSet;

use naga::compact::{KeepUnused, compact};
use naga::{Block, Expression, Handle, Literal, Module, Statement};

/// Drops each branch that a constant rules out, and then whatever the entry point no longer uses.
pub(super) fn prune(module: &mut Module) {
    let entry_points = module.entry_points.iter_mut().map(|entry| &mut entry.function);
    for function in module.functions.iter_mut().map(|(_, function)| function).chain(entry_points) {
        let decided = |condition: Handle<Expression>| {
            let value = match &function.expressions[condition] {
                Expression::Constant(constant) => {
                    &module.global_expressions[module.constants[*constant].init]
                }
                other => other,
            };
            if let Expression::Literal(Literal::Bool(holds)) = value { Some(*holds) } else { None }
        };
        let mut evaluated: HashSet<Handle<Expression>> = HashSet::new();
        function.body = pruned(&function.body, &decided, &mut evaluated);
        // `compact` keeps every named expression, so those in dropped branches must lose their names.
        function.named_expressions.retain(|expression, _| evaluated.contains(expression));
    }
    compact(module, KeepUnused::No);
}

/// A copy of `block` without the branches that `decided` rules out. The expressions that the remaining
/// statements evaluate are added to `evaluated`.
fn pruned(
    block: &Block,
    decided: &impl Fn(Handle<Expression>) -> Option<bool>,
    evaluated: &mut HashSet<Handle<Expression>>,
) -> Block {
    let mut kept = Block::new();
    for (statement, &span) in block.span_iter() {
        let mut inner = |block: &Block| pruned(block, decided, evaluated);
        match statement {
            Statement::If { condition, accept, reject } => match decided(*condition) {
                Some(holds) => kept.extend_block(inner(if holds { accept } else { reject })),
                None => kept.push(
                    Statement::If {
                        condition: *condition,
                        accept: inner(accept),
                        reject: inner(reject),
                    },
                    span,
                ),
            },
            Statement::Loop { body, continuing, break_if } => {
                kept.push(
                    Statement::Loop {
                        body: inner(body),
                        continuing: inner(continuing),
                        break_if: *break_if,
                    },
                    span,
                );
            }
            Statement::Block(body) => kept.push(Statement::Block(inner(body)), span),
            other => {
                match other {
                    Statement::Emit(range) => evaluated.extend(range.clone()),
                    Statement::Call { result, .. } => evaluated.extend(result),
                    _ => {}
                }
                kept.push(other.clone(), span);
            }
        }
        if kept.last().is_some_and(Statement::is_terminator) {
            break;
        }
    }
    kept
}
