//! Per-lane table look-ups: shuffles, gathers and byte moves, each in the form that suits the instruction
//! set.

use fearless_simd::prelude::*;

use super::lanes::{Floats, Ints, Lanes, MOST_LANES, Words, halves};
use super::run::{Plane, Run, SIDE};

/// 256 bytes, in the forms that shuffles load into registers.
#[repr(C, align(64))]
pub(crate) struct ByteTable {
    pub(crate) bytes: [u8; 256],
    /// For AVX2: each sixteenth of the table twice over, XORed with the one before it in the same half of the table.
    changes: [[u8; 32]; 16],
}

impl ByteTable {
    pub(crate) fn new(bytes: [u8; 256]) -> Self {
        let change =
            |index: usize| bytes[index] ^ if index % 128 < 16 { 0 } else { bytes[index - 16] };
        Self {
            bytes,
            changes: std::array::from_fn(|part| {
                std::array::from_fn(|byte| change(16 * part + byte % 16))
            }),
        }
    }
}

/// Rearranges the four bytes of each lane. Byte `k` of `sources` is the index of the byte that moves to
/// position `k`, or 0x80 for a zero. This needs AVX2.
#[inline(always)]
fn within_lanes<S: Simd>(lanes: Words<S>, sources: u32) -> Words<S> {
    const LANES: [[u32; 4]; 4] = [[0, 0x0404_0404, 0x0808_0808, 0x0c0c_0c0c]; 4];
    let simd = lanes.0[0].token();
    let pattern = S::u32s::from_slice(simd, &LANES.as_flattened()[..S::u32s::LEN]) + sources;
    Words(
        halves!(lanes = lanes => lanes.to_bytes().swizzle_dyn_within_blocks(pattern.to_bytes()).bitcast()),
    )
}

/// Broadcasts the low byte of each lane to all four of its bytes.
#[inline(always)]
pub(crate) fn broadcast_byte<S: Simd>(lanes: Ints<S>) -> Words<S> {
    if S::u32s::LEN > 4 {
        return within_lanes(lanes.cast_unsigned(), 0);
    }
    let low = lanes.cast_unsigned() & 255;
    let pair = low + (low << 8);
    pair + (pair << 16)
}

/// Moves byte number `byte` of each lane to the top byte, keeps only its bits in `mask`, and zeroes the rest.
#[inline(always)]
pub(crate) fn to_top_byte<S: Simd>(lanes: Words<S>, byte: usize, mask: u8) -> Words<S> {
    // The mask covers all four bytes so that calls for different bytes share it, and need one more operation
    // each.
    let masked = lanes & u32::from_le_bytes([mask; 4]);
    match byte {
        0 => masked << 24,
        1 | 2 if S::u32s::LEN > 4 => within_lanes(masked, (byte as u32) << 24 | 0x80_8080),
        _ => lanes << (24 - 8 * byte as u32) & (u32::from(mask) << 24),
    }
}

/// Replaces every byte of `indices` with the entry of `table` that it indexes.
#[inline(always)]
pub(crate) fn look_up<S: Simd>(simd: S, table: &ByteTable, indices: Words<S>) -> Words<S> {
    #[cfg(target_arch = "x86_64")]
    if let Some(avx512) = simd.level().as_avx512() {
        return Words(halves!(indices = indices => {
            let indices = fearless_simd::u8x64::from_slice(avx512, indices.to_bytes().as_slice());
            S::u8s::from_slice(simd, look_up_in_registers(avx512, table, indices).as_slice()).bitcast()
        }));
    }
    look_up_piecemeal(simd, table, indices)
}

/// The form of `look_up` without AVX-512. It takes some forty instructions a native vector, so all kernels share one copy.
#[inline(never)]
fn look_up_piecemeal<S: Simd>(simd: S, table: &ByteTable, indices: Words<S>) -> Words<S> {
    simd.vectorize(
        #[inline(always)]
        || {
            if S::u8s::LEN == 32 {
                return look_up_by_sixteenths(simd, table, indices);
            }
            Words(halves!(index = indices => {
                let mut found = index.to_bytes();
                for byte in found.as_mut_slice() {
                    *byte = table.bytes[usize::from(*byte)];
                }
                found.bitcast()
            }))
        },
    )
}

/// The form of `look_up` for AVX2, whose shuffle reaches 16 bytes and gives zero for a negative index. Counting an
/// index down by 16 therefore collects the changes of all sixteenths up to its own.
#[inline(always)]
fn look_up_by_sixteenths<S: Simd>(simd: S, table: &ByteTable, indices: Words<S>) -> Words<S> {
    let (mut within_half, mut halves) = (indices & 0x7f7f_7f7f, [Words::splat(simd, 0); 2]);
    for part in 0..8 {
        for (half, found) in halves.iter_mut().enumerate() {
            let changes = S::u8s::from_slice(simd, &table.changes[8 * half + part]);
            *found = *found
                ^ Words(
                    halves!(index = within_half => changes.swizzle_dyn_within_blocks(index.to_bytes()).bitcast()),
                );
        }
        within_half = within_half.sub_bytes(Words::splat(simd, 0x1010_1010));
    }
    Words(halves!(index = indices, low = halves[0], high = halves[1] => {
        index.bitcast::<S::i8s>().simd_lt(0).select(high.to_bytes(), low.to_bytes()).bitcast()
    }))
}

#[cfg(target_arch = "x86_64")]
fearless_simd::kernel!(
    /// Looks up 64 bytes with two masked shuffles, one for each half of the table. Each shuffle replaces the
    /// indices that fall in its half, and leaves the other bytes alone.
    #[inline(always)]
    fn look_up_in_registers(
        avx512: Avx512,
        table: &ByteTable,
        index: fearless_simd::u8x64<fearless_simd::Avx512>,
    ) -> fearless_simd::u8x64<fearless_simd::Avx512> {
        use std::arch::x86_64::{_mm512_mask2_permutex2var_epi8 as shuffle, _mm512_movepi8_mask};
        let quarter = |part: usize| {
            fearless_simd::u8x64::from_slice(avx512, &table.bytes[64 * part..][..64]).into()
        };
        let high = _mm512_movepi8_mask(index.into());
        let found = shuffle(quarter(2), index.into(), high, quarter(3));
        shuffle(quarter(0), found, !high, quarter(1)).simd_into(avx512)
    }
);

/// A scalar gather: replaces each lane's index with `entry(index)`, one lane at a time.
#[inline(always)]
pub(crate) fn gather<S: Simd>(indices: Words<S>, entry: impl Fn(usize) -> u32) -> Words<S> {
    let mut lanes: [u32; MOST_LANES] = [0; MOST_LANES];
    indices.store(&mut lanes);
    for lane in &mut lanes[..Words::<S>::LEN] {
        *lane = entry(*lane as usize);
    }
    Words::load(indices.0[0].token(), &lanes)
}

/// How many table entries one `shuffle` can choose among, or zero if the instruction set has no such shuffle.
#[inline(always)]
pub(crate) fn shuffle_reach<S: Simd>() -> usize {
    match S::u32s::LEN {
        16 => 32,
        8 => 8,
        _ => 0,
    }
}

/// Looks up each lane in one group of `table`, which is read as consecutive groups of [`shuffle_reach`]
/// entries. The low bits of a lane's index choose the entry within group number `group`.
#[inline(always)]
pub(crate) fn shuffle<S: Simd>(table: &Plane<u32>, group: usize, indices: Words<S>) -> Words<S> {
    let first = group * shuffle_reach::<S>();
    let entries = &table[first / SIDE % SIDE][first % SIDE..];
    #[cfg(target_arch = "x86_64")]
    {
        use fearless_simd::{u32x8, u32x16};
        let simd = indices.0[0].token();
        if let Some(avx512) = simd.level().as_avx512() {
            let half = |start: usize| u32x16::from_slice(avx512, &entries[start..][..16]);
            return Words(halves!(indices = indices => {
                let found = shuffle_32(avx512, [half(0), half(16)], u32x16::from_slice(avx512, indices.as_slice()));
                S::u32s::from_slice(simd, found.as_slice())
            }));
        }
        if let Some(avx2) = simd.level().as_avx2() {
            let entries = u32x8::from_slice(avx2, &entries[..8]);
            return Words(halves!(indices = indices => {
                let found = shuffle_8(avx2, entries, u32x8::from_slice(avx2, indices.as_slice()));
                S::u32s::from_slice(simd, found.as_slice())
            }));
        }
    }
    gather(indices, |index| entries[index % shuffle_reach::<S>().max(1)])
}

#[cfg(target_arch = "x86_64")]
fearless_simd::kernel!(
    #[inline(always)]
    fn shuffle_32(
        avx512: Avx512,
        table: [fearless_simd::u32x16<fearless_simd::Avx512>; 2],
        indices: fearless_simd::u32x16<fearless_simd::Avx512>,
    ) -> fearless_simd::u32x16<fearless_simd::Avx512> {
        use std::arch::x86_64::_mm512_permutex2var_epi32 as shuffle;
        shuffle(table[0].into(), indices.into(), table[1].into()).simd_into(avx512)
    }
);

#[cfg(target_arch = "x86_64")]
fearless_simd::kernel!(
    #[inline(always)]
    fn shuffle_8(
        avx2: Avx2,
        table: fearless_simd::u32x8<fearless_simd::Avx2>,
        indices: fearless_simd::u32x8<fearless_simd::Avx2>,
    ) -> fearless_simd::u32x8<fearless_simd::Avx2> {
        std::arch::x86_64::_mm256_permutevar8x32_epi32(table.into(), indices.into()).simd_into(avx2)
    }
);

/// The entries that a [`ShuffleWindow`] may load from.
pub(crate) const WINDOW_REACH: usize = 256 + 16;

/// Precomputed shuffles that gather a run from a short stretch of a list, at one index a lane. The indices must
/// lie below 256, must never decrease, and may rise by at most 3 over any 8 lanes.
///
/// Without AVX-512, each native vector chooses among its own four entries. That needs only a shuffle within
/// 128 bits, which is quicker on Zen 3 than one that crosses them.
#[derive(Clone, Copy, Default)]
pub(crate) struct RunWindows {
    pattern: Run<u32>,
    /// The index of the first lane of each native vector. It is a byte, so that loads need no bounds check.
    firsts: [[u8; 2]; SIDE / 8],
}

impl RunWindows {
    /// Sets up vector number `index` for these `indices`.
    #[inline(always)]
    pub(crate) fn aim<S: Simd>(&mut self, index: usize, indices: Ints<S>) {
        let firsts = halves!(lanes = indices => lanes.as_slice()[0]);
        let pattern = if S::u32s::LEN == 16 {
            (indices - firsts[0]).cast_unsigned()
        } else {
            let own = Ints([indices.0[0] - firsts[0], indices.0[1] - firsts[1]]);
            broadcast_byte((own.cast_unsigned() << 2).cast_signed() & 12) + 0x0302_0100
        };
        self.firsts[index % (SIDE / 8)] = [firsts[0] as u8, firsts[1] as u8];
        self.pattern.store::<S, _>(index, pattern);
    }

    #[inline(always)]
    pub(crate) fn of_vector<S: Simd>(&self, simd: S, index: usize) -> ShuffleWindow<S> {
        ShuffleWindow {
            pattern: self.pattern.load(simd, index),
            firsts: self.firsts[index % (SIDE / 8)],
        }
    }
}

/// The part of [`RunWindows`] for one vector.
pub(crate) struct ShuffleWindow<S: Simd> {
    pattern: Words<S>,
    firsts: [u8; 2],
}

impl<S: Simd> ShuffleWindow<S> {
    /// Gathers `list[start + index]` and `list[start + index + 1]`, for each lane's index. The list needs
    /// `WINDOW_REACH` entries from `start` on.
    #[inline(always)]
    pub(crate) fn pairs(&self, list: &[f32], start: usize) -> [Floats<S>; 2] {
        let entries = bytemuck::cast_slice(&list[start..][..WINDOW_REACH]);
        [self.pick(entries), self.pick(&entries[1..])]
    }

    #[inline(always)]
    fn pick(&self, entries: &[u32]) -> Floats<S> {
        let (first, second) =
            (&entries[self.firsts[0].into()..], &entries[self.firsts[1].into()..]);
        if S::u32s::LEN == 16 {
            return Words(
                halves!(indices = self.pattern => shuffle_native::<S>(&first[..16], indices)),
            )
            .bitcast();
        }
        Words([
            among_four::<S>(first, self.pattern.0[0]),
            among_four::<S>(second, self.pattern.0[1]),
        ])
        .bitcast()
    }
}

/// Chooses among the first four `entries`. `pattern` holds indices of bytes, not of entries.
#[inline(always)]
fn among_four<S: Simd>(entries: &[u32], pattern: S::u32s) -> S::u32s {
    S::u32s::block_splat(fearless_simd::u32x4::from_slice(pattern.token(), &entries[..4]))
        .swizzle_dyn_within_blocks(pattern.to_bytes())
}

/// Looks up each lane of one native vector in `entries`, which has as many entries as that vector has lanes.
/// Only the low bits of an index are used.
#[inline(always)]
pub(crate) fn shuffle_native<S: Simd>(entries: &[u32], indices: S::u32s) -> S::u32s {
    let simd = indices.token();
    #[cfg(target_arch = "x86_64")]
    {
        use fearless_simd::{u32x8, u32x16};
        if let Some(avx512) = simd.level().as_avx512() {
            let [entries, indices] = [
                u32x16::from_slice(avx512, entries),
                u32x16::from_slice(avx512, indices.as_slice()),
            ];
            return S::u32s::from_slice(simd, shuffle_16(avx512, entries, indices).as_slice());
        }
        if let Some(avx2) = simd.level().as_avx2() {
            let [entries, indices] =
                [u32x8::from_slice(avx2, entries), u32x8::from_slice(avx2, indices.as_slice())];
            return S::u32s::from_slice(simd, shuffle_8(avx2, entries, indices).as_slice());
        }
    }
    let low = (indices & 3) << 2;
    let pair = low + (low << 8);
    S::u32s::from_slice(simd, entries)
        .swizzle_dyn_within_blocks((pair + (pair << 16) + 0x0302_0100).to_bytes())
}

#[cfg(target_arch = "x86_64")]
fearless_simd::kernel!(
    #[inline(always)]
    fn shuffle_16(
        avx512: Avx512,
        table: fearless_simd::u32x16<fearless_simd::Avx512>,
        indices: fearless_simd::u32x16<fearless_simd::Avx512>,
    ) -> fearless_simd::u32x16<fearless_simd::Avx512> {
        std::arch::x86_64::_mm512_permutexvar_epi32(indices.into(), table.into()).simd_into(avx512)
    }
);

/// The position of each lane within its run (0, 1, 2 and so on), for the run's vector number `index`.
#[inline(always)]
pub(crate) fn lane_indices<S: Simd>(simd: S, index: usize) -> Floats<S> {
    const COUNT: [f32; SIDE] = {
        let (mut count, mut lane): ([f32; SIDE], usize) = ([0.0; SIDE], 0);
        while lane < SIDE {
            count[lane] = lane as f32;
            lane += 1;
        }
        count
    };
    Floats::load(simd, &COUNT[index * Floats::<S>::LEN % SIDE..])
}
