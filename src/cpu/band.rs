//! The work of one thread: a band of the grid, or a batch of points.

use std::ops::Range;
use std::sync::OnceLock;

use fearless_simd::Simd;

use super::field::SharedField;
use super::simd::level::prefetch;
use super::simd::run::{RUN, Run};
use super::site::{CoordRun, Row, Site};
use super::store::Store;
use super::tape::{Machine, Program, Sites};
use crate::plan::{AxisMap, Coord, Coordinate, Plan, Region};

/// How far below the row that is being written its successors are fetched.
const PREFETCH_ROWS: usize = 6;

/// What all threads share of a plan.
pub(super) struct Shared<'a> {
    plan: &'a Plan,
    program: Program,
    fields: Vec<SharedField>,
}

impl<'a> Shared<'a> {
    pub(super) fn new(plan: &'a Plan) -> Self {
        Self {
            plan,
            program: Program::new(&plan.tape),
            fields: plan.fields.iter().map(SharedField::new).collect(),
        }
    }
}

/// Positions along x.
#[derive(Default)]
pub(super) struct Columns {
    pub(super) range: Range<u32>,
    /// By leaf, then by run and octave.
    coords: Vec<Vec<CoordRun>>,
    /// By coordinate of the tape, then by run. Those along other axes have none.
    coordinates: Vec<Vec<Run<f32>>>,
    /// The rows of the first band, by leaf. The other slices of a small volume have the same.
    rows: OnceLock<(Range<u32>, Vec<Vec<Row>>)>,
}

impl Columns {
    pub(super) fn new(plan: &Plan, region: &Region) -> Self {
        let runs = || region.strips(RUN as u32).map(|run| run.0[0].clone());
        let of_leaf = |octaves: &Vec<[AxisMap; 4]>| {
            runs()
                .flat_map(|run| {
                    octaves.iter().map(move |maps| Plan::columns(maps, run.clone()).collect())
                })
                .collect()
        };
        let of_coordinate = |&coordinate: &Coordinate| {
            let values = |run: Range<u32>| {
                Run(std::array::from_fn(|texel| {
                    plan.coordinate_of_texel(coordinate, run.start + texel as u32)
                }))
            };
            runs().filter(|_| coordinate.axis == 0).map(values).collect()
        };
        Self {
            range: region.0[0].clone(),
            coords: plan.maps.iter().map(of_leaf).collect(),
            coordinates: plan.tape.coordinates.iter().map(of_coordinate).collect(),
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

/// One run, on its way down the rows of a band or through a list of points.
enum Cursor<'a> {
    Grid {
        plan: &'a Plan,
        columns: &'a Columns,
        /// By leaf, then by any row and by octave.
        rows: &'a [Vec<Row>],
        zw: &'a [Vec<[Coord; 2]>],
        /// The run's number along x, its row in the band, and the texel at the top of the band.
        run: usize,
        row: usize,
        top: [u32; 4],
    },
    Points {
        plan: &'a Plan,
        points: &'a [[f64; 4]],
        /// Those of the leaf that was asked for last, by octave.
        coords: &'a mut Vec<[CoordRun; 4]>,
    },
}

impl Sites for Cursor<'_> {
    #[inline(always)]
    fn of_leaf(&mut self, leaf: usize, follows_on: bool) -> Site<'_> {
        match self {
            Self::Grid { columns, rows, zw, run, row, .. } => Site::Row {
                columns: &columns.coords[leaf][*run * zw[leaf].len()..],
                rows: &rows[leaf][*row * zw[leaf].len()..],
                zw: &zw[leaf],
                follows_on,
            },
            Self::Points { plan, points, coords } => {
                split(plan, leaf, points, coords);
                Site::Points(coords)
            }
        }
    }

    #[inline(always)]
    fn coordinate(&self, number: usize, coordinate: Coordinate, values: &mut Run<f32>) {
        let axis = coordinate.axis;
        match self {
            Self::Grid { columns, run, .. } if axis == 0 => {
                *values = columns.coordinates[number][*run]
            }
            Self::Grid { plan, row, top, .. } => values.fill(plan.coordinate_of_texel(
                coordinate,
                top[axis] + if axis == 1 { *row as u32 } else { 0 },
            )),
            Self::Points { plan, points, .. } => {
                for (value, point) in values.iter_mut().zip(*points) {
                    *value = plan.coordinate(coordinate, point[axis]);
                }
            }
        }
    }
}

/// Splits points into their positions in each octave of a leaf.
fn split(plan: &Plan, leaf: usize, points: &[[f64; 4]], coords: &mut Vec<[CoordRun; 4]>) {
    let used = |axis: usize| if axis < plan.field_of(leaf).field.dims { points } else { &[] };
    coords.clear();
    coords.extend(plan.maps[leaf].iter().map(|maps| {
        std::array::from_fn(|axis| {
            used(axis).iter().map(|point| maps[axis].at_point(point[axis])).collect()
        })
    }));
}

struct Worker<'a, S> {
    simd: S,
    plan: &'a Plan,
    machine: Machine<'a, S>,
    store: Store<'a>,
}

/// Fills `bytes` with the task's texels, and returns how many were clamped.
pub(super) fn run<S: Simd>(simd: S, shared: &Shared<'_>, task: Task<'_>, bytes: &mut [u8]) -> u64 {
    let plan = shared.plan;
    let machine = Machine::new(simd, plan, &shared.program, &shared.fields);
    let mut worker = Worker { simd, plan, machine, store: Store::new(plan) };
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
                || self.machine.evaluators[leaf].rows(&plan.maps[leaf], indices.clone()),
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
                let cursor = Cursor::Grid { plan, columns, rows, zw: &zw, run, row: 0, top };
                self.runs(
                    cursor,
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
            self.runs(Cursor::Points { plan, points, coords }, points.len(), bytes, pitch);
        }
    }

    /// Evaluates a run into the start of each row of `bytes`, which are `pitch` apart.
    fn runs(&mut self, mut cursor: Cursor<'_>, texels: usize, bytes: &mut [u8], pitch: usize) {
        let run_bytes = texels * self.plan.layout.texel_bytes();
        self.simd.vectorize(
            #[inline(always)]
            || {
                for row_bytes in bytes.chunks_mut(pitch) {
                    let bytes = &mut row_bytes[..run_bytes];
                    prefetch(self.simd.level(), bytes, PREFETCH_ROWS * pitch);
                    self.machine.run(&mut cursor, texels);
                    self.store.write(self.simd, &self.machine.registers, bytes);
                    if let Cursor::Grid { row, .. } = &mut cursor {
                        *row += 1;
                    }
                }
            },
        );
    }
}
