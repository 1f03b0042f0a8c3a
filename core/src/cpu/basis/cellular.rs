//! Cellular noise: each cell holds one feature point, and the nearest two give the value.

use fearless_simd::Simd;

use super::BasisKernel;
use crate::cpu::octave::lattice::{Lattice, byte, hash_value};
use crate::cpu::octave::series::Series;
use crate::cpu::positions::site::Position;
use crate::recipe::noise::constants::JITTER_MULTIPLIERS;
use crate::recipe::{Basis, Cellular, Distance, Feature};
use crate::simd::lanes::{Floats, Ints, Lanes, Mask, Words, splat};
use crate::simd::run::DualVector;

/// No second nearest feature point lies further than this many cells.
pub(super) const FURTHEST: i32 = 3;
pub(super) const STRAY_UNIT: f32 = 1.0 / (1u64 << 32) as f32;

#[derive(Clone, Copy)]
pub(super) struct FeaturePoints<S: Simd, const D: usize> {
    /// Squared, if it is Euclidean.
    pub(super) distance: Floats<S>,
    pub(super) hash: Words<S>,
    /// From the feature point to the sampled point.
    pub(super) offset: [Floats<S>; D],
}

impl<S: Simd, const D: usize> FeaturePoints<S, D> {
    #[inline(always)]
    fn pick(mask: Mask<S>, chosen: &Self, mut other: Self) -> Self {
        other.distance = mask.select(chosen.distance, other.distance);
        other.hash = mask.select(chosen.hash, other.hash);
        for axis in 0..D {
            other.offset[axis] = mask.select(chosen.offset[axis], other.offset[axis]);
        }
        other
    }

    /// The distance, and how it changes as the sampled point moves.
    #[inline(always)]
    fn sample(&self, simd: S, metric: Distance) -> DualVector<S> {
        let euclidean = metric == Distance::Euclidean;
        let mut dual =
            DualVector::flat(if euclidean { self.distance.sqrt() } else { self.distance });
        let mut undecided = Mask::splat(simd, true);
        for axis in 0..D {
            let sign = self.offset[axis].simd_lt(0.0).select(splat(simd, -1.0), splat(simd, 1.0));
            let longest = undecided.and(self.offset[axis].abs().simd_eq(self.distance));
            undecided = undecided.and(!longest);
            dual.derivative[axis] = match metric {
                Distance::Euclidean => self.offset[axis] / dual.value.max(1e-20),
                Distance::Manhattan => sign,
                Distance::Chebyshev => longest.select(sign, splat(simd, 0.0)),
            };
        }
        dual
    }
}

/// The nearest two feature points so far.
pub(super) struct Search<S: Simd, const D: usize> {
    kind: Cellular,
    pub(super) first: FeaturePoints<S, D>,
    second: FeaturePoints<S, D>,
}

impl<S: Simd, const D: usize> Search<S, D> {
    #[inline(always)]
    fn new(simd: S, kind: Cellular) -> Self {
        let none = FeaturePoints {
            distance: splat(simd, f32::MAX),
            hash: Words::<S>::splat(simd, 0),
            offset: [splat(simd, 0.0); D],
        };
        Self { kind, first: none, second: none }
    }

    /// Considers the feature point of a cell, given the offset from that cell's centre.
    #[inline(always)]
    fn consider(&mut self, hash: Words<S>, mut offset: [Floats<S>; D]) {
        for axis in 0..D {
            offset[axis] = from_feature_point(self.kind, hash, axis, offset[axis]);
        }
        let [x, y, z] = [offset[0], offset[1], offset[D - 1]];
        let distance = match (self.kind.distance, D) {
            (Distance::Euclidean, 2) => y.mul_add(y, x * x),
            (Distance::Euclidean, _) => z.mul_add(z, y.mul_add(y, x * x)),
            (Distance::Manhattan, 2) => x.abs() + y.abs(),
            (Distance::Manhattan, _) => x.abs() + y.abs() + z.abs(),
            (Distance::Chebyshev, _) => x.abs().max(y.abs()).max(z.abs()),
        };
        let found = FeaturePoints { distance, hash, offset };
        let is_first = distance.simd_lt(self.first.distance);
        let beaten = FeaturePoints::pick(is_first, &self.first, found);
        let second_distance = self.second.distance.min(self.first.distance.max(distance));
        self.second = FeaturePoints::pick(
            beaten.distance.simd_lt(self.second.distance),
            &beaten,
            self.second,
        );
        self.second.distance = second_distance;
        self.first = FeaturePoints {
            distance: self.first.distance.min(distance),
            ..FeaturePoints::pick(is_first, &found, self.first)
        };
    }
}

/// Turns an offset from the centre of a cell into one from its feature point, along `axis`.
#[inline(always)]
pub(crate) fn from_feature_point<S: Simd>(
    kind: Cellular,
    hash: Words<S>,
    axis: usize,
    offset: Floats<S>,
) -> Floats<S> {
    stray(hash, axis).mul_add(-kind.jitter as f32 * STRAY_UNIT, offset)
}

/// How far a hash puts its feature point from the centre of its cell, in [`STRAY_UNIT`]s.
#[inline(always)]
pub(super) fn stray<S: Simd>(hash: Words<S>, axis: usize) -> Floats<S> {
    (hash * JITTER_MULTIPLIERS[axis]).cast_signed().to_float()
}

/// Where no feature point that is `outside` or further away could change the result, given the
/// distances of the nearest two so far.
#[inline(always)]
pub(crate) fn settled<S: Simd>(
    kind: Cellular,
    [first, second]: [Floats<S>; 2],
    outside: Floats<S>,
) -> Mask<S> {
    let needed = if matches!(kind.feature, Feature::F1 | Feature::Value) { first } else { second };
    needed.simd_le(if kind.distance == Distance::Euclidean { outside * outside } else { outside })
}

impl Cellular {
    /// Euclidean F1, which the kernels have a leaner copy for.
    #[inline(always)]
    pub(crate) fn plain(self) -> Self {
        Self { feature: Feature::F1, distance: Distance::Euclidean, ..self }
    }
}

/// With `PLAIN`, the kind is known to be Euclidean F1, and the rest is compiled away.
pub(crate) struct Cells<const PLAIN: bool>;

impl<const PLAIN: bool> BasisKernel for Cells<PLAIN> {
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
        let kind = if PLAIN { kind.plain() } else { kind };
        let search = Surroundings::new(lattice, position).search(kind);
        let first = search.first.sample(simd, kind.distance);
        let mut distance = match kind.feature {
            Feature::Value => return DualVector::flat(hash_value(search.first.hash)),
            Feature::F1 | Feature::Edge => first,
            Feature::F2 | Feature::F2MinusF1 => search.second.sample(simd, kind.distance),
        };
        if kind.feature == Feature::F2MinusF1 {
            distance.value -= first.value;
            for axis in 0..D {
                distance.derivative[axis] -= first.derivative[axis];
            }
        }
        distance = distance.scaled(kind.gain() as f32);
        distance.value -= 1.0;
        distance
    }
}

/// The cells around a point.
pub(super) struct Surroundings<'a, S: Simd, const D: usize> {
    lattice: &'a Lattice<'a, S>,
    cell: [Ints<S>; D],
    from_centre: [Floats<S>; D],
    /// From the point to the nearest side of its own cell.
    pub(super) to_side: Floats<S>,
}

impl<'a, S: Simd, const D: usize> Surroundings<'a, S, D> {
    #[inline(always)]
    pub(super) fn new(lattice: &'a Lattice<'a, S>, position: Position<S, D>) -> Self {
        let (mut from_centre, mut to_side) = (position.fraction, splat(lattice.simd, 0.5));
        for part in &mut from_centre {
            *part -= 0.5;
            to_side = to_side.min(-part.abs() + 0.5);
        }
        Self { lattice, cell: position.cell, from_centre, to_side }
    }

    /// Widens the search until nothing outside it can be nearer. It seldom needs a second round.
    #[inline(always)]
    pub(super) fn search(&self, kind: Cellular) -> Search<S, D> {
        let mut search = Search::new(self.lattice.simd, kind);
        self.visit_neighbours(
            i8::from(D == 3),
            #[inline(always)]
            |hash, offset| search.consider(hash, offset),
        );
        for reach in 1..FURTHEST {
            let nearest = [search.first.distance, search.second.distance];
            if settled(kind, nearest, self.to_side + reach as f32).all_true() {
                break;
            }
            self.visit_shell(
                reach + 1,
                #[inline(always)]
                |hash, offset| search.consider(hash, offset),
            );
        }
        search
    }

    /// Gives `visit` the hash of a cell and the point's offset from its centre: for its own and those
    /// that touch it, up to `depth` steps away along z. It hashes a row of three at a time.
    #[inline(always)]
    pub(super) fn visit_neighbours(
        &self,
        depth: i8,
        mut visit: impl FnMut(Words<S>, [Floats<S>; D]),
    ) {
        let Self { lattice, cell, from_centre, .. } = *self;
        let column = lattice.column::<D>(lattice.around(0, cell[0], [-1, 0, 1, 0]));
        let mut offset = from_centre;
        for z in -depth..depth + 1 {
            let slab = lattice.around(D - 1, cell[D - 1], [z; 4]);
            offset[D - 1] = from_centre[D - 1] - f32::from(z);
            for y in -1..2 {
                offset[1] = from_centre[1] - f32::from(y);
                let codes =
                    lattice.codes_in(&column, &[lattice.around(1, cell[1], [y; 4]), slab][..D - 1]);
                for x in 0..3 {
                    offset[0] = from_centre[0] - (x as f32 - 1.0);
                    visit(byte(codes, x), offset);
                }
            }
        }
    }

    /// Like `visit_neighbours`, but visits the cells that are exactly `reach` steps away on their furthest
    /// axis.
    #[inline(always)]
    pub(super) fn visit_shell(&self, reach: i32, mut visit: impl FnMut(Words<S>, [Floats<S>; D])) {
        let (lattice, side) = (self.lattice, 2 * reach + 1);
        for number in 0..side.pow(D as u32) {
            let steps: [i32; 3] = [
                number % side - reach,
                number / side % side - reach,
                number / (side * side) - reach,
            ];
            if steps[..D].iter().all(|step| step.abs() < reach) {
                continue;
            }
            let (mut indices, mut offset) = ([lattice.level_with(0, 0); D], self.from_centre);
            for axis in 0..D {
                let cell = lattice.wraps[axis].cell(self.cell[axis] + steps[axis]);
                indices[axis] = lattice.around(axis, cell, [0; 4]);
                offset[axis] -= steps[axis] as f32;
            }
            visit(byte(lattice.codes(&indices), 0), offset);
        }
    }
}
