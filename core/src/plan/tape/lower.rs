//! Lowers a graph to a tape. A node is lowered once for each displacement under which warps evaluate it.

use std::array::from_fn;
use std::collections::HashMap;

use super::assembler::{Assembler, Jet, ONE, ZERO};
use super::{Leaf, LeafSource, MOST_MARGIN, Neighbours, Op, Operand, Reading, Tape};
use crate::recipe::sphere::Surface;
use crate::recipe::{
    Function, Graph, Interpolation, Node, NodeId, Rows, StretchLevels, Survey, Units, Wave, limits,
};

/// How far the warps around a node have moved its point.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct TapeDisplacement {
    /// The displacement in whole texels.
    steps: [i32; 3],
    /// The part of the displacement that is the same at every texel, in a formula's coordinates.
    constant: [Option<Operand>; 3],
    /// The part of the displacement that varies from texel to texel, in a formula's coordinates.
    varying: [Option<Operand>; 3],
}

/// Where a constant came from. It is the key by which each constant is stored only once.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Origin {
    Node { id: NodeId, part: usize },
    Extent { field: usize, axis: usize },
    ReferenceCells { field: usize, axis: usize },
    ReferenceExtent { axis: usize },
    RasterSpan { raster: usize, axis: usize },
    SamplesPerCell { raster: usize, axis: usize },
}

struct Lowering<'a> {
    graph: &'a Graph,
    survey: &'a Survey,
    assembler: Assembler,
    neighbours: Neighbours,
    surface: Option<Surface<Operand>>,
    /// Whether the graph reads any derivative. One flag covers all axes, because under a warp the
    /// derivative along x also needs those along the other axes.
    is_derived: bool,
    lowered: HashMap<(NodeId, TapeDisplacement), Jet>,
    /// The number of the leaf for each field and raster under each displacement.
    leaves: HashMap<(LeafSource, TapeDisplacement), usize>,
    constants: HashMap<Origin, Operand>,
    coordinates: HashMap<(usize, i32, Option<Operand>), Operand>,
}

pub(super) fn lower(graph: &Graph, survey: &Survey, units: Units, neighbours: Neighbours) -> Tape {
    let mut assembler = Assembler::default();
    let surface =
        graph.sphere.map(|sphere| assembler.surface(&sphere, &graph.reference_scale, units));
    let is_derived = graph.nodes.iter().any(|node| matches!(node, Node::Derivative { .. }));
    let mut lowering = Lowering {
        graph,
        survey,
        assembler,
        neighbours,
        surface,
        is_derived,
        lowered: HashMap::new(),
        leaves: HashMap::new(),
        constants: HashMap::new(),
        coordinates: HashMap::new(),
    };
    let varying = surface.map_or([None; 3], |surface| surface.point.map(Some));
    let outputs =
        lowering.at(&graph.outputs, TapeDisplacement { varying, ..TapeDisplacement::default() });
    Tape {
        outputs: outputs.iter().map(|output| output.value).collect(),
        parameters: graph.parameters.clone(),
        ..lowering.assembler.tape
    }
}

impl Lowering<'_> {
    /// Lowers `roots` and all that they read under the displacement `place`. The recursion is bounded,
    /// because it happens only at warps, whose nesting is limited. The rest of the work is never inlined here,
    /// which keeps its variables out of each level of the stack.
    fn at(&mut self, roots: &[NodeId], place: TapeDisplacement) -> Vec<Jet> {
        for id in self.graph.schedule(roots) {
            if !self.lowered.contains_key(&(id, place)) {
                let jet = match *self.graph.node(id) {
                    Node::Warp { source, by, steps } => self.warp(source, by, steps, place),
                    _ => self.node(id, place),
                };
                self.lowered.insert((id, place), jet);
            }
        }
        roots.iter().map(|&root| self.lowered[&(root, place)]).collect()
    }

    #[inline(never)]
    fn node(&mut self, id: NodeId, place: TapeDisplacement) -> Jet {
        let inputs: Vec<Jet> =
            self.graph.inputs(id).into_iter().map(|input| self.lowered[&(input, place)]).collect();
        match *self.graph.node(id) {
            Node::Number(number) => self.constant_of(Origin::Node { id, part: 0 }, number).into(),
            Node::Parameter(slot) => Operand::Parameter(slot).into(),
            Node::Coordinate(axis) => self.coordinate(axis, place),
            Node::Differential(part) => {
                self.surface.map_or(ZERO, |surface| surface.read(part)).into()
            }
            Node::Noise(field) => self.noise(field, place),
            Node::Raster(raster) => self.raster(raster, place),
            Node::Stripes { field, wave, .. } => {
                let [x, y, _] = place.varying;
                let mut place =
                    TapeDisplacement { varying: [x, y, Some(inputs[0].value)], ..place };
                (place.steps[2], place.constant[2]) = (0, None);
                Operand::Leaf {
                    leaf: self.leaf(LeafSource::Field(field), place),
                    part: usize::from(wave == Wave::Sine),
                }
                .into()
            }
            Node::Call(function, _) => self.assembler.call(function, &inputs),
            Node::Stretch(stretch) => self.stretch(id, stretch, inputs[0]),
            Node::Derivative { axis, .. } => inputs[0].derivative[axis].unwrap_or(ZERO).into(),
            Node::Warp { .. } => unreachable!("`at` lowers the warps"),
        }
    }

    /// Reads `source` from the texel that lies `steps` away, which saves evaluating it again. That works only for
    /// a neighbour in the same image, and where no warp varies from texel to texel.
    #[inline(never)]
    fn read_neighbour(
        &mut self,
        source: NodeId,
        steps: [i32; 3],
        place: TapeDisplacement,
    ) -> Option<Jet> {
        let Neighbours::OfGrid(rows) = self.neighbours else { return None };
        let ([right @ (-1 | 1), down @ 0, 0] | [right @ 0, down @ (-1 | 1), 0]) = steps else {
            return None;
        };
        if place.varying != [None; 3] {
            return None;
        }
        let here = self.at(&[source], place)[0];
        let offset = [right as i8, if rows == Rows::Up { -down } else { down } as i8];
        let parts = Vec::from_iter(here.derivative.into_iter().flatten().chain([here.value]));
        (self.assembler.tape.margin_of(&parts) < MOST_MARGIN)
            .then(|| self.assembler.at_neighbour(here, offset))
    }

    fn constant_of(&mut self, origin: Origin, number: f64) -> Operand {
        *self.constants.entry(origin).or_insert_with(|| self.assembler.new_constant(number))
    }

    fn reference_extent(&mut self, axis: usize) -> Operand {
        self.constant_of(Origin::ReferenceExtent { axis }, self.graph.reference_scale[axis].extent)
    }

    /// The constant part of a displacement, in texels.
    fn shift(&self, place: TapeDisplacement) -> [f64; 3] {
        from_fn(|axis| {
            let moved = place.constant[axis].and_then(|moved| self.assembler.tape.constant(moved));
            f64::from(place.steps[axis])
                + moved.unwrap_or(0.0) * f64::from(self.graph.reference_scale[axis].span)
        })
    }

    fn coordinate(&mut self, axis: usize, place: TapeDisplacement) -> Jet {
        // Nothing moves along w.
        let (along, place) =
            if axis < 3 { (axis, place) } else { (0, TapeDisplacement::default()) };
        let shift = self.shift(place)[along];
        let key = (axis, place.steps[along], place.constant[along]);
        let start = *self.coordinates.entry(key).or_insert_with(|| {
            let reference_scale = &self.graph.reference_scale[axis];
            if reference_scale.is_fixed {
                self.assembler.new_constant(shift / f64::from(reference_scale.span))
            } else {
                self.assembler.coordinate(axis, Reading::Formula { shift })
            }
        });
        let value = place.varying[along]
            .map_or(start, |moved| self.assembler.write(Op::Add, &[start, moved]));
        let derivative = from_fn(|other| {
            let extent = (other == axis && self.is_derived).then(|| self.reference_extent(axis))?;
            Some(self.assembler.write(Op::Divide, &[ONE, extent]))
        });
        Jet { value, derivative }
    }

    fn leaf(&mut self, source: LeafSource, place: TapeDisplacement) -> usize {
        if let Some(&known) = self.leaves.get(&(source, place)) {
            return known;
        }
        // The axes that can move, and those that a displacement has if any does.
        let (dims, least_axes) = match source {
            LeafSource::Field(field) => {
                (self.graph.fields[field].dims.min(3), self.graph.fields[field].spatial_axes)
            }
            LeafSource::Raster(_) => (2, 2),
        };
        let last_moved = place.varying[..dims].iter().rposition(Option::is_some);
        let in_own_unit = |axis: usize| {
            let (origin, extent) = match source {
                LeafSource::Field(field) => {
                    (Origin::Extent { field, axis }, self.graph.fields[field].axes[axis].extent)
                }
                LeafSource::Raster(raster) => (
                    Origin::RasterSpan { raster, axis },
                    self.graph.rasters[raster].axes[axis].span.into(),
                ),
            };
            let extent = self.constant_of(origin, extent);
            self.assembler.add_product(None, extent, place.varying[axis]).unwrap_or(ZERO)
        };
        let moved_axes = last_moved.map_or(0, |last| least_axes.max(last + 1));
        let displacement = (0..moved_axes).map(in_own_unit).collect();
        let (leaf, shift) = (self.assembler.tape.leaves.len(), self.shift(place));
        self.assembler.tape.leaves.push(Leaf { source, shift, displacement, is_read: [false; 4] });
        *self.leaves.entry((source, place)).or_insert(leaf)
    }

    fn noise(&mut self, number: usize, place: TapeDisplacement) -> Jet {
        let (field, leaf) =
            (&self.graph.fields[number], self.leaf(LeafSource::Field(number), place));
        let derivative = from_fn(|axis| {
            let has_one = self.is_derived && axis < field.dims && !field.is_stepped();
            let per_own_cell = has_one.then_some(Operand::Leaf { leaf, part: 1 + axis });
            if !self.graph.has_formulas {
                return per_own_cell;
            }
            let cells = self.constant_of(
                Origin::ReferenceCells { field: number, axis },
                field.axes[axis].reference_cells.recip(),
            );
            self.assembler.add_product(None, cells, per_own_cell)
        });
        Jet { value: Operand::Leaf { leaf, part: 0 }, derivative }
    }

    fn raster(&mut self, number: usize, place: TapeDisplacement) -> Jet {
        let (raster, leaf) =
            (&self.graph.rasters[number], self.leaf(LeafSource::Raster(number), place));
        let has_slopes = self.is_derived && raster.interpolation != Interpolation::Nearest;
        let derivative = from_fn(|axis| {
            let along = raster.axes.get(axis).filter(|_| has_slopes)?;
            let samples = f64::from(along.span) / self.graph.reference_scale[axis].extent;
            let samples =
                self.constant_of(Origin::SamplesPerCell { raster: number, axis }, samples);
            self.assembler.add_product(None, samples, Some(Operand::Leaf { leaf, part: 1 + axis }))
        });
        Jet { value: Operand::Leaf { leaf, part: 0 }, derivative }
    }

    /// Applies a stretch's normalisation to `source`. The clamp only trims rounding errors at the very ends
    /// of the range, so it leaves the derivatives alone.
    fn stretch(&mut self, id: NodeId, stretch: usize, source: Jet) -> Jet {
        let normalization = match self.survey.stretches[stretch] {
            StretchLevels::Linear(normalization) => normalization,
            StretchLevels::Even(quantiles) => {
                let numbers = quantiles.curve().into_iter().enumerate();
                let points = numbers.map(|(part, number)| {
                    self.constant_of(Origin::Node { id, part }, number).into()
                });
                let arguments = Vec::from_iter(std::iter::once(source).chain(points));
                return self.assembler.call(Function::Curve, &arguments);
            }
        };
        let numbers =
            [normalization.centre, normalization.gain, -normalization.limit, normalization.limit];
        let [centre, gain, low, high] =
            from_fn(|part| Jet::from(self.constant_of(Origin::Node { id, part }, numbers[part])));
        let centred = self.assembler.apply(Op::Subtract, [source, centre]);
        let scaled = self.assembler.apply(Op::Multiply, [centred, gain]);
        Jet { value: self.assembler.clamp(scaled.value.into(), low, high).value, ..scaled }
    }

    fn warp(
        &mut self,
        source: NodeId,
        by: [Option<NodeId>; 3],
        steps: [i32; 3],
        mut place: TapeDisplacement,
    ) -> Jet {
        if by == [None; 3]
            && let Some(jet) = self.read_neighbour(source, steps, place)
        {
            return jet;
        }
        let by = self.displace(&mut place, by, steps);
        let inside = self.at(&[source], place);
        self.chained(&inside[0], &by)
    }

    /// Moves `place` by a warp's offsets and steps, and returns the offsets as they were applied.
    #[inline(never)]
    fn displace(
        &mut self,
        place: &mut TapeDisplacement,
        by: [Option<NodeId>; 3],
        steps: [i32; 3],
    ) -> [Option<Jet>; 3] {
        let reach = limits::DISPLACEMENT as f32;
        let by = by.map(|input| {
            Some(self.assembler.clamp(
                self.lowered[&(input?, *place)],
                (-reach).into(),
                reach.into(),
            ))
        });
        place.steps = from_fn(|axis| place.steps[axis] + steps[axis]);
        for (axis, moved) in
            by.iter().enumerate().filter_map(|(axis, moved)| Some((axis, moved.as_ref()?.value)))
        {
            let is_constant = self.assembler.tape.constant(moved).is_some();
            let sum =
                if is_constant { &mut place.constant[axis] } else { &mut place.varying[axis] };
            *sum = self.assembler.add_product(*sum, ONE, Some(moved));
        }
        by
    }

    /// The chain rule: the derivatives of a warp's `source` are those at the moved point.
    #[inline(never)]
    fn chained(&mut self, source: &Jet, by: &[Option<Jet>; 3]) -> Jet {
        let mut outside = *source;
        for (moved_axis, inside) in outside.derivative.into_iter().enumerate() {
            let (Some(moved), Some(inside)) = (by[moved_axis], inside) else { continue };
            let extent = self.reference_extent(moved_axis);
            let per_coordinate = self.assembler.write(Op::Multiply, &[extent, inside]);
            for (sum, term) in outside.derivative.iter_mut().zip(moved.derivative) {
                *sum = self.assembler.add_product(*sum, per_coordinate, term);
            }
        }
        outside
    }
}
