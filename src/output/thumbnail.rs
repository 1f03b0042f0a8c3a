//! Bakes a small PNG preview of a recipe of any size.

use std::ops::ControlFlow;

use crate::bake::{Baker, Progress, View};
use crate::error::{Result, failed, require};
use crate::files::Format;
use crate::internals::*;
use crate::plan::Layout;
use crate::recipe::{Bits, Recipe};

const LARGEST: u32 = 2048;

impl Baker {
    /// Bakes an 8-bit PNG of the recipe's first slice, face, frame and seed.
    ///
    /// A large image is halved until it fits in `side` pixels each way. Only those pixels are baked, unless
    /// the recipe [has `minmax`](Recipe::has_minmax). `observer` can cancel the bake.
    pub fn thumbnail_png(
        &self,
        recipe: &Recipe,
        side: u32,
        observer: &dyn Fn(Progress) -> ControlFlow<()>,
    ) -> Result<Vec<u8>> {
        require(
            (1..=LARGEST).contains(&side),
            "size",
            format!("a thumbnail's side is 1 to {LARGEST}"),
        )?;
        let (recipe, view) = (recipe.with_nth_seed(0)?, View::of_whole(recipe, side, [0; 2]));
        let channels = Format::Png.abilities().channels[recipe.channels() - 1];
        let pixels = view.bake(self, &recipe, Layout { bits: Bits::U8, channels }, observer)?;
        let mut bytes: Vec<u8> = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, view.size[0], view.size[1]);
        encoder.set_color(match channels {
            1 => png::ColorType::Grayscale,
            3 => png::ColorType::Rgb,
            _ => png::ColorType::Rgba,
        });
        encoder.set_compression(png::Compression::Fast);
        let mut writer = encoder.write_header().map_err(failed)?;
        writer.write_image_data(&pixels).and_then(|()| writer.finish()).map_err(failed)?;
        Ok(bytes)
    }
}
