//! Simplex noise: the sum of one *bump* for each vertex of the simplex around the point. A bump is a radial
//! falloff times the dot product of the vertex's gradient and its offset to the point.
//!
//! The vertices' lattice coordinates are small integers, so those of four vertices are computed together, one
//! in each byte of a lane, which is the form that the hash takes.

use fearless_simd::Simd;

use super::BasisKernel;
use crate::cpu::octave::lattice::{Lattice, doubled_sign};
use crate::cpu::octave::series::Series;
use crate::cpu::positions::site::Position;
use crate::recipe::noise::constants::{SUBLATTICE_STRIDE, simplex_kernel};
use crate::simd::lanes::{Floats, Ints, Lanes, Mask, Words, splat};
use crate::simd::run::DualVector;
use crate::simd::shuffle::broadcast_byte;

/// A word with 1 in each byte. Multiplying a byte by it broadcasts that byte to all four.
const BYTES: u32 = 0x0101_0101;

pub(crate) struct Simplex;

/// The factor on the sum of the bumps. Beyond 2D it is halved, because the gradients are unpacked doubled.
pub(super) fn scale(dims: usize) -> f32 {
    simplex_kernel(dims).scale as f32 * if dims == 2 { 1.0 } else { 0.5 }
}

impl BasisKernel for Simplex {
    #[inline(always)]
    fn evaluate<S: Simd, const D: usize>(
        lattice: &Lattice<'_, S>,
        _: &Series,
        position: Position<S, D>,
    ) -> DualVector<S> {
        let simd = lattice.simd;
        // The vertices repeat every 2 rows in 2D, every cell in 3D and every 4 cells in 4D.
        let mut from_repeat = [Ints::<S>::splat(simd, 0); D];
        let mut point = position.fraction;
        for axis in 0..D {
            let repeat: i32 = [axis as i32, 0, 3][D - 2];
            if repeat > 0 {
                from_repeat[axis] = (position.cell[axis] + lattice.wraps[axis].shift) & repeat;
                point[axis] += from_repeat[axis].to_float();
            }
        }
        let mut first = skew::<S, D>(point);
        let mut within = first;
        for axis in 0..D {
            first[axis] = first[axis].floor();
            within[axis] -= first[axis];
        }
        if D == 2 {
            // The skew leaves y unchanged, so its whole and fractional parts are known without rounding
            // error.
            (first[1], within[1]) = (from_repeat[1].to_float(), position.fraction[1]);
        }
        let step_masks = step_masks(within);

        let mut codes = [vertex_codes(lattice, &position, &from_repeat, &first, &step_masks, 0); 2];
        if D == 4 {
            codes[1] = vertex_codes(lattice, &position, &from_repeat, &first, &step_masks, 4);
        }
        let mut to_first = unskew::<S, D>(first);
        for axis in 0..D {
            to_first[axis] =
                position.fraction[axis] - (to_first[axis] - from_repeat[axis].to_float());
        }
        if D == 2 {
            // This form takes fewer operations, but is precise enough only in 2D.
            to_first = unskew(within);
        }
        let mut sum = DualVector::flat(splat(lattice.simd, 0.0));
        for vertex in 0..D + 1 {
            add_bump(
                &mut sum,
                codes[vertex / 4],
                vertex % 4,
                to_vertex(to_first, &step_masks, vertex),
            );
        }
        sum
    }
}

/// Skews a point into the space where the vertices have integer coordinates. The lattice is staggered rows in
/// 2D, body-centred cubic in 3D, and skewed by 1/4 along the diagonal in 4D.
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
    let mut position = vertex;
    for axis in 0..D {
        position[axis] = match D {
            2 if axis == 0 => vertex[1].mul_add(-0.5, vertex[0]),
            2 => vertex[1],
            3 => total::<S, D>(&vertex).mul_sub(0.5, vertex[axis]),
            _ => total::<S, D>(&vertex).mul_add(-0.125, vertex[axis]),
        };
    }
    position
}

#[inline(always)]
fn total<S: Simd, const D: usize>(parts: &[Floats<S>; D]) -> Floats<S> {
    let mut total = parts[0];
    for &part in &parts[1..] {
        total += part;
    }
    total
}

/// Lane masks of the path through a simplex: `[axis][k - 1]` is set where vertex `k` has stepped along
/// `axis`. The first vertex has taken no step and the last has taken all, so neither needs a mask.
type StepMasks<S, const D: usize> = [[Mask<S>; 3]; D];

/// Finds the simplex that contains the skewed fractions `within`. Its vertices step along one axis after
/// another, largest fraction first, and an earlier axis wins a tie. So vertex `k` has stepped along each axis
/// that loses to fewer than `k` others.
#[inline(always)]
fn step_masks<S: Simd, const D: usize>(within: [Floats<S>; D]) -> StepMasks<S, D> {
    let always = Mask::splat(within[0].token(), true);
    let mut step_masks = [[always; 3]; D];
    for axis in 0..D {
        for other in 0..D {
            if other != axis {
                let wins = if other < axis {
                    within[other].simd_lt(within[axis])
                } else {
                    within[other].simd_le(within[axis])
                };
                let [none, one, two] = step_masks[axis];
                step_masks[axis] = [none.and(wins), none.or(one.and(wins)), one.or(two.and(wins))];
            }
        }
    }
    step_masks
}

/// The offset from a vertex to the point: `to_first`, minus the unskewed steps that the vertex has taken.
#[inline(always)]
fn to_vertex<S: Simd, const D: usize>(
    to_first: [Floats<S>; D],
    step_masks: &StepMasks<S, D>,
    vertex: usize,
) -> [Floats<S>; D] {
    let mut offset = to_first;
    if vertex == 0 {
        return offset;
    }
    for axis in 0..D {
        // What the offset gains if the vertex has not stepped along this axis, and if it has.
        let taken = vertex as f32;
        let (unstepped, stepped) = match (D, axis) {
            (2, 0) => (0.5 * taken, 0.5 * (taken - 1.0) - 1.0),
            (2, _) => (0.0, -1.0),
            (3, _) => (-0.5 * taken, 1.0 - 0.5 * taken),
            _ => (0.125 * taken, 0.125 * taken - 1.0),
        };
        offset[axis] = to_first[axis] + stepped;
        if vertex < D {
            offset[axis] =
                step_masks[axis][vertex - 1].select(offset[axis], to_first[axis] + unstepped);
        }
    }
    offset
}

/// The codes of up to four vertices, one a byte, starting at vertex number `from`.
#[inline(always)]
fn vertex_codes<S: Simd, const D: usize>(
    lattice: &Lattice<'_, S>,
    position: &Position<S, D>,
    from_repeat: &[Ints<S>; D],
    first: &[Floats<S>; D],
    step_masks: &StepMasks<S, D>,
    from: usize,
) -> Words<S> {
    let simd = lattice.simd;
    let mut total = Words::<S>::splat(simd, 0);
    let mut skewed = [total; D];
    for axis in 0..D {
        // Byte k is vertex `from + k`, and the last vertex has stepped along every axis.
        let base = if D == 2 && axis == 1 {
            Words::splat(simd, 0)
        } else {
            broadcast_byte(first[axis].to_int())
        };
        skewed[axis] = base + BYTES.unbounded_shl(8 * (D - from) as u32);
        for vertex in from + 1..D {
            skewed[axis] = step_masks[axis][vertex - 1]
                .select(skewed[axis] + (1 << (8 * vertex)), skewed[axis]);
        }
        total = total + skewed[axis];
    }
    let mut indices = [lattice.broadcast_index(0, 0); D];
    for axis in 0..D {
        // The floor of `unskew` is computed as `plus - minus`, so that both terms stay positive bytes.
        let repeat = broadcast_byte(from_repeat[axis]);
        let (plus, minus) = match D {
            // In 2D, y is relative to the point's cell. Rows 1 and 2 of the repeating pattern begin one cell
            // further back along x.
            2 if axis == 0 => {
                (skewed[0], from_repeat[1].simd_lt(1).select(skewed[1], Words::splat(simd, BYTES)))
            }
            2 => (skewed[1], Words::splat(simd, 0)),
            3 => ((total >> 1) & (0x7f * BYTES), skewed[axis]),
            _ => (skewed[axis], (((total + 7 * BYTES) >> 3) & (0x1f * BYTES)) + repeat),
        };
        indices[axis] = lattice.indices(axis, position.cell[axis], plus.sub_bytes(minus));
    }
    if D > 2 {
        let sublattice = if D == 3 {
            total & BYTES
        } else {
            Words::splat(simd, 0).sub_bytes(total) & (7 * BYTES)
        };
        indices[0] = indices[0].plus(sublattice * SUBLATTICE_STRIDE);
    }
    lattice.codes(&indices)
}

/// The component along `axis` of the gradient in byte `point`. Beyond 2D it is doubled.
#[inline(always)]
pub(crate) fn gradient_of<S: Simd, const D: usize>(
    codes: Words<S>,
    point: usize,
    axis: usize,
) -> Floats<S> {
    match D {
        2 => ((codes << (24 - 8 * point + 4 * axis) as u32).cast_signed() >> 28).to_float(),
        _ => doubled_sign(codes, point, axis),
    }
}

/// Adds one bump to `sum`. `inside` is the squared radius minus the squared distance to the vertex, and
/// `plane` is the dot product of the gradient and the offset.
#[inline(always)]
pub(crate) fn with_bump<S: Simd, const D: usize>(
    sum: Floats<S>,
    inside: Floats<S>,
    plane: Floats<S>,
) -> Floats<S> {
    let inside = inside.max(0.0);
    let squared = inside * inside;
    if D == 2 {
        (squared * squared).mul_add(plane, sum)
    } else {
        squared.mul_add(inside * plane, sum)
    }
}

/// Adds one vertex's bump and its derivatives to `sum`. The vertex's code is byte `point` of `codes`.
#[inline(always)]
fn add_bump<S: Simd, const D: usize>(
    sum: &mut DualVector<S>,
    codes: Words<S>,
    point: usize,
    offset: [Floats<S>; D],
) {
    let kernel = simplex_kernel(D);
    let mut gradient = offset;
    let mut inside = splat(offset[0].token(), kernel.radius_squared as f32);
    let mut plane = inside;
    for axis in 0..D {
        gradient[axis] = gradient_of::<S, D>(codes, point, axis);
        plane = if axis == 0 {
            gradient[0] * offset[0]
        } else {
            gradient[axis].mul_add(offset[axis], plane)
        };
        inside = (-offset[axis]).mul_add(offset[axis], inside);
    }
    sum.value = with_bump::<S, D>(sum.value, inside, plane);
    let inside = inside.max(0.0);
    let squared = inside * inside;
    let lower_power = if D == 2 { squared * inside } else { squared };
    for axis in 0..D.min(3) {
        let derivative = inside * gradient[axis] - plane * offset[axis] * (2 * kernel.power) as f32;
        sum.derivative[axis] = lower_power.mul_add(derivative, sum.derivative[axis]);
    }
}
