//! The stripes that erosion carves with. See [`Basis::Stripes`](crate::recipe::Basis::Stripes).

use fearless_simd::Simd;

use super::BasisKernel;
use super::cellular::{Surroundings, from_feature_point};
use crate::cpu::octave::lattice::Lattice;
use crate::cpu::octave::series::Series;
use crate::cpu::positions::site::Position;
use crate::recipe::Cellular;
use crate::recipe::noise::constants::WAVE_REACH;
use crate::simd::lanes::splat;
use crate::simd::run::DualVector;
use crate::simd::waves::{cos_of_turns, sin_of_turns};

const FALL_OFF: f32 = (-1.0 / (WAVE_REACH * WAVE_REACH)) as f32;

pub(crate) struct Stripes;

impl BasisKernel for Stripes {
    #[inline(always)]
    fn evaluate<S: Simd, const D: usize>(
        lattice: &Lattice<'_, S>,
        _: &Series,
        position: Position<S, D>,
    ) -> DualVector<S> {
        let (turn, zero) = (position.fraction[D - 1], splat(lattice.simd, 0.0));
        let (right, down) = (cos_of_turns(turn), sin_of_turns(turn));
        let (mut cosine, mut sine, mut weights) = (zero, zero, zero);
        let Position { cell, fraction } = position;
        let in_plane = Position { cell: [cell[0], cell[1]], fraction: [fraction[0], fraction[1]] };
        Surroundings::new(lattice, in_plane).visit_neighbours(
            0,
            #[inline(always)]
            |hash, offset| {
                let x = from_feature_point(Cellular::OF_WAVES, hash, 0, offset[0]);
                let y = from_feature_point(Cellular::OF_WAVES, hash, 1, offset[1]);
                let bump = x.mul_add(x, y * y).mul_add(FALL_OFF, 1.0).max(0.0);
                let (weight, phase) = (bump * bump * bump, y.mul_sub(right, x * down));
                cosine = weight.mul_add(cos_of_turns(phase), cosine);
                sine = weight.mul_add(sin_of_turns(phase), sine);
                weights += weight;
            },
        );
        DualVector { value: cosine / weights, derivative: [sine / weights, zero, zero] }
    }
}
