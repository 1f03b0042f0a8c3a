//! Wraps the cells of an octave's lattice, and hashes lattice points into codes.
//!
//! Each lane hashes four points at once, one in each of its bytes. A table of 256 bytes fits in four AVX-512
//! registers, so a look-up for 64 points is two shuffles, with no gather.

use fearless_simd::prelude::*;

use crate::plan::{AxisMap, Code, Codes, FieldPlan, Squares};
use crate::recipe::{Permutation, limits};
use crate::simd::lanes::{Floats, Ints, Lanes, Words, halves};
use crate::simd::shuffle::{ByteTable, broadcast_byte, gather, look_up, to_top_byte};

/// The look-up tables that hash the lattice of one basis.
pub(crate) struct Tables {
    /// The permutation and the codes as tables for byte shuffles. They are valid only if `is_wide` is false.
    narrow: [ByteTable; 2],
    /// The permutation of 256 entries, followed by its first entry again, so that two neighbours are one load.
    pub(crate) looped: [u8; 257],
    pub(crate) permutation: Permutation,
    /// The code for each entry of the permutation. The first three are repeated at the end, so that four
    /// neighbours are one load.
    pub(crate) codes: Vec<u8>,
    pub(crate) meaning: Code,
    /// The unit gradients that `Code::Vector` indexes. It is empty if the field has other gradients.
    pub(crate) vectors: Vec<[f32; 4]>,
    /// The codes of every 2x2 square. They are built only where loading them is quicker than shuffles, and
    /// the bake is large enough to repay building them.
    pub(crate) squares: Option<Box<Squares>>,
}

impl Tables {
    pub(crate) fn new(plan: &FieldPlan, codes: &Codes, has_squares: bool) -> Self {
        let permutation = plan.field.table.clone();
        let narrow = [
            ByteTable::new(std::array::from_fn(|index| permutation.entries()[index] as u8)),
            ByteTable::new(std::array::from_fn(|index| codes.bytes[index])),
        ];
        Self {
            looped: std::array::from_fn(|index| narrow[0].bytes[index % 256]),
            narrow,
            codes: [&codes.bytes[..], &codes.bytes[..3]].concat(),
            meaning: codes.meaning,
            vectors: plan.vectors.clone(),
            squares: has_squares.then(|| codes.squares(&permutation)),
            permutation,
        }
    }

    /// Whether the permutation has more than 256 entries, so that an index does not fit in a byte.
    #[inline(always)]
    pub(crate) fn is_wide(&self) -> bool {
        self.permutation.size() > 256
    }

    /// The permutation as bytes. It is valid only if `is_wide` is false.
    #[inline(always)]
    pub(crate) fn bytes(&self) -> &[u8; 256] {
        &self.narrow[0].bytes
    }
}

/// How one axis of an octave repeats.
#[derive(Clone, Copy)]
pub(crate) struct Wrap {
    pub(crate) period: i32,
    inverse: f32,
    pub(crate) shift: i32,
    /// Whether cells need an explicit wrap. If not, integer overflow and the table's own wrap are enough.
    pub(crate) tiled: bool,
}

impl Wrap {
    pub(crate) fn new(map: &AxisMap) -> Self {
        let tiled = map.period != limits::TABLE_SIZE || map.shift != 0;
        Self {
            period: map.period.cast_signed(),
            inverse: 1.0 / map.period as f32,
            shift: map.shift.cast_signed(),
            tiled,
        }
    }

    /// Wraps any cell into `0..period`, or returns it unchanged on an untiled axis. The number of whole
    /// periods is estimated in f32, which can be off by one, and then corrected.
    #[inline(always)]
    pub(crate) fn cell<S: Simd>(&self, cell: Ints<S>) -> Ints<S> {
        let Self { period, inverse, tiled, .. } = *self;
        if !tiled {
            return cell;
        }
        let turns: Ints<S> = (cell.to_float() * inverse).floor().to_int();
        let near = cell - turns * period;
        let to_top_byte = near.simd_lt(0).select(near + period, near);
        to_top_byte.simd_lt(period).select(to_top_byte, to_top_byte - period)
    }
}

/// The table indices of four points along one axis.
#[derive(Clone, Copy)]
pub(crate) struct Indices<S: Simd> {
    bytes: Words<S>,
    /// The inputs from which a wide table recomputes full indices: the cell, the steps and the addend of
    /// `plus`.
    parts: [Words<S>; 3],
}

impl<S: Simd> Indices<S> {
    /// Adds one byte of `extra` to each of the four indices, after the wrap.
    #[inline(always)]
    pub(crate) fn plus(self, extra: Words<S>) -> Self {
        Self { bytes: self.bytes.add_bytes(extra), parts: [self.parts[0], self.parts[1], extra] }
    }
}

/// The x indices of four points, and the first permutation look-up of each. All lattice points with the same
/// x share that look-up.
#[derive(Clone, Copy)]
pub(crate) struct Column<S: Simd> {
    x: Indices<S>,
    hashes: Words<S>,
}

/// The lattice of one octave.
#[derive(Clone, Copy)]
pub(crate) struct Lattice<'a, S: Simd> {
    pub(crate) simd: S,
    pub(crate) tables: &'a Tables,
    pub(crate) wraps: &'a [Wrap; 4],
}

impl<S: Simd> Lattice<'_, S> {
    /// The indices along `axis` of four points near a wrapped `cell`. Each byte of `steps` is one point's
    /// signed offset in cells, which must be -1, 0 or 1 on a tiled axis.
    #[inline(always)]
    pub(crate) fn indices(&self, axis: usize, cell: Ints<S>, steps: Words<S>) -> Indices<S> {
        let Wrap { period, shift, tiled, .. } = self.wraps[axis];
        let simd = self.simd;
        let parts = [cell.cast_unsigned(), steps, Words::<S>::splat(simd, 0)];
        if !tiled {
            return Indices { bytes: broadcast_byte(cell).add_bytes(steps), parts };
        }
        let turn = S::i8s::splat(simd, period as i8);
        let steps = Words(
            halves!(steps = steps, ahead = broadcast_byte((-cell + period).min(2)), behind = broadcast_byte(-cell.min(2)) => {
                let [steps, ahead, behind]: [S::i8s; 3] = [steps.bitcast(), ahead.bitcast(), behind.bitcast()];
                steps.simd_ge(ahead).select(steps - turn, steps.simd_lt(behind).select(steps + turn, steps)).bitcast()
            }),
        );
        Indices { bytes: broadcast_byte(cell + shift).add_bytes(steps), parts }
    }

    /// Like `indices`, but every lane takes the same steps.
    #[inline(always)]
    pub(crate) fn around(&self, axis: usize, cell: Ints<S>, steps: [i8; 4]) -> Indices<S> {
        let steps = Words::<S>::splat(self.simd, u32::from_le_bytes(bytemuck::cast(steps)));
        self.indices(axis, cell, steps)
    }

    /// The index of one wrapped `cell` along `axis`, broadcast to all four points of every lane.
    #[inline(always)]
    pub(crate) fn broadcast_index(&self, axis: usize, cell: i32) -> Indices<S> {
        let (simd, index) = (self.simd, (cell + self.wraps[axis].shift) as u8);
        let zero = Words::splat(simd, 0);
        Indices {
            bytes: Words::splat(simd, u32::from_le_bytes([index; 4])),
            parts: [Words::splat(simd, cell.cast_unsigned()), zero, zero],
        }
    }

    #[inline(always)]
    pub(crate) fn column<const D: usize>(&self, x: Indices<S>) -> Column<S> {
        Column {
            x,
            hashes: if D == 1 {
                x.bytes
            } else {
                look_up(self.simd, &self.tables.narrow[0], x.bytes)
            },
        }
    }

    /// The codes of four points, one a byte: `codes[P[...P[X] + Y...] + W]`.
    #[inline(always)]
    pub(crate) fn codes<const D: usize>(&self, indices: &[Indices<S>; D]) -> Words<S> {
        self.codes_in(&self.column::<D>(indices[0]), &indices[1..])
    }

    /// Like `codes`, but starts from a `column` that is already hashed. `others` are the indices along y, z
    /// and w.
    #[inline(always)]
    pub(crate) fn codes_in(&self, column: &Column<S>, others: &[Indices<S>]) -> Words<S> {
        if self.tables.is_wide() {
            let mut parts = [column.x.parts; 4];
            for (parts, other) in parts[1..].iter_mut().zip(others) {
                *parts = other.parts;
            }
            return wide_codes(*self, &parts[..others.len() + 1]);
        }
        let [permutation, codes] = &self.tables.narrow;
        let mut sum = column.hashes;
        for (axis, next) in others.iter().enumerate() {
            sum = if axis == 0 { sum } else { look_up(self.simd, permutation, sum) };
            sum = sum.add_bytes(next.bytes);
        }
        look_up(self.simd, codes, sum)
    }
}

/// The slow path of [`Lattice::codes`], for a table whose indices do not fit in a byte. It gathers one of the
/// four points at a time.
#[cold]
#[inline(never)]
fn wide_codes<S: Simd>(lattice: Lattice<'_, S>, parts: &[[Words<S>; 3]]) -> Words<S> {
    let (simd, permutation) = (lattice.simd, lattice.tables.permutation.entries());
    let mask = permutation.len() - 1;
    let (permutation, codes) = (&permutation[..=mask], &lattice.tables.codes[..=mask]);
    simd.vectorize(
        #[inline(always)]
        || {
            let mut four = Words::<S>::splat(simd, 0);
            for point in 0..4 {
                let mut sum = Words::<S>::splat(simd, 0);
                for (axis, (&[cell, steps, extra], wrap)) in
                    parts.iter().zip(lattice.wraps).enumerate()
                {
                    if axis > 0 {
                        sum = gather(sum, |index| permutation[index & mask].into());
                    }
                    let step = (steps << (24 - 8 * point as u32)).cast_signed() >> 24;
                    let index = wrap.cell(cell.cast_signed() + step) + wrap.shift;
                    sum = sum + index.cast_unsigned() + byte(extra, point);
                }
                four =
                    four + (gather(sum, |index| codes[index & mask].into()) << (8 * point as u32));
            }
            four
        },
    )
}

/// Byte number `point` of each lane.
#[inline(always)]
pub(crate) fn byte<S: Simd>(codes: Words<S>, point: usize) -> Words<S> {
    codes >> (8 * point as u32) & 255
}

/// Maps a hash in 0..256 to one of 256 values, evenly spread over -1..1.
#[inline(always)]
pub(crate) fn hash_value<S: Simd>(hash: Words<S>) -> Floats<S> {
    hash.cast_signed().to_float().mul_add(1.0 / 128.0, -255.0 / 256.0)
}

/// Twice the component along `axis` of the gradient in byte `point`. See [`Code::Signs`].
#[inline(always)]
pub(crate) fn doubled_sign<S: Simd>(codes: Words<S>, point: usize, axis: usize) -> Floats<S> {
    to_top_byte(codes << (2 * axis as u32), point, 0xc0).bitcast()
}
