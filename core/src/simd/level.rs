//! Detects the CPU's SIMD instruction sets at run time, and dispatches kernels to them.

use fearless_simd::Level;

use crate::error::Error;
use crate::recipe::named;

named! {
    /// A SIMD instruction set that the CPU engine can use. All of them give the same bits.
    SimdLevel {
        /// AVX-512, with 16 lanes, on Ice Lake, Zen 4 and later.
        Avx512 = "avx512",
        /// AVX2, with 8 lanes.
        Avx2 = "avx2",
        /// NEON, with 4 lanes, on every 64-bit ARM processor.
        Neon = "neon",
        /// What every processor of the architecture has: SSE2 on x86-64, 128-bit SIMD in WebAssembly, and
        /// otherwise plain code. It is far slower, because it emulates the fused multiply-add.
        Baseline = "baseline",
    }
}

impl SimdLevel {
    /// The instruction sets that this machine has, fastest first.
    pub fn available() -> Vec<Self> {
        Self::ALL.iter().copied().filter(|level| level.token().is_some()).collect()
    }

    /// The fastest instruction set that this machine has.
    pub(crate) fn best() -> Self {
        Self::available().first().copied().unwrap_or(Self::Baseline)
    }

    /// The error for a level that this processor lacks.
    pub(crate) fn not_available(self) -> Error {
        Error::Device(format!("this processor has no {self}; use the device 'cpu'"))
    }

    pub(crate) fn is(self, level: Level) -> bool {
        self.token()
            .is_some_and(|own| std::mem::discriminant(&own) == std::mem::discriminant(&level))
    }

    /// The `fearless_simd` token for this instruction set, or `None` if the processor lacks it.
    pub(crate) fn token(self) -> Option<Level> {
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::Avx512 => Level::new().as_avx512().map(Level::Avx512),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2 => Level::new().as_avx2().map(Level::Avx2),
            #[cfg(target_arch = "x86_64")]
            Self::Baseline => Level::new().as_sse2().map(Level::Sse2),
            #[cfg(target_arch = "aarch64")]
            Self::Neon => Level::new().as_neon().map(Level::Neon),
            #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
            Self::Baseline => Some(Level::baseline()),
            _ => None,
        }
    }
}

/// Compiles `$work` once for each instruction set, with `$simd` bound to that set's token, and runs the
/// version for `$level`, which comes from [`SimdLevel::token`].
///
/// On x86-64, `fearless_simd::dispatch!` would compile it for two more sets. Unit tests are a second build of
/// the crate and test no kernel, so they get only the baseline.
#[doc(hidden)]
#[macro_export]
macro_rules! vectorized {
    (@ $simd:ident => $work:expr) => {
        fearless_simd::Simd::vectorize($simd, #[inline(always)] || $work)
    };
    ($level:expr, $simd:ident => $work:expr) => {
        match $level {
            #[cfg(all(target_arch = "x86_64", not(test)))]
            fearless_simd::Level::Avx512($simd) => $crate::vectorized!(@ $simd => $work),
            #[cfg(all(target_arch = "x86_64", not(test)))]
            fearless_simd::Level::Avx2($simd) => $crate::vectorized!(@ $simd => $work),
            #[cfg(target_arch = "x86_64")]
            other => other.as_sse2().map(|$simd| $crate::vectorized!(@ $simd => $work)).unwrap_or_default(),
            #[cfg(not(target_arch = "x86_64"))]
            other => fearless_simd::dispatch!(other, $simd => $work),
        }
    };
}
pub(crate) use crate::vectorized;

/// Prefetches the cache lines of `bytes`, which may lie anywhere. It does nothing except on x86-64.
#[inline(always)]
pub(crate) fn prefetch(level: Level, bytes: *const [u8]) {
    #[cfg(target_arch = "x86_64")]
    if let Some(sse2) = level.as_sse2() {
        fearless_simd::kernel!(
            #[inline(always)]
            fn lines(_sse2: Sse2, bytes: *const [u8]) {
                use std::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
                for line in 0..bytes.len().div_ceil(64) {
                    _mm_prefetch::<_MM_HINT_T1>(bytes.cast::<u8>().wrapping_add(64 * line).cast());
                }
            }
        );
        lines(sse2, bytes);
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = (level, bytes);
}
