//! Bakes a recipe on WebGPU, into an array of JavaScript.

use std::rc::Rc;

use js_sys::{Function, Uint8Array};
use noisebake::{Baker, Bits, Device};
use wasm_bindgen::prelude::*;

use super::task::Task;
use crate::recipe::{BuiltRecipe, observer};

/// The WebGPU adapter, once it is open.
#[wasm_bindgen]
pub struct GpuBaker(Rc<Baker>);

#[wasm_bindgen]
impl GpuBaker {
    /// A task that gives a `GpuBaker`.
    pub fn open() -> Task {
        Task::new(|| Ok(Self(Baker::new(Device::Gpu)?.into())))
    }

    pub fn device(&self) -> String {
        self.0.device().to_string()
    }

    /// A task that fills `bytes` with the recipe's floats.
    pub fn bake(&self, recipe: BuiltRecipe, bytes: Uint8Array, goes_on: Function) -> Task {
        let baker = Rc::clone(&self.0);
        Task::new(move || {
            let mut written: u32 = 0;
            baker.bake_rows_with_progress(&recipe.0, Bits::F32, &observer(&goes_on), |rows| {
                let end = written + rows.len() as u32;
                bytes.subarray(std::mem::replace(&mut written, end), end).copy_from(rows);
                Ok(())
            })?;
            Ok(JsValue::UNDEFINED)
        })
    }
}
