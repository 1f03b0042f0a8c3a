//! The work of one thread: a band of the grid, or a batch of points.

use std::ops::Range;
use std::sync::OnceLock;

use fearless_simd::Simd;

use super::field::{Evaluator, SharedField};
use super::simd::level::prefetch;
use super::simd::run::{DualRun, RUN};
use super::site::{CoordRun, Row, Site};
use super::store::Store;
use crate::plan::{Coord, FieldPlan, Plan, Region};

/// How far below the row that is being written its successors are fetched.
const PREFETCH_ROWS: usize = 6;

/// Positions along x, by field, then by run and octave.
#[derive(Default)]
pub(super) struct Columns {
    pub(super) range: Range<u32>,
    coords: Vec<Vec<CoordRun>>,
    /// The rows of the first band, by field. The other slices of a small volume have the same.
    rows: OnceLock<(Range<u32>, Vec<Vec<Row>>)>,
}

impl Columns {
    pub(super) fn new(plan: &Plan, region: &Region) -> Self {
        let of_field = |field: &FieldPlan| {
            let runs = region.strips(RUN as u32);
            runs.flat_map(|run| {
                field
                    .octaves
                    .iter()
                    .map(move |octave| plan.coords(octave, 0, run.0[0].clone()).collect())
            })
            .collect()
        };
        Self {
            range: region.0[0].clone(),
            coords: plan.fields.iter().map(of_field).collect(),
            rows: OnceLock::new(),
        }
    }
}

/// What a thread is asked to evaluate.
#[derive(Clone, Copy)]
pub(super) enum Task<'a> {
    Band(&'a Region, &'a Columns),
    Points(&'a [[f64; 4]]),
}

struct Worker<'a, S> {
    simd: S,
    plan: &'a Plan,
    evaluators: Vec<Evaluator<'a, S>>,
    duals: Vec<DualRun>,
    store: Store<'a>,
}

/// Fills `bytes` with the task's texels, and returns how many were clamped.
pub(super) fn run<S: Simd>(
    simd: S,
    plan: &Plan,
    shared: &[SharedField],
    task: Task<'_>,
    bytes: &mut [u8],
) -> u64 {
    let evaluators = plan
        .fields
        .iter()
        .zip(shared)
        .map(|(field, shared)| Evaluator::new(simd, field, shared, plan.needs_derivatives()));
    let duals = vec![DualRun::default(); plan.fields.len()];
    let mut worker =
        Worker { simd, plan, evaluators: evaluators.collect(), duals, store: Store::new(plan) };
    match task {
        Task::Band(band, columns) => worker.band(band, columns, bytes),
        Task::Points(points) => worker.points(points, bytes),
    }
    worker.store.clamped
}

impl<S: Simd> Worker<'_, S> {
    /// Walks down each run of columns in turn, so that the walk's numbers stay in the L1 cache.
    fn band(&mut self, band: &Region, columns: &Columns, bytes: &mut [u8]) {
        let (plan, level) = (self.plan, self.simd.level());
        let texel_bytes = plan.layout.texel_bytes();
        let (width, height) = (band.len(0) as usize, band.len(1) as usize);
        let indices = band.0[1].clone().map(|y| plan.recipe.window.stored_at(1, y));
        let rows_of = |evaluator: &Evaluator<'_, S>| {
            self.simd.vectorize(
                #[inline(always)]
                || evaluator.rows(indices.clone()),
            )
        };
        let own_rows = || self.evaluators.iter().map(rows_of).collect::<Vec<Vec<Row>>>();
        let (shared_range, shared_rows) =
            columns.rows.get_or_init(|| (band.0[1].clone(), own_rows()));
        let rows = if *shared_range == band.0[1] { shared_rows } else { &own_rows() };
        for (z, slice) in band.0[2].clone().zip(bytes.chunks_mut(width * height * texel_bytes)) {
            let zw = |field: &FieldPlan| {
                field
                    .octaves
                    .iter()
                    .map(|octave| [octave.maps[2].at(z), octave.maps[3].at(band.0[3].start)])
                    .collect()
            };
            let slices_zw: Vec<Vec<[Coord; 2]>> = plan.fields.iter().map(zw).collect();
            for (run, x) in (0..width).step_by(RUN).enumerate() {
                let texels = RUN.min(width - x);
                let site = |row: usize, field: usize| {
                    let count = slices_zw[field].len();
                    Site::Row {
                        columns: &columns.coords[field][run * count..],
                        rows: &rows[field][row * count..],
                        zw: &slices_zw[field],
                    }
                };
                let outputs = slice
                    .chunks_mut(width * texel_bytes)
                    .map(|row| &mut row[x * texel_bytes..][..texels * texel_bytes]);
                self.runs(
                    site,
                    texels,
                    outputs
                        .inspect(|run| prefetch(level, run, PREFETCH_ROWS * width * texel_bytes)),
                );
            }
        }
    }

    fn points(&mut self, points: &[[f64; 4]], bytes: &mut [u8]) {
        for (points, bytes) in
            points.chunks(RUN).zip(bytes.chunks_mut(RUN * self.plan.layout.texel_bytes()))
        {
            let of_field = |field: &FieldPlan| {
                let used =
                    |axis: usize| points.iter().take(if axis < field.field.dims { RUN } else { 0 });
                let octaves = field.octaves.iter();
                octaves
                    .map(|octave| {
                        std::array::from_fn(|axis| {
                            used(axis)
                                .map(|point| octave.maps[axis].at_point(point[axis]))
                                .collect()
                        })
                    })
                    .collect()
            };
            let coords: Vec<Vec<[CoordRun; 4]>> = self.plan.fields.iter().map(of_field).collect();
            self.runs(
                |_, field| Site::Points(&coords[field]),
                points.len(),
                std::iter::once(bytes),
            );
        }
    }

    /// Evaluates one run for each of `outputs`. `site` takes its number and a field's.
    fn runs<'a>(
        &mut self,
        site: impl Fn(usize, usize) -> Site<'a>,
        texels: usize,
        outputs: impl Iterator<Item = &'a mut [u8]>,
    ) {
        self.simd.vectorize(
            #[inline(always)]
            || {
                for (number, bytes) in outputs.enumerate() {
                    for (field, (evaluator, duals)) in
                        self.evaluators.iter_mut().zip(&mut self.duals).enumerate()
                    {
                        evaluator.evaluate(&site(number, field), texels, duals);
                    }
                    self.store.write(self.simd, &self.duals, bytes);
                }
            },
        );
    }
}
