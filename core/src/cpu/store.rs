//! The last step for a block: maps a tape's outputs to the channels of each texel, and packs those into
//! bytes.

use bytemuck::Pod;
use fearless_simd::{Level, Simd};
use half::f16;
use half::slice::HalfFloatSliceExt;

use crate::plan::Product;
use crate::recipe::{Bits, LARGEST, Mapping, STEEPEST};
use crate::simd::lanes::{Floats, Ints, Lanes, splat};
use crate::simd::level::vectorized;
use crate::simd::run::{Extent, Rows, Run, SIDE, row_of, vectors};

/// The maximum number of outputs that one product reads: three derivatives for each of a curl's three potentials.
const MOST_OUTPUTS: usize = 9;

/// How a row of outputs is turned into bytes.
#[derive(Clone, Copy, PartialEq)]
enum RowKind {
    /// The only output is copied as it is, as f32.
    Plain,
    /// The outputs are mapped to channels, converted to the stored format and interleaved.
    Mapped,
}

/// Converts the outputs of a block to stored texels.
pub(super) struct Store {
    level: Level,
    kind: RowKind,
    quantiser: (f32, f32),
    factors: [f32; 3],
    padding: [f32; 4],
}

impl Store {
    pub(super) fn new(level: Level, product: &Product) -> Self {
        Self {
            level,
            kind: if product.is_plain() { RowKind::Plain } else { RowKind::Mapped },
            quantiser: product.quantiser(),
            factors: product.factors(),
            padding: product.padding(),
        }
    }

    /// Stores a block, stopping at the end of `rows`, and returns how many texels were clamped. `output(n)`
    /// gives the tape's output number `n`.
    #[inline(always)]
    pub(super) fn write<'r>(
        &self,
        product: &Product,
        output: impl Fn(usize) -> &'r [Run<f32>],
        extent: Extent,
        rows: Rows<'_>,
    ) -> u64 {
        if self.kind == RowKind::Plain {
            self.copy(output(product.outputs.start), extent, rows);
            return 0;
        }
        let outputs: [&[Run<f32>]; MOST_OUTPUTS] = std::array::from_fn(|number| {
            output((product.outputs.start + number).min(product.outputs.end - 1))
        });
        self.map_and_pack(product, &outputs, extent, rows)
    }

    fn copy(&self, values: &[Run<f32>], extent: Extent, rows: Rows<'_>) {
        vectorized!(self.level, _simd => {
            for (row, bytes) in extent.rows().zip(rows.bytes.chunks_mut(rows.pitch)) {
                put(&row_of(values, row).0, 4 * extent.columns, bytes);
            }
        });
    }

    fn map_and_pack(
        &self,
        product: &Product,
        outputs: &[&[Run<f32>]; MOST_OUTPUTS],
        extent: Extent,
        rows: Rows<'_>,
    ) -> u64 {
        let (stored, texel_bytes) = (product.layout.channels, product.layout.texel_bytes());
        let (mut channels, mut clamped) = (self.padding.map(|value| Run([value; SIDE])), 0);
        vectorized!(self.level, simd => {
            for (row, bytes) in extent.rows().zip(rows.bytes.chunks_mut(rows.pitch)) {
                self.map(simd, product, #[inline(always)] |number| row_of(outputs[number], row), &mut channels);
                let length = bytes.len().min(extent.columns * texel_bytes);
                let mut outside: u32 = 0;
                match product.layout.bits {
                    Bits::F32 => interleave(&channels, stored, length, bytes),
                    Bits::Half => interleave(&converted(&channels[..stored], half_floats), stored, length, bytes),
                    Bits::U16 => {
                        let integers = converted(&channels[..stored], #[inline(always)] |values| self.quantise(simd, values, 65535.0, &mut outside, |integer| integer as u16));
                        interleave(&integers, stored, length, bytes);
                    }
                    Bits::U8 => {
                        let integers = converted(&channels[..stored], #[inline(always)] |values| self.quantise(simd, values, 255.0, &mut outside, |integer| integer as u8));
                        interleave(&integers, stored, length, bytes);
                    }
                }
                if outside != 0 {
                    clamped += u64::from((outside << (SIDE - length / texel_bytes)).count_ones());
                }
            }
        });
        clamped
    }

    /// Computes the recipe's channels for one row. Any further `channels` keep the padding that they already
    /// hold.
    #[inline(always)]
    fn map<'r, S: Simd>(
        &self,
        simd: S,
        product: &Product,
        output: impl Fn(usize) -> &'r Run<f32>,
        channels: &mut [Run<f32>; 4],
    ) {
        let count = product.recipe.channels().min(4);
        for index in vectors::<S>(SIDE) {
            macro_rules! derivative {
                ($potential:expr, $axis:expr) => {
                    clamp_magnitude(
                        output(3 * $potential + $axis).load::<S, Floats<S>>(simd, index)
                            * self.factors[$axis],
                        LARGEST,
                    )
                };
            }
            if let Mapping::Normal(_) = product.recipe.mapping {
                let [x, y] = [
                    clamp_magnitude(derivative!(0, 0), STEEPEST),
                    clamp_magnitude(derivative!(0, 1), STEEPEST),
                ];
                let z = splat(simd, 1.0) / x.mul_add(x, y.mul_add(y, 1.0)).sqrt();
                channels[0].store::<S, _>(index, x * z);
                channels[1].store::<S, _>(index, y * z);
                channels[2].store::<S, _>(index, z);
                continue;
            }
            for (channel, values) in channels[..count].iter_mut().enumerate() {
                let (next, last) = ((channel + 1) % 3, (channel + 2) % 3);
                let value: Floats<S> = match product.recipe.mapping {
                    Mapping::Values
                    | Mapping::Color
                    | Mapping::Ramp(_)
                    | Mapping::Light
                    | Mapping::LitRamp(_)
                    | Mapping::ObjectNormal => output(channel).load(simd, index),
                    Mapping::Gradient(_) | Mapping::Normal(_) => derivative!(0, channel),
                    Mapping::Curl(_) if product.outputs.len() == 2 => {
                        derivative!(0, 1 - channel) * [1.0, -1.0][channel]
                    }
                    Mapping::Curl(_) => derivative!(last, next) - derivative!(next, last),
                };
                values.store::<S, _>(index, value);
            }
        }
    }

    /// Maps the recipe's range to the integers `0..=top`, rounding half up. For each texel that is clamped,
    /// it sets that texel's bit in `outside`.
    #[inline(always)]
    fn quantise<S: Simd, T: Copy + Default>(
        &self,
        simd: S,
        values: &Run<f32>,
        top: f32,
        outside: &mut u32,
        narrow: impl Fn(i32) -> T,
    ) -> Run<T> {
        let (low, scale) = self.quantiser;
        let (mut integers, mut narrowed) = (Run::<i32>::default(), Run::<T>::default());
        for index in vectors::<S>(SIDE) {
            let integer =
                (values.load::<S, Floats<S>>(simd, index) - low).mul_add(scale, 0.5).floor();
            let kept = integer.max(0.0).min(top);
            integers.store::<S, Ints<S>>(index, kept.to_int());
            *outside |= (!kept.simd_eq(integer)).bits() << (index * Floats::<S>::LEN);
        }
        for texel in 0..SIDE {
            narrowed[texel] = narrow(integers[texel]);
        }
        narrowed
    }
}

#[inline(always)]
fn clamp_magnitude<S: Simd>(number: Floats<S>, limit: f64) -> Floats<S> {
    number.max(-limit as f32).min(limit as f32)
}

#[inline(always)]
fn converted<T: Copy + Default>(
    channels: &[Run<f32>],
    mut convert: impl FnMut(&Run<f32>) -> Run<T>,
) -> [Run<T>; 4] {
    let mut converted = [Run::default(); 4];
    for (converted, values) in converted.iter_mut().zip(channels) {
        *converted = convert(values);
    }
    converted
}

fn half_floats(values: &Run<f32>) -> Run<f16> {
    let largest = f16::MAX.to_f32();
    let mut half_floats = Run::<f16>::default();
    half_floats.convert_from_f32_slice(&values.map(|value| value.clamp(-largest, largest)));
    half_floats
}

/// Interleaves the first `count` channels into texels, and writes up to `length` bytes of them.
#[inline(always)]
fn interleave<T: Pod>(channels: &[Run<T>; 4], count: usize, length: usize, bytes: &mut [u8]) {
    #[inline(always)]
    fn texels<T: Pod, const N: usize>(channels: &[Run<T>; 4]) -> [[T; N]; SIDE] {
        let mut texels = [[T::zeroed(); N]; SIDE];
        for texel in 0..SIDE {
            for channel in 0..N {
                texels[texel][channel] = channels[channel][texel];
            }
        }
        texels
    }
    match count {
        1 => put(&channels[0].0, length, bytes),
        2 => put(&texels::<T, 2>(channels), length, bytes),
        3 => put(&texels::<T, 3>(channels), length, bytes),
        _ => put(&texels::<T, 4>(channels), length, bytes),
    }
}

/// Writes up to `length` bytes of a run of texels.
#[inline(always)]
fn put<T: Pod>(texels: &[T; SIDE], length: usize, bytes: &mut [u8]) {
    let texels: &[u8] = bytemuck::bytes_of(texels);
    match bytes.get_mut(..texels.len()) {
        // A whole run has a known length, so it is copied in registers rather than by a call.
        Some(whole) if length >= texels.len() => {
            whole.copy_from_slice(texels);
        }
        _ => {
            let length = length.min(bytes.len());
            bytes[..length].copy_from_slice(&texels[..length]);
        }
    }
}
