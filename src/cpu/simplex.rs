//! Simplex noise: a round bump with a gradient at each vertex of the simplex around the point.
//!
//! The vertices' lattice coordinates are small whole numbers, so those of four vertices are worked
//! out together, in the bytes that the hash takes.

use fearless_simd::prelude::*;

use super::lanes::{Floats, Ints, Sample, Words, splat};
use super::lattice::{Lattice, doubled_sign, spread};
use super::octave::Kernel;
use super::site::Place;
use crate::recipe::Field;
use crate::recipe::constants::{SUBLATTICE_STRIDE, simplex_kernel};

/// One in each byte.
const BYTES: u32 = 0x0101_0101;

pub(super) struct Simplex;

/// The simplex around a point.
#[derive(Clone, Copy)]
pub(super) struct Vertices<S: Simd, const D: usize> {
    /// Of the first four vertices, and of the fifth.
    codes: [Words<S>; 2],
    to_first: [Floats<S>; D],
    turns: [Words<S>; D],
}

impl Kernel for Simplex {
    type Hashed<S: Simd, const D: usize> = Vertices<S, D>;

    #[inline(always)]
    fn scale(dims: usize) -> f32 {
        simplex_kernel(dims).scale as f32 * if dims == 2 { 1.0 } else { 0.5 }
    }

    #[inline(always)]
    fn hash<S: Simd, const D: usize, const FULL: bool>(
        lattice: &Lattice<'_, S, FULL>,
        place: Place<S, D>,
    ) -> Vertices<S, D> {
        let simd = lattice.simd;
        // The vertices repeat every 2 rows in 2D, every cell in 3D and every 4 cells in 4D.
        let mut from_repeat = [Ints::<S>::splat(simd, 0); D];
        let mut point = place.fraction;
        for axis in 0..D {
            let repeat: i32 = [axis as i32, 0, 3][D - 2];
            if repeat > 0 {
                from_repeat[axis] = lattice.shifted(axis, place.cell[axis]) & repeat;
                point[axis] += from_repeat[axis].to_float::<Floats<S>>();
            }
        }
        let mut first = skew::<S, D>(point);
        let mut within = first;
        for axis in 0..D {
            first[axis] = first[axis].floor();
            within[axis] -= first[axis];
        }
        let turns = turns(simd, within);

        let mut codes = [vertex_codes(lattice, &place, &from_repeat, &first, &turns, 0); 2];
        if D == 4 {
            codes[1] = vertex_codes(lattice, &place, &from_repeat, &first, &turns, 4);
        }
        let mut to_first = unskew::<S, D>(first);
        for axis in 0..D {
            to_first[axis] =
                place.fraction[axis] - (to_first[axis] - from_repeat[axis].to_float::<Floats<S>>());
        }
        Vertices { codes, to_first, turns }
    }

    #[inline(always)]
    fn finish<S: Simd, const D: usize, const FULL: bool>(
        lattice: &Lattice<'_, S, FULL>,
        _: &Field,
        Vertices { codes, to_first, turns }: Vertices<S, D>,
    ) -> Sample<S> {
        let mut sum = Sample::flat(lattice.simd, splat(lattice.simd, 0.0));
        for vertex in 0..D + 1 {
            add_bump(
                &mut sum,
                codes[vertex / 4],
                vertex % 4,
                to_vertex(lattice.simd, to_first, &turns, vertex),
            );
        }
        sum
    }
}

/// Takes the vertices to whole numbers: staggered rows in 2D, a body-centred cubic lattice in 3D,
/// and a skew of 1/4 along the diagonal in 4D.
#[inline(always)]
fn skew<S: Simd, const D: usize>(point: [Floats<S>; D]) -> [Floats<S>; D] {
    let mut skewed = point;
    for axis in 0..D {
        skewed[axis] = match D {
            2 if axis == 0 => point[1].mul_add(0.5, point[0]),
            2 => point[1],
            3 => point[(axis + 1) % 3] + point[(axis + 2) % 3],
            _ => total::<S, D>(&point).mul_add(0.25, point[axis]),
        };
    }
    skewed
}

#[inline(always)]
fn unskew<S: Simd, const D: usize>(vertex: [Floats<S>; D]) -> [Floats<S>; D] {
    let mut place = vertex;
    for axis in 0..D {
        place[axis] = match D {
            2 if axis == 0 => vertex[1].mul_add(-0.5, vertex[0]),
            2 => vertex[1],
            3 => total::<S, D>(&vertex).mul_sub(0.5, vertex[axis]),
            _ => total::<S, D>(&vertex).mul_add(-0.125, vertex[axis]),
        };
    }
    place
}

#[inline(always)]
fn total<S: Simd, const D: usize>(parts: &[Floats<S>; D]) -> Floats<S> {
    let mut total = parts[0];
    for &part in &parts[1..] {
        total += part;
    }
    total
}

/// The simplex runs along the axes, largest fraction first. An axis's turn is the number of axes
/// before it, where an earlier axis wins a tie.
#[inline(always)]
fn turns<S: Simd, const D: usize>(simd: S, within: [Floats<S>; D]) -> [Words<S>; D] {
    let mut turns = [Words::<S>::splat(simd, 0); D];
    for axis in 0..D {
        for later in axis + 1..D {
            let beaten = within[later].simd_gt(within[axis]);
            turns[axis] = beaten.select(turns[axis] + 1, turns[axis]);
            turns[later] = beaten.select(turns[later], turns[later] + 1);
        }
    }
    turns
}

/// From a vertex, which has stepped along the axes whose turn has come, to the point.
#[inline(always)]
fn to_vertex<S: Simd, const D: usize>(
    simd: S,
    to_first: [Floats<S>; D],
    turns: &[Words<S>; D],
    vertex: usize,
) -> [Floats<S>; D] {
    if vertex == 0 {
        return to_first;
    }
    let mut offset = [splat(simd, 1.0); D];
    if vertex < D {
        for axis in 0..D {
            offset[axis] =
                turns[axis].simd_lt(vertex as u32).select(offset[axis], splat(simd, 0.0));
        }
    }
    // The steps' total is known, which spares `unskew` its sum.
    let steps = offset;
    for axis in 0..D {
        offset[axis] = match D {
            2 => to_first[axis] - unskew::<S, D>(steps)[axis],
            3 => to_first[axis] + (steps[axis] - 0.5 * vertex as f32),
            _ => to_first[axis] - (steps[axis] - 0.125 * vertex as f32),
        };
    }
    offset
}

/// The codes of the four vertices from number `from` on.
#[inline(always)]
fn vertex_codes<S: Simd, const D: usize, const FULL: bool>(
    lattice: &Lattice<'_, S, FULL>,
    place: &Place<S, D>,
    from_repeat: &[Ints<S>; D],
    first: &[Floats<S>; D],
    turns: &[Words<S>; D],
    from: usize,
) -> Words<S> {
    let simd = lattice.simd;
    let mut skewed = *turns;
    let mut total = Words::<S>::splat(simd, 0);
    for axis in 0..D {
        // Byte k has stepped if k is above the axis's turn. No byte is large enough to carry.
        let stepped = Words::<S>::splat(simd, BYTES << 8) << (turns[axis] << 3);
        skewed[axis] = spread(simd, first[axis].to_int())
            + if from == 0 { stepped } else { Words::<S>::splat(simd, BYTES) };
        total += skewed[axis];
    }
    let mut indices = lattice.around(&place.cell, [[0; 4]; 4]);
    for axis in 0..D {
        // The floor of `unskew`, as a difference of two positive bytes.
        let repeat = spread(simd, from_repeat[axis]);
        let (plus, minus) = match D {
            2 if axis == 0 => (skewed[0], (skewed[1] + BYTES) >> 1 & 0x7f * BYTES),
            2 => (skewed[1], repeat),
            3 => (total >> 1 & 0x7f * BYTES, skewed[axis]),
            _ => (skewed[axis], ((total + 7 * BYTES) >> 3 & 0x1f * BYTES) + repeat),
        };
        indices[axis] =
            lattice.indices(axis, place.cell[axis], (plus.to_bytes() - minus.to_bytes()).bitcast());
    }
    if D > 2 {
        let sublattice =
            if D == 3 { total & BYTES } else { (!total & 7 * BYTES) + BYTES & 7 * BYTES };
        indices[0] =
            indices[0].plus((sublattice.bitcast::<S::u16s>() * SUBLATTICE_STRIDE as u16).bitcast());
    }
    lattice.codes(&indices)
}

/// Adds what the vertex whose code is byte `point` contributes. Beyond 2D it is doubled.
#[inline(always)]
fn add_bump<S: Simd, const D: usize>(
    sum: &mut Sample<S>,
    codes: Words<S>,
    point: usize,
    offset: [Floats<S>; D],
) {
    let kernel = simplex_kernel(D);
    let mut gradient = offset;
    let mut inside = splat(codes.token(), kernel.radius_squared as f32);
    let mut plane = inside;
    for axis in 0..D {
        gradient[axis] = match D {
            2 => ((codes << (24 - 8 * point + 4 * axis) as u32).cast_signed() >> 28).to_float(),
            _ => doubled_sign::<S>(codes, point, axis),
        };
        plane = if axis == 0 {
            gradient[0] * offset[0]
        } else {
            gradient[axis].mul_add(offset[axis], plane)
        };
        inside = (-offset[axis]).mul_add(offset[axis], inside);
    }
    let inside = inside.max(0.0);
    let squared = inside * inside;
    sum.value = if D == 2 {
        (squared * squared).mul_add(plane, sum.value)
    } else {
        squared.mul_add(inside * plane, sum.value)
    };
    let lower_power = if D == 2 { squared * inside } else { squared };
    for axis in 0..D.min(3) {
        let slope = inside * gradient[axis] - plane * offset[axis] * (2 * kernel.power) as f32;
        sum.slope[axis] = lower_power.mul_add(slope, sum.slope[axis]);
    }
}
