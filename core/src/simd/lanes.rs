//! The vector types that every kernel is written in: `Floats`, `Ints`, `Words` (unsigned) and `Mask`.
//!
//! Each is a pair of `fearless_simd`'s native vectors, and every operation applies to both. Noise is one long
//! chain of dependent instructions, so with a single native vector the processor would mostly wait on
//! latency. In the kernels, *vector* means such a pair, and *native vector* means one half of it.
//!
//! Whatever a kernel calls must be `#[inline(always)]`, or it is compiled without the kernel's instruction
//! set.

use std::ops::{
    Add, AddAssign, BitAnd, BitOr, BitXor, Div, Mul, MulAssign, Neg, Not, Shl, Shr, Sub, SubAssign,
};

use fearless_simd::prelude::*;

use super::fused::fused;

/// The number of lanes in a vector on the widest instruction set, AVX-512.
pub(crate) const MOST_LANES: usize = 32;

/// An operand of a vector operation: either a vector, or a scalar that is broadcast to every lane.
pub(crate) trait LaneOperand<V>: Copy {
    /// Converts the operand to a vector. `lanes` only supplies the instruction set.
    fn like(self, lanes: V) -> V;
}

/// The operations that `Floats`, `Ints` and `Words` have in common.
pub(crate) trait Lanes<S: Simd>: Copy {
    type Element: Copy;
    const LEN: usize = 2 * <S::f32s as SimdBase<S>>::LEN;

    fn splat(simd: S, value: Self::Element) -> Self;
    /// Loads the first `LEN` of `elements`.
    fn load(simd: S, elements: &[Self::Element]) -> Self;
    fn store(self, elements: &mut [Self::Element]);
    /// Takes `chosen` in the lanes where the mask is set, and `other` in the rest.
    fn select(mask: Mask<S>, chosen: Self, other: Self) -> Self;
}

/// Evaluates `$body` twice, with each name bound to the first and then the second native vector of its pair.
macro_rules! halves {
    ($($name:ident = $lanes:expr),+ => $body:expr) => {{
        $(let $name = $lanes.0;)+
        [{ $(let $name = $name[0];)+ $body }, { $(let $name = $name[1];)+ $body }]
    }};
}
pub(crate) use halves;

macro_rules! operators {
    ($name:ident, $right:ty: $($operator:ident $method:ident),+) => {$(
        impl<S: Simd> $operator<$right> for $name<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: $right) -> Self {
                Self(halves!(a = self, b = other.like(self) => a.$method(b)))
            }
        }
    )+};
}

macro_rules! methods {
    ($($method:ident($($argument:ident),*) -> $result:ident),+) => {$(
        #[inline(always)]
        pub(crate) fn $method(self $(, $argument: impl LaneOperand<Self>)*) -> $result<S> {
            $result(halves!(lanes = self $(, $argument = $argument.like(self))* => lanes.$method($($argument),*)))
        }
    )+};
}

macro_rules! lane_type {
    ($name:ident, $vector:ident, $element:ty: $($operator:ident $method:ident),+) => {
        #[derive(Clone, Copy)]
        pub(crate) struct $name<S: Simd>(pub(crate) [S::$vector; 2]);

        impl<S: Simd> Lanes<S> for $name<S> {
            type Element = $element;

            #[inline(always)]
            fn splat(simd: S, value: $element) -> Self {
                Self([S::$vector::splat(simd, value); 2])
            }

            #[inline(always)]
            fn load(simd: S, elements: &[$element]) -> Self {
                let (first, second) = elements[..Self::LEN].split_at(Self::LEN / 2);
                Self([S::$vector::from_slice(simd, first), S::$vector::from_slice(simd, second)])
            }

            #[inline(always)]
            fn store(self, elements: &mut [$element]) {
                let (first, second) = elements[..Self::LEN].split_at_mut(Self::LEN / 2);
                self.0[0].store_slice(first);
                self.0[1].store_slice(second);
            }

            #[inline(always)]
            fn select(mask: Mask<S>, chosen: Self, other: Self) -> Self {
                Self(halves!(mask = mask, chosen = chosen, other = other => mask.select(chosen, other)))
            }
        }

        impl<S: Simd> LaneOperand<$name<S>> for $name<S> {
            #[inline(always)]
            fn like(self, _: Self) -> Self {
                self
            }
        }

        impl<S: Simd> LaneOperand<$name<S>> for $element {
            #[inline(always)]
            fn like(self, lanes: $name<S>) -> $name<S> {
                $name::splat(lanes.0[0].token(), self)
            }
        }

        operators!($name, $name<S>: $($operator $method),+);
        operators!($name, $element: $($operator $method),+);
    };
}

lane_type!(Floats, f32s, f32: Add add, Sub sub, Mul mul, Div div);
lane_type!(Ints, i32s, i32: Add add, Sub sub, Mul mul, BitAnd bitand);
lane_type!(Words, u32s, u32: Add add, Sub sub, Mul mul, BitAnd bitand, BitOr bitor, BitXor bitxor);

impl<S: Simd> Floats<S> {
    methods!(
        floor() -> Floats, round_ties_even() -> Floats, abs() -> Floats, sqrt() -> Floats, min(other) -> Floats, max(other) -> Floats,
        simd_lt(other) -> Mask, simd_le(other) -> Mask, simd_eq(other) -> Mask, to_int() -> Ints
    );

    /// `self * factor + term`, with one rounding.
    #[inline(always)]
    pub(crate) fn mul_add(
        self,
        factor: impl LaneOperand<Self>,
        term: impl LaneOperand<Self>,
    ) -> Self {
        Self(halves!(a = self, b = factor.like(self), c = term.like(self) => fused(a, b, c)))
    }

    /// `self * factor - term`, with one rounding.
    #[inline(always)]
    pub(crate) fn mul_sub(self, factor: impl LaneOperand<Self>, term: Self) -> Self {
        self.mul_add(factor, -term)
    }

    /// The bits of each lane. This is a bitcast because `fearless_simd`'s `to_bits` is not marked for
    /// inlining.
    #[inline(always)]
    pub(crate) fn to_bits(self) -> Words<S> {
        Words(halves!(lanes = self => lanes.bitcast()))
    }

    /// Stores the lanes at the start of `bytes`.
    #[inline(always)]
    pub(crate) fn store_bytes(self, bytes: &mut [u8]) {
        let (first, second) = bytes[..size_of::<Self>()].split_at_mut(size_of::<Self>() / 2);
        self.0[0].to_bytes().store_slice(first);
        self.0[1].to_bytes().store_slice(second);
    }

    /// The minimum over all lanes.
    #[inline(always)]
    pub(crate) fn least(self) -> f32 {
        self.0[0].min(self.0[1]).reduce_min()
    }

    #[inline(always)]
    pub(crate) fn token(self) -> S {
        self.0[0].token()
    }
}

impl<S: Simd> Ints<S> {
    methods!(to_float() -> Floats, cast_unsigned() -> Words, min(other) -> Ints, simd_lt(other) -> Mask, simd_eq(other) -> Mask);

    /// Shifts the lanes down by one, so that each holds the value of the next. The last lane gets `last`.
    #[inline(always)]
    pub(crate) fn next_lanes(self, last: i32) -> Self {
        let [first, second] = self.0;
        Self([first.slide::<1>(second), second.slide::<1>(S::i32s::splat(first.token(), last))])
    }
}

impl<S: Simd> Words<S> {
    methods!(cast_signed() -> Ints, bitcast() -> Floats);

    /// Adds byte by byte, wrapping, with no carry between the four bytes of a lane.
    #[inline(always)]
    pub(crate) fn add_bytes(self, other: Self) -> Self {
        Self(halves!(a = self, b = other => (a.to_bytes() + b.to_bytes()).bitcast()))
    }

    #[inline(always)]
    pub(crate) fn sub_bytes(self, other: Self) -> Self {
        Self(halves!(a = self, b = other => (a.to_bytes() - b.to_bytes()).bitcast()))
    }
}

macro_rules! by_method {
    ($($name:ident: $operator:ident $method:ident($($argument:ident: $type:ty)?)),+) => {$(
        impl<S: Simd> $operator$(<$type>)? for $name<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self $(, $argument: $type)?) -> Self {
                Self(halves!(lanes = self => lanes.$method($($argument)?)))
            }
        }
    )+};
}
by_method!(Floats: Neg neg(), Ints: Neg neg(), Mask: Not not(), Words: Shl shl(bits: u32), Words: Shr shr(bits: u32), Ints: Shr shr(bits: u32));

macro_rules! assigning {
    ($($assigning:ident $assign:ident $operator:ident $method:ident),+) => {$(
        impl<S: Simd, R> $assigning<R> for Floats<S>
        where
            Self: $operator<R, Output = Self>,
        {
            #[inline(always)]
            fn $assign(&mut self, other: R) {
                *self = self.$method(other);
            }
        }
    )+};
}
assigning!(AddAssign add_assign Add add, SubAssign sub_assign Sub sub, MulAssign mul_assign Mul mul);

/// A lane mask: the lanes in which a comparison is true.
#[derive(Clone, Copy)]
pub(crate) struct Mask<S: Simd>([S::mask32s; 2]);

impl<S: Simd> Mask<S> {
    #[inline(always)]
    pub(crate) fn splat(simd: S, holds: bool) -> Self {
        Self([S::mask32s::splat(simd, holds); 2])
    }

    #[inline(always)]
    pub(crate) fn or(self, other: Self) -> Self {
        Self(halves!(a = self, b = other => a | b))
    }

    #[inline(always)]
    pub(crate) fn select<V: Lanes<S>>(self, chosen: V, other: V) -> V {
        V::select(self, chosen, other)
    }

    #[inline(always)]
    pub(crate) fn and(self, other: Self) -> Self {
        Self(halves!(a = self, b = other => a & b))
    }

    #[inline(always)]
    pub(crate) fn all_true(self) -> bool {
        (self.0[0] & self.0[1]).all_true()
    }

    /// The mask as one bit a lane, with lane 0 in the lowest bit.
    #[inline(always)]
    pub(crate) fn bits(self) -> u32 {
        (self.0[0].to_bitmask() | self.0[1].to_bitmask() << (Floats::<S>::LEN / 2)) as u32
    }
}

#[inline(always)]
pub(crate) fn splat<S: Simd>(simd: S, value: f32) -> Floats<S> {
    Floats::splat(simd, value)
}

#[inline(always)]
pub(crate) fn lerp<S: Simd>(near: Floats<S>, far: Floats<S>, weight: Floats<S>) -> Floats<S> {
    weight.mul_add(far - near, near)
}

/// The number of lanes in a vector, for code that has the token but cannot name its type.
#[inline(always)]
pub(crate) fn lanes_of<S: Simd>(_: S) -> usize {
    Floats::<S>::LEN
}
