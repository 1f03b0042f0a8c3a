//! The entry point of the CPU engine, which bakes a band of the grid or a list of points on one thread.
//!
//! All threads share one `Prepared`, and each has its own `Worker`, which allocates nothing while it bakes.

use std::ops::Range;

use super::field::BlockEvaluator;
use super::positions::patch::{CoordRun, PATCH_BLOCKS, Side};
use super::positions::points::PointBlock;
use super::positions::prefetcher::Prefetcher;
use super::positions::site::{Grid, Site};
use super::prepared::{Outputs, Prepared};
use super::raster::{RasterCoords, Reader};
use super::stages::walk::{CoarseOctaves, Section, Sweep};
use super::tape::{Leaves, Machine};
use crate::plan::{Clamped, LeafSource, Plan, RasterPlan, Region};
use crate::simd::level::vectorized;
use crate::simd::run::{DualPlane, Extent, Plane, Rows, Run, SIDE};

/// The memory budget for a patch's positions and sections. A patch has fewer blocks if it would exceed this.
const PATCH_BYTES: usize = 4 << 20;

/// The number of rows in a block of points. It is small because their f64 coordinates must share the L1
/// cache.
const POINT_ROWS: usize = 8;

/// One thread's scratch buffers for baking one plan.
pub struct Worker {
    blocks: Blocks,
    /// The positions of the current patch along x and along y. Each list is indexed by block and then by
    /// octave, counting through every leaf in order.
    coords: [Vec<CoordRun>; 2],
    /// The sides whose positions `coords` holds. The next patch or chunk often shares one, which is then
    /// reused.
    located: [Option<Side>; 2],
    /// The most texels that a patch stores along x and y.
    patch_size: [usize; 2],
    /// The serial number of the latest patch.
    patches: u64,
    points: PointBlock,
}

/// Evaluates and stores blocks.
struct Blocks {
    evaluator: BlockEvaluator,
    /// One buffer for each leaf's result if the outputs are bare leaves, or a single one that a program
    /// reuses.
    results: Vec<DualPlane>,
    machine: Machine,
}

/// Where a block lies.
#[derive(Clone, Copy)]
enum BlockPlace<'a> {
    /// A block of the grid, with its positions in the octaves of all leaves, and its first texel along each
    /// axis.
    Grid {
        patch: u64,
        columns: &'a [CoordRun],
        rows: &'a [CoordRun],
        texel: [i64; 4],
    },
    Points(&'a PointBlock),
}

/// Where a block is stored.
struct BlockTarget<'a> {
    /// The baked rows, from the start of the block's first one on. Each is `pitch` bytes long.
    bytes: &'a mut [u8],
    pitch: usize,
    /// The texels in a whole row.
    width: u32,
    /// The block's first column in those rows.
    column: usize,
    /// The texels that are stored, which are those inside the block's margin.
    extent: Extent,
}

impl Worker {
    /// Allocates a worker for regions of up to `size` texels along x and y.
    pub fn new(plan: &Plan, prepared: &Prepared, size: [u32; 2]) -> Self {
        let derivatives = plan.tape.leaves.iter().map(|leaf| leaf.derivatives());
        let (results, machine) = match &prepared.outputs {
            Outputs::Bare(_) => (derivatives.map(DualPlane::new).collect(), Machine::default()),
            Outputs::Program(program) => {
                (vec![DualPlane::new(derivatives.max().unwrap_or(0))], Machine::new(program))
            }
        };
        let (octaves, overlap) = (prepared.octaves(), 2 * plan.tape.margin as usize);
        let coarse_maps =
            prepared.coarse.iter().flat_map(|(leaf, octaves)| &plan.maps[*leaf][octaves.clone()]);
        let evaluated = |patch: [usize; 2]| patch.map(|side| side + overlap);
        let runs = |side: usize| side.div_ceil(SIDE - overlap) * octaves;
        let of_blocks =
            |blocks: usize| size.map(|side| (side as usize).min(blocks * (SIDE - overlap)));
        let bytes = |patch: [usize; 2]| {
            coarse_maps.clone().map(|maps| Section::bytes(maps, evaluated(patch))).sum::<usize>()
                + size_of::<CoordRun>() * (runs(patch[0]) + runs(patch[1]))
        };
        let patch_size = (2..=PATCH_BLOCKS)
            .rev()
            .map(of_blocks)
            .find(|&patch| bytes(patch) <= PATCH_BYTES)
            .unwrap_or(of_blocks(1));
        let mut coarse = Vec::from_iter((0..octaves).map(|_| None));
        for (leaf, own) in prepared.coarse.iter().cloned() {
            let (first, derivatives) =
                (prepared.first_octaves[leaf] + own.start, plan.tape.leaves[leaf].derivatives());
            coarse[first] =
                Some(CoarseOctaves::new(own, &plan.maps[leaf], evaluated(patch_size), derivatives));
        }
        let sweep =
            Sweep::new(if prepared.swept_field.is_some() && patch_size[0] >= Sweep::LEAST_WIDTH {
                octaves
            } else {
                0
            });
        Self {
            blocks: Blocks {
                evaluator: BlockEvaluator::new(plan, coarse, sweep),
                results,
                machine,
            },
            coords: patch_size.map(|side| vec![CoordRun::default(); runs(side)]),
            located: [None; 2],

            patch_size,
            patches: 0,
            points: PointBlock::new(if prepared.lines.is_empty() && octaves > 0 {
                0
            } else {
                plan.axes()
            }),
        }
    }

    /// Gives the parameters these values for all that follows. They are indexed by slot.
    #[inline]
    pub(crate) fn set_parameters(&mut self, prepared: &Prepared, values: &[f32]) {
        if let Outputs::Program(program) = &prepared.outputs {
            self.blocks.machine.set_parameters(program, values);
        }
    }

    /// Bakes a region into `bytes`, with every texel's position offset by `shift` texels. Returns how many
    /// texels were clamped.
    ///
    /// If the tape has a margin, the blocks overlap, and each stores only the texels inside its margin.
    pub fn region(
        &mut self,
        plan: &Plan,
        prepared: &Prepared,
        region: &Region,
        shift: [i64; 4],
        bytes: &mut [u8],
    ) -> Clamped {
        let (octaves, margin) = (prepared.octaves(), plan.tape.margin as usize);
        let ([width, height], window) =
            ([0, 1].map(|axis| region.len(axis) as usize), &plan.recipe().window);
        // The first texel that is evaluated for the stored one at `along`.
        let texel = |axis: usize, along: usize| {
            let before = if axis < 2 { margin as i64 * window.step(axis) } else { 0 };
            i64::from(window.stored_at(axis, region.0[axis].start + along as u32)) + shift[axis]
                - before
        };
        let ([across, down], stored_side) = (self.patch_size, SIDE - 2 * margin);
        let (pitch, mut clamped) = (plan.row_bytes(region.len(0)), Clamped::default());
        for ys in pieces(0..height, down) {
            self.locate(plan, prepared, 1, texel(1, ys.start), ys.len());
            for xs in pieces(0..width, across) {
                self.locate(plan, prepared, 0, texel(0, xs.start), xs.len());
                self.patches += 1;
                for (image, bytes) in bytes.chunks_mut(height * pitch).enumerate() {
                    let (z, w) = (image % region.len(2) as usize, image / region.len(2) as usize);
                    if let Some(field) = prepared.swept_field {
                        let grid = Grid {
                            columns: &self.coords[0],
                            rows: &self.coords[1],
                            maps: &plan.maps[0],
                            patch: self.patches,
                            first_octave: 0,
                            slice: [texel(2, z), texel(3, w)],
                            prefetcher: &Prefetcher::new(&[], pitch, 0),
                        };
                        let rows = Rows {
                            bytes: &mut bytes[ys.start * pitch + size_of::<f32>() * xs.start..],
                            pitch,
                        };
                        if self.blocks.evaluator.store_coarse(
                            (&plan.fields[field], &prepared.fields[field]),
                            &grid,
                            [xs.len(), ys.len()],
                            rows,
                        ) {
                            continue;
                        }
                    }
                    for (row, y) in pieces(ys.clone(), stored_side).enumerate() {
                        for (column, x) in pieces(xs.clone(), stored_side).enumerate() {
                            let place = BlockPlace::Grid {
                                patch: self.patches,
                                columns: &self.coords[0][column * octaves..],
                                rows: &self.coords[1][row * octaves..],
                                texel: [
                                    texel(0, x.start),
                                    texel(1, y.start),
                                    texel(2, z),
                                    texel(3, w),
                                ],
                            };
                            let target = BlockTarget {
                                bytes: &mut bytes[y.start * pitch..],
                                pitch,
                                width: region.len(0),
                                column: x.start,

                                extent: Extent { columns: x.len(), rows: y.len() },
                            };
                            self.blocks.write(plan, prepared, place, target, &mut clamped);
                        }
                    }
                }
            }
        }
        clamped
    }

    /// Fills `coords[axis]` with the positions that `count` stored texels need, starting at texel `first`.
    fn locate(&mut self, plan: &Plan, prepared: &Prepared, axis: usize, first: i64, count: usize) {
        let (step, overlap) = (plan.recipe().window.step(axis), 2 * plan.tape.margin as usize);
        let (side, runs) =
            (Side { axis, first, step, count: count + overlap, overlap }, &mut self.coords[axis]);
        if self.located[axis].replace(side) == Some(side) {
            return;
        }
        vectorized!(prepared.level, simd => side.locate(simd, plan.maps.iter().flatten(), &prepared.walked, runs));
    }

    /// Bakes one texel into `bytes` for each of `points`, which must be finite. The plan must have one product
    /// and no margin.
    #[inline]
    pub fn points<const N: usize>(
        &mut self,
        plan: &Plan,
        prepared: &Prepared,
        points: &[[f64; N]],
        bytes: &mut [u8],
    ) {
        let (pitch, mut clamped) = (SIDE * plan.texel_bytes(), Clamped::default());
        for (number, points) in points.chunks(POINT_ROWS * SIDE).enumerate() {
            self.points.fill(prepared.level, points);
            let (place, extent) = (BlockPlace::Points(&self.points), Extent::of_list(points.len()));
            let bytes = &mut bytes[number * POINT_ROWS * pitch..];
            let target = BlockTarget { bytes, pitch, width: SIDE as u32, column: 0, extent };
            self.blocks.write(plan, prepared, place, target, &mut clamped);
        }
    }
}

/// Cuts a range into consecutive pieces of at most `length`.
fn pieces(range: Range<usize>, length: usize) -> impl Iterator<Item = Range<usize>> {
    range.clone().step_by(length).map(move |start| start..range.end.min(start + length))
}

impl Blocks {
    /// Evaluates one block and stores it, and adds to `clamped` how many of its texels were.
    fn write(
        &mut self,
        plan: &Plan,
        prepared: &Prepared,
        place: BlockPlace<'_>,
        target: BlockTarget<'_>,
        clamped: &mut Clamped,
    ) {
        let BlockTarget { bytes, pitch, width, column, extent: stored } = target;
        let (margin, first_bytes) =
            (plan.tape.margin as usize, plan.product().layout.texel_bytes());
        let extent =
            Extent { columns: stored.columns + 2 * margin, rows: stored.rows + 2 * margin };
        let prefetcher =
            Prefetcher::new(&bytes[column * first_bytes..], pitch, stored.columns * first_bytes);
        let block = &Block { plan, prepared, place, extent, prefetcher: &prefetcher };
        match &prepared.outputs {
            Outputs::Bare(_) => {
                for (leaf, result) in self.results.iter_mut().enumerate() {
                    block.leaf(leaf, &mut self.evaluator, result);
                }
            }
            Outputs::Program(program) => {
                self.machine.run(
                    prepared.level,
                    program,
                    block,
                    extent,
                    &mut self.evaluator,
                    &mut self.results[0],
                );
                self.machine.drop_margin(prepared.level, program, margin);
            }
        }
        let output = |number: usize| match &prepared.outputs {
            Outputs::Bare(outputs) => &self.results[outputs[number].0].read(outputs[number].1)[..],
            Outputs::Program(program) => self.machine.output(program, number),
        };
        for (number, (product, segment)) in
            plan.products.iter().zip(plan.segments(width)).enumerate()
        {
            let bytes = &mut bytes[segment.start + column * product.layout.texel_bytes()..];
            clamped.0[number] +=
                prepared.stores[number].write(product, output, stored, Rows { bytes, pitch });
        }
    }
}

struct Block<'a> {
    plan: &'a Plan,
    prepared: &'a Prepared,
    place: BlockPlace<'a>,
    extent: Extent,
    prefetcher: &'a Prefetcher<'a>,
}

impl Block<'_> {
    fn raster(
        &self,
        leaf: usize,
        raster: &RasterPlan,
        evaluator: &BlockEvaluator,
        result: &mut DualPlane,
    ) {
        let Self { plan, prepared, extent, prefetcher, .. } = *self;
        let own = &plan.tape.leaves[leaf];
        let (reader, moved) = (
            Reader { plan: raster, derivatives: own.derivatives() },
            &evaluator.moved[..own.displacement.len()],
        );
        let coords = |axis: usize, along: &[f64]| {
            let mut coords = RasterCoords::default();
            vectorized!(prepared.level, _simd => coords.locate(plan, leaf, &raster.raster, axis, along));
            coords
        };
        let mut scattered = |both: [RasterCoords; 2], row: usize, count: usize| {
            vectorized!(prepared.level, simd => reader.scattered(simd, both, moved, row, count, result));
        };
        match self.place {
            BlockPlace::Grid { texel, .. } => {
                let both = [(0, extent.columns), (1, extent.rows)].map(|(axis, count)| {
                    let step = plan.recipe().window.step(axis);
                    let along: [f64; SIDE] =
                        std::array::from_fn(|index| (texel[axis] + index as i64 * step) as f64);
                    coords(axis, &along[..count])
                });
                if moved.is_empty() {
                    return vectorized!(prepared.level, simd => reader.grid(simd, &both, extent, prefetcher, result));
                }
                for row in extent.rows() {
                    scattered([both[0], both[1].repeated(row)], row, extent.columns);
                }
            }
            BlockPlace::Points(points) => {
                for row in extent.rows() {
                    let count = (points.count - row * SIDE).min(SIDE);
                    let both =
                        [0, 1].map(|axis| coords(axis, &points.coordinates[axis][row][..count]));
                    scattered(both, row, count);
                }
            }
        }
    }

    /// Where the block lies in the octaves of a leaf that is a noise.
    #[inline(always)]
    fn site(&self, leaf: usize) -> Site<'_> {
        let Self { plan, prepared, place, prefetcher, .. } = *self;
        let (maps, first) = (&plan.maps[leaf][..], prepared.first_octaves[leaf]);
        match place {
            BlockPlace::Grid { patch, columns, rows, texel: [_, _, z, w] } => Site::Grid(Grid {
                patch,
                first_octave: first,
                columns: &columns[first..],
                rows: &rows[first..],
                maps,
                slice: [z, w],
                prefetcher,
            }),
            BlockPlace::Points(points) => {
                Site::Points { points, maps, lines: &prepared.lines[leaf] }
            }
        }
    }
}

impl Leaves for Block<'_> {
    #[inline(always)]
    fn leaf(&self, leaf: usize, evaluator: &mut BlockEvaluator, result: &mut DualPlane) {
        match self.plan.tape.leaves[leaf].source {
            LeafSource::Field(field) => evaluator.evaluate(
                &self.plan.fields[field],
                &self.prepared.fields[field],
                &self.plan.tape.leaves[leaf],
                self.site(leaf),
                self.extent,
                result,
            ),
            LeafSource::Raster(raster) => {
                self.raster(leaf, &self.plan.rasters[raster], evaluator, result)
            }
        }
    }

    fn coordinate(&self, number: usize, values: &mut Plane<f32>) {
        let (plan, values) = (self.plan, &mut values[self.extent.rows()]);
        let coordinate = plan.tape.coordinates[number];
        let (axis, at) = (coordinate.axis, |along: f64| plan.coordinate(coordinate, along));
        match self.place {
            BlockPlace::Grid { texel, .. } if axis == 1 => {
                for (row, run) in (0..).zip(values) {
                    run.fill(at((texel[1] + row * plan.recipe().window.step(1)) as f64));
                }
            }
            BlockPlace::Grid { texel, .. } if axis == 0 => values
                .fill(Run(std::array::from_fn(|column| at((texel[0] + column as i64) as f64)))),
            BlockPlace::Grid { texel, .. } => values.fill(Run([at(texel[axis] as f64); SIDE])),
            BlockPlace::Points(points) => {
                for (point, value) in
                    values.iter_mut().flat_map(|run| run.iter_mut()).take(points.count).enumerate()
                {
                    *value = at(points
                        .coordinates
                        .get(axis)
                        .map_or(0.0, |plane| plane[point / SIDE][point % SIDE]));
                }
            }
        }
    }
}
