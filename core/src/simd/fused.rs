//! The fused multiply-add, which rounds once on every processor, so that all of them give the same bits.

use fearless_simd::prelude::*;

/// Whether the instruction set has a fused multiply-add. On x86-64, those with more than four lanes do.
///
/// Relaxed SIMD lets a WebAssembly engine choose whether to fuse. Whoever runs such a build must check that it does.
const fn has_instruction<S: Simd>() -> bool {
    S::f32s::LEN > 4 || cfg!(any(target_arch = "aarch64", target_feature = "relaxed-simd"))
}

/// `a * b + c`, with one rounding.
#[inline(always)]
#[expect(clippy::disallowed_methods, reason = "this is the one place that knows where it is fused")]
pub(crate) fn fused<S: Simd, V: SimdFloat<S>>(a: V, b: V, c: V) -> V {
    if has_instruction::<S>() { a.mul_add(b, c) } else { emulated(a, b, c) }
}

/// The emulation takes about a hundred instructions, which is too many to copy into the kernels.
#[inline(never)]
fn emulated<S: Simd, V: SimdFloat<S>>(a: V, b: V, c: V) -> V {
    a.mul_add_precise(b, c)
}
