//! The general stage, which evaluates an octave of any basis at any positions.
//!
//! It makes a few short passes over a block: one for the positions, one for the corner hashes of Perlin and
//! value noise, and one for the noise.

use std::ops::Range;

use fearless_simd::Simd;

use crate::cpu::basis::cellular::Cells;
use crate::cpu::basis::edge::Edges;
use crate::cpu::basis::gabor::GaborWaves;
use crate::cpu::basis::perlin::{Corners, SIGNS, VALUES, VECTORS, corners_of, in_cell, unpack};
use crate::cpu::basis::simplex::Simplex;
use crate::cpu::basis::stripes::Stripes;
use crate::cpu::basis::{BasisKernel, White};
use crate::cpu::octave::corners;
use crate::cpu::octave::lattice::Lattice;
use crate::cpu::octave::series::{PreparedOctave, Series};
use crate::cpu::positions::points::Lines;
use crate::cpu::positions::site::{Position, Probe, Site, displaced};
use crate::recipe::{Basis, Cellular, Feature};
use crate::simd::lanes::{Floats, Ints, Lanes, Words, lanes_of, splat};
use crate::simd::level::vectorized;
use crate::simd::run::{DualPlane, DualVector, Extent, Plane, planes, vectors};

/// The scratch planes that the passes hand to each other.
pub(crate) struct Scratch {
    /// The wrapped cells and the fractions of a block in one octave, with a plane for each axis.
    pub(crate) cells: Vec<Plane<i32>>,
    pub(crate) fractions: Vec<Plane<f32>>,
    /// The codes of those cells' corners.
    pub(crate) codes: Vec<Plane<u32>>,
}

/// The sum that an octave is added to, and which of its texels and derivatives are wanted.
pub(crate) struct Target<'a> {
    pub(crate) sum: &'a mut DualPlane,
    pub(crate) extent: Extent,
    /// The number of axes along which derivatives are wanted, as in [`Probe`].
    pub(crate) derivatives: usize,
    pub(crate) displacement: &'a [DualPlane],
}

impl<'a> Target<'a> {
    /// A target for the values of the first `count` texels, with no derivatives.
    pub(crate) fn values(sum: &'a mut DualPlane, count: usize) -> Self {
        Self { sum, extent: Extent::of_list(count), derivatives: 0, displacement: &[] }
    }
}

impl Scratch {
    pub(crate) fn new(dims: usize) -> Self {
        Self { cells: planes(dims), fractions: planes(dims), codes: planes(corners::words(dims)) }
    }

    /// Fills `cells` and `fractions` with the probe's positions in octave `number`, after any displacement.
    pub(crate) fn place(
        &mut self,
        series: &Series,
        number: usize,
        octave: &PreparedOctave,
        probe: &Probe<'_>,
    ) {
        let planes = self.cells.iter_mut().zip(&mut self.fractions).take(series.dims);
        for (axis, (cells, fractions)) in planes.enumerate() {
            vectorized!(series.level, simd => place(simd, [axis, number], octave, probe, cells, fractions));
        }
    }

    /// Like `place`, but for a single point in several untiled `octaves`, one a lane.
    pub(crate) fn fan_out(
        &mut self,
        series: &Series,
        octaves: Range<usize>,
        point: &[Plane<f64>],
        lines: &[Lines],
        displacement: &[DualPlane],
    ) {
        vectorized!(series.level, simd => {
            for axis in 0..series.dims {
                for index in vectors_of(simd, octaves.len()) {
                    let first = octaves.start + index * lanes_of(simd);
                    let (mut cell, mut fraction, frequency) = lines[axis].across(simd, first, point[axis][0][0]);
                    if let Some(moved) = displacement.get(axis) {
                        let [whole, rest] = displaced(fraction, splat(simd, moved.value[0][0]), frequency);
                        (cell, fraction) = (cell + whole.to_int(), rest);
                    }
                    self.cells[axis][0].store(index, cell);
                    self.fractions[axis][0].store(index, fraction);
                }
            }
        });
    }

    /// Adds the noise at the positions in `cells` and `fractions` to the target.
    pub(crate) fn add(
        &mut self,
        series: &Series,
        octave: &PreparedOctave,
        target: &mut Target<'_>,
    ) {
        // Each dimension before the bar gets two copies of the kernel, with and without derivatives. Those
        // after it are rare, and get only the copy that computes derivatives, whether or not they are wanted.
        macro_rules! in_dims {
            ($stage:ident::<$kind:tt>: $($common:literal)* | $($rare:literal)*) => {
                match (series.dims, target.derivatives) {
                    $(
                        ($common, 0) => vectorized!(series.level, simd => $stage::<_, $kind, $common, false>(simd, self, series, octave, target)),
                        ($common, _) => vectorized!(series.level, simd => $stage::<_, $kind, $common, true>(simd, self, series, octave, target)),
                    )*
                    $(($rare, _) => vectorized!(series.level, simd => $stage::<_, $kind, $rare, true>(simd, self, series, octave, target)),)*
                    _ => unreachable!("a field has only the dimensions that its basis has"),
                }
            };
        }
        type AnyCells = Cells<false>;
        match series.basis {
            Basis::Perlin(_) | Basis::Value => {
                corners::of_cells(
                    series,
                    &octave.wraps,
                    &self.cells,
                    target.extent,
                    &mut self.codes,
                );
                match corners_of(series.tables.meaning) {
                    SIGNS => in_dims!(add_blended::<SIGNS>: 2 3 4 |),
                    VALUES => in_dims!(add_blended::<VALUES>: 2 3 | 1 4),
                    _ => in_dims!(add_blended::<VECTORS>: 2 3 | 1 4),
                }
            }
            Basis::White => in_dims!(add_kernel::<White>: | 1 2 3 4),
            Basis::Stripes => in_dims!(add_kernel::<Stripes>: | 3),
            Basis::Gabor(_) => in_dims!(add_kernel::<GaborWaves>: 2 | 3),
            Basis::Simplex => in_dims!(add_kernel::<Simplex>: 2 3 4 |),
            Basis::Cellular(Cellular { feature: Feature::Edge, .. }) => {
                in_dims!(add_kernel::<Edges>: | 2 3)
            }
            Basis::Cellular(kind) => {
                match (kind == kind.plain() && target.derivatives == 0, series.dims) {
                    (true, 2) => {
                        vectorized!(series.level, simd => add_kernel::<_, Cells<true>, 2, false>(simd, self, series, octave, target))
                    }
                    (true, _) => {
                        vectorized!(series.level, simd => add_kernel::<_, Cells<true>, 3, false>(simd, self, series, octave, target))
                    }
                    (false, _) => in_dims!(add_kernel::<AnyCells>: 2 3 |),
                }
            }
        }
    }
}

#[inline(always)]
fn vectors_of<S: Simd>(_: S, lanes: usize) -> Range<usize> {
    vectors::<S>(lanes)
}

#[inline(always)]
fn place<S: Simd>(
    simd: S,
    [axis, number]: [usize; 2],
    octave: &PreparedOctave,
    probe: &Probe<'_>,
    cells: &mut Plane<i32>,
    fractions: &mut Plane<f32>,
) {
    let (extent, wrap, frequency) =
        (probe.extent, octave.wraps[axis], splat(simd, octave.frequency[axis]));
    let moved = probe.displacement.get(axis).map(|moved| &*moved.value);
    macro_rules! each {
        (|$row:ident, $index:ident| $position:expr) => {
            for $index in extent.vectors::<S>() {
                for $row in extent.rows() {
                    let (mut cell, mut fraction): (Ints<S>, Floats<S>) = $position;
                    if let Some(moved) = moved {
                        let [whole, rest] =
                            displaced(fraction, moved[$row].load(simd, $index), frequency);
                        (cell, fraction) = (wrap.cell(cell + whole.to_int()), rest);
                    }
                    cells[$row].store($index, cell);
                    fractions[$row].store($index, fraction);
                }
            }
        };
    }
    match probe.site {
        Site::Grid(grid) if axis == 0 => {
            let columns = &grid.columns[number];
            each!(|row, index| (
                columns.cells.load(simd, index),
                columns.fractions.load(simd, index)
            ));
        }
        Site::Grid(grid) => {
            let (rows, level) = (&grid.rows[number], grid.zw(number, axis + 1)[axis % 2]);
            each!(|row, index| {
                let (cell, fraction) = if axis == 1 {
                    (rows.cells[row], rows.fractions[row])
                } else {
                    (level.cell.cast_signed(), level.fraction)
                };
                (Ints::splat(simd, cell), splat(simd, fraction))
            });
        }
        Site::Points { points, maps, lines } => {
            points.split(
                simd,
                [axis, number],
                (&maps[number][axis], &lines[axis]),
                cells,
                fractions,
            );
            if moved.is_some() {
                each!(|row, index| (
                    cells[row].load(simd, index),
                    fractions[row].load(simd, index)
                ));
            }
        }
    }
}

#[inline(always)]
fn add_blended<S: Simd, const C: Corners, const D: usize, const DERIVED: bool>(
    simd: S,
    scratch: &Scratch,
    series: &Series,
    octave: &PreparedOctave,
    target: &mut Target<'_>,
) {
    let (fractions, codes) = (&scratch.fractions[..D], &scratch.codes[..corners::words(D)]);
    let (curve, tables) = (series.curve, &series.tables);
    add_each::<S, DERIVED>(
        octave,
        target,
        #[inline(always)]
        |row, index| {
            let (mut point, mut words) = ([splat(simd, 0.0); D], [Words::<S>::splat(simd, 0); 4]);
            for axis in 0..D {
                point[axis] = fractions[axis][row].load(simd, index);
            }
            for word in 0..corners::words(D) {
                words[word] = codes[word][row].load(simd, index);
            }
            in_cell::<S, D, C>(
                curve,
                point,
                #[inline(always)]
                |word, byte, axis| unpack(tables, C, words[word], byte, axis),
            )
        },
    );
}

#[inline(always)]
fn add_kernel<S: Simd, K: BasisKernel, const D: usize, const DERIVED: bool>(
    simd: S,
    scratch: &Scratch,
    series: &Series,
    octave: &PreparedOctave,
    target: &mut Target<'_>,
) {
    let (cells, fractions) = (&scratch.cells[..D], &scratch.fractions[..D]);
    let lattice = Lattice { simd, tables: &series.tables, wraps: &octave.wraps };
    add_each::<S, DERIVED>(
        octave,
        target,
        #[inline(always)]
        |row, index| {
            K::evaluate::<S, D>(
                &lattice,
                series,
                Position::load(simd, cells, fractions, row, index),
            )
        },
    );
}

/// Adds `noise(row, index)`, times the octave's weight, to each vector of the target. With `DERIVED`, it adds
/// the derivatives too.
#[inline(always)]
fn add_each<S: Simd, const DERIVED: bool>(
    octave: &PreparedOctave,
    target: &mut Target<'_>,
    noise: impl Fn(usize, usize) -> DualVector<S>,
) {
    let PreparedOctave { weight, frequency, .. } = *octave;
    let (extent, displacement) = (target.extent, target.displacement);
    let (values, derivatives) =
        (&mut *target.sum.value, &mut target.sum.derivatives[..target.derivatives]);
    for index in extent.vectors::<S>() {
        for row in extent.rows() {
            let noise = noise(row, index);
            values[row].add(index, noise.value, weight);
            if !DERIVED {
                continue;
            }
            // The chain rule turns derivatives in the octave's lattice into derivatives with respect to the
            // undisplaced point.
            let mut in_field = noise.derivative;
            for axis in 0..3 {
                in_field[axis] *= weight * frequency[axis];
            }
            for (axis, (sum, mut total)) in derivatives.iter_mut().zip(in_field).enumerate() {
                for (moved, derivative) in displacement.iter().zip(in_field) {
                    if let Some(jacobian) = moved.derivatives.get(axis) {
                        total = derivative.mul_add(
                            jacobian[row].load::<S, Floats<S>>(total.token(), index),
                            total,
                        );
                    }
                }
                sum[row].add(index, total, 1.0);
            }
        }
    }
}
