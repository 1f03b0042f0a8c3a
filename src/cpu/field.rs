//! One field over one run: the warp, then the octaves.

use std::ops::Range;

use fearless_simd::Simd;

use super::fractal::{add_folded, finish};
use super::lattice::{Tables, Wrap};
use super::nearby::{self, Neighbourhood};
use super::octave::{Octave, Probe, Series, Stage, stage};
use super::run::{RUN, Run, Samples};
use super::site::{Row, Site};
use super::walk::{self, Cell, FindSide, side_stage};
use crate::plan::FieldPlan;
use crate::recipe::{Basis, Fractal, Levels, Shape};

/// With more cells a row than this, finding each side costs more than looking each texel up.
const FINEST_WALKED: f32 = 1.0;

/// What all threads share of a field.
pub(super) struct Prepared {
    tables: Tables,
    warp_tables: Tables,
    octaves: Vec<Octave>,
}

impl Prepared {
    pub(super) fn new(plan: &FieldPlan) -> Self {
        let is_folded =
            |index: usize| plan.field.fractal != Fractal::Fbm && plan.main().contains(&index);
        let octaves = plan.octaves.iter().enumerate().map(|(index, octave)| Octave {
            wraps: octave.lines.each_ref().map(Wrap::new),
            frequency: octave.frequency,
            weight: if is_folded(index) { 1.0 } else { octave.weight },
        });
        Self {
            tables: Tables::new(plan, &plan.codes),
            warp_tables: Tables::new(plan, &plan.warp_codes),
            octaves: octaves.collect(),
        }
    }
}

/// The stages for one basis.
struct Stages<'a, S> {
    simd: S,
    series: Series<'a>,
    add: Stage<S>,
    find_side: FindSide<S>,
    slopes: bool,
}

/// Some octaves that are summed. On an unwarped grid, those before `looked_up` are walked.
#[derive(Clone, Copy)]
struct Group {
    first: usize,
    looked_up: usize,
    end: usize,
    /// Whether they are main octaves, which may have neighbourhoods.
    may_be_near: bool,
}

/// What the stages remember from one run to the next, by octave.
struct Kept {
    cells: Vec<Cell>,
    near: Vec<Neighbourhood>,
}

impl<S: Simd> Stages<'_, S> {
    #[inline(always)]
    fn sum(&self, group: Group, probe: &Probe<'_>, kept: &mut Kept, sum: &mut Samples) {
        let (mut rest, nearby_end) = (group.first..group.end, kept.near.len());
        match probe.site {
            Site::Row { rows, .. } if group.looked_up > group.first => {
                walk::sum(
                    self.simd,
                    (self.find_side, &self.series),
                    group.first..group.looked_up,
                    (probe, rows),
                    &mut kept.cells,
                    &mut sum.value,
                );
                rest.start = group.looked_up;
            }
            _ => clear(sum, self.slopes),
        }
        if let Some(near) = kept
            .near
            .get_mut(rest.start..rest.end.min(nearby_end))
            .filter(|near| group.may_be_near && !near.is_empty())
        {
            rest.start = nearby::add(
                self.simd,
                &self.series,
                rest.start..rest.start + near.len(),
                probe,
                near,
                &mut sum.value,
            );
        }
        if !rest.is_empty() {
            (self.add)(self.simd, &self.series, rest, probe, sum);
        }
    }
}

#[inline(always)]
fn clear(samples: &mut Samples, slopes: bool) {
    samples.value = Run::default();
    if slopes {
        samples.slope = Default::default();
    }
}

/// Evaluates one field, run after run, on one thread.
pub(super) struct Evaluator<'a, S> {
    plan: &'a FieldPlan,
    main: Stages<'a, S>,
    warp: Stages<'a, S>,
    /// One group, or one for each octave if they are folded.
    main_groups: Vec<Group>,
    /// By level and axis.
    warp_groups: Vec<Vec<Group>>,
    /// Whether anything happens to the sum.
    needs_finish: bool,
    kept: Kept,
    /// Those of the last level of warp and of the one before, along each axis.
    displacements: Box<[[Samples; 3]; 2]>,
    /// One octave before it is folded, and the carry of a hybrid fractal.
    folding: Box<[Samples; 2]>,
}

impl<'a, S: Simd> Evaluator<'a, S> {
    pub(super) fn new(simd: S, plan: &'a FieldPlan, prepared: &'a Prepared, slopes: bool) -> Self {
        let field = &plan.field;
        let stages = |basis: Basis, tables: &'a Tables| Stages {
            simd,
            series: Series { field, tables, octaves: &prepared.octaves },
            add: stage(basis, tables, field.dims, slopes || tables.is_wide()),
            find_side: side_stage(tables, field.dims),
            slopes,
        };
        let group = |range: Range<usize>, walks: bool| {
            let walked = plan.octaves[range.clone()]
                .iter()
                .take_while(|octave| walks && !slopes && octave.row_step.abs() <= FINEST_WALKED);
            Group {
                first: range.start,
                looked_up: range.start + walked.count(),
                end: range.end,
                may_be_near: range.start >= plan.main().start,
            }
        };
        let main = |range: Range<usize>| group(range, plan.is_separable() && field.warp.is_none());
        let level = |level: usize| {
            (0..field.spatial_axes).map(|axis| group(plan.warp(level, axis), level == 0)).collect()
        };
        let nearby = nearby::eligible::<S>(plan, slopes);
        Self {
            plan,
            main: stages(field.basis, &prepared.tables),
            warp: stages(field.warp_basis(), &prepared.warp_tables),
            main_groups: match field.fractal {
                Fractal::Fbm => vec![main(plan.main())],
                _ => plan.main().map(|octave| main(octave..octave + 1)).collect(),
            },
            warp_groups: (0..plan.warp_depth()).map(level).collect(),
            needs_finish: plan.levels != Levels::IDENTITY
                || field.shape != Shape::None
                || field.invert,
            kept: Kept {
                cells: vec![
                    Cell::default();
                    if field.warp.is_some() {
                        plan.warp(1, 0).start
                    } else {
                        plan.octaves.len()
                    }
                ],
                near: vec![
                    Neighbourhood::default();
                    if nearby > 0 { plan.main().start + nearby } else { 0 }
                ],
            },
            displacements: Box::default(),
            folding: Box::default(),
        }
    }

    /// Texel rows `indices`, one after another, by row and then by octave.
    #[inline(always)]
    pub(super) fn rows(&self, indices: impl ExactSizeIterator<Item = u32>) -> Vec<Row> {
        let octaves = &self.plan.octaves;
        let mut rows: Vec<Row> = Vec::with_capacity(indices.len() * octaves.len());
        // Only the warp fields are walked, if there are any.
        let walked = if self.warp_groups.is_empty() { &self.main } else { &self.warp };
        for index in indices {
            for (number, octave) in octaves.iter().enumerate() {
                let before = rows.len().checked_sub(octaves.len()).map(|above| rows[above].mark);
                rows.push(walk::row(
                    walked.simd,
                    &walked.series,
                    number,
                    &octave.lines[1],
                    octave.lines[1].at(index),
                    before,
                ));
            }
        }
        rows
    }

    #[inline(always)]
    pub(super) fn evaluate(&mut self, site: &Site<'_>, texels: usize, result: &mut Samples) {
        // Each level reads its fields at the point that the level before has moved to.
        let [mut before, mut after] = self.displacements.each_mut();
        let mut moved_axes: usize = 0;
        for level in &self.warp_groups {
            let probe = Probe { site, displacement: &before[..moved_axes], texels };
            for (&group, moved) in level.iter().zip(after.iter_mut()) {
                self.warp.sum(group, &probe, &mut self.kept, moved);
            }
            std::mem::swap(&mut before, &mut after);
            moved_axes = level.len();
        }

        let (field, slopes) = (&self.plan.field, self.main.slopes);
        let probe = Probe { site, displacement: &before[..moved_axes], texels };
        if field.fractal == Fractal::Fbm {
            self.main.sum(self.main_groups[0], &probe, &mut self.kept, result);
        } else {
            let [noise, carry] = &mut *self.folding;
            clear(result, slopes);
            clear(carry, slopes);
            carry.value = Run([1.0; RUN]);
            for &group in &self.main_groups {
                self.main.sum(group, &probe, &mut self.kept, noise);
                add_folded(
                    self.main.simd,
                    field.fractal,
                    slopes,
                    self.plan.octaves[group.first].weight,
                    [noise, carry, result],
                );
            }
        }
        if self.needs_finish {
            finish(self.main.simd, field, &self.plan.levels, slopes, result);
        }
    }
}
