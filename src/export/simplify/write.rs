//! Finds the part of a trace that its result needs, and writes that as a function.

use std::collections::HashMap;

use naga::{Block, Expression, Function, Handle, Range, Span, Statement};

use super::nodes::{Node, Step, Trace, operands};
use crate::wgsl::Composed;

/// An expression that nests deeper than this gets a variable, so that it stays readable.
const DEEPEST: usize = 6;

/// The nodes that are needed, each with the number of its uses.
pub(super) type Live = HashMap<Node, usize>;

impl Trace {
    pub(super) fn live_nodes(&self) -> Live {
        let mut live = Live::from_iter(self.result.map(|node| (node, 1)));
        // A loop's stores come after the loads that make them live, so one backward pass is not enough.
        loop {
            let mut uses = Live::from_iter(self.result.map(|node| (node, 1)));
            self.count_uses(&self.steps, &mut live, &mut uses);
            if uses == live {
                return live;
            }
            live = uses;
        }
    }

    /// Counts what the steps use, if they are needed by the nodes that are known to be `live`.
    fn count_uses(&self, steps: &[Step], live: &mut Live, uses: &mut Live) {
        for step in steps.iter().rev() {
            let used = match step {
                _ if !is_needed(step, live) => continue,
                Step::Evaluate(node) => operands(&mut self.nodes[*node].clone())
                    .into_iter()
                    .flatten()
                    .map(|own| *own)
                    .collect(),
                Step::Call { arguments, .. } => arguments.clone(),
                Step::Store { value, .. } => vec![*value],
                Step::Leave { condition, stores } => {
                    self.count_uses(stores, live, uses);
                    vec![*condition]
                }
                Step::Loop(round) => {
                    self.count_uses(round, live, uses);
                    Vec::new()
                }
            };
            for node in used {
                live.entry(node).or_default();
                *uses.entry(node).or_default() += 1;
            }
        }
    }
}

/// Whether a step is needed, if the loop around it is.
fn is_needed(step: &Step, live: &Live) -> bool {
    match step {
        Step::Evaluate(node)
        | Step::Call { result: node, .. }
        | Step::Store { register: node, .. } => live.contains_key(node),
        Step::Leave { .. } => true,
        Step::Loop(round) => round.iter().any(|step| match step {
            Step::Leave { stores, .. } => stores.iter().any(|store| is_needed(store, live)),
            other => is_needed(other, live),
        }),
    }
}

struct Writer<'a> {
    trace: &'a Trace,
    live: &'a Live,
    function: Function,
    /// Each node's expression in the function, and how deeply its text nests.
    written: HashMap<Node, (Handle<Expression>, usize)>,
}

/// The function that replaces `source`. It has the arguments that `takes` picks.
pub(super) fn function(
    source: &Function,
    trace: &Trace,
    live: &Live,
    takes: &[bool],
) -> Composed<Function> {
    let function = Function {
        name: source.name.clone(),
        result: source.result.clone(),
        ..Function::default()
    };
    let mut writer = Writer { trace, live, function, written: HashMap::new() };
    for ((&node, argument), _) in
        trace.arguments.iter().zip(&source.arguments).zip(takes).filter(|&(_, &is_taken)| is_taken)
    {
        writer.append(
            node,
            Expression::FunctionArgument(writer.function.arguments.len() as u32),
            0,
        );
        writer.function.arguments.push(argument.clone());
    }
    let mut body = writer.block(&trace.steps)?;
    body.push(
        Statement::Return { value: trace.result.map(|node| writer.operand(node).0) },
        Span::UNDEFINED,
    );
    Ok(Function { body, ..writer.function })
}

impl Writer<'_> {
    fn append(&mut self, node: Node, expression: Expression, depth: usize) -> Handle<Expression> {
        let handle = self.function.expressions.append(expression, Span::UNDEFINED);
        self.written.insert(node, (handle, depth));
        handle
    }

    /// A node's expression and its depth. A node that no step evaluates, such as a literal, is added at its first use.
    fn operand(&mut self, node: Node) -> (Handle<Expression>, usize) {
        self.written.get(&node).copied().unwrap_or_else(|| {
            let mut expression = self.trace.nodes[node].clone();
            if let Expression::LocalVariable(register) = &mut expression {
                *register = self
                    .function
                    .local_variables
                    .append(self.trace.registers[*register].clone(), Span::UNDEFINED);
            }
            (self.append(node, expression, 0), 0)
        })
    }

    /// Puts a node's expression in a variable, unless it is a literal or in one already. `name` serves if the source has none.
    fn give_variable(&mut self, node: Node, name: &str) {
        let handle = self.operand(node).0;
        let expression = &self.function.expressions[handle];
        if !expression.needs_pre_emit()
            && !matches!(expression, Expression::CallResult(_) | Expression::Load { .. })
        {
            let name = self.trace.names.get(&node).map_or(name, String::as_str);
            self.function.named_expressions.entry(handle).or_insert_with(|| name.into());
            self.written.insert(node, (handle, 0));
        }
    }

    fn evaluate(&mut self, node: Node) -> Composed<Statement> {
        let (mut expression, mut depth) = (self.trace.nodes[node].clone(), 1);
        // A choice between anything but variables becomes a branch in WebGL. The time that SwiftShader takes to compile
        // a loop doubles with each branch in it.
        if let Expression::Select { accept, reject, .. } = expression {
            [accept, reject].into_iter().for_each(|choice| self.give_variable(choice, "choice"));
        }
        for operand in operands(&mut expression)? {
            let (handle, below) = self.operand(*operand);
            (*operand, depth) = (handle, depth.max(below + 1));
        }
        // A pointer into a table cannot be a variable, and a component is as short as one.
        let is_access =
            matches!(expression, Expression::Access { .. } | Expression::AccessIndex { .. });
        let is_shared = !is_access && self.live[&node] > 1;
        let handle = self.append(node, expression, if is_shared { 0 } else { depth });
        // naga itself gives a numbered variable to an expression that is used twice.
        if is_shared && self.trace.names.contains_key(&node) || !is_access && depth > DEEPEST {
            self.give_variable(node, "part");
        }
        Ok(Statement::Emit(Range::new_from_bounds(handle, handle)))
    }

    fn block(&mut self, steps: &[Step]) -> Composed<Block> {
        let (mut block, live) = (Block::new(), self.live);
        for step in steps.iter().filter(|step| is_needed(step, live)) {
            let statement = match step {
                Step::Evaluate(node) => self.evaluate(*node)?,
                Step::Call { function, arguments, result } => Statement::Call {
                    function: *function,
                    arguments: arguments.iter().map(|&node| self.operand(node).0).collect(),
                    result: Some(self.operand(*result).0),
                },
                Step::Store { register, value } => Statement::Store {
                    pointer: self.operand(*register).0,
                    value: self.operand(*value).0,
                },
                Step::Loop(round) => Statement::Loop {
                    body: self.block(round)?,
                    continuing: Block::new(),
                    break_if: None,
                },
                Step::Leave { condition, stores } => {
                    let mut accept = self.block(stores)?;
                    accept.push(Statement::Break, Span::UNDEFINED);
                    Statement::If {
                        condition: self.operand(*condition).0,
                        accept,
                        reject: Block::new(),
                    }
                }
            };
            block.push(statement, Span::UNDEFINED);
        }
        Ok(block)
    }
}
