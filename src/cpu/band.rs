//! The work of one thread: a band of the grid, or a batch of points.

use fearless_simd::Simd;

use super::field::{Evaluator, SharedField};
use super::simd::level::prefetch;
use super::simd::run::{DualRun, RUN};
use super::site::{Columns, Row, Sites};
use super::store::Store;
use super::tape::{BLOCK, Machine, Program};
use crate::plan::{AxisMap, Coord, Plan, Region};

/// How far below the row that is being written its successors are fetched.
const PREFETCH_ROWS: usize = 6;

/// What all threads share of a plan.
pub(super) struct Shared<'a> {
    plan: &'a Plan,
    /// The leaf and the part that each output is, if the tape is only bare noises.
    bare_outputs: Vec<(usize, usize)>,
    /// `None` in that case.
    program: Option<Program>,
    fields: Vec<SharedField>,
}

impl<'a> Shared<'a> {
    pub(super) fn new(plan: &'a Plan) -> Self {
        let bare_outputs = plan.tape.bare_outputs();
        Self {
            plan,
            program: bare_outputs.is_none().then(|| Program::new(plan)),
            bare_outputs: bare_outputs.unwrap_or_default(),
            fields: plan.fields.iter().map(SharedField::new).collect(),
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
    /// By leaf.
    evaluators: Vec<Evaluator<'a, S>>,
    /// By leaf for bare noises. A machine needs only one.
    noises: Vec<DualRun>,
    bare_outputs: &'a [(usize, usize)],
    machine: Option<Machine<'a>>,
    store: Store<'a>,
}

/// Fills `bytes` with the task's texels, and returns how many were clamped.
pub(super) fn run<S: Simd>(simd: S, shared: &Shared<'_>, task: Task<'_>, bytes: &mut [u8]) -> u64 {
    let plan = shared.plan;
    let leaves = &plan.tape.leaves;
    let evaluators = leaves.iter().map(|leaf| {
        Evaluator::new(simd, &plan.fields[leaf.field], &shared.fields[leaf.field], leaf)
    });
    let rows = match task {
        Task::Band(band, _) => BLOCK.min(band.len(1) as usize),
        Task::Points(_) => 1,
    };
    let machine = shared.program.as_ref().map(|program| Machine::new(program, leaves.len(), rows));
    let mut worker = Worker {
        simd,
        plan,
        evaluators: evaluators.collect(),
        noises: vec![DualRun::default(); if machine.is_some() { 1 } else { leaves.len() }],
        bare_outputs: &shared.bare_outputs,
        machine,
        store: Store::new(plan),
    };
    match task {
        Task::Band(band, columns) => worker.band(band, columns, bytes),
        Task::Points(points) => worker.points(points, bytes),
    }
    worker.store.clamped
}

impl<S: Simd> Worker<'_, S> {
    /// Walks down each run of columns in turn, so that the walk's numbers stay in the L1 cache.
    fn band(&mut self, band: &Region, columns: &Columns, bytes: &mut [u8]) {
        let (plan, texel_bytes) = (self.plan, self.plan.layout.texel_bytes());
        let (width, height) = (band.len(0) as usize, band.len(1) as usize);
        let indices = band.0[1].clone().map(|y| plan.recipe.window.stored_at(1, y));
        let rows_of = |leaf: usize| {
            self.simd.vectorize(
                #[inline(always)]
                || self.evaluators[leaf].rows(&plan.maps[leaf], indices.clone()),
            )
        };
        let own_rows = || (0..plan.maps.len()).map(rows_of).collect::<Vec<Vec<Row>>>();
        let (shared_range, shared_rows) =
            columns.rows.get_or_init(|| (band.0[1].clone(), own_rows()));
        let rows = if *shared_range == band.0[1] { shared_rows } else { &own_rows() };
        for (z, slice) in band.0[2].clone().zip(bytes.chunks_mut(width * height * texel_bytes)) {
            let top = [band.0[0].start, band.0[1].start, z, band.0[3].start];
            let of_leaf = |octaves: &Vec<[AxisMap; 4]>| {
                octaves.iter().map(|maps| [2, 3].map(|axis| maps[axis].at(top[axis]))).collect()
            };
            let zw: Vec<Vec<[Coord; 2]>> = plan.maps.iter().map(of_leaf).collect();
            for (run, x) in (0..width).step_by(RUN).enumerate() {
                let sites = Sites::Grid { plan, columns, rows, zw: &zw, run, first_row: 0, top };
                self.runs(
                    sites,
                    RUN.min(width - x),
                    &mut slice[x * texel_bytes..],
                    width * texel_bytes,
                );
            }
        }
    }

    fn points(&mut self, points: &[[f64; 4]], bytes: &mut [u8]) {
        let (plan, coords) = (self.plan, &mut Vec::new());
        for (points, bytes) in
            points.chunks(RUN).zip(bytes.chunks_mut(RUN * plan.layout.texel_bytes()))
        {
            let pitch = bytes.len();
            self.runs(Sites::Points { plan, points, coords }, points.len(), bytes, pitch);
        }
    }

    /// Evaluates a run into the start of each row of `bytes`, which are `pitch` apart.
    fn runs(&mut self, mut sites: Sites<'_>, texels: usize, bytes: &mut [u8], pitch: usize) {
        let Self { simd, plan, evaluators, noises, bare_outputs, machine, store } = self;
        let (simd, run_bytes) = (*simd, texels * plan.layout.texel_bytes());
        // One noise takes only tens of nanoseconds a run, so even the interpreter's few stores would show.
        let Some(machine) = machine else {
            return simd.vectorize(
                #[inline(always)]
                || {
                    for (row, bytes) in bytes.chunks_mut(pitch).enumerate() {
                        prefetch(simd.level(), &bytes[..run_bytes], PREFETCH_ROWS * pitch);
                        for (leaf, (evaluator, noise)) in
                            evaluators.iter_mut().zip(&mut *noises).enumerate()
                        {
                            evaluator.evaluate(&sites.of_leaf(leaf, row, true), texels, noise);
                        }
                        let output = |output: usize| {
                            noises[bare_outputs[output].0].part(bare_outputs[output].1)
                        };
                        store.write(simd, output, &mut bytes[..run_bytes]);
                    }
                },
            );
        };
        simd.vectorize(
            #[inline(always)]
            || {
                for block in bytes.chunks_mut(BLOCK * pitch) {
                    let rows = block.len().div_ceil(pitch);
                    machine.run(simd, evaluators, &mut noises[0], &mut sites, [texels, rows]);
                    for (row, bytes) in block.chunks_mut(pitch).enumerate() {
                        prefetch(simd.level(), &bytes[..run_bytes], BLOCK * pitch);
                        store.write(
                            simd,
                            |output| machine.output(output, row),
                            &mut bytes[..run_bytes],
                        );
                    }
                    sites.skip_rows(rows);
                }
            },
        );
    }
}
