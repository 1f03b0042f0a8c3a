//! Evaluates one field over one block: first its warp, then its octaves, then its normalization and shape.

use std::ops::Range;

use super::fractal::{Folding, Scaling, add, finish};
use super::octave::series::{PreparedOctave, Series};
use super::positions::site::{Grid, Probe, Site};
use super::prepared_field::PreparedField;
use super::stages::look_up::{Scratch, Target};
use super::stages::nearby::{Bounds, Nearby};
use super::stages::single::add_lanes;
use super::stages::walk::{CoarseOctaves, SectionGrid, Sweep, Walk};
use crate::plan::{FieldPlan, Leaf, Plan};
use crate::recipe::{Fractal, Shape};
use crate::simd::lanes::lanes_of;
use crate::simd::level::vectorized;
use crate::simd::run::{DualPlane, Extent, Rows, Run, SIDE};

/// Sums octaves, each by the quickest stage that applies to it.
struct Stages {
    scratch: Scratch,
    nearby: Nearby,
    /// The coarse octaves that are summed together, under the first of each sum. Indexed by octave, counting through
    /// every leaf in order.
    coarse: Vec<Option<CoarseOctaves>>,
    sweep: Sweep,
    /// The bounding box of the displaced block, if the stage in `nearby.rs` applies.
    bounds: Option<Bounds>,
    /// Set when the block is a single point whose octaves have been evaluated together, one a lane, into the
    /// first row of `spare`. It is the number of the octave in lane 0. One octave at a time, a point of warped
    /// or simplex noise takes 3.5 to 4 times as long.
    fanned: Option<usize>,
    spare: DualPlane,
}

impl Stages {
    /// Does the work that `octaves` of a series share. Call it before `sum` on any of them.
    #[inline(always)]
    fn begin(
        &mut self,
        field: &PreparedField,
        series: &Series,
        octaves: Range<usize>,
        probe: &Probe<'_>,
    ) {
        (self.bounds, self.fanned) = (None, None);
        match probe.site {
            _ if probe.derivatives > 0 => {}
            Site::Grid(_) => self.bounds = Bounds::new(series, field.texel, probe),
            Site::Points { points, lines, .. }
                if points.count == 1
                    && lines
                        .iter()
                        .zip(&points.coordinates)
                        .all(|(lines, plane)| lines.reaches(plane[0][0])) =>
            {
                self.scratch.fan_out(
                    series,
                    octaves.clone(),
                    &points.coordinates,
                    lines,
                    probe.displacement,
                );
                self.spare.value[0] = Run::default();
                let unweighted = PreparedOctave { weight: 1.0, ..field.octaves[octaves.start] };
                self.scratch.add(
                    series,
                    &unweighted,
                    &mut Target::values(&mut self.spare, octaves.len()),
                );
                self.fanned = Some(octaves.start);
            }
            Site::Points { .. } => {}
        }
    }

    /// Overwrites `sum` with the weighted sum of `octaves`, which must be among those last given to `begin`.
    fn sum(
        &mut self,
        field: &PreparedField,
        series: &Series,
        mut octaves: Range<usize>,
        probe: &Probe<'_>,
        sum: &mut DualPlane,
    ) {
        if let Site::Grid(grid) = &probe.site
            && let Some(coarse) = &mut self.coarse[grid.first_octave + octaves.start]
        {
            coarse.sum(&SectionGrid { series, octaves: &field.octaves, grid }, probe, sum);
            octaves.start = coarse.octaves.end;
        } else {
            sum.clear(series.level, probe.extent, 0..probe.derivatives + 1);
        }
        if let Some(first) = self.fanned {
            let noise = &self.spare.value[0][octaves.start - first..];
            sum.value[0][0] = vectorized!(series.level, simd => add_lanes(simd, 0.0, noise, &field.octaves[octaves]));
            return;
        }
        for number in octaves {
            self.add(series, number, &field.octaves[number], probe, sum);
        }
    }

    /// Adds octave `number` to `sum`, by the nearby stage or a walk if one applies, and by look-up otherwise.
    fn add(
        &mut self,
        series: &Series,
        number: usize,
        octave: &PreparedOctave,
        probe: &Probe<'_>,
        sum: &mut DualPlane,
    ) {
        let (scratch, Probe { extent, displacement, derivatives, .. }) =
            (&mut self.scratch, *probe);
        if let Site::Grid(grid) = &probe.site {
            grid.prefetcher.advance(series.level);
            let is_added = match &self.bounds {
                Some(bounds) => self.nearby.add(
                    scratch,
                    series,
                    (number, octave),
                    (grid, bounds, probe),
                    &mut sum.value,
                ),
                None => {
                    displacement.is_empty()
                        && Walk::new(series, number, octave, grid, extent).add(
                            probe,
                            scratch,
                            &mut self.spare,
                            sum,
                        )
                }
            };
            if is_added {
                return;
            }
        }
        scratch.place(series, number, octave, probe);
        scratch.add(series, octave, &mut Target { sum, extent, derivatives, displacement });
    }
}

/// Evaluates the leaves of a plan, block after block, on one thread.
pub(super) struct BlockEvaluator {
    stages: Stages,
    /// The displacement that a formula gives each texel, along the first few axes. The tape fills it in
    /// before it calls `evaluate`.
    pub(super) moved: Vec<DualPlane>,
    /// Ping-pong buffers for the total displacement along each axis: a tier of warp reads one and writes the
    /// other.
    displacements: [Vec<DualPlane>; 2],
    folding: Option<Folding>,
}

impl BlockEvaluator {
    pub(super) fn new(plan: &Plan, coarse: Vec<Option<CoarseOctaves>>, sweep: Sweep) -> Self {
        let most = |count: &dyn Fn(&FieldPlan, &Leaf) -> usize| {
            let leaves = plan.tape.leaves.iter().enumerate();
            leaves
                .filter_map(|(number, leaf)| Some(count(plan.field_of(number)?, leaf)))
                .max()
                .unwrap_or(0)
        };
        let duals = |count: usize, derivatives: usize| {
            (0..count).map(|_| DualPlane::new(derivatives)).collect()
        };
        let tier = |tier: usize| {
            let has_tier = |field: &FieldPlan| usize::from(field.warp_depth() > tier);
            duals(
                most(&|field, leaf| has_tier(field) * warped_axes(field, leaf)),
                most(&|field, leaf| has_tier(field) * leaf.derivatives()),
            )
        };
        let is_folded = plan.fields.iter().any(|field| field.field.fractal != Fractal::Fbm);
        Self {
            stages: Stages {
                scratch: Scratch::new(most(&|field, _| field.field.dims)),
                nearby: Nearby::new(plan.fields.iter().any(|field| !field.vectors.is_empty())),
                sweep,
                coarse,
                bounds: None,
                fanned: None,

                spare: DualPlane::new(0),
            },
            moved: duals(
                plan.tape.leaves.iter().map(|leaf| leaf.displacement.len()).max().unwrap_or(0),
                0,
            ),
            displacements: [tier(0), tier(1)],
            folding: is_folded.then(|| Folding::new(most(&|_, leaf| leaf.derivatives()))),
        }
    }

    /// Stores a patch of this `size` as plain floats, and returns true. The plan's only leaf must be nothing but a
    /// normalised sum of coarse octaves. It returns false if the patch is better cut into blocks.
    #[inline]
    pub(super) fn store_coarse(
        &mut self,
        (plan, field): (&FieldPlan, &PreparedField),
        grid: &Grid<'_>,
        size: [usize; 2],
        rows: Rows<'_>,
    ) -> bool {
        let ([width, height], Stages { coarse, sweep, spare, .. }) = (size, &mut self.stages);
        let (Some(coarse), PreparedField { main: series, octaves, .. }) = (&mut coarse[0], field)
        else {
            return false;
        };
        let scaling = plan.needs_finish().then(|| Scaling::new(&plan.normalization));
        if width >= Sweep::LEAST_WIDTH {
            sweep.store(coarse, &SectionGrid { series, octaves, grid }, size, scaling, rows);
            return true;
        }
        if scaling.is_some()
            || !width.is_multiple_of(vectorized!(series.level, simd => lanes_of(simd)))
        {
            return false;
        }
        for row in 0..height.div_ceil(SIDE) {
            for column in 0..width.div_ceil(SIDE) {
                let grid = &Grid {
                    columns: &grid.columns[column * octaves.len()..],
                    rows: &grid.rows[row * octaves.len()..],
                    ..*grid
                };
                let extent = Extent {
                    columns: SIDE.min(width - column * SIDE),
                    rows: SIDE.min(height - row * SIDE),
                };
                let bytes =
                    &mut rows.bytes[SIDE * (row * rows.pitch + size_of::<f32>() * column)..];
                coarse.store(
                    &SectionGrid { series, octaves, grid },
                    extent,
                    &mut spare.value,
                    Rows { bytes, pitch: rows.pitch },
                );
            }
        }
        true
    }

    /// Overwrites `result` with a leaf's noise over one block, including the derivatives that the tape reads.
    pub(super) fn evaluate(
        &mut self,
        plan: &FieldPlan,
        prepared: &PreparedField,
        leaf: &Leaf,
        site: Site<'_>,
        extent: Extent,
        result: &mut DualPlane,
    ) {
        let (field, stages, derivatives) = (&plan.field, &mut self.stages, leaf.derivatives());
        let (moved, level) = (&self.moved[..leaf.displacement.len()], prepared.main.level);
        // Each tier reads its fields at the point that the tier before has moved to.
        let [mut after, mut before] = self.displacements.each_mut();
        let axes = warped_axes(plan, leaf);
        for tier in 0..plan.warp_depth() {
            let displacement = if tier == 0 { moved } else { &before[..axes] };
            let probe = Probe { site, extent, displacement, derivatives, wants_value: true };
            for (axis, total) in after[..axes].iter_mut().enumerate() {
                if axis < field.spatial_axes {
                    stages.begin(prepared, prepared.warp(), plan.warp(tier, axis), &probe);
                    stages.sum(prepared, prepared.warp(), plan.warp(tier, axis), &probe, total);
                } else {
                    total.clear(level, extent, 0..derivatives + 1);
                }
                if let Some(moved) = moved.get(axis) {
                    vectorized!(level, simd => add(simd, &mut total.value, &moved.value, extent));
                }
            }
            std::mem::swap(&mut before, &mut after);
        }

        let displacement = if plan.warp_depth() == 0 { moved } else { &before[..axes] };
        let wants_value =
            leaf.is_read[0] || field.fractal != Fractal::Fbm || field.shape != Shape::None;
        let probe = Probe { site, extent, displacement, derivatives, wants_value };
        stages.begin(prepared, &prepared.main, plan.main(), &probe);
        match self.folding.as_mut().filter(|_| field.fractal != Fractal::Fbm) {
            None => stages.sum(prepared, &prepared.main, plan.main(), &probe, result),
            Some(folding) => {
                folding.begin(level, field.fractal, extent, derivatives);
                result.clear(level, extent, 0..derivatives + 1);
                for octave in plan.main() {
                    stages.sum(
                        prepared,
                        &prepared.main,
                        octave..octave + 1,
                        &probe,
                        &mut folding.octave,
                    );
                    folding.add_to(level, plan.octaves[octave].weight, result);
                }
            }
        }
        if plan.needs_finish() {
            vectorized!(level, simd => finish(simd, field, &plan.normalization, extent, derivatives, result));
        }
    }
}

/// The number of axes along which a leaf is displaced, if its field has a warp of its own.
fn warped_axes(plan: &FieldPlan, leaf: &Leaf) -> usize {
    leaf.displacement.len().max(plan.field.spatial_axes)
}
