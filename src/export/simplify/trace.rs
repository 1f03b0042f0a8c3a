//! Runs a function symbolically, and records what it computes.
//!
//! A variable is just the node that it holds at that moment. Both sides of a branch run, and a `select` joins them. Only a
//! loop needs real variables.

use std::collections::{BTreeSet, HashMap};

use naga::{
    Block, Expression, Function, GlobalVariable, Handle, Literal, LocalVariable, Module, Span,
    Statement, Type, TypeInner, UnaryOperator,
};

use super::nodes::{Node, Step, Trace, members, operands};
use super::{Kept, is_context, statements_in};
use crate::wgsl::Composed;

const UNSUPPORTED: &str = "an export has a statement that cannot be simplified";

/// A variable, or a part of one that the indices in `path` lead to.
#[derive(Clone, PartialEq)]
struct Place {
    variable: Handle<LocalVariable>,
    path: Vec<u32>,
}

/// A place that a loop changes, and the register that holds it.
#[derive(Clone)]
struct Carried {
    place: Place,
    register: Node,
}

/// One call of a function.
struct Frame<'a> {
    function: &'a Function,
    arguments: Vec<Node>,
    /// The node of each expression that has been evaluated.
    values: HashMap<Handle<Expression>, Node>,
    /// What each local variable holds.
    variables: Vec<Node>,
    /// The places that each open loop changes, from the outermost on.
    loops: Vec<Vec<Carried>>,
    result: Option<Node>,
}

struct Tracer<'a> {
    module: &'a Module,
    kept: &'a HashMap<Handle<Function>, Kept>,
    context: HashMap<Handle<GlobalVariable>, Node>,
    open_loops: usize,
    /// The node that each register holds, once it has been stored or loaded.
    held: HashMap<Node, Node>,
    trace: Trace,
}

/// Traces a function, with every call inlined except those of `kept` functions.
pub(super) fn trace(
    module: &Module,
    kept: &HashMap<Handle<Function>, Kept>,
    function: &Function,
) -> Composed<Trace> {
    let mut tracer = Tracer {
        module,
        kept,
        context: HashMap::new(),
        open_loops: 0,
        held: HashMap::new(),
        trace: Trace::default(),
    };
    let count = function.arguments.len() as u32;
    let arguments =
        Vec::from_iter((0..count).map(|index| tracer.add(Expression::FunctionArgument(index))));
    let result = tracer.inline(function, arguments.clone())?;
    Ok(Trace { arguments, result: Some(result), ..tracer.trace })
}

/// The place that an expression points to, if that is within a local variable.
fn place_of(function: &Function, pointer: Handle<Expression>) -> Option<Place> {
    match function.expressions[pointer] {
        Expression::LocalVariable(variable) => Some(Place { variable, path: Vec::new() }),
        Expression::AccessIndex { base, index } => {
            let mut place = place_of(function, base)?;
            place.path.push(index);
            Some(place)
        }
        _ => None,
    }
}

impl<'a> Tracer<'a> {
    fn add(&mut self, expression: Expression) -> Node {
        self.trace.add(self.module, expression)
    }

    fn part(&mut self, base: Node, index: u32) -> Node {
        self.add(Expression::AccessIndex { base, index })
    }

    fn inline(&mut self, function: &'a Function, arguments: Vec<Node>) -> Composed<Node> {
        for (&node, argument) in arguments.iter().zip(&function.arguments) {
            self.trace.suggest_name(node, argument.name.as_ref());
        }
        let mut frame = Frame {
            function,
            arguments,
            values: HashMap::new(),
            variables: Vec::new(),
            loops: Vec::new(),
            result: None,
        };
        for (_, variable) in function.local_variables.iter() {
            let first = match variable.init {
                Some(init) => self.value(&frame, init)?,
                None => self.add(Expression::ZeroValue(variable.ty)),
            };
            frame.variables.push(first);
        }
        self.run(&mut frame, &function.body)?;
        Ok(frame.result.ok_or(UNSUPPORTED)?)
    }

    fn value(&mut self, frame: &Frame<'a>, handle: Handle<Expression>) -> Composed<Node> {
        if let Some(&node) = frame.values.get(&handle) {
            return Ok(node);
        }
        let mut expression = frame.function.expressions[handle].clone();
        match expression {
            Expression::FunctionArgument(index) => return Ok(frame.arguments[index as usize]),
            Expression::LocalVariable(_) => return Err(UNSUPPORTED.into()),
            Expression::Constant(constant) => {
                let constant = &self.module.constants[constant];
                if let Expression::Literal(literal) = self.module.global_expressions[constant.init]
                {
                    return Ok(self.add(Expression::Literal(literal)));
                }
            }
            Expression::Load { pointer } => {
                if let Some(place) = place_of(frame.function, pointer) {
                    return Ok(self.read(frame, &place));
                }
                if let Some(global) = self.context_at(frame, pointer) {
                    return Ok(*self.context.get(&global).ok_or(UNSUPPORTED)?);
                }
            }
            _ => {}
        }
        for operand in operands(&mut expression)? {
            *operand = self.value(frame, *operand)?;
        }
        Ok(self.add(expression))
    }

    fn context_at(
        &self,
        frame: &Frame<'a>,
        pointer: Handle<Expression>,
    ) -> Option<Handle<GlobalVariable>> {
        let Expression::GlobalVariable(global) = frame.function.expressions[pointer] else {
            return None;
        };
        is_context(self.module, global).then_some(global)
    }

    fn read(&mut self, frame: &Frame<'a>, place: &Place) -> Node {
        place
            .path
            .iter()
            .fold(frame.variables[place.variable.index()], |whole, &index| self.part(whole, index))
    }

    fn write(&mut self, frame: &mut Frame<'a>, place: &Place, value: Node) -> Composed<()> {
        let (whole, ty) = (
            &mut frame.variables[place.variable.index()],
            frame.function.local_variables[place.variable].ty,
        );
        *whole = self.replaced(*whole, ty, &place.path, value)?;
        Ok(())
    }

    /// `whole`, with `value` in place of the part that `path` leads to.
    fn replaced(
        &mut self,
        whole: Node,
        ty: Handle<Type>,
        path: &[u32],
        value: Node,
    ) -> Composed<Node> {
        let Some((&changed, rest)) = path.split_first() else { return Ok(value) };
        let types = match self.module.types[ty].inner {
            // A path ends at a component, so nothing needs a component's type.
            TypeInner::Vector { size, .. } => vec![ty; size as usize],
            _ => members(self.module, ty).ok_or(UNSUPPORTED)?,
        };
        let mut components =
            Vec::from_iter((0..types.len() as u32).map(|index| self.part(whole, index)));
        let own = changed as usize;
        components[own] = self.replaced(components[own], types[own], rest, value)?;
        Ok(self.add(Expression::Compose { ty, components }))
    }

    fn remember(&mut self, frame: &mut Frame<'a>, handle: Handle<Expression>, node: Node) {
        frame.values.insert(handle, node);
        self.trace.suggest_name(node, frame.function.named_expressions.get(&handle));
    }

    /// Runs statements until they end or return.
    fn run(&mut self, frame: &mut Frame<'a>, block: &'a Block) -> Composed<()> {
        for statement in block {
            match statement {
                _ if frame.result.is_some() => break,
                Statement::Emit(range) => {
                    let function = frame.function;
                    for handle in range.clone().filter(|&own| place_of(function, own).is_none()) {
                        let node = self.value(frame, handle)?;
                        self.remember(frame, handle, node);
                    }
                }
                &Statement::Store { pointer, value } => {
                    let value = self.value(frame, value)?;
                    match self.context_at(frame, pointer) {
                        Some(global) => _ = self.context.insert(global, value),
                        None => self.write(
                            frame,
                            &place_of(frame.function, pointer).ok_or(UNSUPPORTED)?,
                            value,
                        )?,
                    }
                }
                Statement::Call { function, arguments, result: Some(result) } => {
                    let node = self.call(frame, *function, arguments)?;
                    self.remember(frame, *result, node);
                }
                Statement::Block(inner) => self.run(frame, inner)?,
                Statement::If { condition, accept, reject } => {
                    let condition = self.value(frame, *condition)?;
                    self.branch(frame, condition, accept, reject)?;
                }
                Statement::Loop { body, continuing, break_if: None } => {
                    self.repeat(frame, [body, continuing])?
                }
                Statement::Return { value: Some(value) } if frame.loops.is_empty() => {
                    frame.result = Some(self.value(frame, *value)?)
                }
                _ => return Err(UNSUPPORTED.into()),
            }
        }
        Ok(())
    }

    fn call(
        &mut self,
        frame: &Frame<'a>,
        callee: Handle<Function>,
        arguments: &[Handle<Expression>],
    ) -> Composed<Node> {
        let arguments =
            arguments.iter().map(|&own| self.value(frame, own)).collect::<Composed<Vec<Node>>>()?;
        let Some(Kept { twin, takes }) = self.kept.get(&callee) else {
            return self.inline(&self.module.functions[callee], arguments);
        };
        let taken = arguments
            .into_iter()
            .zip(takes)
            .filter_map(|(node, is_taken)| is_taken.then_some(node));
        Ok(self.trace.call(*twin, taken.collect()))
    }

    fn branch(
        &mut self,
        frame: &mut Frame<'a>,
        condition: Node,
        accept: &'a Block,
        reject: &'a Block,
    ) -> Composed<()> {
        match (&accept[..], &reject[..]) {
            ([Statement::Break], []) => return self.leave(frame, condition),
            ([], [Statement::Break]) => {
                let opposite =
                    self.add(Expression::Unary { op: UnaryOperator::LogicalNot, expr: condition });
                return self.leave(frame, opposite);
            }
            _ => {}
        }
        if let Some(Literal::Bool(holds)) = self.trace.literal(condition) {
            return self.run(frame, if holds { accept } else { reject });
        }
        let leaves = |statement: &Statement| statement.is_terminator();
        if [accept, reject].into_iter().flat_map(statements_in).any(leaves) {
            return Err(UNSUPPORTED.into());
        }
        let before = frame.variables.clone();
        self.run(frame, accept)?;
        let accepted = std::mem::replace(&mut frame.variables, before);
        self.run(frame, reject)?;
        for ((_, variable), (own, accepted)) in
            frame.function.local_variables.iter().zip(frame.variables.iter_mut().zip(accepted))
        {
            *own = self.either(variable.ty, condition, accepted, *own);
        }
        Ok(())
    }

    /// A `select` of any type.
    fn either(&mut self, ty: Handle<Type>, condition: Node, accept: Node, reject: Node) -> Node {
        let Some(types) = members(self.module, ty).filter(|_| accept != reject) else {
            return self.add(Expression::Select { condition, accept, reject });
        };
        let member = |(index, ty): (u32, Handle<Type>)| {
            let [accept, reject] = [accept, reject].map(|whole| self.part(whole, index));
            self.either(ty, condition, accept, reject)
        };
        let components = (0..).zip(types).map(member).collect();
        self.add(Expression::Compose { ty, components })
    }

    fn repeat(&mut self, frame: &mut Frame<'a>, blocks: [&'a Block; 2]) -> Composed<()> {
        let stored = |statement: &Statement| {
            let &Statement::Store { pointer, .. } = statement else { return None };
            Some(place_of(frame.function, pointer)?.variable)
        };
        let variables =
            BTreeSet::from_iter(blocks.into_iter().flat_map(statements_in).filter_map(stored));
        let mut carried: Vec<Carried> = Vec::new();
        for variable in variables {
            let own = &frame.function.local_variables[variable];
            self.add_registers(
                Place { variable, path: Vec::new() },
                own.ty,
                own.name.clone(),
                frame.loops.last(),
                &mut carried,
            );
        }
        let mut stores = self.stores(frame, &carried);
        // Outside any loop the registers are new, and start as zero.
        stores.retain(|step| {
            self.open_loops > 0
                || !matches!(*step, Step::Store { value, .. } if self.trace.is_zero(value))
        });
        self.trace.steps.extend(stores);

        let (outer_steps, outer_nodes) =
            (std::mem::take(&mut self.trace.steps), self.trace.known.clone());
        self.load(frame, &carried)?;
        frame.loops.push(carried);
        self.open_loops += 1;
        blocks.into_iter().try_for_each(|block| self.run(frame, block))?;
        self.open_loops -= 1;
        let carried = frame.loops.pop().ok_or(UNSUPPORTED)?;
        let stores = self.stores(frame, &carried);
        self.trace.steps.extend(stores);

        let round = std::mem::replace(&mut self.trace.steps, outer_steps);
        self.trace.steps.push(Step::Loop(round));
        self.trace.known = outer_nodes;
        self.load(frame, &carried)
    }

    /// Adds a register for a place, or one for each member if it is a struct. A loop shares those of the `outer` one.
    fn add_registers(
        &mut self,
        place: Place,
        ty: Handle<Type>,
        name: Option<String>,
        outer: Option<&Vec<Carried>>,
        carried: &mut Vec<Carried>,
    ) {
        if let TypeInner::Struct { members, .. } = &self.module.types[ty].inner {
            for (index, member) in (0..).zip(members) {
                let path = [&place.path[..], &[index]].concat();
                self.add_registers(
                    Place { path, ..place },
                    member.ty,
                    member.name.clone(),
                    outer,
                    carried,
                );
            }
        } else if let Some(shared) = outer.into_iter().flatten().find(|own| own.place == place) {
            carried.push(shared.clone());
        } else {
            let register = self
                .trace
                .registers
                .append(LocalVariable { name, ty, init: None }, Span::UNDEFINED);
            carried
                .push(Carried { place, register: self.add(Expression::LocalVariable(register)) });
        }
    }

    /// Makes each carried place hold what its register does.
    fn load(&mut self, frame: &mut Frame<'a>, carried: &[Carried]) -> Composed<()> {
        for Carried { place, register } in carried {
            let loaded = self.trace.add_unshared(Expression::Load { pointer: *register });
            self.held.insert(*register, loaded);
            self.write(frame, place, loaded)?;
        }
        Ok(())
    }

    /// The stores that bring the registers up to date.
    fn stores(&mut self, frame: &Frame<'a>, carried: &[Carried]) -> Vec<Step> {
        let store = |own: &Carried| {
            let value = self.read(frame, &own.place);
            (self.held.get(&own.register) != Some(&value))
                .then_some(Step::Store { register: own.register, value })
        };
        carried.iter().filter_map(store).collect()
    }

    fn leave(&mut self, frame: &Frame<'a>, condition: Node) -> Composed<()> {
        let stores = self.stores(frame, frame.loops.last().ok_or(UNSUPPORTED)?);
        self.trace.steps.push(Step::Leave { condition, stores });
        Ok(())
    }
}
