//! A recipe's text, with the changes and the images that the options give it.

use std::ops::ControlFlow;

use js_sys::Function;
use noisebake_core::{Image, Progress, Recipe, RecipeBuilder};
use wasm_bindgen::prelude::*;

use crate::error::Result;

/// Each method consumes the builder, so that JavaScript has nothing to free after an error.
#[wasm_bindgen]
pub struct Builder(RecipeBuilder);

#[wasm_bindgen]
impl Builder {
    #[wasm_bindgen(constructor)]
    pub fn new(text: &str) -> Result<Self> {
        Ok(Self(RecipeBuilder::from_toml(text)?.inherit()))
    }

    pub fn set(self, name: &str, value: &str) -> Result<Self> {
        Ok(Self(self.0.set(name, value)?))
    }

    pub fn set_parameter(self, name: &str, value: &str) -> Result<Self> {
        Ok(Self(self.0.set_parameter(name, value)?))
    }

    /// The names of the image layers.
    pub fn images(&self) -> Vec<String> {
        self.0.images().map(|(layer, _)| layer.into()).collect()
    }

    pub fn supply_u8(self, layer: &str, width: u32, height: u32, samples: &[u8]) -> Result<Self> {
        self.supply(layer, Image::from_u8([width, height], samples)?)
    }

    pub fn supply_u16(self, layer: &str, width: u32, height: u32, samples: &[u16]) -> Result<Self> {
        self.supply(layer, Image::from_u16([width, height], samples)?)
    }

    pub fn supply_f32(self, layer: &str, width: u32, height: u32, samples: &[f32]) -> Result<Self> {
        self.supply(layer, Image::from_f32([width, height], samples)?)
    }

    /// The recipe, or its `output`. The changed settings go to that output, as flags do with `--only`.
    pub fn build(self, output: Option<String>) -> Result<BuiltRecipe> {
        Ok(BuiltRecipe(match output {
            Some(name) => self.0.only(&[&name]).build()?.output(&name)?,
            None => self.0.build()?,
        }))
    }

    fn supply(self, layer: &str, image: Image) -> Result<Self> {
        Ok(Self(self.0.supply_image(layer, image)?))
    }
}

#[wasm_bindgen]
pub struct BuiltRecipe(pub(crate) Recipe);

#[wasm_bindgen]
impl BuiltRecipe {
    /// The width, the height, the slices or faces, the frames and the channels.
    pub fn shape(&self) -> Vec<u32> {
        let (recipe, size) = (&self.0, self.0.size());
        let depth = size.depth().or(recipe.faces()).unwrap_or(1);
        let frames = recipe.frames().unwrap_or(1);
        vec![size.width(), size.height(), depth, frames, recipe.channels() as u32]
    }
}

/// An observer that passes the share which is done to `goes_on`, and cancels unless that returns true.
pub(crate) fn observer(goes_on: &Function) -> impl Fn(Progress) -> ControlFlow<()> {
    |progress| match goes_on.call1(&JsValue::UNDEFINED, &progress.share().into()) {
        Ok(answer) if answer.is_truthy() => ControlFlow::Continue(()),
        Ok(_) | Err(_) => ControlFlow::Break(()),
    }
}
