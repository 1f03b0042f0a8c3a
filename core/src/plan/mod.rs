//! A recipe resolved into the numbers that the GPU and CPU engines work with.

pub(crate) mod axis_map;
pub(crate) mod codes;
pub(crate) mod job;
pub(crate) mod product;
pub(crate) mod raster;
pub(crate) mod region;
pub(crate) mod tape;
pub(crate) mod zoom;

use std::ops::Range;

pub(crate) use axis_map::{AxisMap, Coord, Stepper};
pub(crate) use codes::{Code, Codes, Squares};
pub(crate) use job::{Clamped, Sink};
pub(crate) use product::{Layout, Product};
pub(crate) use raster::{RasterCoord, RasterPlan};
pub(crate) use region::{Bands, Budget, Region};
use tape::Neighbours;
pub(crate) use tape::masks::{Masks, Skipping};
pub(crate) use tape::{Coordinate, Leaf, LeafSource, Op, Operand, Reading, Slots, Step, Tape};
pub(crate) use zoom::Zoom;

use crate::recipe::formula::definition::clamped;
use crate::recipe::noise::constants::unit_vectors;
use crate::recipe::{
    Basis, Field, Gradients, Normalization, Octave, Recipe, Rows, Shape, Survey, Units,
};

/// Where a recipe is evaluated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Input {
    /// The recipe is evaluated at the texels of its window.
    Grid,
    /// The recipe is evaluated at a list of points, whose coordinates are in these units.
    Points(Units),
}

impl Input {
    /// The units of the input's coordinates.
    pub fn units(self) -> Units {
        match self {
            Self::Grid => Units::Texels,
            Self::Points(units) => units,
        }
    }
}

/// Everything that an engine needs for one recipe, or for several outputs of one.
#[derive(Clone, Debug)]
pub struct Plan {
    /// What the engine stores. There is at least one product.
    pub products: Vec<Product>,
    /// Where the recipe is evaluated.
    pub input: Input,
    /// A plan for each field of the graph, in the graph's order.
    pub fields: Vec<FieldPlan>,
    /// Each raster of the graph, in the graph's order.
    pub rasters: Vec<RasterPlan>,
    /// The graph as straight-line operations.
    pub tape: Tape,
    /// The maps from texels to lattice positions, indexed by the tape's leaf, then by octave, then by axis. A
    /// raster has no octaves.
    pub maps: Vec<Vec<[AxisMap; 4]>>,
    /// Where the plan's texels lie among the recipe's. The two differ only in a view of the preview, and for
    /// a filter's raster.
    pub zoom: Zoom,
}

impl Plan {
    /// Plans a recipe that has been surveyed.
    pub fn new(recipe: &Recipe, survey: &Survey, input: Input, layout: Layout) -> Self {
        let neighbours = if input == Input::Grid {
            Neighbours::OfGrid(recipe.window.rows)
        } else {
            Neighbours::Evaluated
        };
        Self::with_neighbours(recipe, survey, input, layout, neighbours)
    }

    /// This plan of points, with the texel differences of a grid. Each `Op::Neighbour` then stands for its operand
    /// at a point that lies one texel away, so an exported shader can evaluate that in a loop.
    #[must_use]
    pub fn reading_neighbours(&self) -> Self {
        let Product { recipe, layout, survey, .. } = self.product();
        Self::with_neighbours(recipe, survey, self.input, *layout, Neighbours::OfGrid(Rows::Down))
    }

    fn with_neighbours(
        recipe: &Recipe,
        survey: &Survey,
        input: Input,
        layout: Layout,
        neighbours: Neighbours,
    ) -> Self {
        let fields: Vec<FieldPlan> = (recipe.graph.fields.iter().zip(&survey.fields))
            .map(|(field, &normalization)| {
                FieldPlan::new(field, normalization, input.units(), recipe.window.rows)
            })
            .collect();
        let tape = Tape::new(&recipe.graph, survey, input.units(), neighbours);
        let shifted = |leaf: &Leaf| {
            let LeafSource::Field(field) = leaf.source else { return Vec::new() };
            let ([x, y, z], octaves) = (leaf.shift, &fields[field].octaves);
            let of_octave = |octave: &OctavePlan| {
                std::array::from_fn(|axis| octave.maps[axis].shifted([x, y, z, 0.0][axis]))
            };
            octaves.iter().map(of_octave).collect()
        };
        let maps = tape.leaves.iter().map(shifted).collect();
        let rasters = recipe.graph.rasters.iter().cloned().zip(survey.rasters.iter().cloned());
        let rasters = rasters.map(|(raster, samples)| RasterPlan { raster, samples }).collect();
        let (recipe, survey) = (recipe.clone(), survey.clone());
        Self {
            products: vec![Product { recipe, layout, survey, outputs: 0..tape.outputs.len() }],
            input,
            fields,
            rasters,
            tape,
            maps,
            zoom: Zoom::NONE,
        }
    }

    /// What a leaf of the tape evaluates.
    #[inline]
    pub fn source_of(&self, leaf: usize) -> LeafSource<&FieldPlan, &RasterPlan> {
        match self.tape.leaves[leaf].source {
            LeafSource::Field(field) => LeafSource::Field(&self.fields[field]),
            LeafSource::Raster(raster) => LeafSource::Raster(&self.rasters[raster]),
        }
    }

    /// The field that a leaf of the tape evaluates, unless it reads a raster.
    pub fn field_of(&self, leaf: usize) -> Option<&FieldPlan> {
        self.source_of(leaf).field()
    }

    /// The raster that a leaf of the tape reads, unless it evaluates a field.
    pub fn raster_of(&self, leaf: usize) -> Option<&RasterPlan> {
        if let LeafSource::Raster(raster) = self.source_of(leaf) { Some(raster) } else { None }
    }

    /// How many coordinates of a point an engine reads.
    pub(crate) fn axes(&self) -> usize {
        self.fields.iter().map(|plan| plan.field.dims).fold(self.recipe().window.axes(), usize::max)
    }

    /// A rough measure of the plan's size: the number of octaves in all leaves, one for each read of a raster, and
    /// an eighth for each operation and coordinate. It is at least 1.
    pub(crate) fn size_estimate(&self) -> usize {
        let operations =
            self.tape.steps.len().saturating_sub(self.maps.len()) + self.tape.coordinates.len();
        (self.maps.iter().map(|octaves| octaves.len().max(1)).sum::<usize>() + operations / 8)
            .max(1)
    }

    /// The cost of a texel, in look-ups of an octave of 2D Perlin noise.
    pub fn cost(&self) -> u64 {
        let beyond_one = |leaf: usize| match self.source_of(leaf) {
            LeafSource::Field(FieldPlan { field, octaves, .. }) => {
                ((field.traits().cost << field.dims.saturating_sub(2)) - 1) * octaves.len() as u64
            }
            // A cubic reads 16 samples, where an octave reads 4 corners.
            LeafSource::Raster(_) => 3,
        };
        self.size_estimate() as u64 + (0..self.maps.len()).map(beyond_one).sum::<u64>()
    }

    /// The width in texels of the widest region that an engine accepts. The limit bounds the size of the
    /// engine's tables of positions along x.
    pub fn widest(&self) -> u32 {
        const POSITIONS: usize = 1 << 21;
        (POSITIONS / self.size_estimate()).clamp(1 << 8, 1 << 17) as u32 & !255
    }

    /// The value of one of the tape's coordinates, at the position `along` on that coordinate's axis.
    #[inline]
    pub fn coordinate(&self, Coordinate { axis, reading }: Coordinate, along: f64) -> f32 {
        let along = self.zoom.apply(axis, along);
        clamped(match reading {
            Reading::Formula { shift } => self.recipe().graph.reference_scale[axis].coordinate(
                self.input.units(),
                along,
                shift,
            ),
            Reading::Line { start, rate } => start + rate * along,
        }) as f32
    }

    /// The window's coordinate along `axis` of each of a region's texels in stored order, with `margin` more
    /// texels at each end. Those may lie outside the window.
    pub fn texels_along(
        &self,
        region: &Region,
        axis: usize,
        margin: u32,
    ) -> impl Iterator<Item = i64> + Clone + use<> {
        let (window, margin) = (&self.recipe().window, i64::from(margin));
        let (first, step) =
            (i64::from(window.stored_at(axis, region.0[axis].start)), window.step(axis));
        (-margin..i64::from(region.len(axis)) + margin).map(move |index| first + index * step)
    }
}

/// One octave of a field, as the numbers that a kernel reads.
#[derive(Clone, Debug)]
pub struct OctavePlan {
    /// The octave's weight in the sum. In a warp field, it includes the strength of the warp.
    pub weight: f32,
    /// The frequency along each axis: a displacement by one cell of the field moves this many cells of the
    /// octave.
    pub frequency: [f32; 4],
    /// The step from one stored row to the next, in this octave's cells. It is negative if rows are stored
    /// upwards.
    pub row_step: f32,
    /// The map for each axis, before a leaf's shift is applied. The shifted maps are in [`Plan::maps`].
    pub maps: [AxisMap; 4],
}

/// One field, as the numbers and tables that a kernel reads.
#[derive(Clone, Debug)]
pub struct FieldPlan {
    /// The field that was planned.
    pub field: Field,
    /// The normalisation that is applied to the sum of the field's octaves.
    pub normalization: Normalization,
    /// All the field's octaves. The warp's come first, ordered by tier and then by axis, and the main ones
    /// follow.
    pub octaves: Vec<OctavePlan>,
    /// The table of codes for the field's main octaves.
    pub codes: Codes,
    /// The codes of the warp fields, if there are any and their basis differs from the main one.
    pub warp_codes: Option<Codes>,
    /// The step from one stored texel to the next along x and y, in the field's cells.
    pub(crate) texel: [f32; 2],
    /// The unit gradients that a [`Code::Vector`] indexes. The list is empty for any other basis.
    pub vectors: Vec<[f32; 4]>,
}

impl FieldPlan {
    fn new(field: &Field, normalization: Normalization, units: Units, rows: Rows) -> Self {
        let down = if rows == Rows::Up { -1.0 } else { 1.0 };
        let plan = |octave: &Octave, strength: f64| OctavePlan {
            weight: (octave.weight * strength) as f32,
            frequency: octave.axes.map(|along| along.frequency as f32),
            row_step: (down * octave.axes[1].frequency / field.axes[1].scale) as f32,
            maps: std::array::from_fn(|axis| {
                AxisMap::new(&field.axes[axis], &octave.axes[axis], units)
            }),
        };
        let strength = field.warp.map_or(0.0, |warp| warp.strength);
        let warp = field
            .warp_octaves()
            .into_iter()
            .flatten()
            .flatten()
            .map(|octave| plan(&octave, strength));
        let octaves =
            warp.chain(field.main_octaves().iter().map(|octave| plan(octave, 1.0))).collect();

        let unit = field.basis == Basis::Perlin(Gradients::Unit);
        let vectors = if unit { unit_vectors(field.seed, field.dims) } else { Vec::new() };
        let padded = |vector: &[f64]| {
            std::array::from_fn(|axis| vector.get(axis).map_or(0.0, |&part| part as f32))
        };
        Self {
            field: field.clone(),
            normalization,
            octaves,
            codes: Codes::new(field, field.basis),
            warp_codes: (field.warp.is_some() && field.warp_basis() != field.basis)
                .then(|| Codes::new(field, field.warp_basis())),
            texel: [(field.axes[0], 1.0), (field.axes[1], down)]
                .map(|(axis, step)| if axis.is_fixed { 0.0 } else { (step / axis.scale) as f32 }),
            vectors: vectors.chunks(field.dims).map(padded).collect(),
        }
    }

    /// Whether the sum of the field's octaves still has to be normalised, shaped or inverted.
    pub(crate) fn needs_finish(&self) -> bool {
        self.normalization != Normalization::IDENTITY
            || self.field.shape != Shape::None
            || self.field.invert
    }

    /// The indices of the main octaves in `octaves`.
    pub fn main(&self) -> Range<usize> {
        self.octaves.len() - self.field.octaves as usize..self.octaves.len()
    }

    /// The indices in `octaves` of the warp field that displaces `axis` at `tier`.
    pub fn warp(&self, tier: usize, axis: usize) -> Range<usize> {
        let count = self.field.warp.map_or(0, |warp| warp.octaves as usize);
        let first = (tier * self.field.spatial_axes + axis) * count;
        first..first + count
    }

    /// The number of tiers in the field's nested warp, or 0 if the field has no warp.
    pub fn warp_depth(&self) -> usize {
        self.field.warp.map_or(0, |warp| warp.depth as usize)
    }

    /// The indices in `octaves` of the warp's whole first tier, for all axes.
    pub fn first_tier(&self) -> Range<usize> {
        0..self.warp(1, 0).start
    }
}

#[cfg(test)]
impl Plan {
    pub(crate) fn of_grid(builder: crate::RecipeBuilder) -> Self {
        let recipe = builder.build().unwrap();
        let layout = Layout::new(&recipe, crate::recipe::Bits::F32);
        Self::new(&recipe, &Survey::unmeasured(&recipe.graph), Input::Grid, layout)
    }
}
