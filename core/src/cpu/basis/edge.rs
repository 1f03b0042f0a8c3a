//! The edge feature of cellular noise: the distance to the border of the Voronoi cell that a point lies in.
//!
//! The border is the nearest of the planes that lie halfway between that cell's feature point and each other
//! one.

use fearless_simd::Simd;

use super::BasisKernel;
use super::cellular::{
    FURTHEST, FeaturePoints, JITTER_UNIT, Surroundings, from_feature_point, jitter_of,
};
use crate::cpu::octave::lattice::Lattice;
use crate::cpu::octave::series::Series;
use crate::cpu::positions::site::Position;
use crate::recipe::{Basis, Cellular};
use crate::simd::lanes::{Floats, Words, splat};
use crate::simd::run::DualVector;

pub(crate) struct Edges;

impl BasisKernel for Edges {
    #[inline(always)]
    fn evaluate<S: Simd, const D: usize>(
        lattice: &Lattice<'_, S>,
        series: &Series,
        position: Position<S, D>,
    ) -> DualVector<S> {
        let simd = lattice.simd;
        let Basis::Cellular(kind) = series.basis else {
            return DualVector::flat(splat(simd, f32::NAN));
        };
        let cells = Surroundings::new(lattice, position);
        let (nearest, mut border) =
            (cells.search(kind.plain()).first, DualVector::flat(splat(simd, 9.0)));
        for reach in 0..FURTHEST + 1 {
            cells.visit_shell(
                reach,
                #[inline(always)]
                |hash, offset| lower(&mut border, kind, &nearest, hash, offset),
            );
            let needed = border.value.mul_add(2.0, nearest.distance.sqrt());
            if needed.simd_le(cells.to_side + reach as f32).all_true() {
                break;
            }
        }
        border = border.scaled(kind.gain() as f32);
        border.value -= 1.0;
        border
    }
}

/// Lowers `border` to the distance to the plane halfway between `nearest` and the feature point of the cell
/// with this `hash`, in the lanes where that plane is nearer.
#[inline(always)]
fn lower<S: Simd, const D: usize>(
    border: &mut DualVector<S>,
    kind: Cellular,
    nearest: &FeaturePoints<S, D>,
    hash: Words<S>,
    from_centre: [Floats<S>; D],
) {
    let zero = splat(border.value.token(), 0.0);
    let (mut gap, mut squared, mut along) = ([zero; D], zero, zero);
    for axis in 0..D {
        let offset = from_feature_point(kind, hash, axis, from_centre[axis]);
        // Subtracting the offsets of two close feature points would leave mostly rounding error. The hashes
        // give the fractional part of the gap between them exactly.
        let wrapped = jitter_of(nearest.hash - hash, axis);
        let wraps = ((jitter_of(nearest.hash, axis) - jitter_of(hash, axis) - wrapped)
            * JITTER_UNIT)
            .round_ties_even();
        let fraction =
            wrapped.mul_sub(kind.jitter as f32 * JITTER_UNIT, wraps * (1.0 - kind.jitter) as f32);
        gap[axis] = fraction + (offset - nearest.offset[axis] - fraction).round_ties_even();
        squared = gap[axis].mul_add(gap[axis], squared);
        along = gap[axis].mul_add(offset + nearest.offset[axis], along);
    }
    let inverse = splat(zero.token(), 1.0) / squared.max(1e-9).sqrt();
    let distance = along * inverse * 0.5;
    let is_lower = distance.simd_lt(border.value).and(!squared.simd_eq(0.0));
    border.value = is_lower.select(distance, border.value);
    for axis in 0..D {
        border.derivative[axis] = is_lower.select(gap[axis] * inverse, border.derivative[axis]);
    }
}
