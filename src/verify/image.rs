//! Checks an image that another program saved.

use std::path::Path;

use super::Verifier;
use super::comparison::Comparison;
use super::judge::JudgedTexel;
use crate::error::{Error, Result, message, setting, setting_to};
use crate::files::{Decoded, Format, Sheet};
use crate::internals::*;
use crate::recipe::{Bits, Compression, Recipe, Size};
use crate::reference::uninterrupted;

/// How a bake would lay `recipe` out in a file like `image`.
fn sheet_like(recipe: &Recipe, image: &Decoded) -> Result<Sheet> {
    let bits = image.layout.bits;
    let format = match (image.format, bits) {
        (format @ (Format::Exr | Format::R16 | Format::R8 | Format::F32), _) => format,
        // These hold any channels, and convert values as the image's own format does.
        (_, Bits::U8 | Bits::U16) => Format::Png,
        _ => Format::Ktx2,
    };
    let plain = recipe.to_builder().only::<&str>(&[]).bits(bits).mips(false);
    Sheet::new(&plain.compression(Compression::Fast).build()?, format)
}

impl Verifier {
    /// Compares an image file from anywhere with the reference, such as what an engine drew with an exported
    /// shader. It may be a PNG, EXR, TIFF, JPEG, WebP, TGA, `.npy` or bare texels.
    ///
    /// The image must hold what a bake would store at its bit depth, so integers span the recipe's range.
    /// Channels that the recipe lacks are ignored.
    pub fn check_image(&self, path: impl AsRef<Path>) -> Result<Comparison> {
        let (path, recipe) = (path.as_ref(), &self.recipe);
        recipe.check_one_seed()?;
        recipe.check_images()?;
        if self.region.images() > 1 && recipe.settings().atlas != Some(true) {
            return Err(Error::unreadable_with(message!(
                "the recipe has many images; pick one with {}, {} or {}, or add {}",
                setting("frame"),
                setting("face"),
                setting("crop"),
                setting_to("atlas", true)
            )));
        }
        let image = Decoded::open(path, Some([recipe.size().width(), recipe.size().height()]))?;
        let sheet = sheet_like(recipe, &image)?;
        if image.size != [sheet.width, sheet.height] {
            let reason = message!(
                "it is {}, but the recipe bakes {}; change the {}",
                Size::from(image.size).to_string(),
                Size::from([sheet.width, sheet.height]).to_string(),
                setting("size")
            );
            return Err(Error::unreadable_with(reason).in_file(path));
        }

        let image = image.with_channels(recipe.channels());
        let verifier = Self {
            conversion: sheet.conversion(),
            tolerance: self.tolerance,
            ..Self::new(&sheet.recipe)
        };
        let subject = |index: usize| -> Option<JudgedTexel> {
            sheet.texel(index as u64).map(|(_, texel)| verifier.subject(texel, None))
        };
        Ok(uninterrupted(|batches| {
            verifier.judged(image.layout, batches, |judge, batches| {
                let mut tally = verifier.tally();
                judge.judge(&image.bytes, image.layout, subject, &mut tally, batches)?;
                Ok(tally)
            })
        }))
    }
}
