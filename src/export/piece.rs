//! Builds the pieces of an exported shader. A piece is the same WGSL that bakes, with constants in place of
//! its buffers.
//!
//! Each piece is specialised, pruned and renamed in naga's IR, so several can share one module.

use std::fmt::Debug;

use naga::back::wgsl::{WriterFlags, write_string};
use naga::valid::{Capabilities, ValidationFlags, Validator};

use super::ShaderTexture;
use crate::plan::Plan;
use crate::recipe::Raster;
use crate::wgsl::uniforms::RasterAxes;
use crate::wgsl::{Composed, Shader};

/// How the large tables are declared.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Storage {
    /// The tables are `const` arrays.
    Constant,
    /// The tables are `var<private>` arrays. This is for SPIR-V, and for WGSL, which is compiled to SPIR-V,
    /// because there naga copies a constant array wherever it is indexed.
    Private,
}

/// The WGSL of everything in `shader` that the expression `call` uses, with `prefix` before each global name.
pub(super) fn piece(shader: Shader, call: &str, prefix: &str) -> Composed<String> {
    let anchor = format!("@compute @workgroup_size(1) fn main() {{ _ = {call}; }}\n");
    let mut module = shader.and_generated(&anchor).module()?;
    module.entry_points.clear();
    let rename =
        |name: &mut Option<String>| name.iter_mut().for_each(|name| name.insert_str(0, prefix));
    module.functions.iter_mut().for_each(|(_, function)| rename(&mut function.name));
    module.constants.iter_mut().for_each(|(_, constant)| rename(&mut constant.name));
    module.global_variables.iter_mut().for_each(|(_, variable)| rename(&mut variable.name));
    let named = module.types.iter().filter(|(_, found)| found.name.is_some());
    for (handle, mut found) in
        named.map(|(handle, found)| (handle, found.clone())).collect::<Vec<_>>()
    {
        rename(&mut found.name);
        module.types.replace(handle, found);
    }
    let info = Validator::new(ValidationFlags::all(), Capabilities::empty()).validate(&module)?;
    Ok(write_string(&module, &info, WriterFlags::empty())?)
}

/// The piece that defines the function `channels` of `map.wgsl`, with the plan's factors as constants.
pub(super) fn mapping(plan: &Plan, prefix: &str) -> Composed<String> {
    let constants = format!(
        "fn map_factors() -> vec3<f32> {{ return {}; }}\n",
        vector("f32", &plan.product().factors())
    );
    piece(
        Shader::map(plan.product()).and_generated(&constants),
        "channels(vec4f(), vec4f(), vec4f())",
        prefix,
    )
}

/// The piece that declares a raster's texture, and defines the function `raster_at` of `raster.wgsl` for it.
pub(super) fn raster(raster: &Raster, texture: &ShaderTexture) -> Composed<String> {
    let RasterAxes { last, period, fold } = RasterAxes::new(raster);
    let declarations = format!(
        "@group(0) @binding({}) var samples: texture_2d<f32>;
        fn raster_axes() -> RasterAxes {{ return RasterAxes({}); }}\n",
        texture.binding,
        [last, period, fold].map(|pair| vector("u32", &pair)).join(", "),
    );
    piece(
        Shader::raster(raster).and_generated(&declarations),
        "raster_at(vec2f(), vec2f())",
        texture.prefix(),
    )
}

pub(super) fn vector<T: Debug>(element: &str, parts: &[T]) -> String {
    let list = format!("{parts:?}");
    format!("vec{}<{element}>({})", parts.len(), &list[1..list.len() - 1])
}
