//! Rewrites an export's module to hold only what its recipe computes.
//!
//! The baking WGSL is general: it passes structs between small functions, and always computes derivatives. A driver
//! removes what is not needed, but a game's shader should be short before that. So each function that is worth keeping is
//! traced (`trace.rs`), which inlines the others, takes structs apart and shares equal expressions (`nodes.rs`). Then only what its result
//! needs is written back (`write.rs`).
//!
//! It handles the WGSL that exports use. That has no side effects, `switch` or `continue`, and returns early only on a constant.

mod nodes;
mod trace;
mod write;

use std::collections::HashMap;

use naga::compact::{KeepUnused, compact};
use naga::{
    AddressSpace, Block, Expression, Function, GlobalVariable, Handle, Module, Statement, TypeInner,
};

use crate::wgsl::Composed;

/// A function that stays a function.
struct Kept {
    /// The function to call in its place: itself, or an earlier one with the same code.
    twin: Handle<Function>,
    /// Whether it still takes each of its arguments.
    takes: Vec<bool>,
}

/// Simplifies all functions. Those for which `is_public` holds keep their names and their arguments.
pub(super) fn simplify(module: &mut Module, is_public: impl Fn(&str) -> bool) -> Composed<()> {
    let mut needs_context: Vec<bool> = Vec::new();
    let mut kept: HashMap<Handle<Function>, Kept> = HashMap::new();
    let mut by_code: HashMap<String, Handle<Function>> = HashMap::new();
    // naga orders functions so that each comes after those that it calls.
    for handle in Vec::from_iter(module.functions.iter().map(|(handle, _)| handle)) {
        let function = &module.functions[handle];
        needs_context.push(reads_context(module, function, &needs_context));
        let is_public = function.name.as_deref().is_some_and(&is_public);
        if !is_public && (needs_context[handle.index()] || !is_plain(module, function)) {
            continue;
        }
        let trace = trace::trace(module, &kept, function)?;
        let live = trace.live_nodes();
        let takes =
            Vec::from_iter(trace.arguments.iter().map(|node| is_public || live.contains_key(node)));
        let written = write::function(function, &trace, &live, &takes)?;
        if !is_public && is_trivial(&written) {
            continue;
        }
        let twin =
            if is_public { handle } else { *by_code.entry(code_of(&written)).or_insert(handle) };
        kept.insert(handle, Kept { twin, takes });
        module.functions[handle] = written;
    }
    // The inlined functions may call a kept one with arguments that it no longer takes, but nothing reaches them now.
    for (_, function) in
        module.functions.iter_mut().filter(|(handle, _)| !kept.contains_key(handle))
    {
        *function = Function::default();
    }
    compact(module, KeepUnused::No);
    // `compact` keeps a constant for as long as it has a name.
    let expressions =
        Vec::from_iter(module.functions.iter().flat_map(|(_, own)| own.expressions.iter()));
    for (handle, constant) in module.constants.iter_mut() {
        constant
            .name
            .take_if(|_| expressions.iter().all(|(_, own)| **own != Expression::Constant(handle)));
    }
    compact(module, KeepUnused::No);
    Ok(())
}

/// Whether a function has nothing that inlining would simplify: no struct, and no branch that an argument may decide.
fn is_plain(module: &Module, function: &Function) -> bool {
    let mut types =
        function.arguments.iter().map(|own| own.ty).chain(function.result.iter().map(|own| own.ty));
    types
        .all(|ty| matches!(module.types[ty].inner, TypeInner::Scalar(_) | TypeInner::Vector { .. }))
        && !statements_in(&function.body).iter().any(|own| matches!(own, Statement::If { .. }))
}

/// Whether a function is so short that its call would be as long.
fn is_trivial(function: &Function) -> bool {
    use Expression::{Binary, CallResult, Math, Select};
    let is_operation = |own: &Expression| {
        matches!(own, Binary { .. } | Math { .. } | Select { .. } | CallResult(_))
    };
    function.expressions.iter().filter(|(_, own)| is_operation(own)).count() < 3
}

/// A text that two functions share if they differ in nothing but names.
fn code_of(function: &Function) -> String {
    let arguments = Vec::from_iter(function.arguments.iter().map(|own| own.ty));
    let registers = Vec::from_iter(function.local_variables.iter().map(|(_, own)| own.ty));
    format!("{arguments:?}{registers:?}{:?}{:?}", function.expressions, function.body)
}

/// Whether a function reads context that it does not set itself. `earlier` says so for all that it can call.
fn reads_context(module: &Module, function: &Function, earlier: &[bool]) -> bool {
    let reads = |expression: &Expression| match *expression {
        Expression::GlobalVariable(global) => is_context(module, global),
        Expression::CallResult(callee) => earlier[callee.index()],
        _ => false,
    };
    let sets = |statement: &Statement| matches!(*statement, Statement::Store { pointer, .. } if reads(&function.expressions[pointer]));
    function.expressions.iter().any(|(_, expression)| reads(expression))
        && !statements_in(&function.body).into_iter().any(sets)
}

/// Whether a global is a private scalar. Those pass context down to callees, and none is left afterwards, since
/// Godot has no such variables.
fn is_context(module: &Module, global: Handle<GlobalVariable>) -> bool {
    let GlobalVariable { space, ty, .. } = module.global_variables[global];
    space == AddressSpace::Private && matches!(module.types[ty].inner, TypeInner::Scalar(_))
}

/// The statements of a block, and of all blocks within it.
fn statements_in(block: &Block) -> Vec<&Statement> {
    let mut all = Vec::from_iter(block.iter());
    for statement in block {
        match statement {
            Statement::Block(inner) => all.extend(statements_in(inner)),
            Statement::If { accept: first, reject: second, .. }
            | Statement::Loop { body: first, continuing: second, .. } => {
                all.extend([first, second].into_iter().flat_map(statements_in));
            }
            _ => {}
        }
    }
    all
}
