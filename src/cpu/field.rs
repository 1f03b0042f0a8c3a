//! One field over one run: the warp, then the octaves.

use std::ops::Range;

use fearless_simd::Simd;

use super::fractal::{add_folded, finish};
use super::lanes::{RUN, Run, Samples};
use super::lattice::{Along, Marks, Tables};
use super::octave::{Lookup, Stage, stage};
use super::walk::{self, Cell, Enter, Row, enter_stage};
use crate::plan::{FieldPlan, Mark};
use crate::recipe::{Basis, Fractal};

/// The tables of a field's basis and of its warp fields.
pub(super) struct FieldTables([Tables; 2]);

impl FieldTables {
    pub(super) fn new(plan: &FieldPlan) -> Self {
        Self([Tables::new(plan, &plan.codes), Tables::new(plan, &plan.warp_codes)])
    }
}

/// Where the texels of a run lie, with one entry for each octave.
#[derive(Clone, Copy)]
pub(super) enum Site<'a> {
    /// Part of a row of the grid. `layer` holds z and w.
    Row {
        columns: &'a [Marks],
        rows: &'a [Row],
        layer: &'a [[Mark; 2]],
    },
    Points(&'a [[Marks; 4]]),
}

impl<'a> Site<'a> {
    #[inline(always)]
    fn along(self, octave: usize) -> [Along<'a>; 4] {
        match self {
            Self::Row { columns, rows, layer } => {
                let [z, w] = layer[octave];
                [
                    Along::Each(&columns[octave]),
                    Along::All(rows[octave].mark),
                    Along::All(z),
                    Along::All(w),
                ]
            }
            Self::Points(points) => points[octave].each_ref().map(Along::Each),
        }
    }
}

/// The stages for one basis.
struct Stages<'a, S> {
    tables: &'a Tables,
    add: Stage<S>,
    /// Present if an unwarped grid can be walked.
    enter: Option<Enter<S>>,
}

/// Sums series of octaves, and remembers the cell that each walk is in.
struct Octaves<'a, S> {
    simd: S,
    plan: &'a FieldPlan,
    slopes: bool,
    cells: Vec<Cell>,
}

impl<S: Simd> Octaves<'_, S> {
    /// The plain weighted sum of the octaves in `range`.
    #[inline(always)]
    fn sum(
        &mut self,
        stages: &Stages<'_, S>,
        range: Range<usize>,
        (site, texels): (Site<'_>, usize),
        displacement: &[Samples],
        sum: &mut Samples,
    ) {
        let plan = self.plan;
        let lookup = |octave: usize| Lookup {
            field: &plan.field,
            tables: stages.tables,
            octave: &plan.octaves[octave],
            along: site.along(octave),
            displacement,
            texels,
        };
        if let (Some(enter), Site::Row { rows, .. }, []) = (stages.enter, site, displacement) {
            for octave in range.clone() {
                let (cell, row) = (&mut self.cells[octave], rows[octave].mark.cell);
                if cell.along_y != Some(row) {
                    let mut lookup = lookup(octave);
                    lookup.along[1] = Along::All(Mark { cell: row, fraction: 0.0 });
                    enter(self.simd, &lookup, cell);
                    cell.along_y = Some(row);
                }
            }
            return walk::sum(self.simd, &self.cells[range.clone()], &rows[range], &mut sum.value);
        }
        clear(sum, self.slopes);
        for octave in range {
            (stages.add)(self.simd, &lookup(octave), summed_weight(plan, octave), sum);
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

/// An octave that is folded gets its weight afterwards.
#[inline(always)]
pub(super) fn summed_weight(plan: &FieldPlan, octave: usize) -> f32 {
    let is_folded = plan.field.fractal != Fractal::Fbm && octave >= plan.main().start;
    if is_folded { 1.0 } else { plan.octaves[octave].weight }
}

/// Evaluates one field, run after run, on one thread.
pub(super) struct Evaluator<'a, S> {
    octaves: Octaves<'a, S>,
    main: Stages<'a, S>,
    warp: Stages<'a, S>,
    /// Those of the last level of warp and of the one before, along each axis.
    displacements: Box<[[Samples; 3]; 2]>,
    /// One octave before it is folded, and the carry of a hybrid fractal.
    folding: Box<[Samples; 2]>,
}

impl<'a, S: Simd> Evaluator<'a, S> {
    pub(super) fn new(simd: S, plan: &'a FieldPlan, tables: &'a FieldTables, slopes: bool) -> Self {
        let dims = plan.field.dims;
        let stages = |basis: Basis, tables: &'a Tables, separable: bool| Stages {
            tables,
            add: stage(basis, tables, dims, slopes || tables.is_wide()),
            enter: (separable && !slopes).then(|| enter_stage(tables, dims)),
        };
        let walked = if plan.warp_depth() > 0 { plan.warp(1, 0).start } else { plan.octaves.len() };
        Self {
            octaves: Octaves { simd, plan, slopes, cells: vec![Cell::default(); walked] },
            main: stages(plan.field.basis, &tables.0[0], plan.is_separable()),
            warp: stages(plan.field.warp_basis(), &tables.0[1], true),
            displacements: Box::default(),
            folding: Box::default(),
        }
    }

    /// Forgets the walks, before a run in other columns or another slice.
    pub(super) fn restart(&mut self) {
        self.octaves.cells.iter_mut().for_each(|cell| cell.along_y = None);
    }

    #[inline(always)]
    pub(super) fn evaluate(&mut self, site: Site<'_>, texels: usize, result: &mut Samples) {
        let Octaves { simd, plan, slopes, .. } = self.octaves;
        let run = (site, texels);
        // Each level reads its fields at the point that the level before has moved to.
        let [mut before, mut after] = self.displacements.each_mut();
        let mut moved_axes: usize = 0;
        for level in 0..plan.warp_depth() {
            for (axis, moved) in after.iter_mut().enumerate().take(plan.field.spatial_axes) {
                self.octaves.sum(
                    &self.warp,
                    plan.warp(level, axis),
                    run,
                    &before[..moved_axes],
                    moved,
                );
            }
            std::mem::swap(&mut before, &mut after);
            moved_axes = plan.field.spatial_axes;
        }

        let displacement = &before[..moved_axes];
        if plan.field.fractal == Fractal::Fbm {
            self.octaves.sum(&self.main, plan.main(), run, displacement, result);
        } else {
            let [noise, carry] = &mut *self.folding;
            clear(result, slopes);
            clear(carry, slopes);
            carry.value = Run([1.0; RUN]);
            for octave in plan.main() {
                self.octaves.sum(&self.main, octave..octave + 1, run, displacement, noise);
                add_folded(
                    simd,
                    plan.field.fractal,
                    slopes,
                    plan.octaves[octave].weight,
                    [noise, carry, result],
                );
            }
        }
        finish(&plan.field, &plan.levels, slopes, result);
    }
}
