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
    for index in extent.vectors::<S>() {
        let column =
            lattice.column::<2>(lattice.around(0, columns.cells.load(simd, index), [-1, 0, 1, 0]));
        let x = columns.fractions.load::<S, Floats<S>>(simd, index) - 0.5;
        let off_centre = x.abs().max(if SLABS > 1 { (z.fraction - 0.5).abs() } else { 0.0 });
        let mut kept = RowCache::new(
            [Three { across: [zero; 3], along: [zero; 3], hashes: zero.to_bits() }; SLABS],
        );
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
                let ([first, second], hash) = nearest(simd, kind, cells, y);
                let is_settled = settled(kind, [first, second], -off_centre.max(y.abs()) + 1.5);
                let is_euclidean = kind.distance == Distance::Euclidean;
                let first = if is_euclidean { first.sqrt() } else { first };
                let value = match kind.feature {
                    Feature::Value => hash_value(hash),
                    Feature::F1 | Feature::Edge | Feature::Offset => first.mul_add(gain, -1.0),
                    Feature::F2 | Feature::F2MinusF1 => {
                        let second = if is_euclidean { second.sqrt() } else { second };
                        (second - if kind.feature == Feature::F2 { zero } else { first })
                            .mul_add(gain, -1.0)
                    }
                };
                sum[row].add(index, is_settled.select(value, zero), weight);
                left_out[row] |= (!is_settled).bits() << (index * Floats::<S>::LEN % SIDE);
            }
        }
    }
    left_out
}

/// The distances to the nearest two feature points, for a texel at offset `y` from the middle cell's centre.
/// The nearest one's hash is also returned, but only for `Feature::Value`.
#[inline(always)]
fn nearest<S: Simd, const SLABS: usize>(
    simd: S,
    kind: Cellular,
    cells: [&[Three<S>; SLABS]; 3],
    y: f32,
) -> ([Floats<S>; 2], Words<S>) {
    let (mut first, mut second) = (splat(simd, f32::MAX), splat(simd, f32::MAX));
    let mut hash = Words::<S>::splat(simd, 0);
    for step in 0..3 {
        let from_centre = y - (step as i32 - 1) as f32;
        for three in cells[step] {
            for point in 0..3 {
                let distance =
                    extended(kind.distance, three.across[point], three.along[point] + from_centre);
                if kind.feature == Feature::Value {
                    hash = distance.simd_lt(first).select(byte(three.hashes, point), hash);
                }
                (first, second) = (first.min(distance), second.min(first.max(distance)));
            }
        }
    }
    ([first, second], hash)
}
