//! A recipe resolved into the numbers that the GPU and CPU engines work with.

mod axis_map;
mod codes;
mod job;
mod ramp;
mod region;

use std::ops::Range;

pub(crate) use axis_map::{AxisMap, CellRun, Coord};
pub(crate) use codes::{Code, Codes};
pub(crate) use job::{Job, Sink, filling};
pub(crate) use ramp::Segment;
pub(crate) use region::{Bands, Budget, Region};

use crate::recipe::noise::constants::unit_vectors;
use crate::recipe::{
    Basis, Bits, Field, Gradients, Mapping, Normalization, Octave, Recipe, Rows, Units,
};

/// How texels lie in memory: channels interleaved, little-endian, with no gap between rows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Layout {
    pub(crate) bits: Bits,
    /// At least the recipe's. Further ones hold the value zero, and a fourth is opaque.
    pub(crate) channels: usize,
}

impl Layout {
    pub(crate) fn new(recipe: &Recipe, bits: Bits) -> Self {
        Self { bits, channels: recipe.channels() }
    }

    pub(crate) fn texel_bytes(self) -> usize {
        self.bits.bytes() * self.channels
    }
}

/// Where a recipe is evaluated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Input {
    Grid,
    Points(Units),
}

/// Everything that an engine needs for one recipe.
#[derive(Clone, Debug)]
pub(crate) struct Plan {
    pub(crate) recipe: Recipe,
    pub(crate) input: Input,
    pub(crate) layout: Layout,
    pub(crate) fields: Vec<FieldPlan>,
}

impl Plan {
    pub(crate) fn new(
        recipe: &Recipe,
        normalization: &[Normalization],
        input: Input,
        layout: Layout,
    ) -> Self {
        let units = if let Input::Points(units) = input { units } else { Units::Texels };
        let fields = recipe.fields.iter().zip(normalization).map(|(field, &normalization)| {
            FieldPlan::new(field, normalization, units, recipe.window.rows)
        });
        Self { recipe: recipe.clone(), input, layout, fields: fields.collect() }
    }

    /// Whether the mapping reads derivatives.
    pub(crate) fn needs_derivatives(&self) -> bool {
        self.recipe.mapping.factors().is_some()
    }

    /// The factor on the derivative along each axis.
    pub(crate) fn factors(&self) -> [f32; 3] {
        self.recipe.mapping.factors().unwrap_or_default().map(|factor| factor as f32)
    }

    /// Whether one field's values are the output as they are.
    pub(crate) fn is_plain(&self) -> bool {
        self.recipe.mapping == Mapping::Values
            && self.layout == Layout { bits: Bits::F32, channels: 1 }
    }

    /// The octaves evaluated for one texel, over all fields.
    pub(crate) fn octaves(&self) -> usize {
        self.fields.iter().map(|field| field.octaves.len()).sum()
    }

    /// The widest region that an engine takes, which bounds its tables of positions along x.
    pub(crate) fn widest(&self) -> u32 {
        const POSITIONS: usize = 1 << 21;
        (POSITIONS / self.octaves()).min(1 << 17) as u32 & !255
    }

    /// The positions in `octave` of the texels stored at `indices` along `axis`.
    pub(crate) fn coords<'a>(
        &'a self,
        octave: &'a OctavePlan,
        axis: usize,
        indices: Range<u32>,
    ) -> impl Iterator<Item = Coord> + 'a {
        indices.map(move |index| octave.maps[axis].at(self.recipe.window.stored_at(axis, index)))
    }

    /// An integer is `floor((value - low) * scale + 0.5)`: returns `low` and `scale`.
    pub(crate) fn quantiser(&self) -> (f32, f32) {
        let range = self.recipe.range();
        (range.low as f32, (self.layout.bits.top().unwrap_or(1.0) / range.width()) as f32)
    }

    /// What each channel beyond the recipe's holds.
    pub(crate) fn padding(&self) -> [f32; 4] {
        let range = self.recipe.range();
        let [zero, opaque] = match self.layout.bits.top() {
            Some(_) => [0f64.clamp(range.low, range.high), range.high],
            None => [0.0, 1.0],
        };
        [zero, zero, zero, opaque].map(|value| value as f32)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct OctavePlan {
    /// Includes the strength, in a warp field.
    pub(crate) weight: f32,
    /// This octave's cells per cell of displacement.
    pub(crate) frequency: [f32; 4],
    /// This octave's cells from one stored row to the next.
    pub(crate) row_step: f32,
    pub(crate) maps: [AxisMap; 4],
}

#[derive(Clone, Debug)]
pub(crate) struct FieldPlan {
    pub(crate) field: Field,
    pub(crate) normalization: Normalization,
    /// The warp fields' octaves by tier and axis, then the main ones.
    pub(crate) octaves: Vec<OctavePlan>,
    pub(crate) codes: Codes,
    pub(crate) warp_codes: Codes,
    /// For [`Code::Vector`].
    pub(crate) vectors: Vec<[f32; 4]>,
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
            warp_codes: Codes::new(field, field.warp_basis()),
            vectors: vectors.chunks(field.dims).map(padded).collect(),
        }
    }

    /// Where the main octaves stand in `octaves`.
    pub(crate) fn main(&self) -> Range<usize> {
        self.octaves.len() - self.field.octaves as usize..self.octaves.len()
    }

    /// Where the octaves of the field that moves `axis` at `tier` stand in `octaves`.
    pub(crate) fn warp(&self, tier: usize, axis: usize) -> Range<usize> {
        let count = self.field.warp.map_or(0, |warp| warp.octaves as usize);
        let first = (tier * self.field.spatial_axes + axis) * count;
        first..first + count
    }

    pub(crate) fn warp_depth(&self) -> usize {
        self.field.warp.map_or(0, |warp| warp.depth as usize)
    }

    /// Where the octaves of all fields of the first tier of warp stand in `octaves`.
    pub(crate) fn first_tier(&self) -> Range<usize> {
        0..self.warp(1, 0).start
    }
}
