//! The open share of the sky, from the horizon along a few rays.
//!
//! Every sample reads the heights at the same offsets, so a run of samples reads runs of heights. The rows are
//! first copied with a margin at both ends, so that no run meets an edge.

use std::f64::consts::TAU;

use fearless_simd::Level;

use super::{greater, lesser};
use crate::batches::Batches;
use crate::error::{Error, Result};
use crate::recipe::raster::zeroed_samples;
use crate::recipe::{Filter, RasterAxis};
use crate::simd::level::vectorized;

/// The samples of a row that are worked on together. Their horizons stay in registers.
const RUN: usize = 64;
/// The rows that one task fills. They read nearly the same heights, which then stay in the cache.
const ROWS: usize = 16;
/// A horizon this steep hides all of its ray, and its square still fits an f32.
const STEEPEST: f32 = 1e15;

/// One height on a ray, which lies between two samples.
struct Tap {
    /// The offsets of the two samples from the ray's start.
    samples: [[i64; 2]; 2],
    /// The factors that turn their rises into the slope of the line of sight.
    weights: [f32; 2],
}

/// The taps of the ray with this `number`. They lie on whole samples along the axis that the ray moves faster on.
fn ray(axes: &[RasterAxis; 2], number: usize, radius: f64, relief: f64) -> Vec<Tap> {
    let (sine, cosine) = libm::sincos(TAU * (number as f64 + 0.5) / Filter::RAYS as f64);
    let way = [cosine / axes[0].pitch, sine / axes[1].pitch];
    let major = usize::from(way[1].abs() > way[0].abs());
    let length = (radius * way[major].abs()).ceil() as i64;
    let count = length.min(Filter::RAY_STEPS);
    let tap = |step: i64| {
        let along = step + (length - count) * step.pow(3) / count.pow(3);
        let distance = along as f64 / way[major].abs();
        let aside = distance * way[1 - major];
        let (share, mut samples) =
            (aside - aside.floor(), [[along * way[major].signum() as i64; 2]; 2]);
        (samples[0][1 - major], samples[1][1 - major]) =
            (aside.floor() as i64, aside.floor() as i64 + 1);
        Tap {
            samples,
            weights: [1.0 - share, share].map(|weight| (weight * relief / distance) as f32),
        }
    };
    (1..=count).map(tap).collect()
}

pub(super) fn apply(
    level: Level,
    axes: &[RasterAxis; 2],
    radius: f64,
    relief: f64,
    mut values: Vec<f32>,
    batches: &mut Batches<'_, Error>,
) -> Result<Vec<f32>> {
    let rays = Vec::from_iter((0..Filter::RAYS).map(|number| ray(axes, number, radius, relief)));
    let offsets = rays.iter().flatten().flat_map(|tap| tap.samples);
    let margin = offsets.map(|[right, _]| right.unsigned_abs() as usize).max().unwrap_or(0);
    let [width, height] = axes.map(|axis| axis.samples as usize);
    let pitch = width + 2 * margin;

    // The last run of a row may reach into the next one, or into this spare room.
    let mut heights = zeroed_samples(pitch * height + RUN)?;
    batches.fill(&mut heights[..pitch * height], pitch, |y, padded| {
        let row = &values[y * width..][..width];
        padded[margin..][..width].copy_from_slice(row);
        for x in (0..margin).chain(margin + width..pitch) {
            padded[x] = row[axes[0].sample_at(x as i64 - margin as i64)];
        }
    })?;

    batches.fill(&mut values, ROWS * width, |task, shares| {
        // For each row, where its own heights and those of each tap begin.
        let start = |y: usize, [right, down]: [i64; 2]| {
            axes[1].sample_at(y as i64 + down) * pitch + margin.wrapping_add_signed(right as isize)
        };
        let starts = |y: usize| {
            let of_taps = rays.iter().flatten().map(|tap| tap.samples.map(|offset| start(y, offset)));
            (start(y, [0; 2]), Vec::from_iter(of_taps))
        };
        let rows = Vec::from_iter((task * ROWS..).take(shares.len() / width).map(starts));
        for left in (0..width).step_by(RUN) {
            for ((own, taps), shares) in rows.iter().zip(shares.chunks_mut(width)) {
                let mut open = [0f32; RUN];
                vectorized!(level, _simd => open = open_shares(&rays, &heights[left..], *own, taps));
                let count = RUN.min(width - left);
                shares[left..][..count].copy_from_slice(&open[..count]);
            }
        }
    })?;
    Ok(values)
}

/// The open shares of the run of `heights` at `own`. `starts` has the two runs of each tap of each ray.
#[inline(always)]
fn open_shares(
    rays: &[Vec<Tap>],
    heights: &[f32],
    own: usize,
    starts: &[[usize; 2]],
) -> [f32; RUN] {
    let (own, mut starts, mut hidden) = (&heights[own..][..RUN], starts.iter(), [0f32; RUN]);
    for ray in rays {
        let mut horizon = [0f32; RUN];
        for (Tap { weights, .. }, &[first, second]) in ray.iter().zip(&mut starts) {
            let (first, second) = (&heights[first..][..RUN], &heights[second..][..RUN]);
            for x in 0..RUN {
                let slope = weights[0] * (first[x] - own[x]) + weights[1] * (second[x] - own[x]);
                horizon[x] = greater(slope, horizon[x]);
            }
        }
        for x in 0..RUN {
            let slope = lesser(horizon[x], STEEPEST);
            hidden[x] += slope / (1.0 + slope * slope).sqrt();
        }
    }
    for share in &mut hidden {
        *share = 1.0 - *share / Filter::RAYS as f32;
    }
    hidden
}
