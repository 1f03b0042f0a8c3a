//! The work of one thread: a band of the grid, or a list of points. It allocates nothing as it goes.

use std::ops::Range;

use fearless_simd::Level;

use super::field::BlockEvaluator;
use super::octave::fade::Curve;
use super::positions::ahead::Ahead;
use super::positions::patch::{CoordRun, PATCH_BLOCKS, Side};
use super::positions::points::{Lines, PointBlock};
use super::positions::site::{Grid, Site};
use super::prepared_field::PreparedField;
use super::stages::single;
use super::stages::walk::Section;
use super::store::{Rows, Store};
use super::tape::{Leaves, Machine, Program};
use crate::plan::{Plan, Region};
use crate::simd::level::vectorized;
use crate::simd::run::{DualPlane, Extent, Plane, Run, SIDE};

/// A patch is smaller where its positions and sections would take more bytes than this.
const PATCH_BYTES: usize = 4 << 20;

/// The rows of a block of points, whose f64 coordinates must share the L1 cache.
const POINT_ROWS: usize = 8;

/// How a tape's outputs are found.
enum Outputs {
    /// Each is this part of this leaf, with nothing to interpret.
    Bare(Vec<(usize, usize)>),
    Program(Program),
}

/// What all threads share of a plan.
pub struct Prepared {
    level: Level,
    outputs: Outputs,
    fields: Vec<PreparedField>,
    /// Indexed by leaf and then by axis. They are absent if the plan takes no points.
    lines: Vec<Vec<Lines>>,
    /// Where each leaf's octaves begin among those of all leaves, and then their number.
    first_octaves: Vec<usize>,
    /// For each of all octaves: its fade, if it is Perlin or value noise that is walked.
    walked: Vec<Option<Curve>>,
    store: Store,
    /// Whether a point can take the short cut of [`single`].
    is_single: bool,
}

/// What a plan is prepared for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Demand {
    /// About this many texels of the grid.
    Texels(u64),
    /// About this many points.
    Points(u64),
    /// Texels and points without end.
    Endless,
}

impl Demand {
    /// For each field, about how many texels hash their own cells. None do where sections cover all octaves.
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

    /// The value at a finite point, if it is one that needs no worker.
    #[inline]
    pub(crate) fn at(&self, plan: &Plan, point: [f64; 3]) -> Option<f32> {
        let lines = self.lines.first().filter(|_| self.is_single)?;
        single::at(&self.fields[plan.tape.leaves[0].field], lines, point)
    }

    fn octaves(&self) -> usize {
        self.walked.len()
    }
}

/// One thread's room to work in, for one plan.
pub struct Worker {
    blocks: Blocks,
    /// The positions of a patch along x and y: by block, and then by the octaves of all leaves.
    coords: [Vec<CoordRun>; 2],
    /// The sides that those are of. The next patch or chunk often shares one.
    located: [Option<Side>; 2],
    /// The most texels of a patch along x and y, and the serial number of the last.
    patch_size: [usize; 2],
    patches: u64,
    points: PointBlock,
}

/// Evaluates and stores blocks.
struct Blocks {
    evaluator: BlockEvaluator,
    /// The result of each leaf, if the outputs are bare noises. A program needs only one.
    noises: Vec<DualPlane>,
    machine: Machine,
}

/// Where a block lies.
#[derive(Clone, Copy)]
enum BlockPlace<'a> {
    /// With its positions in the octaves of all leaves, and its first texel along each axis.
    Grid {
        patch: u64,
        columns: &'a [CoordRun],
        rows: &'a [CoordRun],
        texel: [i64; 4],
    },
    Points(&'a PointBlock),
}

impl Worker {
    /// For regions of at most this `size` along x and y.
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
            octaves.map(move |(maps, walked)| walked.and_then(|_| Section::points(maps, patch)))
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

    /// Fills `bytes` with a region, as it would be `shift` texels further, and returns how many texels were clamped.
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

    /// Works out the positions of `count` stored texels from `first` on.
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

    /// Fills `bytes` with the texels at finite points.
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

/// A range, cut into pieces of at most this `length`.
fn pieces(range: Range<usize>, length: usize) -> impl Iterator<Item = Range<usize>> {
    range.clone().step_by(length).map(move |start| start..range.end.min(start + length))
}

impl Blocks {
    fn write(
        &mut self,
        plan: &Plan,
        prepared: &Prepared,
        place: BlockPlace<'_>,
        extent: Extent,
        rows: Rows<'_>,
    ) -> u64 {
        let ahead = Ahead::new(rows.bytes, rows.pitch, extent.columns * plan.layout.texel_bytes());
        let block = &Block { plan, prepared, place, extent, ahead: &ahead };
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
    ahead: &'a Ahead<'a>,
}

impl Leaves for Block<'_> {
    #[inline(always)]
    fn noise(&self, number: usize, evaluator: &mut BlockEvaluator, result: &mut DualPlane) {
        let Self { plan, prepared, place, extent, ahead } = *self;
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
                ahead,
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
