//! Positions in an octave's lattice, and the hashes of lattice points.
//!
//! Four points are hashed at once, one in each byte of a lane. A table of 256 bytes then fits in
//! four AVX-512 registers, and a look-up for 64 points is two shuffles, with no gather.

use fearless_simd::prelude::*;

use super::lanes::{Floats, Ints, Run, Words};
use crate::plan::{Code, Codes, FieldPlan, Line};
use crate::recipe::{Permutation, limits};

/// The tables of one basis.
pub(super) struct Tables {
    /// The permutation and the codes, if they have 256 entries.
    narrow: [Run<u8>; 4],
    permutation: Permutation,
    codes: Vec<u8>,
    pub(super) meaning: Code,
    pub(super) vectors: Vec<[f32; 4]>,
}

impl Tables {
    pub(super) fn new(plan: &FieldPlan, codes: &Codes) -> Self {
        let permutation = plan.field.table.clone();
        let bytes: Vec<u8> = permutation.entries()[..256]
            .iter()
            .map(|&entry| entry as u8)
            .chain(codes.bytes[..256].iter().copied())
            .collect();
        let narrow =
            std::array::from_fn(|half| Run(std::array::from_fn(|index| bytes[128 * half + index])));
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
    pub(super) fn new(line: &Line) -> Self {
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
    bytes: S::u8s,
    /// What the bytes were made from, for a wide table.
    parts: [Words<S>; 3],
}

impl<S: Simd> Indices<S> {
    /// Adds a byte to each index, after the wrap.
    #[inline(always)]
    pub(super) fn plus(self, extra: Words<S>) -> Self {
        Self { bytes: self.bytes + extra.to_bytes(), parts: [self.parts[0], self.parts[1], extra] }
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
        let turns: Ints<S> = (cell.to_float::<Floats<S>>() * inverse).floor().to_int();
        let near = cell - turns * period;
        let raised = near.simd_lt(0).select(near + period, near);
        raised.simd_ge(period).select(raised - period, raised)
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
            return Indices { bytes: spread(simd, cell).to_bytes() + steps.to_bytes(), parts };
        }
        let steps: S::i8s = steps.bitcast();
        let ahead: S::i8s = spread(simd, (-cell + period).min(2)).bitcast();
        let behind: S::i8s = spread(simd, -cell.min(2)).bitcast();
        let turn = S::i8s::splat(simd, period as i8);
        let steps = steps
            .simd_ge(ahead)
            .select(steps - turn, steps.simd_lt(behind).select(steps + turn, steps));
        Indices { bytes: spread(simd, cell + shift).to_bytes() + steps.to_bytes(), parts }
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
            let mut parts: [[[u32; 16]; 3]; D] = [[[0; 16]; 3]; D];
            for axis in 0..D {
                for part in 0..3 {
                    indices[axis].parts[part]
                        .store_slice(&mut parts[axis][part][..Words::<S>::LEN]);
                }
            }
            let codes = wide_codes(self.tables, &self.wraps, &parts, Words::<S>::LEN);
            return Words::<S>::from_slice(self.simd, &codes[..Words::<S>::LEN]);
        }
        let [table_low, table_high, codes_low, codes_high] = &self.tables.narrow;
        let mut sum = indices[0].bytes;
        for next in &indices[1..] {
            sum = look_up(self.simd, [table_low, table_high], sum) + next.bytes;
        }
        look_up(self.simd, [codes_low, codes_high], sum).bitcast()
    }

    /// The same four bytes in every lane, first lowest.
    #[inline(always)]
    pub(super) fn steps(&self, steps: [i8; 4]) -> Words<S> {
        Words::<S>::splat(self.simd, u32::from_le_bytes(bytemuck::cast(steps)))
    }
}

/// Copies the low byte of each lane into its other three.
#[inline(always)]
pub(super) fn spread<S: Simd>(simd: S, lanes: Ints<S>) -> Words<S> {
    const LOW_BYTES: [u32; 16] = {
        let mut pattern: [u32; 16] = [0; 16];
        let mut lane: usize = 0;
        while lane < 16 {
            pattern[lane] = 0x0404_0404 * (lane as u32 % 4);
            lane += 1;
        }
        pattern
    };
    if Words::<S>::LEN > 4 {
        let pattern = Words::<S>::from_slice(simd, &LOW_BYTES[..Words::<S>::LEN]);
        return lanes.to_bytes().swizzle_dyn_within_blocks(pattern.to_bytes()).bitcast();
    }
    // SSE2 has no byte shuffle.
    let low = lanes.cast_unsigned() & 255;
    let pair = low | low << 8;
    pair | pair << 16
}

/// `table[index]` for every byte, in the way that suits the width of the vector.
#[inline(always)]
fn look_up<S: Simd>(simd: S, table: [&Run<u8>; 2], index: S::u8s) -> S::u8s {
    #[cfg(target_arch = "x86_64")]
    if let Some(avx512) = simd.level().as_avx512() {
        let found = look_up_in_registers(
            avx512,
            table,
            fearless_simd::u8x64::from_slice(avx512, index.as_slice()),
        );
        return S::u8s::from_slice(simd, found.as_slice());
    }
    match S::u8s::LEN {
        32 => {
            // Shuffle each sixteenth of the table, then pick among them by the high four bits.
            let mut found: [S::u8s; 16] = [index; 16];
            for (part, found) in found.iter_mut().enumerate() {
                let block = fearless_simd::u8x16::from_slice(
                    simd,
                    &table[part / 8][16 * (part % 8)..][..16],
                );
                *found = S::u8s::block_splat(block).swizzle_dyn_within_blocks(index & 15);
            }
            for bit in 4..8 {
                let is_set =
                    (index.bitcast::<S::u16s>() << (7 - bit)).bitcast::<S::i8s>().simd_lt(0);
                for pair in 0..128 >> bit {
                    found[pair] = is_set.select(found[2 * pair + 1], found[2 * pair]);
                }
            }
            found[0]
        }
        _ => {
            let mut found = index;
            for byte in found.as_mut_slice() {
                *byte = table[usize::from(*byte >> 7)][usize::from(*byte & 127)];
            }
            found
        }
    }
}

#[cfg(target_arch = "x86_64")]
fearless_simd::kernel!(
    /// Each masked shuffle replaces the indices into its half of the table, and keeps the others.
    #[inline(always)]
    fn look_up_in_registers(
        avx512: Avx512,
        table: [&Run<u8>; 2],
        index: fearless_simd::u8x64<fearless_simd::Avx512>,
    ) -> fearless_simd::u8x64<fearless_simd::Avx512> {
        use std::arch::x86_64::{_mm512_mask2_permutex2var_epi8 as shuffle, _mm512_movepi8_mask};
        let quarter = |half: usize, part: usize| {
            table[half].load::<_, fearless_simd::u8x64<_>>(avx512, part).into()
        };
        let high = _mm512_movepi8_mask(index.into());
        let found = shuffle(quarter(1, 0), index.into(), high, quarter(1, 1));
        shuffle(quarter(0, 0), found, !high, quarter(0, 1)).simd_into(avx512)
    }
);

/// [`Lattice::codes`] for a table whose indices do not fit in a byte, one point at a time.
#[inline(never)]
fn wide_codes(
    tables: &Tables,
    wraps: &[Wrap; 4],
    parts: &[[[u32; 16]; 3]],
    lanes: usize,
) -> [u32; 16] {
    let mut codes: [u32; 16] = [0; 16];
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

/// A hash as one of 256 levels, evenly spread over -1..1.
#[inline(always)]
pub(super) fn level<S: Simd>(hash: Words<S>) -> Floats<S> {
    hash.cast_signed().to_float::<Floats<S>>().mul_add(1.0 / 128.0, -255.0 / 256.0)
}

/// Twice the component along `axis` of the gradient in byte `point`. See [`Code::Signs`].
#[inline(always)]
pub(super) fn doubled_sign<S: Simd>(codes: Words<S>, point: usize, axis: usize) -> Floats<S> {
    (codes << (24 - 8 * point + 2 * axis) as u32 & 0xc000_0000).bitcast()
}
