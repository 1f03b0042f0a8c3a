//! One field over one run: the warp, then the octaves.

use std::ops::Range;

use fearless_simd::Simd;

use super::basis::stage;
use super::fractal::{Folding, finish};
use super::lattice::{Tables, Wrap};
use super::nearby::Nearby;
use super::octave::{Octave, Probe, Series, Stage};
use super::simd::run::{DualRun, Run};
use super::site::{Row, Site};
use super::walk::Walk;
use crate::plan::{AxisMap, FieldPlan, Leaf};
use crate::recipe::{Basis, Fractal, Normalization, Shape};

/// What all threads share of a field.
pub(super) struct SharedField {
    tables: Tables,
    warp_tables: Tables,
    octaves: Vec<Octave>,
}

impl SharedField {
    pub(super) fn new(plan: &FieldPlan) -> Self {
        let is_folded =
            |index: usize| plan.field.fractal != Fractal::Fbm && plan.main().contains(&index);
        let octaves = plan.octaves.iter().enumerate().map(|(index, octave)| Octave {
            wraps: octave.maps.each_ref().map(Wrap::new),
            frequency: octave.frequency,
            row_step: octave.row_step,
            weight: if is_folded(index) { 1.0 } else { octave.weight },
        });
        Self {
            tables: Tables::new(plan, &plan.codes),
            warp_tables: Tables::new(plan, &plan.warp_codes),
            octaves: octaves.collect(),
        }
    }
}

/// Sums octaves of one basis, each by the quickest stage that applies to it.
struct Summer<'a, S> {
    simd: S,
    series: Series<'a>,
    walk: Walk<S>,
    nearby: Nearby,
    look_up: Stage<S>,
    has_derivatives: bool,
}

impl<S: Simd> Summer<'_, S> {
    #[inline(always)]
    fn sum(&mut self, mut octaves: Range<usize>, probe: &Probe<'_>, sum: &mut DualRun) {
        let walked = self.walk.share_of(&self.series, &octaves);
        match probe.site {
            &Site::Row { rows, follows_on, .. } if !walked.is_empty() => {
                octaves.start = walked.end;
                self.walk.sum(&self.series, walked, probe, rows, follows_on, &mut sum.value);
            }
            Site::Row { .. } | Site::Points(_) => sum.clear(self.has_derivatives),
        }
        if self.nearby.applies_to(octaves.start) {
            octaves.start =
                self.nearby.add(self.simd, &self.series, octaves.clone(), probe, &mut sum.value);
        }
        if !octaves.is_empty() {
            (self.look_up)(self.simd, &self.series, octaves, probe, sum);
        }
    }
}

/// Evaluates one leaf of the tape, run after run, on one thread.
pub(super) struct Evaluator<'a, S> {
    plan: &'a FieldPlan,
    main: Summer<'a, S>,
    warp: Summer<'a, S>,
    /// Whether anything happens to the sum.
    needs_finish: bool,
    /// How far a formula moves each texel along the first axes. The derivatives stay zero.
    moved: Vec<DualRun>,
    /// The whole displacement after the last tier of warp and after the one before, along each axis.
    displacements: [Vec<DualRun>; 2],
    folding: Box<Folding>,
}

impl<'a, S: Simd> Evaluator<'a, S> {
    pub(super) fn new(simd: S, plan: &'a FieldPlan, shared: &'a SharedField, leaf: &Leaf) -> Self {
        let (field, moved_axes, has_derivatives) =
            (&plan.field, leaf.displacement.len(), leaf.has_derivatives());
        let can_walk = !has_derivatives && moved_axes == 0;
        let summer = |basis: Basis, tables: &'a Tables, walkable: usize, nearby: Nearby| {
            let series = Series { field, tables, octaves: &shared.octaves };
            Summer {
                simd,
                walk: Walk::new(simd, &series, if can_walk { walkable } else { 0 }),
                series,
                nearby,
                look_up: stage(basis, tables, field.dims, has_derivatives || tables.is_wide()),
                has_derivatives,
            }
        };
        let is_warped = field.warp.is_some();
        let walkable =
            if is_warped || !field.traits().is_separable { 0 } else { plan.octaves.len() };
        let nearby = if (is_warped || moved_axes > 0) && !has_derivatives {
            Nearby::new::<S>(plan)
        } else {
            Nearby::default()
        };
        Self {
            plan,
            main: summer(field.basis, &shared.tables, walkable, nearby),
            warp: summer(
                field.warp_basis(),
                &shared.warp_tables,
                plan.first_tier().end,
                Nearby::default(),
            ),
            needs_finish: plan.normalization != Normalization::IDENTITY
                || field.shape != Shape::None
                || field.invert,
            moved: vec![DualRun::default(); moved_axes],
            displacements: [(); 2].map(|()| {
                vec![
                    DualRun::default();
                    if is_warped { moved_axes.max(field.spatial_axes) } else { 0 }
                ]
            }),
            folding: Box::default(),
        }
    }

    /// Texel rows `indices`, one after another, by row and then by octave.
    #[inline(always)]
    pub(super) fn rows(
        &self,
        octaves: &[[AxisMap; 4]],
        indices: impl ExactSizeIterator<Item = u32>,
    ) -> Vec<Row> {
        let mut rows: Vec<Row> = Vec::with_capacity(indices.len() * octaves.len());
        // Only the warp fields are walked, if there are any.
        let Summer { walk, series, .. } =
            if self.plan.warp_depth() > 0 { &self.warp } else { &self.main };
        for index in indices {
            for (number, maps) in octaves.iter().enumerate() {
                let before = rows.len().checked_sub(octaves.len()).map(|above| rows[above].coord);
                rows.push(walk.row(series, number, &maps[1], index, before));
            }
        }
        rows
    }

    /// Moves the next run's texels along an axis, in cells.
    #[inline(always)]
    pub(super) fn displace(&mut self, axis: usize, cells: &Run<f32>) {
        self.moved[axis].value = *cells;
    }

    #[inline(always)]
    pub(super) fn evaluate(&mut self, site: &Site<'_>, texels: usize, result: &mut DualRun) {
        let (plan, field) = (self.plan, &self.plan.field);
        // Each tier reads its fields at the point that the tier before has moved to.
        let [mut before, mut after] = self.displacements.each_mut();
        for tier in 0..plan.warp_depth() {
            let probe =
                Probe { site, displacement: if tier == 0 { &self.moved } else { before }, texels };
            for axis in 0..field.spatial_axes {
                self.warp.sum(plan.warp(tier, axis), &probe, &mut after[axis]);
            }
            for (axis, (total, moved)) in after.iter_mut().zip(&self.moved).enumerate() {
                for (total, moved) in total.value.iter_mut().zip(moved.value.iter()) {
                    *total = moved + if axis < field.spatial_axes { *total } else { 0.0 };
                }
            }
            std::mem::swap(&mut before, &mut after);
        }

        let (simd, has_derivatives) = (self.main.simd, self.main.has_derivatives);
        let probe = Probe {
            site,
            displacement: if before.is_empty() { &self.moved } else { before },
            texels,
        };
        self.main.nearby.measure(simd, &probe);
        if field.fractal == Fractal::Fbm {
            self.main.sum(plan.main(), &probe, result);
        } else {
            result.clear(has_derivatives);
            self.folding.begin(field.fractal, has_derivatives);
            for octave in plan.main() {
                self.main.sum(octave..octave + 1, &probe, &mut self.folding.octave);
                self.folding.add_to(simd, field.fractal, plan.octaves[octave].weight, result);
            }
        }
        if self.needs_finish {
            finish(simd, field, &plan.normalization, has_derivatives, result);
        }
    }
}
