//! From a tape's outputs to the channels of a texel, and from those to bytes.

use fearless_simd::Simd;
use half::f16;
use half::slice::HalfFloatSliceExt;

use super::simd::lanes::{Floats, Ints, Lanes};
use super::simd::run::{RUN, Run, vectors};
use crate::plan::{Plan, Segment};
use crate::recipe::{Bits, LARGEST, Mapping, STEEPEST};

/// Turns runs into bytes, on one thread.
pub(super) struct Store<'a> {
    plan: &'a Plan,
    is_plain: bool,
    quantiser: (f32, f32),
    ramp: Vec<Segment>,
    channels: Box<[Run<f32>; 4]>,
    /// The texels that have been clamped.
    pub(super) clamped: u64,
}

impl<'a> Store<'a> {
    pub(super) fn new(plan: &'a Plan) -> Self {
        let channels = Box::new(plan.padding().map(|value| Run([value; RUN])));
        Self {
            plan,
            is_plain: plan.is_plain(),
            quantiser: plan.quantiser(),
            ramp: plan.ramp(),
            channels,
            clamped: 0,
        }
    }

    /// Writes as many texels as `bytes` has room for.
    #[inline(always)]
    pub(super) fn write<'r, S: Simd>(
        &mut self,
        simd: S,
        output: impl Fn(usize) -> &'r Run<f32>,
        bytes: &mut [u8],
    ) {
        // A whole run has a known length, so it is copied in registers rather than by a call.
        if let (true, Ok(whole)) = (self.is_plain, <&mut [u8; 4 * RUN]>::try_from(&mut *bytes)) {
            *whole = bytemuck::cast(output(0).0);
            return;
        }
        self.map(output);
        let stored = self.plan.layout.channels;
        let texels = bytes.len() / self.plan.layout.texel_bytes();
        let mut outside = Run::<i32>::default();
        for (channel, values) in self.channels[..stored].iter().enumerate() {
            let lane = (channel, stored);
            match self.plan.layout.bits {
                Bits::F32 => interleave(values, lane, bytes, f32::to_le_bytes),
                Bits::Half => interleave(&halves(values), lane, bytes, f16::to_le_bytes),
                Bits::U16 => interleave(
                    &self.quantise(simd, values, 65535.0, &mut outside),
                    lane,
                    bytes,
                    |integer| (integer as u16).to_le_bytes(),
                ),
                Bits::U8 => interleave(
                    &self.quantise(simd, values, 255.0, &mut outside),
                    lane,
                    bytes,
                    |integer| [integer as u8],
                ),
            }
        }
        self.clamped += outside[..texels].iter().sum::<i32>() as u64;
    }

    /// Fills the recipe's channels, and leaves the padding in the others.
    #[inline(always)]
    fn map<'r>(&mut self, output: impl Fn(usize) -> &'r Run<f32>) {
        let factors = self.plan.factors();
        let derivative = |potential: usize, axis: usize| {
            let (run, factor) = (output(3 * potential + axis), factors[axis]);
            #[inline(always)]
            move |texel: usize| (run[texel] * factor).clamp(-LARGEST as f32, LARGEST as f32)
        };
        for (channel, values) in self.channels[..self.plan.recipe.channels()].iter_mut().enumerate()
        {
            let (next, last) = ((channel + 1) % 3, (channel + 2) % 3);
            match self.plan.recipe.mapping {
                Mapping::Values => *values = *output(channel),
                Mapping::Ramp(_) => {
                    values.fill(self.ramp[0].rise[channel]);
                    for segment in &self.ramp[1..] {
                        for (sum, value) in values.iter_mut().zip(output(0).iter()) {
                            *sum += segment.rise[channel]
                                * ((value - segment.start) * segment.inverse_width).clamp(0.0, 1.0);
                        }
                    }
                }
                Mapping::Gradient(_) => fill(values, derivative(0, channel)),
                Mapping::Normal(_) => {
                    let (x, y) = (derivative(0, 0), derivative(0, 1));
                    fill(
                        values,
                        #[inline(always)]
                        |texel| {
                            let steepest = STEEPEST as f32;
                            let (x, y) = (
                                x(texel).clamp(-steepest, steepest),
                                y(texel).clamp(-steepest, steepest),
                            );
                            (if channel == 0 {
                                x
                            } else if channel == 1 {
                                y
                            } else {
                                1.0
                            }) / (x * x + y * y + 1.0).sqrt()
                        },
                    )
                }
                Mapping::Curl(_) if self.plan.tape.outputs.len() == 2 => {
                    let (across, sign) = (derivative(0, 1 - channel), [1.0, -1.0][channel]);
                    fill(values, |texel| across(texel) * sign)
                }
                Mapping::Curl(_) => {
                    let (a, b) = (derivative(last, next), derivative(next, last));
                    fill(values, |texel| a(texel) - b(texel))
                }
            }
        }
    }

    /// Maps the range to `0..=top`, rounding half up, and sets `outside` to 1 where it clamps.
    #[inline(always)]
    fn quantise<S: Simd>(
        &self,
        simd: S,
        values: &Run<f32>,
        top: f32,
        outside: &mut Run<i32>,
    ) -> Run<i32> {
        let (low, scale) = self.quantiser;
        let mut integers = Run::<i32>::default();
        for index in vectors::<S>(RUN) {
            let integer =
                (values.load::<S, Floats<S>>(simd, index) - low).mul_add(scale, 0.5).floor();
            let kept = integer.max(0.0).min(top);
            integers.store::<S, Ints<S>>(index, kept.to_int());
            outside.store::<S, Ints<S>>(
                index,
                kept.simd_eq(integer).select(outside.load(simd, index), Ints::<S>::splat(simd, 1)),
            );
        }
        integers
    }
}

#[inline(always)]
fn fill(values: &mut Run<f32>, value: impl Fn(usize) -> f32) {
    for (texel, slot) in values.iter_mut().enumerate() {
        *slot = value(texel);
    }
}

fn halves(values: &Run<f32>) -> Run<f16> {
    let largest = f16::MAX.to_f32();
    let mut halves = Run::<f16>::default();
    halves.convert_from_f32_slice(&values.map(|value| value.clamp(-largest, largest)));
    halves
}

/// Writes one channel of texels that have `channels`.
#[inline(always)]
fn interleave<T: Copy, const N: usize>(
    values: &Run<T>,
    (channel, channels): (usize, usize),
    bytes: &mut [u8],
    encode: impl Fn(T) -> [u8; N],
) {
    let slots = bytes.as_chunks_mut::<N>().0;
    // The common case is kept apart so that it vectorises.
    if channels == 1 {
        for (slot, &value) in slots.iter_mut().zip(values.iter()) {
            *slot = encode(value);
        }
    } else {
        for (texel, &value) in slots.chunks_exact_mut(channels).zip(values.iter()) {
            texel[channel] = encode(value);
        }
    }
}
