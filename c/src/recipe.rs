//! A recipe that is still being changed, and what can be listed of it.

use std::collections::BTreeSet;
use std::ffi::{CString, c_char};
use std::sync::{Mutex, PoisonError};

use noisebake_core::{Color, Image, Parameter, Preset, Recipe, RecipeBuilder, SamplerCache};

use crate::pointers::{bytes, free, give, place, reference, slice, text};
use crate::status::{Result, Status, c_string, guarded};

/// A recipe with any changes and images. It also keeps the rasters that its samplers share, such as rivers.
pub struct RecipeHandle {
    builder: Mutex<RecipeBuilder>,
    pub(crate) cache: SamplerCache,
    /// The texts that the caller has been given pointers to.
    lent: Texts,
}

/// One parameter of a recipe.
#[repr(C)]
pub struct ParameterInfo {
    /// The name, or null beyond the last parameter.
    pub name: *const c_char,
    /// The colour, such as "#803020", or null if the parameter is a number.
    pub color: *const c_char,
    /// The number.
    pub value: f64,
    /// The least value that the number may be given, or minus infinity.
    pub min: f64,
    /// The greatest value that the number may be given, or infinity.
    pub max: f64,
}

/// Texts that stay at their addresses for as long as this set lives.
struct Texts(Mutex<BTreeSet<CString>>);

impl Texts {
    const fn new() -> Self {
        Self(Mutex::new(BTreeSet::new()))
    }

    fn lend(&self, text: Option<&str>) -> *const c_char {
        let Some(text) = text.map(c_string) else { return std::ptr::null() };
        let mut texts = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        texts.insert(text.clone());
        texts.get(&text).map_or(std::ptr::null(), |kept| kept.as_ptr())
    }
}

impl RecipeHandle {
    pub(crate) fn new(builder: RecipeBuilder) -> Self {
        Self { builder: builder.into(), cache: SamplerCache::default(), lent: Texts::new() }
    }

    fn builder(&self) -> RecipeBuilder {
        self.builder.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    pub(crate) fn build(&self) -> Result<Recipe> {
        Ok(self.builder().build()?)
    }

    /// Applies a change. If it fails or makes a valid recipe invalid, the recipe stays as it was.
    fn change(&self, change: impl FnOnce(RecipeBuilder) -> Result<RecipeBuilder>) -> Result {
        self.replace(|before| {
            let after = change(before.clone())?;
            match after.clone().build() {
                Err(error) if before.build().is_ok() => Err(error.into()),
                Ok(_) | Err(_) => Ok(after),
            }
        })
    }

    fn replace(&self, with: impl FnOnce(RecipeBuilder) -> Result<RecipeBuilder>) -> Result {
        let mut builder = self.builder.lock().unwrap_or_else(PoisonError::into_inner);
        *builder = with(builder.clone())?;
        Ok(())
    }

    /// Changes a setting, which overrides earlier ones.
    fn set(&self, name: &str, value: &str) -> Result {
        let set = |builder: RecipeBuilder| Ok(builder.inherit().set(name, value)?);
        // A formula may name a layer that is yet to come, and can always be set again.
        let layer = name.strip_suffix(".formula");
        if name == "formula" || layer.is_some_and(|layer| self.builder().has_layer(layer)) {
            self.replace(set)
        } else {
            self.change(set)
        }
    }

    fn supply(&self, layer: &str, image: Image) -> Result {
        self.replace(|builder| Ok(builder.supply_image(layer, image)?))
    }
}

/// The name of a preset, or null beyond the last one. The text stays valid.
#[unsafe(no_mangle)]
pub extern "C" fn noisebake_preset_name(index: usize) -> *const c_char {
    static NAMES: Texts = Texts::new();
    NAMES.lend(Preset::NAMES.get(index).copied())
}

/// Reads the text of a recipe. Its settings are checked against each other later, when it is listed or sampled.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn noisebake_recipe_new(
    text: *const c_char,
    recipe: *mut *mut RecipeHandle,
) -> Status {
    // SAFETY: the header's contract holds for each pointer.
    guarded(|| unsafe {
        give(recipe, "recipe", || {
            Ok(RecipeHandle::new(RecipeBuilder::from_toml(bytes(text, "text")?)?))
        })
    })
}

/// Starts a recipe from a preset, such as "island".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn noisebake_recipe_from_preset(
    name: *const c_char,
    recipe: *mut *mut RecipeHandle,
) -> Status {
    // SAFETY: the header's contract holds for each pointer.
    guarded(|| unsafe {
        give(recipe, "recipe", || {
            Ok(RecipeHandle::new(text(name, "name")?.parse::<Preset>()?.builder()?))
        })
    })
}

/// Frees a recipe, unless it is null. Its samplers go on working.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn noisebake_recipe_free(recipe: *mut RecipeHandle) {
    // SAFETY: the header's contract holds for the handle.
    unsafe { free(recipe) }
}

/// Changes a setting as its flag would, such as "size" to "64x64". A layer's has the layer in front: "peaks.octaves".
/// A change that would make a valid recipe invalid is refused, except that a formula may name a layer that comes next.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn noisebake_recipe_set(
    recipe: *mut RecipeHandle,
    name: *const c_char,
    value: *const c_char,
) -> Status {
    guarded(|| {
        // SAFETY: the header's contract holds for each pointer.
        let (recipe, name, value) =
            unsafe { (reference(recipe, "recipe")?, text(name, "name")?, text(value, "value")?) };
        recipe.set(name, value)
    })
}

/// Gives a parameter another number. Unlike `noisebake_sampler_with_parameter`, this also changes levels and rasters.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn noisebake_recipe_set_parameter(
    recipe: *mut RecipeHandle,
    name: *const c_char,
    value: f64,
) -> Status {
    guarded(|| {
        // SAFETY: the header's contract holds for each pointer.
        let (recipe, name) = unsafe { (reference(recipe, "recipe")?, text(name, "name")?) };
        recipe.change(|builder| Ok(builder.set_parameter(name, &value.to_string())?))
    })
}

/// Like `noisebake_recipe_set_parameter`, for a colour such as "#803020".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn noisebake_recipe_set_color_parameter(
    recipe: *mut RecipeHandle,
    name: *const c_char,
    color: *const c_char,
) -> Status {
    guarded(|| {
        // SAFETY: the header's contract holds for each pointer.
        let (recipe, name, color) =
            unsafe { (reference(recipe, "recipe")?, text(name, "name")?, text(color, "color")?) };
        recipe.change(|builder| {
            Ok(builder.set_parameter(name, &color.parse::<Color>()?.to_string())?)
        })
    })
}

/// Gives an image layer a copy of these samples, which run from black at 0 to white at 255. The rows run from the top
/// down, with no padding. `sample_count` decides whether a texel is grey, grey and alpha, RGB or RGBA.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn noisebake_recipe_supply_image_u8(
    recipe: *mut RecipeHandle,
    layer: *const c_char,
    width: u32,
    height: u32,
    samples: *const u8,
    sample_count: usize,
) -> Status {
    // SAFETY: the header's contract holds for each pointer.
    guarded(|| unsafe {
        let image = Image::from_u8([width, height], slice(samples, sample_count, "samples")?)?;
        reference(recipe, "recipe")?.supply(text(layer, "layer")?, image)
    })
}

/// Like `noisebake_recipe_supply_image_u8`, with white at 65535.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn noisebake_recipe_supply_image_u16(
    recipe: *mut RecipeHandle,
    layer: *const c_char,
    width: u32,
    height: u32,
    samples: *const u16,
    sample_count: usize,
) -> Status {
    // SAFETY: the header's contract holds for each pointer.
    guarded(|| unsafe {
        let image = Image::from_u16([width, height], slice(samples, sample_count, "samples")?)?;
        reference(recipe, "recipe")?.supply(text(layer, "layer")?, image)
    })
}

/// Like `noisebake_recipe_supply_image_u8`, for floats that are read as they are.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn noisebake_recipe_supply_image_f32(
    recipe: *mut RecipeHandle,
    layer: *const c_char,
    width: u32,
    height: u32,
    samples: *const f32,
    sample_count: usize,
) -> Status {
    // SAFETY: the header's contract holds for each pointer.
    guarded(|| unsafe {
        let image = Image::from_f32([width, height], slice(samples, sample_count, "samples")?)?;
        reference(recipe, "recipe")?.supply(text(layer, "layer")?, image)
    })
}

/// The name of an image layer, or null beyond the last one. Such texts are valid until the recipe is freed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn noisebake_recipe_image_name(
    recipe: *const RecipeHandle,
    index: usize,
    name: *mut *const c_char,
) -> Status {
    guarded(|| {
        // SAFETY: the header's contract holds for each pointer.
        let (recipe, name) = unsafe { (reference(recipe, "recipe")?, place(name, "name")?) };
        name.write(recipe.lent.lend(recipe.builder().images().nth(index).map(|(layer, _)| layer)));
        Ok(())
    })
}

/// The name of an output, or null beyond the last one. The images must have been supplied.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn noisebake_recipe_output_name(
    recipe: *const RecipeHandle,
    index: usize,
    name: *mut *const c_char,
) -> Status {
    guarded(|| {
        // SAFETY: the header's contract holds for each pointer.
        let (recipe, name) = unsafe { (reference(recipe, "recipe")?, place(name, "name")?) };
        name.write(recipe.lent.lend(recipe.build()?.outputs().nth(index)));
        Ok(())
    })
}

/// Describes a parameter. The images must have been supplied.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn noisebake_recipe_parameter(
    recipe: *const RecipeHandle,
    index: usize,
    parameter: *mut ParameterInfo,
) -> Status {
    guarded(|| {
        // SAFETY: the header's contract holds for each pointer.
        let (recipe, parameter) =
            unsafe { (reference(recipe, "recipe")?, place(parameter, "parameter")?) };
        let built = recipe.build()?;
        let (name, found) = built.parameters().nth(index).unzip();
        let (color, value, min, max) = match found {
            Some(Parameter::Number { value, min, max, .. }) => (None, value, min, max),
            other => (other.map(|color| color.to_string()), 0.0, None, None),
        };
        parameter.write(ParameterInfo {
            name: recipe.lent.lend(name),
            color: recipe.lent.lend(color.as_deref()),
            value,
            min: min.unwrap_or(f64::NEG_INFINITY),
            max: max.unwrap_or(f64::INFINITY),
        });
        Ok(())
    })
}
