//! The core's `Sampler`, a bake on it, and what can be listed of a recipe.

use std::cell::RefCell;

use js_sys::{Array, Float32Array, Function};
use noisebake_core::internal::internals::{PresetInternals, SamplerInternals};
use noisebake_core::internal::plan::{Bands, Region};
use noisebake_core::{Parameter, Preset, Sampler, SamplerCache, Spacing};
use wasm_bindgen::prelude::*;

use crate::error::{NoisebakeError, Result};
use crate::recipe::{BuiltRecipe, observer};

thread_local! {
    /// All samplers share their levels and rasters, so the outputs of a level cut their rivers only once.
    static CACHE: SamplerCache = SamplerCache::default();
    /// Values wait here until they are copied to JavaScript.
    static VALUES: RefCell<Vec<f32>> = RefCell::default();
}

/// Has `work` fill as many values as `array` holds, and copies them there.
fn fill_array(
    array: &Float32Array,
    work: impl FnOnce(&mut [f32]) -> noisebake_core::Result<()>,
) -> Result {
    let (mut values, count) = (VALUES.take(), array.length() as usize);
    if values.len() < count {
        drop(values);
        values = bytemuck::try_zeroed_vec(count).map_err(|()| {
            NoisebakeError::bad_input(
                "size: the values do not fit in WebAssembly's memory; use smaller chunks",
            )
        })?;
    }
    let outcome = work(&mut values[..count]).map(|()| array.copy_from(&values[..count]));
    VALUES.set(values);
    Ok(outcome?)
}

#[wasm_bindgen]
pub fn preset_names() -> Vec<String> {
    Preset::NAMES.iter().map(|&name| name.into()).collect()
}

#[wasm_bindgen]
pub fn preset(name: &str) -> Result<String> {
    Ok(name.parse::<Preset>()?.text().into())
}

#[wasm_bindgen]
impl BuiltRecipe {
    pub fn outputs(&self) -> Vec<String> {
        self.0.outputs().map(Into::into).collect()
    }

    /// For each parameter its name and its value, and for a number also its least and its greatest value.
    pub fn parameters(&self) -> Vec<Array> {
        let describe = |(name, parameter): (&str, Parameter)| match parameter {
            Parameter::Number { value, min, max, .. } => {
                let [min, max] = [min.unwrap_or(f64::NEG_INFINITY), max.unwrap_or(f64::INFINITY)];
                Array::of4(&name.into(), &value.into(), &min.into(), &max.into())
            }
            colour => Array::of2(&name.into(), &colour.to_string().into()),
        };
        self.0.parameters().map(describe).collect()
    }

    /// The origin is within 2e15 of zero, so a JavaScript number holds it exactly.
    pub fn origin(&self) -> Vec<f64> {
        self.0.origin().map(|along| along as f64).into()
    }

    pub fn into_sampler(self, goes_on: &Function) -> Result<ReadySampler> {
        Ok(ReadySampler(CACHE.with(|cache| cache.sampler(&self.0, &observer(goes_on)))?))
    }
}

/// JavaScript has checked that origins are whole numbers.
#[wasm_bindgen]
pub struct ReadySampler(Sampler);

#[wasm_bindgen]
impl ReadySampler {
    pub fn with(&self, names: Vec<String>, values: Vec<String>) -> Result<Self> {
        let change = |sampler: Sampler, (name, value): (&String, String)| {
            sampler.with(name, value.parse::<Parameter>()?)
        };
        Ok(Self(names.iter().zip(values).try_fold(self.0.clone(), change)?))
    }

    pub fn fill(&self, x: f64, y: f64, z: f64, values: &Float32Array) -> Result {
        fill_array(values, |values| self.0.fill([x as i64, y as i64, z as i64], values))
    }

    /// Each point has `axes` of the `coordinates`. They are widened to four, so that the module has the kernels only once.
    pub fn sample(&self, coordinates: &[f64], axes: usize, values: &Float32Array) -> Result {
        let widen = |point: &[f64]| -> [f64; 4] {
            std::array::from_fn(|axis| point.get(axis).copied().unwrap_or(0.0))
        };
        let points = Vec::from_iter(coordinates.chunks(axes).map(widen));
        fill_array(values, |values| self.0.sample(&points, values))
    }

    pub fn at(&self, x: f64, y: f64, z: f64, w: f64) -> f32 {
        self.0.at([x, y, z, w])
    }

    pub fn scatter(&self, x: f64, y: f64, spacing: f64, variant: f64) -> Result<Vec<f64>> {
        let spacing = Spacing::texels(spacing).variant(variant as u64);
        Ok(self.0.scatter([x as i64, y as i64], spacing)?.into_flattened())
    }
}

/// A bake of a sampler's whole recipe, in bands between which JavaScript can run.
#[wasm_bindgen]
pub struct BandedBake {
    sampler: Sampler,
    bands: Bands,
}

#[wasm_bindgen]
impl BandedBake {
    #[wasm_bindgen(constructor)]
    pub fn new(ready: ReadySampler) -> Self {
        Self { bands: Bands::new(&Region::of(ready.0.recipe())), sampler: ready.0 }
    }

    pub fn next_band(&mut self) -> Option<Vec<f32>> {
        self.sampler.next_band(&mut self.bands)
    }
}
