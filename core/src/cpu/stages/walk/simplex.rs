//! The walk of simplex noise in 2D and 3D.
//!
//! The vertices lie in layers of constant y: one layer a cell in 2D, and two in 3D. At most two vertices of a
//! layer are close enough to affect a column, and at most two layers in 2D and three in 3D affect a texel.

use fearless_simd::Simd;

use super::{RowCache, Walk};
use crate::cpu::basis::simplex::{gradient_of, with_bump};
use crate::cpu::octave::lattice::{Column, Indices, Lattice};
use crate::recipe::noise::constants::{SUBLATTICE_STRIDE, simplex_kernel};
use crate::simd::lanes::{Floats, Lanes, Words, splat};
use crate::simd::level::vectorized;
use crate::simd::run::{Plane, SIDE};

pub(super) fn add(walk: &Walk<'_>, sum: &mut Plane<f32>) {
    match walk.series.dims {
        2 => vectorized!(walk.series.level, simd => add_in::<_, 2>(simd, walk, sum)),
        _ => vectorized!(walk.series.level, simd => add_in::<_, 3>(simd, walk, sum)),
    }
}

/// The terms of a vertex's bump that stay constant down a column, taken at the vertex's own y.
#[derive(Clone, Copy)]
struct Bump<S: Simd> {
    /// The squared radius, minus the squared distance from the vertex to the column.
    inside: Floats<S>,
    /// The dot product of the gradient and the offset to the column, along x and z.
    height: Floats<S>,
    /// The gradient's component along y.
    rise: Floats<S>,
}

/// The four vertices that can affect a column: two with integer x and z, and two with half-integer ones.
struct Candidates<S: Simd> {
    column: Column<S>,
    slab: Indices<S>,
    /// The offset from each vertex to the column, along x and z.
    offsets: [[Floats<S>; 2]; 4],
}

impl<S: Simd> Candidates<S> {
    #[inline(always)]
    fn new<const D: usize>(lattice: &Lattice<'_, S>, walk: &Walk<'_>, index: usize) -> Self {
        let (simd, z) = (lattice.simd, walk.zw[0]);
        let point: [Floats<S>; 2] =
            [walk.columns.fractions.load(simd, index), splat(simd, z.fraction)];
        let (zero, one) = (splat(simd, 0.0), splat(simd, 1.0));
        let (mut offsets, mut steps) = ([point; 4], [Words::<S>::splat(simd, 0); 2]);
        for layer in 0..2 {
            // The square of this layer's vertices that the column runs through.
            let stagger = 0.5 * layer as f32;
            let first = [(point[0] - stagger).floor(), (point[1] - stagger).floor()];
            let [x, z] = [point[0] - (first[0] + stagger), point[1] - (first[1] + stagger)];
            // Of the two ends of each diagonal, only the nearer can affect the column.
            let (far, right) =
                ((x + z).simd_lt(1.0).select(zero, one), z.simd_lt(x).select(one, zero));
            let corners =
                if D == 2 { [[zero; 2], [one; 2]] } else { [[far; 2], [right, one - right]] };
            for (vertex, corner) in (2 * layer..).zip(corners) {
                for axis in 0..2 {
                    let step = first[axis] + corner[axis];
                    offsets[vertex][axis] = point[axis] - (step + stagger);
                    steps[axis] =
                        steps[axis] | (step.to_int().cast_unsigned() & 255) << (8 * vertex as u32);
                }
            }
        }
        let x = lattice.indices(0, walk.columns.cells.load(simd, index), steps[0]);
        let sublattices =
            Words::splat(simd, if D == 2 { 0 } else { SUBLATTICE_STRIDE * 0x0101_0000 });
        let slab = lattice.indices(2, Lanes::splat(simd, z.cell.cast_signed()), steps[1]);
        Self { column: lattice.column::<D>(x.plus(sublattices)), slab, offsets }
    }

    /// Fills `layers` with the bumps of the cell at `y`. A 2D cell has one layer, which goes in `layers[0]`
    /// and is the integer or the half-integer one in alternate cells.
    #[inline(always)]
    fn in_cell<const D: usize>(
        &self,
        lattice: &Lattice<'_, S>,
        y: i32,
        layers: &mut [[Bump<S>; 2]; 2],
    ) {
        let mut codes =
            lattice.codes_in(&self.column, &[lattice.broadcast_index(1, y), self.slab][..D - 1]);
        let first = if D == 2 { (y + lattice.wraps[1].shift) as usize & 1 } else { 0 };
        codes = codes >> (16 * first as u32);
        for vertex in 0..2 * (D - 1) {
            let [x, z] = self.offsets[(2 * first + vertex) % 4];
            let mut inside = (-x).mul_add(x, simplex_kernel(D).radius_squared as f32);
            let mut height = gradient_of::<S, D>(codes, vertex, 0) * x;
            if D == 3 {
                inside = (-z).mul_add(z, inside);
                height = gradient_of::<S, D>(codes, vertex, 2).mul_add(z, height);
            }
            layers[vertex / 2][vertex % 2] =
                Bump { inside, height, rise: gradient_of::<S, D>(codes, vertex, 1) };
        }
    }
}

#[inline(always)]
fn add_in<S: Simd, const D: usize>(simd: S, walk: &Walk<'_>, sum: &mut Plane<f32>) {
    let Walk { series, octave, rows, extent, .. } = *walk;
    let lattice = Lattice { simd, tables: &series.tables, wraps: &octave.wraps };
    let (spans, weight, zero) = (rows.spans, octave.weight, splat(simd, 0.0));
    for index in extent.vectors::<S>() {
        let candidates = Candidates::new::<D>(&lattice, walk, index);
        let mut kept = RowCache::new([[Bump { inside: zero, height: zero, rise: zero }; 2]; 2]);
        for span in spans {
            let cells = kept.around(
                rows.cells[span.start],
                &octave.wraps[1],
                3 - D,
                #[inline(always)]
                |y, layers| candidates.in_cell::<D>(&lattice, y, layers),
            );
            for row in span.start..span.end.min(SIDE) {
                let (y, mut total) = (rows.fractions[row], zero);
                // Layers are numbered in steps of half a cell, from the start of the previous cell.
                let first =
                    if D == 2 { 2 } else { 1 + usize::from(y > 0.25) + usize::from(y > 0.75) };
                for nearby in 0..D {
                    let layer = first + nearby * (4 - D);
                    let offset = y - (0.5 * layer as i32 as f32 - 1.0);
                    for bump in &cells[(layer / 2).min(2)][layer % 2] {
                        total = with_bump::<S, D>(
                            total,
                            bump.inside - offset * offset,
                            bump.rise.mul_add(offset, bump.height),
                        );
                    }
                }
                sum[row].add(index, total, weight);
            }
        }
    }
}
