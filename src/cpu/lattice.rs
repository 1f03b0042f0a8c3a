//! Positions in an octave's lattice, and the hashes of lattice points.
//!
//! Four points are hashed at once, one in each byte of a lane. A table of 256 bytes then fits in
//! four AVX-512 registers, and a look-up for 64 points is two shuffles, with no gather.

use fearless_simd::prelude::*;

use super::simd::lanes::{Floats, Ints, Lanes, MOST_LANES, Words, halves};
use super::simd::shuffle::{ByteTable, look_up, spread};
use crate::plan::{AxisMap, Code, Codes, FieldPlan};
use crate::recipe::{Permutation, limits};

/// The tables of one basis.
pub(super) struct Tables {
    /// The permutation and the codes, if they have 256 entries.
    narrow: [ByteTable; 2],
    permutation: Permutation,
    codes: Vec<u8>,
    pub(super) meaning: Code,
    pub(super) vectors: Vec<[f32; 4]>,
}

impl Tables {
    pub(super) fn new(plan: &FieldPlan, codes: &Codes) -> Self {
        let permutation = plan.field.table.clone();
        let table = |byte: &dyn Fn(usize) -> u8| ByteTable(std::array::from_fn(byte));
        let narrow = [
            table(&|index| permutation.entries()[index] as u8),
            table(&|index| codes.bytes[index]),
        ];
        Self {
            narrow,
            permutation,
            codes: codes.bytes.clone(),
            meaning: codes.meaning,
            vectors: plan.vectors.clone(),
        }
    }

    /// Whether an index needs more than a byte.
    pub(super) fn is_wide(&self) -> bool {
        self.codes.len() > 256
    }
}

/// How one axis of an octave repeats.
#[derive(Clone, Copy)]
pub(super) struct Wrap {
    period: i32,
    inverse: f32,
    shift: i32,
    /// False where overflow and the table's own wrap do all that is needed.
    tiled: bool,
}

impl Wrap {
    pub(super) fn new(line: &AxisMap) -> Self {
        let tiled = line.period != limits::TABLE_SIZE || line.shift != 0;
        Self {
            period: line.period.cast_signed(),
            inverse: 1.0 / line.period as f32,
            shift: line.shift.cast_signed(),
            tiled,
        }
    }
}

/// The table indices of four points along one axis.
#[derive(Clone, Copy)]
pub(super) struct Indices<S: Simd> {
    bytes: Words<S>,
    /// What the bytes were made from, for a wide table.
    parts: [Words<S>; 3],
}

impl<S: Simd> Indices<S> {
    /// Adds a byte to each index, after the wrap.
    #[inline(always)]
    pub(super) fn plus(self, extra: Words<S>) -> Self {
        Self { bytes: self.bytes.add_bytes(extra), parts: [self.parts[0], self.parts[1], extra] }
    }
}

/// The lattice of one octave. Only with `FULL` does it serve a table of more than 256 entries.
#[derive(Clone, Copy)]
pub(super) struct Lattice<'a, S: Simd, const FULL: bool> {
    pub(super) simd: S,
    pub(super) tables: &'a Tables,
    pub(super) wraps: [Wrap; 4],
}

impl<S: Simd, const FULL: bool> Lattice<'_, S, FULL> {
    /// Wraps any cell. A float finds the turns to within one.
    #[inline(always)]
    pub(super) fn wrap(&self, axis: usize, cell: Ints<S>) -> Ints<S> {
        let Wrap { period, inverse, tiled, .. } = self.wraps[axis];
        if !tiled {
            return cell;
        }
        let turns: Ints<S> = (cell.to_float() * inverse).floor().to_int();
        let near = cell - turns * period;
        let raised = near.simd_lt(0).select(near + period, near);
        raised.simd_lt(period).select(raised, raised - period)
    }

    /// A wrapped cell as an index into the table.
    #[inline(always)]
    pub(super) fn shifted(&self, axis: usize, cell: Ints<S>) -> Ints<S> {
        cell + self.wraps[axis].shift
    }

    /// The indices of four points, each a signed byte of `steps` from `cell`. On a tiled axis, a
    /// step is -1, 0 or 1.
    #[inline(always)]
    pub(super) fn indices(&self, axis: usize, cell: Ints<S>, steps: Words<S>) -> Indices<S> {
        let Wrap { period, shift, tiled, .. } = self.wraps[axis];
        let simd = self.simd;
        let parts = [cell.cast_unsigned(), steps, Words::<S>::splat(simd, 0)];
        if !tiled {
            return Indices { bytes: spread(cell).add_bytes(steps), parts };
        }
        let turn = S::i8s::splat(simd, period as i8);
        let steps = Words(
            halves!(steps = steps, ahead = spread((-cell + period).min(2)), behind = spread(-cell.min(2)) => {
                let [steps, ahead, behind]: [S::i8s; 3] = [steps.bitcast(), ahead.bitcast(), behind.bitcast()];
                steps.simd_ge(ahead).select(steps - turn, steps.simd_lt(behind).select(steps + turn, steps)).bitcast()
            }),
        );
        Indices { bytes: spread(cell + shift).add_bytes(steps), parts }
    }

    /// The indices on every axis of four points whose steps from `cell` are the same in all lanes.
    #[inline(always)]
    pub(super) fn around<const D: usize>(
        &self,
        cell: &[Ints<S>; D],
        steps: [[i8; 4]; 4],
    ) -> [Indices<S>; D] {
        let mut indices = [self.indices(0, cell[0], self.steps(steps[0])); D];
        for axis in 1..D {
            indices[axis] = self.indices(axis, cell[axis], self.steps(steps[axis]));
        }
        indices
    }

    /// The codes of four points, one a byte: `codes[P[...P[X] + Y...] + W]`.
    #[inline(always)]
    pub(super) fn codes<const D: usize>(&self, indices: &[Indices<S>; D]) -> Words<S> {
        if FULL && self.tables.is_wide() {
            let mut parts: [[[u32; MOST_LANES]; 3]; D] = [[[0; MOST_LANES]; 3]; D];
            for axis in 0..D {
                for part in 0..3 {
                    indices[axis].parts[part].store(&mut parts[axis][part]);
                }
            }
            return Words::load(
                self.simd,
                &wide_codes(self.tables, &self.wraps, &parts, Words::<S>::LEN),
            );
        }
        let [permutation, codes] = &self.tables.narrow;
        let mut sum = indices[0].bytes;
        for next in &indices[1..] {
            sum = look_up(self.simd, permutation, sum).add_bytes(next.bytes);
        }
        look_up(self.simd, codes, sum)
    }

    /// The same four bytes in every lane, first lowest.
    #[inline(always)]
    pub(super) fn steps(&self, steps: [i8; 4]) -> Words<S> {
        Words::<S>::splat(self.simd, u32::from_le_bytes(bytemuck::cast(steps)))
    }
}

/// [`Lattice::codes`] for a table whose indices do not fit in a byte, one point at a time.
#[inline(never)]
fn wide_codes(
    tables: &Tables,
    wraps: &[Wrap; 4],
    parts: &[[[u32; MOST_LANES]; 3]],
    lanes: usize,
) -> [u32; MOST_LANES] {
    let mut codes: [u32; MOST_LANES] = [0; MOST_LANES];
    for (lane, four) in codes.iter_mut().enumerate().take(lanes) {
        let code = |point: usize| {
            let mut indices = parts.iter().zip(wraps).map(|([cells, steps, extras], wrap)| {
                let cell = cells[lane]
                    .cast_signed()
                    .wrapping_add((steps[lane].to_le_bytes()[point] as i8).into());
                let cell =
                    if wrap.tiled { cell.rem_euclid(wrap.period) + wrap.shift } else { cell };
                i64::from(cell) + i64::from(extras[lane].to_le_bytes()[point])
            });
            let first = indices.next().unwrap_or(0);
            let sum = indices.fold(first, |sum, index| tables.permutation.at(sum) + index);
            tables.codes[sum as usize & (tables.codes.len() - 1)]
        };
        *four = u32::from_le_bytes(std::array::from_fn(code));
    }
    codes
}

/// Byte number `point` of each lane.
#[inline(always)]
pub(super) fn byte<S: Simd>(codes: Words<S>, point: usize) -> Words<S> {
    codes >> (8 * point as u32) & 255
}

/// A hash as one of 256 values, evenly spread over -1..1.
#[inline(always)]
pub(super) fn hash_value<S: Simd>(hash: Words<S>) -> Floats<S> {
    hash.cast_signed().to_float().mul_add(1.0 / 128.0, -255.0 / 256.0)
}

/// Twice the component along `axis` of the gradient in byte `point`. See [`Code::Signs`].
#[inline(always)]
pub(super) fn doubled_sign<S: Simd>(codes: Words<S>, point: usize, axis: usize) -> Floats<S> {
    (codes << (24 - 8 * point + 2 * axis) as u32 & 0xc000_0000).bitcast()
}
