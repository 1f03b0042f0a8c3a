//! A Gaussian blur whose cost does not depend on its width.
//!
//! Half of the Gaussian is written as a sum of damped waves, as Deriche did in 1993. Each wave is a recursive filter
//! with one complex pole, which runs along a line and back. The sums are f64, because a pole near 1 would
//! magnify the rounding of an f32.

use fearless_simd::prelude::*;
use fearless_simd::{Level, f64x4};

use crate::batches::Batches;
use crate::error::{Error, Result};
use crate::math::squared;
use crate::recipe::raster::zeroed_samples;
use crate::recipe::{Edge, RasterAxis};
use crate::simd::level::{prefetch, vectorized};

/// `exp(-x^2 / 2)` is within 1e-7 of the sum of `exp(-decay x) (cosine cos(rate x) + sine sin(rate x))`, for all
/// positive x. These are the `[decay, rate, cosine, sine]` of a least-squares fit from 0 to 14.
const WAVES: [[f64; 4]; 4] = [
    [2.5154606289610975, 0.46084714804534554, 6.127337996820894, 14.450282695599903],
    [2.495579380727426, 1.400421679096896, -6.007566966085974, -2.434494336892787],
    [2.452615212485671, 2.403523439326205, 0.9000111675818747, -0.3129039073353761],
    [2.3760582523969975, 3.569487345945196, -0.01978227861490911, 0.02328668641061382],
];
/// The columns that one task filters. They fill two cache lines.
const STRIP: usize = 32;
/// The columns that are filtered side by side. Their sums stay in registers.
const COLUMNS: usize = 4;
/// How many rows ahead a strip is prefetched.
const AHEAD: usize = 16;
/// A narrower Gaussian, in samples, changes no f32.
const NARROWEST: f64 = 0.01;
/// Added to every sample, so that a sum never decays into the slow subnormal numbers. No f32 can show it.
const FLOOR: f64 = 1e-100;

type Row<T> = [T; COLUMNS];

#[derive(Clone, Copy)]
struct Complex {
    real: f64,
    imaginary: f64,
}

impl Complex {
    fn times(self, other: Self) -> Self {
        Self {
            real: self.real * other.real - self.imaginary * other.imaginary,
            imaginary: self.real * other.imaginary + self.imaginary * other.real,
        }
    }

    /// The sum of the geometric series with this ratio: `1 / (1 - self)`.
    fn series(self) -> Self {
        let norm = squared(1.0 - self.real) + squared(self.imaginary);
        Self { real: (1.0 - self.real) / norm, imaginary: self.imaginary / norm }
    }
}

/// One wave as a filter. A sample that is `n` away gets the real part of `weight * pole^n`.
#[derive(Clone, Copy)]
struct Recursion {
    pole: Complex,
    weight: Complex,
    /// The factor that sums the endless samples before a line: from its first one, or from one period's sum.
    endless: Complex,
}

/// The running sum of each recursion, in each column.
struct Sums<S: Simd> {
    real: [f64x4<S>; 4],
    imaginary: [f64x4<S>; 4],
}

#[inline(always)]
fn widen<S: Simd>(simd: S, &[a, b, c, d]: &Row<f32>) -> f64x4<S> {
    f64x4::from_slice(simd, &[a.into(), b.into(), c.into(), d.into()])
}

/// The blur along one axis.
struct LineBlur {
    recursions: [Recursion; 4],
    wraps: bool,
}

impl LineBlur {
    fn new(axis: &RasterAxis, sigma: f64) -> Self {
        let (sigma, wraps) = ((sigma / axis.pitch).max(NARROWEST), axis.edge == Edge::Repeat);
        let mut recursions = WAVES.map(|[decay, rate, cosine, sine]| {
            let power = |steps: f64| {
                let (length, (sin, cos)) =
                    (libm::exp(-decay * steps / sigma), libm::sincos(rate * steps / sigma));
                Complex { real: length * cos, imaginary: length * sin }
            };
            let endless = power(if wraps { axis.samples.into() } else { 1.0 }).series();
            Recursion {
                pole: power(1.0),
                weight: Complex { real: cosine, imaginary: -sine },
                endless,
            }
        });
        let both_ways = |Recursion { pole, weight, .. }: &Recursion| {
            2.0 * weight.times(pole.series()).real - weight.real
        };
        let total: f64 = recursions.iter().map(both_ways).sum();
        for Recursion { weight, .. } in &mut recursions {
            *weight = weight.times(Complex { real: total.recip(), imaginary: 0.0 });
        }
        Self { recursions, wraps }
    }

    /// Takes in one more row, and returns the weighted sum of all rows so far.
    #[inline(always)]
    fn step<S: Simd>(&self, sums: &mut Sums<S>, row: f64x4<S>) -> f64x4<S> {
        let (row, mut parts) = (row + FLOOR, [row; 4]);
        for (wave, Recursion { pole, weight, .. }) in self.recursions.iter().enumerate() {
            let (real, imaginary) = (sums.real[wave], sums.imaginary[wave]);
            sums.real[wave] = (real * pole.real + row) - imaginary * pole.imaginary;
            sums.imaginary[wave] = imaginary * pole.real + real * pole.imaginary;
            parts[wave] = sums.real[wave] * weight.real - sums.imaginary[wave] * weight.imaginary;
        }
        (parts[0] + parts[1]) + (parts[2] + parts[3])
    }

    /// The sums over all that lies before the first of `rows`.
    #[inline(always)]
    fn start<'a, S: Simd>(&self, simd: S, rows: impl Iterator<Item = &'a Row<f32>>) -> Sums<S> {
        let zeros = [f64x4::splat(simd, 0.0); 4];
        let mut sums = Sums { real: zeros, imaginary: zeros };
        for row in rows.take(if self.wraps { usize::MAX } else { 1 }) {
            self.step(&mut sums, widen(simd, row));
        }
        for (wave, Recursion { endless, .. }) in self.recursions.iter().enumerate() {
            let (real, imaginary) = (sums.real[wave], sums.imaginary[wave]);
            sums.real[wave] = real * endless.real - imaginary * endless.imaginary;
            sums.imaginary[wave] = imaginary * endless.real + real * endless.imaginary;
        }
        sums
    }

    /// Blurs `rows` down their columns, in place. `forwards` is scratch memory of the same length.
    #[inline(always)]
    fn blur<S: Simd>(&self, simd: S, rows: &mut [Row<f32>], forwards: &mut [Row<f64>]) {
        // Both ways count the sample itself.
        let own_weight: f64 = self.recursions.iter().map(|recursion| recursion.weight.real).sum();
        let mut sums = self.start(simd, rows.iter());
        for (row, forwards) in rows.iter().zip(&mut *forwards) {
            let row = widen(simd, row);
            (self.step(&mut sums, row) - row * own_weight).store_slice(forwards);
        }
        let mut sums = self.start(simd, rows.iter().rev());
        for (row, forwards) in rows.iter_mut().zip(&*forwards).rev() {
            let both = self.step(&mut sums, widen(simd, row)) + f64x4::from_slice(simd, forwards);
            *row = [both[0] as f32, both[1] as f32, both[2] as f32, both[3] as f32];
        }
    }
}

pub(super) fn apply(
    level: Level,
    [along_x, along_y]: &[RasterAxis; 2],
    sigma: f64,
    mut values: Vec<f32>,
    batches: &mut Batches<'_, Error>,
) -> Result<Vec<f32>> {
    let mut transposed = zeroed_samples(values.len())?;
    blur_columns(level, along_y, sigma, &values, &mut transposed, batches)?;
    blur_columns(level, along_x, sigma, &transposed, &mut values, batches)?;
    Ok(values)
}

/// Blurs each column of `source`, which runs along `axis`, into a row of `target`.
fn blur_columns(
    level: Level,
    axis: &RasterAxis,
    sigma: f64,
    source: &[f32],
    target: &mut [f32],
    batches: &mut Batches<'_, Error>,
) -> Result<()> {
    let (blur, height) = (LineBlur::new(axis, sigma), axis.samples as usize);
    let width = source.len() / height;
    batches.fill(target, STRIP * height, |strip, lines| {
        // The strip is copied as groups of columns, one group after the other. The padding keeps the groups out
        // of each other's cache sets.
        let (count, pitch) = (lines.len() / height, height + 4);
        let mut groups: Vec<Row<f32>> = vec![[0.0; COLUMNS]; count.div_ceil(COLUMNS) * pitch];
        for y in 0..height {
            let rest = &source[y * width + strip * STRIP..];
            if let Some(ahead) = rest.get(AHEAD * width..AHEAD * width + STRIP + 1) {
                prefetch(level, bytemuck::cast_slice::<_, u8>(ahead));
            }
            let (whole, last) = rest[..count].as_chunks::<COLUMNS>();
            for (group, row) in whole.iter().enumerate() {
                groups[group * pitch + y] = *row;
            }
            if !last.is_empty() {
                groups[whole.len() * pitch + y][..last.len()].copy_from_slice(last);
            }
        }
        let mut forwards: Vec<Row<f64>> = vec![[0.0; COLUMNS]; height];
        for (rows, lines) in groups.chunks_mut(pitch).zip(lines.chunks_mut(COLUMNS * height)) {
            vectorized!(level, simd => blur.blur(simd, &mut rows[..height], &mut forwards));
            for (column, line) in lines.chunks_mut(height).enumerate() {
                line.iter_mut().zip(&*rows).for_each(|(value, row)| *value = row[column % COLUMNS]);
            }
        }
    })
}
