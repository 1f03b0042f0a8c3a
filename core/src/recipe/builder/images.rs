//! Gives a builder's image layers their samples.

use super::given::Given;
use crate::error::{Error, Result, quoted};
use crate::recipe::parse::places::Table;
use crate::recipe::{Image, RasterSource, Recipe, RecipeBuilder, Settings};

fn images<'a>(
    layers: impl IntoIterator<Item = (&'a String, &'a Settings)>,
) -> impl Iterator<Item = (&'a str, &'a Image)> {
    layers.into_iter().filter_map(|(name, own)| Some((name.as_str(), own.image.as_ref()?)))
}

impl RecipeBuilder {
    /// The name and the image of each image layer.
    pub fn images(&self) -> impl Iterator<Item = (&str, &Image)> {
        images(&self.layers)
    }

    /// Gives an image layer its samples, and keeps its other settings. A recipe's text only names an image, so a
    /// program that has no files supplies each one in this way.
    ///
    /// ```
    /// use noisebake_core::{Image, RecipeBuilder, Sampler};
    ///
    /// let text = "version = 1\nsize = 2\nformula = 'mask'\n[layer.mask]\nimage = 'mask.png'\nrange = [0, 10]";
    /// let mask = Image::from_u8([2, 2], &[0, 255, 51, 0])?;
    /// let recipe = RecipeBuilder::from_toml(text)?.supply_image("mask", mask)?.build()?;
    /// assert_eq!(Sampler::new(&recipe)?.at([0.0, 1.0]), 2.0);
    /// # Ok::<(), noisebake_core::Error>(())
    /// ```
    pub fn supply_image(mut self, layer: &str, image: Image) -> Result<Self> {
        let own =
            self.layers.get_mut(&layer.to_ascii_lowercase()).and_then(|own| own.image.as_mut());
        let own = own.ok_or_else(|| {
            Error::unreadable(format!("there is no image layer {}", quoted(layer)))
        })?;
        *own = image.named_like(own);
        Ok(self)
    }

    /// Makes the next build read each image's file as it is then, whatever digest the recipe has stored.
    pub(crate) fn reading_images_again(mut self) -> Self {
        self.layers.values_mut().filter_map(|own| own.image.as_mut()).for_each(Image::read_again);
        self
    }
}

impl Given {
    /// Reads each image whose digest is not yet known.
    pub(super) fn identify_images(&mut self) -> Result<()> {
        for (name, own) in &mut self.layers {
            let identified =
                own.image.iter_mut().try_for_each(|image| image.identify(own.image_size));
            identified.map_err(|error| Table::Layer(name.clone()).blame(error))?;
        }
        Ok(())
    }
}

impl Recipe {
    /// The name and the image of each image layer.
    pub fn images(&self) -> impl Iterator<Item = (&str, &Image)> {
        images(&self.given.layers)
    }

    /// Whether the recipe has any image, filter or rivers. If so, baking any part first makes their whole rasters.
    pub fn has_rasters(&self) -> bool {
        !self.graph.rasters.is_empty()
    }

    /// Whether the recipe reads a layer of [`rivers`](RecipeBuilder::rivers).
    pub fn has_rivers(&self) -> bool {
        self.graph.rivers().next().is_some()
    }

    /// Whether the file of any image that the recipe reads has other samples than its digest says.
    pub(crate) fn has_changed_images(&self) -> Result<bool> {
        let Err(error) = self.check_images() else { return Ok(false) };
        let now = self.to_builder().reading_images_again().build()?;
        if now.images().any(|(_, image)| image.has_changed()) { Ok(true) } else { Err(error) }
    }

    /// Checks that each image which the recipe reads has samples, and that they are those of its digest.
    pub(crate) fn check_images(&self) -> Result<()> {
        self.graph.rasters.iter().try_for_each(|raster| match &raster.source {
            RasterSource::Image(part) => part.pixels().map(drop),
            RasterSource::Filter(..) | RasterSource::Rivers(..) => Ok(()),
        })
    }
}
