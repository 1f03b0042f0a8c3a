//! The walk of cellular noise.
//!
//! Down a column, the distance along x and z to each nearby feature point stays the same, so it is computed
//! once a cell. The walk searches only a texel's own cell and those that touch it. The few texels that need a
//! wider search are left to the general stage.

use fearless_simd::Simd;

use super::{RowCache, Walk};
use crate::cpu::basis::cellular::{from_feature_point, settled};
use crate::cpu::octave::lattice::{Lattice, byte, hash_value};
use crate::recipe::{Cellular, Distance, Feature};
use crate::simd::lanes::{Floats, Lanes, Words, splat};
use crate::simd::level::vectorized;
use crate::simd::run::{Plane, SIDE};

/// Adds the octave to `sum`, except at texels that need a wider search. Returns a bit mask of those for each
/// row.
pub(super) fn add(walk: &Walk<'_>, kind: Cellular, sum: &mut Plane<f32>) -> [u32; SIDE] {
    let level = walk.series.level;
    match (kind == kind.plain(), walk.series.dims) {
        (true, 2) => vectorized!(level, simd => add_in::<_, 1>(simd, walk, kind.plain(), sum)),
        (true, _) => vectorized!(level, simd => add_in::<_, 3>(simd, walk, kind.plain(), sum)),
        (false, 2) => vectorized!(level, simd => add_in::<_, 1>(simd, walk, kind, sum)),
        (false, _) => vectorized!(level, simd => add_in::<_, 3>(simd, walk, kind, sum)),
    }
}

/// The feature points of three neighbouring cells along x, relative to a column.
#[derive(Clone, Copy)]
struct Three<S: Simd> {
    /// The distance from each feature point to the column, along x and z. A Euclidean distance is kept
    /// squared.
    across: [Floats<S>; 3],
    /// The offset from each feature point to the centre of its cell, along y.
    along: [Floats<S>; 3],
    hashes: Words<S>,
}

/// Extends a distance by the `component` along one more axis. A Euclidean distance stays squared.
#[inline(always)]
fn extended<S: Simd>(metric: Distance, distance: Floats<S>, component: Floats<S>) -> Floats<S> {
    match metric {
        Distance::Euclidean => component.mul_add(component, distance),
        Distance::Manhattan => distance + component.abs(),
        Distance::Chebyshev => distance.max(component.abs()),
    }
}

/// The kernel of `add`. `SLABS` is the number of cells that are searched along z: 1 in 2D, and 3 in 3D.
#[inline(always)]
fn add_in<S: Simd, const SLABS: usize>(
    simd: S,
    walk: &Walk<'_>,
    kind: Cellular,
    sum: &mut Plane<f32>,
) -> [u32; SIDE] {
    let Walk { series, octave, columns, rows, zw: [z, _], extent, .. } = *walk;
    let lattice = Lattice { simd, tables: &series.tables, wraps: &octave.wraps };
    let (spans, zero, mut left_out) = (rows.spans, splat(simd, 0.0), [0; SIDE]);
    let (weight, gain) = (octave.weight, kind.gain() as f32);
    let mut kept = RowCache::new(
        [Three { across: [zero; 3], along: [zero; 3], hashes: zero.to_bits() }; SLABS],
    );
    for index in extent.vectors::<S>() {
        let column =
            lattice.column::<2>(lattice.around(0, columns.cells.load(simd, index), [-1, 0, 1, 0]));
        let x = columns.fractions.load::<S, Floats<S>>(simd, index) - 0.5;
        let off_centre = x.abs().max(if SLABS > 1 { (z.fraction - 0.5).abs() } else { 0.0 });
        kept.clear();
        for span in spans {
            let cells = kept.around(
                rows.cells[span.start],
                &octave.wraps[1],
                0,
                #[inline(always)]
                |y, slabs| {
                    for (step, three) in (-1..).zip(slabs) {
                        let slab =
                            lattice.around(2, Lanes::splat(simd, z.cell.cast_signed()), [step; 4]);
                        three.hashes = lattice.codes_in(
                            &column,
                            &[lattice.broadcast_index(1, y), slab][..SLABS.min(2)],
                        );
                        for point in 0..3 {
                            let hash = byte(three.hashes, point);
                            let mut across = extended(
                                kind.distance,
                                zero,
                                from_feature_point(kind, hash, 0, x - (point as f32 - 1.0)),
                            );
                            if SLABS > 1 {
                                let from_centre = splat(simd, z.fraction - 0.5 - f32::from(step));
                                across = extended(
                                    kind.distance,
                                    across,
                                    from_feature_point(kind, hash, 2, from_centre),
                                );
                            }
                            (three.across[point], three.along[point]) =
                                (across, from_feature_point(kind, hash, 1, zero));
                        }
                    }
                },
            );
            for row in span.start..span.end.min(SIDE) {
                let y = rows.fractions[row] - 0.5;
                let (near, far, step) =
                    if y < 0.0 { (cells[0], cells[2], -1.0) } else { (cells[2], cells[0], 1.0) };
                let mut nearest =
                    Nearest::new(simd).among(kind, cells[1], y).among(kind, near, y - step);
                // The far row of cells seldom holds a nearer point. The margin is more than rounding can move one.
                if settled(kind, nearest.distances, splat(simd, y.abs() + 0.499)).all_true() {
                    sum[row].add(index, nearest.value(kind, gain), weight);
                    continue;
                }
                nearest = nearest.among(kind, far, y + step);
                let is_settled = settled(kind, nearest.distances, -off_centre.max(y.abs()) + 1.5);
                sum[row].add(index, is_settled.select(nearest.value(kind, gain), zero), weight);
                left_out[row] |= (!is_settled).bits() << (index * Floats::<S>::LEN % SIDE);
            }
        }
    }
    left_out
}

/// The nearest two feature points that a search has found so far.
#[derive(Clone, Copy)]
struct Nearest<S: Simd> {
    distances: [Floats<S>; 2],
    /// The hash of the nearest one. It is kept only for `Feature::Value`.
    hash: Words<S>,
}

impl<S: Simd> Nearest<S> {
    #[inline(always)]
    fn new(simd: S) -> Self {
        Self { distances: [splat(simd, f32::MAX); 2], hash: Words::splat(simd, 0) }
    }

    /// Goes on with one row of `cells`, for a texel at the offset `y` from their centres.
    #[inline(always)]
    fn among<const SLABS: usize>(self, kind: Cellular, cells: &[Three<S>; SLABS], y: f32) -> Self {
        let Self { distances: [mut first, mut second], mut hash } = self;
        for three in cells {
            for point in 0..3 {
                let distance = extended(kind.distance, three.across[point], three.along[point] + y);
                if kind.feature == Feature::Value {
                    hash = distance.simd_lt(first).select(byte(three.hashes, point), hash);
                }
                (first, second) = (first.min(distance), second.min(first.max(distance)));
            }
        }
        Self { distances: [first, second], hash }
    }

    #[inline(always)]
    fn value(self, kind: Cellular, gain: f32) -> Floats<S> {
        let [mut first, mut second] = self.distances;
        if kind.distance == Distance::Euclidean {
            (first, second) = (first.sqrt(), second.sqrt());
        }
        match kind.feature {
            Feature::Value => hash_value(self.hash),
            Feature::F1 | Feature::Edge | Feature::Offset => first.mul_add(gain, -1.0),
            Feature::F2 => second.mul_add(gain, -1.0),
            Feature::F2MinusF1 => (second - first).mul_add(gain, -1.0),
        }
    }
}
