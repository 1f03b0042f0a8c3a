//! Zooms a plan, for the preview or for a filter's raster, so that its texels lie closer together or further apart than its recipe's.

use super::tape::Neighbours;
use super::{Plan, Product};

/// Where a zoomed plan's texels lie. Along x and y, texel `i` is at `start + i * pitch`, measured in the
/// recipe's texels.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Zoom {
    /// The position of the first texel along x and y.
    pub start: [f64; 2],
    /// The distance from one texel to the next, along x and y.
    pub pitch: [f64; 2],
}

impl Zoom {
    pub(crate) const NONE: Self = Self { start: [0.0; 2], pitch: [1.0; 2] };

    /// Converts a coordinate from the zoomed plan's texels to the recipe's. Only x and y change.
    #[inline]
    pub fn apply(&self, axis: usize, along: f64) -> f64 {
        self.start.get(axis).map_or(along, |start| start + along * self.pitch[axis])
    }
}

impl Plan {
    /// Applies a zoom to this plan. With a pitch of 1 and a whole-numbered start, the texels are
    /// bit-identical to those of the unzoomed plan. Plans are zoomed one by one, before they are joined.
    pub fn zoomed(mut self, zoom: Zoom) -> Self {
        // At any other pitch, a pixel's neighbours are not the texel's.
        if zoom.pitch != Zoom::NONE.pitch && self.tape.margin > 0 {
            let Product { recipe, layout, survey, .. } = self.product();
            self =
                Self::with_neighbours(recipe, survey, self.input, *layout, Neighbours::Evaluated);
        }
        for maps in self.maps.iter_mut().flatten() {
            for (axis, map) in maps[..2].iter_mut().enumerate() {
                *map = map.zoomed(zoom.start[axis], zoom.pitch[axis]);
            }
        }
        let pitch = zoom.pitch.map(|pitch| pitch as f32);
        for field in &mut self.fields {
            field.texel = [0, 1].map(|axis| field.texel[axis] * pitch[axis]);
            field.octaves.iter_mut().for_each(|octave| octave.row_step *= pitch[1]);
        }
        Self { zoom, ..self }
    }
}
