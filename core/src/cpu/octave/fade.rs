//! The fade: the curve that weights the two corners of a cell along one axis.

use fearless_simd::Simd;

use crate::recipe::Fade;
use crate::simd::lanes::Floats;

/// A fade as polynomial coefficients, lowest power first, so that one kernel serves all three fades.
#[derive(Clone, Copy)]
pub(crate) struct Curve {
    /// The fade's coefficients for the odd powers of `t - 1/2`. In that form, f32 rounds ten times less than in
    /// `6t^5 - 15t^4 + 10t^3`.
    value: [f32; 3],
    /// The derivative's coefficients for the powers of `t (1 - t)`.
    derivative: [f32; 3],
}

impl Curve {
    pub(crate) fn new(fade: Fade) -> Self {
        match fade {
            Fade::Quintic => Self { value: [1.875, -5.0, 6.0], derivative: [0.0, 0.0, 30.0] },
            Fade::Cubic => Self { value: [1.5, -2.0, 0.0], derivative: [0.0, 6.0, 0.0] },
            Fade::Linear => Self { value: [1.0, 0.0, 0.0], derivative: [1.0, 0.0, 0.0] },
        }
    }

    /// The interpolation weight of the far corner at fraction `t`, and its derivative.
    #[inline(always)]
    pub(crate) fn at<S: Simd>(self, t: Floats<S>) -> FadeWeight<S> {
        let (u, hump) = (t - 0.5, t - t * t);
        let ([a, b, c], [d, e, f], squared) = (self.value, self.derivative, u * u);
        FadeWeight {
            value: u.mul_add(squared.mul_add(squared.mul_add(c, b), a), 0.5),
            derivative: hump.mul_add(hump.mul_add(f, e), d),
        }
    }

    /// The four *shares* at fraction `t` along one axis: `[near, near * t, far, far * (t - 1)]`, where `near`
    /// and `far` are the interpolation weights of the two corners. The second and fourth, which include the
    /// offset from the corner to the point, multiply a gradient's component along this axis.
    ///
    /// With `is_derived`, this returns their derivatives with respect to `t` instead.
    #[inline(always)]
    pub(crate) fn shares<S: Simd>(self, t: Floats<S>, is_derived: bool) -> [Floats<S>; 4] {
        let FadeWeight { value: far, derivative: slope } = self.at(t);
        let near = -far + 1.0;
        if is_derived {
            [-slope, (-slope).mul_add(t, near), slope, slope.mul_add(t - 1.0, far)]
        } else {
            [near, near * t, far, far * (t - 1.0)]
        }
    }
}

/// The faded fraction along one axis, and its derivative.
pub(crate) struct FadeWeight<S: Simd> {
    pub(crate) value: Floats<S>,
    pub(crate) derivative: Floats<S>,
}
