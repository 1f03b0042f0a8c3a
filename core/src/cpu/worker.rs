//! The entry point of the CPU engine, which bakes a band of the grid or a list of points on one thread.
//!
//! All threads share one `Prepared`, and each has its own `Worker`, which allocates nothing while it bakes.

use std::ops::Range;

use fearless_simd::Level;

use super::field::BlockEvaluator;
use super::octave::fade::Curve;
use super::positions::patch::{CoordRun, PATCH_BLOCKS, Side};
use super::positions::points::{Lines, PointBlock};
use super::positions::prefetcher::Prefetcher;
use super::positions::site::{Grid, Site};
use super::prepared_field::PreparedField;
use super::stages::single;
use super::stages::walk::Section;
use super::store::{Rows, Store};
use super::tape::{Leaves, Machine, Program};
use crate::plan::{Plan, Region};
use crate::simd::level::vectorized;
use crate::simd::run::{DualPlane, Extent, Plane, Run, SIDE};

/// The memory budget for a patch's positions and sections. A patch has fewer blocks if it would exceed this.
const PATCH_BYTES: usize = 4 << 20;

/// The number of rows in a block of points. It is small because their f64 coordinates must share the L1
/// cache.
const POINT_ROWS: usize = 8;

/// How a tape's outputs are computed.
enum Outputs {
    /// Every output is a leaf's value or derivative, listed as `(leaf, part)`, so there is nothing to
    /// interpret.
    Bare(Vec<(usize, usize)>),
    Program(Program),
}

/// The read-only tables and program for one plan, which all threads share.
pub struct Prepared {
    level: Level,
    outputs: Outputs,
    fields: Vec<PreparedField>,
    /// The lines that split scattered points, indexed by leaf and then by axis. It is empty for
    /// `Demand::Texels`.
    lines: Vec<Vec<Lines>>,
    /// The index of each leaf's first octave, counting through every leaf in order. A last entry holds the
    /// total.
    first_octaves: Vec<usize>,
    /// The fade of each octave that is walked as Perlin or value noise, and `None` for the others. Indexed by
    /// octave, counting through every leaf in order.
    walked: Vec<Option<Curve>>,
    store: Store,
    /// Whether a point can take the short cut of [`single`].
    is_single: bool,
}

/// The kind and amount of work that a plan is prepared for, which decides what tables are worth building.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Demand {
    /// About this many texels of the grid.
    Texels(u64),
    /// About this many points.
    Points(u64),
    /// Any number of texels and points, as a `Sampler` serves.
    Endless,
}

impl Demand {
    /// Estimates, for each field, how many texels have to hash their own cells. That is zero for a field
    /// whose octaves all have sections.
    fn hashed_texels(self, plan: &Plan) -> Vec<u64> {
        let mut texels: Vec<u64> = vec![0; plan.fields.len()];
        for (leaf, octaves) in plan.tape.leaves.iter().zip(&plan.maps) {
            let has_only_sections = leaf.displacement.is_empty()
                && plan.fields[leaf.field].warp_depth() == 0
                && octaves.iter().all(Section::suits);
            match self {
                Self::Texels(_) if has_only_sections => {}
                Self::Texels(count) | Self::Points(count) => texels[leaf.field] = count,
                Self::Endless => texels[leaf.field] = u64::MAX,
            }
        }
        texels
    }
}

impl Prepared {
    /// Prepares a plan's tables and program for one instruction set, and for about this much work.
    pub fn new(level: Level, plan: &Plan, demand: Demand) -> Self {
        let fields: Vec<PreparedField> = (plan.fields.iter().zip(demand.hashed_texels(plan)))
            .map(|(field, texels)| PreparedField::new(level, field, texels))
            .collect();
        let leaves = plan
            .tape
            .leaves
            .iter()
            .zip(&plan.maps)
            .filter(|_| !matches!(demand, Demand::Texels(_)));
        let lines = leaves.map(|(leaf, maps)| {
            let field = &fields[leaf.field];
            (0..field.main.dims).map(|axis| Lines::new(maps, &field.octaves, axis)).collect()
        });
        let ends = plan.maps.iter().scan(0, |end, octaves| {
            *end += octaves.len();
            Some(*end)
        });
        let walked = plan.tape.leaves.iter().flat_map(|leaf| {
            let (field, prepared) = (&plan.fields[leaf.field], &fields[leaf.field]);
            let (series, undisplaced) = if field.warp_depth() > 0 {
                (prepared.warp(), field.first_tier())
            } else {
                (&prepared.main, field.main())
            };
            let is_walked = leaf.displacement.is_empty() && series.has_corners();
            (0..field.octaves.len()).map(move |octave| {
                (is_walked && undisplaced.contains(&octave)).then_some(series.curve)
            })
        });
        Self {
            level,
            is_single: plan.is_plain()
                && plan.tape.bare_outputs().as_deref() == Some(&[(0, 0)])
                && single::applies_to(plan.field_of(0)),
            walked: walked.collect(),
            outputs: plan
                .tape
                .bare_outputs()
                .map_or_else(|| Outputs::Program(Program::new(plan)), Outputs::Bare),
            lines: lines.collect(),
            fields,
            first_octaves: std::iter::once(0).chain(ends).collect(),
            store: Store::new(level, plan),
        }
    }

    /// The value at a finite point by the single-point short cut, or `None` if the point needs a `Worker`.
    #[inline]
    pub(crate) fn at(&self, plan: &Plan, point: [f64; 3]) -> Option<f32> {
        let lines = self.lines.first().filter(|_| self.is_single)?;
        single::at(&self.fields[plan.tape.leaves[0].field], lines, point)
    }

    fn octaves(&self) -> usize {
        self.walked.len()
    }
}

/// One thread's scratch buffers for baking one plan.
pub struct Worker {
    blocks: Blocks,
    /// The positions of the current patch along x and along y. Each list is indexed by block and then by
    /// octave, counting through every leaf in order.
    coords: [Vec<CoordRun>; 2],
    /// The sides whose positions `coords` holds. The next patch or chunk often shares one, which is then
    /// reused.
    located: [Option<Side>; 2],
    /// The maximum size of a patch along x and y, in texels.
    patch_size: [usize; 2],
    /// The serial number of the latest patch.
    patches: u64,
    points: PointBlock,
}

/// Evaluates and stores blocks.
struct Blocks {
    evaluator: BlockEvaluator,
    /// One buffer for each leaf's result if the outputs are bare noises, or a single one that a program
    /// reuses.
    noises: Vec<DualPlane>,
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

impl Worker {
    /// Allocates a worker for regions of up to `size` texels along x and y.
    pub fn new(plan: &Plan, prepared: &Prepared, size: [u32; 2]) -> Self {
        let derivatives = plan.tape.leaves.iter().map(|leaf| leaf.derivatives());
        let (noises, machine) = match &prepared.outputs {
            Outputs::Bare(_) => (derivatives.map(DualPlane::new).collect(), Machine::default()),
            Outputs::Program(program) => {
                (vec![DualPlane::new(derivatives.max().unwrap_or(0))], Machine::new(program))
            }
        };
        let octaves = prepared.octaves();
        let points = |patch: [usize; 2]| {
            let octaves = plan.maps.iter().flatten().zip(&prepared.walked);
            octaves
                .map(move |(maps, walked)| walked.and_then(|_| Section::buffer_length(maps, patch)))
        };
        let runs = |side: usize| side.div_ceil(SIDE) * octaves;
        let of_blocks = |blocks: usize| size.map(|side| (side as usize).min(blocks * SIDE));
        let bytes = |patch: [usize; 2]| {
            16 * points(patch).flatten().sum::<usize>()
                + size_of::<CoordRun>() * (runs(patch[0]) + runs(patch[1]))
        };
        let patch_size = (2..=PATCH_BLOCKS)
            .rev()
            .map(of_blocks)
            .find(|&patch| bytes(patch) <= PATCH_BYTES)
            .unwrap_or(of_blocks(1));
        let derivatives = plan
            .tape
            .leaves
            .iter()
            .zip(&plan.maps)
            .flat_map(|(leaf, octaves)| octaves.iter().map(|_| leaf.derivatives()));
        let sections = points(patch_size).zip(derivatives).map(|(points, derivatives)| {
            points.map(|points| Section::new(points, derivatives)).unwrap_or_default()
        });
        Self {
            blocks: Blocks {
                evaluator: BlockEvaluator::new(plan, sections.collect()),
                noises,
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
    pub fn region(
        &mut self,
        plan: &Plan,
        prepared: &Prepared,
        region: &Region,
        shift: [i64; 4],
        bytes: &mut [u8],
    ) -> u64 {
        let (octaves, texel_bytes) = (prepared.octaves(), plan.layout.texel_bytes());
        let ([width, height], window) =
            ([0, 1].map(|axis| region.len(axis) as usize), &plan.recipe.window);
        let texel = |axis: usize, along: usize| {
            i64::from(window.stored_at(axis, region.0[axis].start + along as u32)) + shift[axis]
        };
        let [across, down] = self.patch_size;
        let (pitch, mut clamped) = (width * texel_bytes, 0);
        for ys in pieces(0..height, down) {
            self.locate(plan, prepared, 1, texel(1, ys.start), ys.len());
            for xs in pieces(0..width, across) {
                self.locate(plan, prepared, 0, texel(0, xs.start), xs.len());
                self.patches += 1;
                for (image, bytes) in bytes.chunks_mut(height * pitch).enumerate() {
                    let (z, w) = (image % region.len(2) as usize, image / region.len(2) as usize);
                    for (row, y) in pieces(ys.clone(), SIDE).enumerate() {
                        for (column, x) in pieces(xs.clone(), SIDE).enumerate() {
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
                            let extent = Extent { columns: x.len(), rows: y.len() };
                            let rows = Rows {
                                bytes: &mut bytes[y.start * pitch + x.start * texel_bytes..],
                                pitch,
                            };
                            clamped += self.blocks.write(plan, prepared, place, extent, rows);
                        }
                    }
                }
            }
        }
        clamped
    }

    /// Fills `coords[axis]` with the positions of `count` texels in stored order, starting at texel `first`.
    fn locate(&mut self, plan: &Plan, prepared: &Prepared, axis: usize, first: i64, count: usize) {
        let (side, runs) =
            (Side { first, step: plan.recipe.window.step(axis), count }, &mut self.coords[axis]);
        if self.located[axis].replace(side) == Some(side) {
            return;
        }
        for (number, (maps, &curve)) in plan.maps.iter().flatten().zip(&prepared.walked).enumerate()
        {
            vectorized!(prepared.level, simd => side.locate(simd, &maps[axis], curve, &mut runs[number..], prepared.octaves()));
        }
    }

    /// Bakes one texel into `bytes` for each of `points`, which must be finite.
    #[inline]
    pub fn points<const N: usize>(
        &mut self,
        plan: &Plan,
        prepared: &Prepared,
        points: &[[f64; N]],
        bytes: &mut [u8],
    ) {
        let pitch = SIDE * plan.layout.texel_bytes();
        for (number, points) in points.chunks(POINT_ROWS * SIDE).enumerate() {
            self.points.fill(prepared.level, points);
            let (place, extent) = (BlockPlace::Points(&self.points), Extent::of_list(points.len()));
            self.blocks.write(
                plan,
                prepared,
                place,
                extent,
                Rows { bytes: &mut bytes[number * POINT_ROWS * pitch..], pitch },
            );
        }
    }
}

/// Cuts a range into consecutive pieces of at most `length`.
fn pieces(range: Range<usize>, length: usize) -> impl Iterator<Item = Range<usize>> {
    range.clone().step_by(length).map(move |start| start..range.end.min(start + length))
}

impl Blocks {
    /// Evaluates one block and stores it in `rows`. Returns how many texels were clamped.
    fn write(
        &mut self,
        plan: &Plan,
        prepared: &Prepared,
        place: BlockPlace<'_>,
        extent: Extent,
        rows: Rows<'_>,
    ) -> u64 {
        let prefetcher =
            Prefetcher::new(rows.bytes, rows.pitch, extent.columns * plan.layout.texel_bytes());
        let block = &Block { plan, prepared, place, extent, prefetcher: &prefetcher };
        match &prepared.outputs {
            Outputs::Bare(outputs) => {
                for (leaf, noise) in self.noises.iter_mut().enumerate() {
                    block.noise(leaf, &mut self.evaluator, noise);
                }
                let output =
                    |number: usize| &self.noises[outputs[number].0].read(outputs[number].1)[..];
                prepared.store.write(plan, output, extent, rows)
            }
            Outputs::Program(program) => {
                self.machine.run(
                    prepared.level,
                    program,
                    block,
                    extent,
                    &mut self.evaluator,
                    &mut self.noises[0],
                );
                prepared.store.write(
                    plan,
                    |number| self.machine.output(program, number),
                    extent,
                    rows,
                )
            }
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

impl Leaves for Block<'_> {
    #[inline(always)]
    fn noise(&self, number: usize, evaluator: &mut BlockEvaluator, result: &mut DualPlane) {
        let Self { plan, prepared, place, extent, prefetcher } = *self;
        let (leaf, maps, first) =
            (&plan.tape.leaves[number], &plan.maps[number][..], prepared.first_octaves[number]);
        let site = match place {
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
                Site::Points { points, maps, lines: &prepared.lines[number] }
            }
        };
        evaluator.evaluate(
            &plan.fields[leaf.field],
            &prepared.fields[leaf.field],
            leaf,
            site,
            extent,
            result,
        );
    }

    fn coordinate(&self, number: usize, values: &mut Plane<f32>) {
        let (plan, values) = (self.plan, &mut values[self.extent.rows()]);
        let coordinate = plan.tape.coordinates[number];
        let (axis, at) = (coordinate.axis, |along: f64| plan.coordinate(coordinate, along));
        match self.place {
            BlockPlace::Grid { texel, .. } if axis == 1 => {
                for (row, run) in (0..).zip(values) {
                    run.fill(at((texel[1] + row * plan.recipe.window.step(1)) as f64));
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::RecipeBuilder;

    #[test]
    fn only_fine_or_displaced_fields_hash_the_texels_of_a_grid() {
        for (settings, hashed) in [
            ("cells = 4", 0),
            ("cells = 400", 9),
            ("warp = 1", 9),
            ("formula = 'noise + warp(noise, sin(y), 0)'", 9),
        ] {
            let text = format!("version = 1\nsize = 1024\noctaves = 2\n{settings}");
            let plan = Plan::of_grid(RecipeBuilder::from_toml(&text).unwrap());
            assert_eq!(Demand::Texels(9).hashed_texels(&plan), [hashed], "{settings}");
            assert_eq!(Demand::Points(9).hashed_texels(&plan), [9], "{settings}");
        }
    }
}
