//! Joins the plans of several outputs into one, which evaluates what they have in common only once.
//!
//! Each output keeps the very operations and leaves of its own plan, and so has the bits that it has alone. That
//! is why the tapes are joined and not the graphs: a leaf's value can differ in its last bits if another output
//! wants its derivatives too.

use std::collections::HashMap;
use std::hash::Hash;
use std::sync::Arc;

use super::{Coordinate, Leaf, LeafSource, Op, Operand, Reading, Step, Tape};
use crate::plan::{Plan, Product};

/// What makes two leaves the same: the source, the bits of the shift, the displacement and the parts that are read.
type LeafKey = (LeafSource, [u64; 3], Vec<Operand>, [bool; 4]);

/// A plan that is being joined, with an index of what it has so far. Numbers are keyed by their bits.
struct Joint {
    plan: Plan,
    constants: HashMap<u64, usize>,
    coordinates: HashMap<(usize, u64, Option<u64>), usize>,
    leaves: HashMap<LeafKey, usize>,
    operations: HashMap<(Op, Vec<Operand>), usize>,
}

impl Plan {
    /// One plan that bakes the products of `self` and of all `others`. Their recipes must be outputs of one
    /// recipe, with the same order of rows.
    pub fn joined(self, others: Vec<Self>) -> Self {
        if others.is_empty() {
            return self;
        }
        let tape = Tape { parameters: self.tape.parameters.clone(), ..Tape::default() };
        let mut joint = Joint {
            plan: Self {
                products: Vec::new(),
                fields: Vec::new(),
                rasters: Vec::new(),
                tape,
                maps: Vec::new(),
                ..self
            },
            constants: HashMap::new(),
            coordinates: HashMap::new(),
            leaves: HashMap::new(),
            operations: HashMap::new(),
        };
        std::iter::once(&self).chain(&others).for_each(|plan| joint.add(plan));
        joint.plan.tape.finish();
        joint.plan
    }
}

/// The number of `key` in `known`. A new key gets the next number, and `add` is called for it.
fn number_of<K: Eq + Hash>(known: &mut HashMap<K, usize>, key: K, add: impl FnOnce()) -> usize {
    let next = known.len();
    *known.entry(key).or_insert_with(|| {
        add();
        next
    })
}

/// The index of the entry of `list` that `is_same` finds. If there is none, `wanted` is added.
fn index_of<T: Clone>(list: &mut Vec<T>, wanted: &T, is_same: impl Fn(&T) -> bool) -> usize {
    list.iter().position(is_same).unwrap_or_else(|| {
        list.push(wanted.clone());
        list.len() - 1
    })
}

impl Joint {
    fn add(&mut self, own: &Plan) {
        // The number that each of the plan's own leaves and operations has in the joint plan.
        let mut numbers: HashMap<Step, usize> = HashMap::new();
        for &step in &own.tape.steps {
            let operands = self.operands(&own.tape, own.tape.operands(step), &numbers);
            let number = match step {
                Step::Leaf(leaf) => self.leaf(own, leaf, operands),
                Step::Operation(operation) => {
                    let op = own.tape.operations[operation].0;
                    number_of(&mut self.operations, (op, operands.clone()), || {
                        _ = self.plan.tape.push(op, operands)
                    })
                }
            };
            numbers.insert(step, number);
        }
        let (first, outputs) =
            (self.plan.tape.outputs.len(), self.operands(&own.tape, &own.tape.outputs, &numbers));
        self.plan.tape.outputs.extend(outputs);
        self.plan.products.extend(own.products.iter().map(|product| Product {
            outputs: first + product.outputs.start..first + product.outputs.end,
            ..product.clone()
        }));
    }

    /// The joint tape's operands for these of an output's `own` tape.
    fn operands(
        &mut self,
        own: &Tape,
        operands: &[Operand],
        numbers: &HashMap<Step, usize>,
    ) -> Vec<Operand> {
        let tape = &mut self.plan.tape;
        let renamed = |&operand: &Operand| match operand {
            Operand::Literal(_) | Operand::Parameter(_) => operand,
            Operand::Constant(number) => {
                let value = own.constants[number];
                Operand::Constant(number_of(&mut self.constants, value.to_bits(), || {
                    tape.constants.push(value)
                }))
            }
            Operand::Coordinate(number) => {
                let coordinate @ Coordinate { axis, reading } = own.coordinates[number];
                let key = match reading {
                    Reading::Formula { shift } => (axis, shift.to_bits(), None),
                    Reading::Line { start, rate } => (axis, start.to_bits(), Some(rate.to_bits())),
                };
                Operand::Coordinate(number_of(&mut self.coordinates, key, || {
                    tape.coordinates.push(coordinate)
                }))
            }
            Operand::Leaf { leaf, part } => {
                Operand::Leaf { leaf: numbers[&Step::Leaf(leaf)], part }
            }
            Operand::Result(operation) => Operand::Result(numbers[&Step::Operation(operation)]),
        };
        operands.iter().map(renamed).collect()
    }

    /// The joint tape's number for a leaf of an output's `own` plan.
    fn leaf(&mut self, own: &Plan, leaf: usize, displacement: Vec<Operand>) -> usize {
        let plan = &mut self.plan;
        let source = match own.source_of(leaf) {
            LeafSource::Field(wanted) => {
                LeafSource::Field(index_of(&mut plan.fields, wanted, |known| {
                    known.field == wanted.field && known.normalization == wanted.normalization
                }))
            }
            LeafSource::Raster(wanted) => {
                LeafSource::Raster(index_of(&mut plan.rasters, wanted, |known| {
                    Arc::ptr_eq(&known.samples.0, &wanted.samples.0)
                        && known.raster.axes == wanted.raster.axes
                        && known.raster.interpolation == wanted.raster.interpolation
                }))
            }
        };
        let Leaf { shift, is_read, .. } = own.tape.leaves[leaf];
        number_of(
            &mut self.leaves,
            (source, shift.map(f64::to_bits), displacement.clone(), is_read),
            || {
                plan.tape.leaves.push(Leaf { source, shift, displacement, is_read });
                plan.maps.push(own.maps[leaf].clone());
            },
        )
    }
}
