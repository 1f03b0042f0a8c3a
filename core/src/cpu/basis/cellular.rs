//! Cellular (Worley) noise: each cell holds one feature point, and the nearest two give the value.

use fearless_simd::Simd;

use super::BasisKernel;
use crate::cpu::octave::lattice::{Lattice, byte, hash_value};
use crate::cpu::octave::series::Series;
use crate::cpu::positions::site::Position;
use crate::recipe::noise::constants::JITTER_MULTIPLIERS;
use crate::recipe::{Basis, Cellular, Distance, Feature};
use crate::simd::lanes::{Floats, Ints, Lanes, Mask, Words, splat};
use crate::simd::run::DualVector;

/// The search radius, in cells. The second nearest feature point is never further away than this.
pub(super) const FURTHEST: i32 = 3;
/// The unit of `jitter_of`: 2^-32 of a cell, at full jitter.
pub(super) const JITTER_UNIT: f32 = 1.0 / (1u64 << 32) as f32;

/// One feature point for each lane, as seen from that lane's sampled point.
#[derive(Clone, Copy)]
pub(super) struct FeaturePoints<S: Simd, const D: usize> {
    /// The distance to the sampled point. A Euclidean distance is kept squared.
    pub(super) distance: Floats<S>,
    pub(super) hash: Words<S>,
    /// The offset from the feature point to the sampled point.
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

    /// The true (not squared) distance, and its derivatives with respect to the sampled point.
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

/// The state of a search: the nearest two feature points found so far.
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

    /// Updates the nearest two with one cell's feature point. `offset` runs from that cell's centre to the
    /// sampled point.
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

/// Converts an offset from a cell's centre into an offset from its feature point, along `axis`.
#[inline(always)]
pub(crate) fn from_feature_point<S: Simd>(
    kind: Cellular,
    hash: Words<S>,
    axis: usize,
    offset: Floats<S>,
) -> Floats<S> {
    jitter_of(hash, axis).mul_add(-kind.jitter as f32 * JITTER_UNIT, offset)
}

/// The jitter that a hash gives its feature point along `axis`: the offset from the cell's centre, in
/// [`JITTER_UNIT`]s.
#[inline(always)]
pub(super) fn jitter_of<S: Simd>(hash: Words<S>, axis: usize) -> Floats<S> {
    (hash * JITTER_MULTIPLIERS[axis]).cast_signed().to_float()
}

/// The lanes whose search is finished: given the distances of the nearest two so far, no feature point at
/// distance `outside` or more could change the result. `outside` is never squared.
#[inline(always)]
pub(crate) fn settled<S: Simd>(
    kind: Cellular,
    [first, second]: [Floats<S>; 2],
    outside: Floats<S>,
) -> Mask<S> {
    let needed = if matches!(kind.feature, Feature::F1 | Feature::Value | Feature::Offset) {
        first
    } else {
        second
    };
    needed.simd_le(if kind.distance == Distance::Euclidean { outside * outside } else { outside })
}

impl Cellular {
    /// This kind with its feature and distance set to Euclidean F1, for which the kernels have a specialised
    /// copy.
    #[inline(always)]
    pub(crate) fn plain(self) -> Self {
        Self { feature: Feature::F1, distance: Distance::Euclidean, ..self }
    }
}

/// The kernel of cellular noise. With `PLAIN`, the kind is known to be Euclidean F1, and the code for other
/// kinds is compiled away.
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
            Feature::Offset => {
                let mut offset = DualVector::flat(splat(simd, 0.0));
                offset.derivative[..D].copy_from_slice(&search.first.offset);
                return offset;
            }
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

/// Visits and searches the cells around each lane's point.
pub(super) struct Surroundings<'a, S: Simd, const D: usize> {
    lattice: &'a Lattice<'a, S>,
    cell: [Ints<S>; D],
    from_centre: [Floats<S>; D],
    /// The distance from the point to the nearest side of its own cell.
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

    /// Finds the nearest feature points. It searches the neighbouring cells, and then one shell of cells
    /// after another until nothing outside can be nearer. The neighbours are usually enough.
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

    /// Calls `visit` for the point's own cell and each that touches it, up to `depth` cells away along z. The
    /// arguments are the cell's hash and the offset from its centre to the point. Three cells along x are
    /// hashed at a time.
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
            let (mut indices, mut offset) = ([lattice.broadcast_index(0, 0); D], self.from_centre);
            for axis in 0..D {
                let cell = lattice.wraps[axis].cell(self.cell[axis] + steps[axis]);
                indices[axis] = lattice.around(axis, cell, [0; 4]);
                offset[axis] -= steps[axis] as f32;
            }
            visit(byte(lattice.codes(&indices), 0), offset);
        }
    }
}
