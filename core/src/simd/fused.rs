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
pub(crate) fn fused<S: Simd, V: SimdFloat<S, Element: Emulated>>(a: V, b: V, c: V) -> V {
    if has_instruction::<S>() { a.mul_add(b, c) } else { V::Element::multiply_add(a, b, c) }
}

/// A kind of number whose fused multiply-add can be emulated.
pub(crate) trait Emulated: Sized {
    /// The emulation takes about a hundred instructions, which is too many to copy into the kernels.
    #[inline(never)]
    fn multiply_add<S: Simd, V: SimdFloat<S, Element = Self>>(a: V, b: V, c: V) -> V {
        a.mul_add_precise(b, c)
    }
}

/// In WebAssembly, the emulation is a function with the signature of the instruction that it stands for. The build of the
/// JavaScript package finds it by its `$name`, and makes further modules in which instructions replace its calls.
macro_rules! emulated {
    ($element:ty, $vector:ident, $name:ident) => {
        impl Emulated for $element {
            #[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
            #[inline(always)]
            fn multiply_add<S: Simd, V: SimdFloat<S, Element = Self>>(a: V, b: V, c: V) -> V {
                use fearless_simd::{WasmSimd128, $vector};
                use std::arch::wasm32::v128;

                const SIMD: WasmSimd128 = WasmSimd128::assume_supported();
                #[inline(never)]
                #[allow(
                    improper_ctypes_definitions,
                    reason = "Rust's own ABI passes vectors through memory"
                )]
                extern "C" fn $name(a: v128, b: v128, c: v128) -> v128 {
                    let vector = |bits: v128| $vector::simd_from(SIMD, bits);
                    vector(a).mul_add_precise(vector(b), vector(c)).into()
                }

                let bits = |vector: V| $vector::from_slice(SIMD, vector.as_slice()).into();
                let result = $vector::simd_from(SIMD, $name(bits(a), bits(b), bits(c)));
                V::from_slice(a.token(), result.as_slice())
            }
        }
    };
}

emulated!(f32, f32x4, emulated_f32x4_madd);
emulated!(f64, f64x2, emulated_f64x2_madd);
