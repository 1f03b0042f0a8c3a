//! Prepares a colour ramp for the engines. The ramp becomes a sum of clamped linear segments, so that
//! evaluating it needs no search for the right stop.

use bytemuck::{Pod, Zeroable};

use super::Plan;

/// The part of a ramp between two stops. The first segment is an exception: its `rise` is the first stop's
/// colour, to which the others are added.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Segment {
    /// How much each channel changes across the segment.
    pub rise: [f32; 4],
    /// The value at which the segment begins.
    pub start: f32,
    /// The reciprocal of the distance between the values of the segment's two stops.
    pub inverse_width: f32,
    unused: [u32; 2],
}

impl Plan {
    /// The segments of the recipe's ramp, if it has one.
    pub fn ramp(&self) -> Vec<Segment> {
        let Some(ramp) = self.recipe.mapping.ramp() else { return Vec::new() };
        let first =
            Segment { rise: ramp.stops[0].colour().map(|part| part as f32), ..Segment::zeroed() };
        let later = ramp.stops.windows(2).map(|pair| Segment {
            rise: std::array::from_fn(|channel| {
                (pair[1].colour()[channel] - pair[0].colour()[channel]) as f32
            }),
            start: pair[0].value as f32,
            inverse_width: (pair[1].value - pair[0].value).recip() as f32,
            unused: [0; 2],
        });
        std::iter::once(first).chain(later).collect()
    }
}
