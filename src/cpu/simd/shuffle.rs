//! Shuffles, in the way that suits each instruction set.

use fearless_simd::prelude::*;

use super::lanes::{Floats, Ints, Lanes, MOST_LANES, Words, halves};

/// 256 bytes, aligned for loading into registers.
#[repr(align(64))]
pub(crate) struct ByteTable(pub(crate) [u8; 256]);

/// Copies the low byte of each lane into its other three.
#[inline(always)]
pub(crate) fn spread<S: Simd>(lanes: Ints<S>) -> Words<S> {
    const LOW_BYTES: [[u32; 4]; 4] = [[0, 0x0404_0404, 0x0808_0808, 0x0c0c_0c0c]; 4];
    // SSE2 has no byte shuffle.
    if S::u32s::LEN == 4 {
        let low = lanes.cast_unsigned() & 255;
        let pair = low + (low << 8);
        return pair + (pair << 16);
    }
    let pattern =
        S::u32s::from_slice(lanes.0[0].token(), &LOW_BYTES.as_flattened()[..S::u32s::LEN]);
    Words(
        halves!(lanes = lanes => lanes.to_bytes().swizzle_dyn_within_blocks(pattern.to_bytes()).bitcast()),
    )
}

/// `table[index]` for every byte.
#[inline(always)]
pub(crate) fn look_up<S: Simd>(simd: S, table: &ByteTable, indices: Words<S>) -> Words<S> {
    Words(halves!(indices = indices => look_up_vector(simd, table, indices.to_bytes()).bitcast()))
}

#[inline(always)]
fn look_up_vector<S: Simd>(simd: S, table: &ByteTable, index: S::u8s) -> S::u8s {
    #[cfg(target_arch = "x86_64")]
    if let Some(avx512) = simd.level().as_avx512() {
        let found = look_up_in_registers(
            avx512,
            table,
            fearless_simd::u8x64::from_slice(avx512, index.as_slice()),
        );
        return S::u8s::from_slice(simd, found.as_slice());
    }
    if S::u8s::LEN == 32 {
        // Shuffle each sixteenth of the table, then pick among them by the high four bits.
        let mut found: [S::u8s; 16] = [index; 16];
        for (part, found) in found.iter_mut().enumerate() {
            let block = fearless_simd::u8x16::from_slice(simd, &table.0[16 * part..][..16]);
            *found = S::u8s::block_splat(block).swizzle_dyn_within_blocks(index & 15);
        }
        for bit in 4..8 {
            let is_set = (index.bitcast::<S::u16s>() << (7 - bit)).bitcast::<S::i8s>().simd_lt(0);
            for pair in 0..128 >> bit {
                found[pair] = is_set.select(found[2 * pair + 1], found[2 * pair]);
            }
        }
        return found[0];
    }
    let mut found = index;
    for byte in found.as_mut_slice() {
        *byte = table.0[usize::from(*byte)];
    }
    found
}

#[cfg(target_arch = "x86_64")]
fearless_simd::kernel!(
    /// Each masked shuffle replaces the indices into its half of the table, and keeps the others.
    #[inline(always)]
    fn look_up_in_registers(
        avx512: Avx512,
        table: &ByteTable,
        index: fearless_simd::u8x64<fearless_simd::Avx512>,
    ) -> fearless_simd::u8x64<fearless_simd::Avx512> {
        use std::arch::x86_64::{_mm512_mask2_permutex2var_epi8 as shuffle, _mm512_movepi8_mask};
        let quarter = |part: usize| {
            fearless_simd::u8x64::from_slice(avx512, &table.0[64 * part..][..64]).into()
        };
        let high = _mm512_movepi8_mask(index.into());
        let found = shuffle(quarter(2), index.into(), high, quarter(3));
        shuffle(quarter(0), found, !high, quarter(1)).simd_into(avx512)
    }
);

/// For each lane, the lane of `table` that its index names, modulo the number of lanes.
#[inline(always)]
pub(crate) fn shuffle_floats<S: Simd>(table: Floats<S>, indices: Ints<S>) -> Floats<S> {
    let simd = table.token();
    #[cfg(target_arch = "x86_64")]
    if let Some(avx512) = simd.level().as_avx512() {
        let table = [
            fearless_simd::f32x16::from_slice(avx512, table.0[0].as_slice()),
            fearless_simd::f32x16::from_slice(avx512, table.0[1].as_slice()),
        ];
        return Floats(halves!(indices = indices => {
            let found = shuffle_two_registers(avx512, table, fearless_simd::i32x16::from_slice(avx512, indices.as_slice()));
            S::f32s::from_slice(simd, found.as_slice())
        }));
    }
    let (mut entries, mut lanes): ([f32; MOST_LANES], [i32; MOST_LANES]) =
        ([0.0; MOST_LANES], [0; MOST_LANES]);
    table.store(&mut entries);
    indices.store(&mut lanes);
    Floats::load(simd, &lanes.map(|lane| entries[lane as usize % Floats::<S>::LEN]))
}

#[cfg(target_arch = "x86_64")]
fearless_simd::kernel!(
    #[inline(always)]
    fn shuffle_two_registers(
        avx512: Avx512,
        table: [fearless_simd::f32x16<fearless_simd::Avx512>; 2],
        indices: fearless_simd::i32x16<fearless_simd::Avx512>,
    ) -> fearless_simd::f32x16<fearless_simd::Avx512> {
        std::arch::x86_64::_mm512_permutex2var_ps(table[0].into(), indices.into(), table[1].into())
            .simd_into(avx512)
    }
);
