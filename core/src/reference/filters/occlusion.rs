//! `occlusion`: one minus the mean sine of the horizon's elevation, which is the open share of the upper hemisphere.
//! Zakšek, Oštir and Kokalj (2011) call it the sky-view factor.

use std::f64::consts::TAU;

use super::Plane;
use crate::recipe::{Filter, RasterAxis};

/// A point on a ray: its offset in samples, and its distance in image widths.
pub(super) struct Sight {
    offset: [f64; 2],
    distance: f64,
}

/// The points at which each ray reads the heights. They lie on whole samples along the axis that the ray moves
/// faster on, and ever further apart.
pub(super) fn rays(axes: &[RasterAxis; 2], radius: f64) -> Vec<Vec<Sight>> {
    let ray = |number: usize| {
        let angle = TAU * (number as f64 + 0.5) / Filter::RAYS as f64;
        let samples_per_width =
            [libm::cos(angle) / axes[0].pitch, libm::sin(angle) / axes[1].pitch];
        let fastest = samples_per_width[0].abs().max(samples_per_width[1].abs());
        let length = (radius * fastest).ceil() as i64;
        let steps = length.min(Filter::RAY_STEPS);
        let sight = move |step: i64| {
            let samples = (step + (length - steps) * step.pow(3) / steps.pow(3)) as f64;
            Sight {
                offset: samples_per_width.map(|rate| rate / fastest * samples),
                distance: samples / fastest,
            }
        };
        (1..=steps).map(sight).collect()
    };
    (0..Filter::RAYS).map(ray).collect()
}

/// The open share of the sky above a `sample` of this `height`.
pub(super) fn open_share(
    height: f64,
    around: Plane<'_>,
    sample: [i64; 2],
    rays: &[Vec<Sight>],
    relief: f64,
) -> f64 {
    let slope = |Sight { offset, distance }: &Sight| {
        // One of the two offsets is whole, so the point lies on the line between two samples.
        let [before, after] = [f64::floor, f64::ceil]
            .map(|round| around.at([0, 1].map(|axis| sample[axis] + round(offset[axis]) as i64)));
        let share: f64 = offset.iter().map(|along| along - along.floor()).sum();
        relief * (before + share * (after - before) - height) / distance
    };
    let hidden =
        |ray: &Vec<Sight>| libm::sin(libm::atan(ray.iter().map(slope).fold(0.0, f64::max)));
    1.0 - rays.iter().map(hidden).sum::<f64>() / rays.len() as f64
}
