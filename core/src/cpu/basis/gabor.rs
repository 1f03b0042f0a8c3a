//! Gabor noise: a plane wave through each feature point, blended under windows that overlap.

use fearless_simd::Simd;

use super::BasisKernel;
use super::cellular::{JITTER_UNIT, Surroundings, from_feature_point};
use crate::cpu::octave::lattice::Lattice;
use crate::cpu::octave::series::Series;
use crate::cpu::positions::site::Position;
use crate::recipe::noise::constants::{WAVE_MULTIPLIERS, WAVE_REACH, WAVES_A_CELL};
use crate::recipe::{Basis, Cellular, Gabor};
use crate::simd::lanes::{Floats, Words, splat};
use crate::simd::run::DualVector;
use crate::simd::waves::{cos_of_turns, sin_of_turns};

const FALL_OFF: f32 = (-1.0 / (WAVE_REACH * WAVE_REACH)) as f32;
const RADIANS_A_CELL: f32 = (std::f64::consts::TAU * WAVES_A_CELL) as f32;

pub(crate) struct GaborWaves;

impl BasisKernel for GaborWaves {
    #[inline(always)]
    fn evaluate<S: Simd, const D: usize>(
        lattice: &Lattice<'_, S>,
        series: &Series,
        position: Position<S, D>,
    ) -> DualVector<S> {
        let zero = splat(lattice.simd, 0.0);
        let Basis::Gabor(kind) = series.basis else {
            return DualVector::flat(splat(lattice.simd, f32::NAN));
        };
        let (mut waves, mut windows) = (DualVector::flat(zero), DualVector::flat(zero));
        Surroundings::new(lattice, position).visit_neighbours(
            i8::from(D == 3),
            #[inline(always)]
            |hash, mut offset| {
                let direction = direction::<S, D>(kind, hash);
                let mut along = zero;
                for axis in 0..D {
                    offset[axis] = from_feature_point(Cellular::OF_WAVES, hash, axis, offset[axis]);
                    along = offset[axis].mul_add(direction[axis], along);
                }
                let turns = along.mul_add(WAVES_A_CELL as f32, fraction_of(hash, 0));
                let (window, cosine) = (window(offset), cos_of_turns(turns));
                let slope = sin_of_turns(turns) * window.value * -RADIANS_A_CELL;
                waves.value = window.value.mul_add(cosine, waves.value);
                windows.value += window.value;
                for axis in 0..D {
                    waves.derivative[axis] +=
                        window.derivative[axis].mul_add(cosine, slope * direction[axis]);
                    windows.derivative[axis] += window.derivative[axis];
                }
            },
        );
        let mut mean = DualVector::flat(waves.value / windows.value);
        for axis in 0..D {
            mean.derivative[axis] =
                (waves.derivative[axis] - mean.value * windows.derivative[axis]) / windows.value;
        }
        mean
    }
}

/// The phase (0), the turn (1) or the tilt (2) that a hash gives its wave, in -0.5..0.5.
#[inline(always)]
fn fraction_of<S: Simd>(hash: Words<S>, number: usize) -> Floats<S> {
    (hash * WAVE_MULTIPLIERS[number]).cast_signed().to_float() * JITTER_UNIT
}

/// The unit vector across the wave of the cell that has this hash.
#[inline(always)]
fn direction<S: Simd, const D: usize>(kind: Gabor, hash: Words<S>) -> [Floats<S>; 3] {
    let turn = fraction_of::<S>(hash, 1).mul_add(kind.spread as f32 / 2.0, kind.direction as f32);
    let (right, down) = (cos_of_turns(turn), sin_of_turns(turn));
    if D == 2 {
        return [right, down, splat(turn.token(), 0.0)];
    }
    let out_of_plane = fraction_of::<S>(hash, 2) * (2.0 * kind.spread as f32);
    let in_plane = (-out_of_plane).mul_add(out_of_plane, 1.0).sqrt();
    [in_plane * right, in_plane * down, out_of_plane]
}

/// The weight of a wave at this offset from its feature point.
#[inline(always)]
fn window<S: Simd, const D: usize>(offset: [Floats<S>; D]) -> DualVector<S> {
    let mut product = DualVector::flat(splat(offset[0].token(), 1.0));
    for axis in 0..D {
        let bump = (offset[axis] * offset[axis]).mul_add(FALL_OFF, 1.0).max(0.0);
        let (factor, slope) = (bump * bump * bump, bump * bump * offset[axis] * (6.0 * FALL_OFF));
        for earlier in 0..axis {
            product.derivative[earlier] *= factor;
        }
        product.derivative[axis] = product.value * slope;
        product.value *= factor;
    }
    product
}
