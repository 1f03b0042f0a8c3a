//! A traced function: values that are each computed once, and the steps that compute them.

use std::collections::HashMap;

use naga::{
    Arena, BinaryOperator, Expression, Function, Handle, Literal, LocalVariable, Module, Span,
    Type, TypeInner, UnaryOperator,
};

use crate::wgsl::Composed;

/// A value of a [`Trace`].
pub(super) type Node = Handle<Expression>;

pub(super) enum Step {
    Evaluate(Node),
    Call {
        function: Handle<Function>,
        arguments: Vec<Node>,
        result: Node,
    },
    Store {
        register: Node,
        value: Node,
    },
    Loop(Vec<Step>),
    /// Runs the `stores` and leaves the loop, if the condition holds.
    Leave {
        condition: Node,
        stores: Vec<Step>,
    },
}

#[derive(Default)]
pub(super) struct Trace {
    pub(super) nodes: Arena<Expression>,
    /// The variables that carry a scalar, a vector or a matrix from one round of a loop to the next.
    pub(super) registers: Arena<LocalVariable>,
    /// The name that the source gave to a node.
    pub(super) names: HashMap<Node, String>,
    pub(super) arguments: Vec<Node>,
    pub(super) steps: Vec<Step>,
    pub(super) result: Option<Node>,
    /// The nodes that are in scope, by their description.
    pub(super) known: HashMap<String, Node>,
}

/// The operands of an expression.
pub(super) fn operands(expression: &mut Expression) -> Composed<Vec<&mut Node>> {
    use Expression as E;
    Ok(match expression {
        E::CallResult(_) => Vec::new(),
        _ if expression.needs_pre_emit() => Vec::new(),
        E::Compose { components, .. } => components.iter_mut().collect(),
        E::AccessIndex { base: only, .. }
        | E::Splat { value: only, .. }
        | E::Swizzle { vector: only, .. }
        | E::Load { pointer: only }
        | E::Unary { expr: only, .. }
        | E::Relational { argument: only, .. }
        | E::As { expr: only, .. }
        | E::Bitcast { expr: only, .. } => vec![only],
        E::Access { base: left, index: right } | E::Binary { left, right, .. } => vec![left, right],
        E::Select { condition, accept, reject } => vec![condition, accept, reject],
        E::Math { arg, arg1, arg2, arg3, .. } => {
            [Some(arg), arg1.as_mut(), arg2.as_mut(), arg3.as_mut()].into_iter().flatten().collect()
        }
        E::ImageLoad { image, coordinate, array_index: None, sample: None, level } => {
            [image, coordinate].into_iter().chain(level).collect()
        }
        _ => return Err("an export has an expression that cannot be simplified".into()),
    })
}

/// The types of a struct's members, or `None` for any other type.
pub(super) fn members(module: &Module, ty: Handle<Type>) -> Option<Vec<Handle<Type>>> {
    let TypeInner::Struct { members, .. } = &module.types[ty].inner else { return None };
    Some(members.iter().map(|member| member.ty).collect())
}

impl Trace {
    /// Adds a node that is shared with no other, such as a register's value at one moment.
    pub(super) fn add_unshared(&mut self, expression: Expression) -> Node {
        let is_step = !expression.needs_pre_emit();
        let node = self.nodes.append(expression, Span::UNDEFINED);
        self.steps.extend(is_step.then_some(Step::Evaluate(node)));
        node
    }

    /// The node for an expression whose operands are nodes. It is an earlier one if that has the same value.
    pub(super) fn add(&mut self, module: &Module, expression: Expression) -> Node {
        if let Some(node) = self.folded(module, &expression) {
            return node;
        }
        let description = format!("{expression:?}");
        self.known.get(&description).copied().unwrap_or_else(|| {
            let node = self.add_unshared(expression);
            self.known.insert(description, node);
            node
        })
    }

    pub(super) fn call(&mut self, function: Handle<Function>, arguments: Vec<Node>) -> Node {
        *self.known.entry(format!("{function:?}{arguments:?}")).or_insert_with(|| {
            let result = self.nodes.append(Expression::CallResult(function), Span::UNDEFINED);
            self.steps.push(Step::Call { function, arguments, result });
            result
        })
    }

    /// Gives a node the `name` that it has in the source, unless it has one. The numbers that naga has added are dropped.
    pub(super) fn suggest_name(&mut self, node: Node, name: Option<&String>) {
        if let Some(name) = name.filter(|name| !name.starts_with('_')) {
            let stem =
                name.trim_end_matches(|letter: char| letter.is_ascii_digit() || letter == '_');
            self.names.entry(node).or_insert_with(|| stem.into());
        }
    }

    pub(super) fn literal(&self, node: Node) -> Option<Literal> {
        if let Expression::Literal(literal) = self.nodes[node] { Some(literal) } else { None }
    }

    pub(super) fn is_zero(&self, node: Node) -> bool {
        match self.nodes[node] {
            Expression::Splat { value, .. } => self.is_zero(value),
            Expression::Literal(Literal::F32(number)) => number.to_bits() == 0,
            Expression::Literal(Literal::U32(0) | Literal::I32(0)) | Expression::ZeroValue(_) => {
                true
            }
            _ => false,
        }
    }

    /// A simpler node with the expression's value, if there is one. No rule changes how a float is rounded.
    fn folded(&mut self, module: &Module, expression: &Expression) -> Option<Node> {
        use BinaryOperator as Operator;
        let literal = match *expression {
            Expression::AccessIndex { base, index } => {
                return self.part(module, base, index as usize);
            }
            Expression::ZeroValue(ty) => match module.types[ty].inner {
                TypeInner::Scalar(scalar) => Literal::zero(scalar)?,
                TypeInner::Vector { size, scalar } => {
                    let value = self.add(module, Expression::Literal(Literal::zero(scalar)?));
                    return Some(self.add(module, Expression::Splat { size, value }));
                }
                _ => return None,
            },
            Expression::Select { accept, reject, .. } if accept == reject => return Some(accept),
            Expression::Select { condition, accept, reject } => {
                return Some(if self.literal(condition)? == Literal::Bool(true) {
                    accept
                } else {
                    reject
                });
            }
            Expression::Unary { op: UnaryOperator::Negate, expr } => match self.literal(expr)? {
                Literal::F32(number) => Literal::F32(-number),
                Literal::I32(number) => Literal::I32(number.wrapping_neg()),
                _ => return None,
            },
            Expression::Unary { op: UnaryOperator::LogicalNot, expr } => {
                let Expression::Binary { op, left, right } = self.nodes[expr] else { return None };
                let op = match op {
                    Operator::Less => Operator::GreaterEqual,
                    Operator::LessEqual => Operator::Greater,
                    _ => return None,
                };
                let is_of_integers =
                    matches!(self.literal(right)?, Literal::U32(_) | Literal::I32(_));
                return is_of_integers
                    .then(|| self.add(module, Expression::Binary { op, left, right }));
            }
            Expression::Binary { op, left, right } => {
                match (self.literal(left), op, self.literal(right)) {
                    (Some(Literal::U32(a)), Operator::Equal, Some(Literal::U32(b))) => {
                        Literal::Bool(a == b)
                    }
                    (Some(Literal::U32(a)), Operator::Add, Some(Literal::U32(b))) => {
                        Literal::U32(a.wrapping_add(b))
                    }
                    (Some(Literal::U32(a)), Operator::Multiply, Some(Literal::U32(b))) => {
                        Literal::U32(a.wrapping_mul(b))
                    }
                    (Some(Literal::U32(0)), Operator::Add, _) => return Some(right),
                    (_, Operator::Add, Some(Literal::U32(0)))
                    | (_, Operator::Multiply, Some(Literal::F32(1.0))) => return Some(left),
                    _ => return None,
                }
            }
            _ => return None,
        };
        Some(self.add(module, Expression::Literal(literal)))
    }

    /// The node that is a member, a column or a component of `whole`, if that was put together in this trace.
    fn part(&mut self, module: &Module, whole: Node, index: usize) -> Option<Node> {
        match self.nodes[whole] {
            Expression::Splat { value, .. } => Some(value),
            Expression::ZeroValue(ty) => {
                Some(self.add(module, Expression::ZeroValue(members(module, ty)?[index])))
            }
            Expression::Compose { ty, ref components } => match module.types[ty].inner {
                // A vector may be made of smaller vectors.
                TypeInner::Vector { size, .. } if components.len() < size as usize => None,
                _ => components.get(index).copied(),
            },
            _ => None,
        }
    }
}
