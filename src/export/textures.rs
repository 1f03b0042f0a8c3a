//! The textures in which an exported shader finds its rasters.

use std::collections::BTreeSet;
use std::io::Cursor;

use exr::prelude::{Encoding, Image, SpecificChannels, Vec2, WritableImage};

use super::dialect::renamed;
use crate::error::{Result, failed};
use crate::plan::{LeafSource, Plan};
use crate::recipe::Samples;

/// The binding of the first texture. A SPIR-V export has its two buffers before it.
const FIRST_BINDING: u32 = 2;

/// A texture that an exported shader declares. It has one channel of 32-bit floats and no mips. The shader loads
/// single texels from it, so it needs no sampler.
#[derive(Clone, Debug)]
pub struct ShaderTexture {
    name: String,
    pub(super) binding: u32,
    /// The index of the raster in the plan.
    pub(super) raster: usize,
    description: String,
    size: [u32; 2],
    samples: Samples,
}

impl ShaderTexture {
    /// One texture for each raster that the plan's leaves read.
    pub(super) fn all_of(plan: &Plan, function: &str) -> Vec<Self> {
        let read =
            BTreeSet::from_iter(plan.tape.leaves.iter().filter_map(|leaf| match leaf.source {
                LeafSource::Raster(raster) if leaf.is_read.contains(&true) => Some(raster),
                LeafSource::Raster(_) | LeafSource::Field(_) => None,
            }));
        let texture = |(number, raster): (u32, usize)| Self {
            name: format!("{function}_r{number}_samples"),
            binding: FIRST_BINDING + number,
            raster,
            description: plan.rasters[raster].raster.describe(),
            size: plan.rasters[raster].raster.size(),
            samples: plan.rasters[raster].samples.clone(),
        };
        (0..).zip(read).map(texture).collect()
    }

    /// The texture's name in the shader.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What all names begin with that the shader has for reading this texture.
    pub(super) fn prefix(&self) -> &str {
        self.name.trim_end_matches("samples")
    }

    /// The texture's binding in group or set 0, in WGSL and SPIR-V.
    pub fn binding(&self) -> u32 {
        self.binding
    }

    /// The width and the height.
    pub fn size(&self) -> [u32; 2] {
        self.size
    }

    /// The texels, row by row. The first row is the one that the shader reads at y = 0.
    pub fn values(&self) -> &[f32] {
        &self.samples
    }

    /// The texels as the bytes of an EXR file with the channel `Y`.
    pub fn to_exr(&self) -> Result<Vec<u8>> {
        let [width, height] = self.size.map(|side| side as usize);
        let texel = |Vec2(x, y): Vec2<usize>| (self.samples[y * width + x],);
        let channels = SpecificChannels::build().with_channel("Y").with_pixel_fn(texel);
        let (image, mut file) = (
            Image::from_encoded_channels((width, height), Encoding::UNCOMPRESSED, channels),
            Cursor::default(),
        );
        image.write().to_buffered(&mut file).map_err(failed)?;
        Ok(file.into_inner())
    }

    /// The line about this texture in the comment that opens a shader.
    pub(super) fn comment(&self) -> String {
        let Self { name, description, size: [width, height], .. } = self;
        format!("// The texture {name} holds {description}, as {width}x{height} 32-bit floats.\n")
    }
}

/// Gives the textures their own names in naga's GLSL, which names each after its binding.
pub(super) fn named_in_glsl(text: &str, textures: &[ShaderTexture]) -> String {
    renamed(text, |word| {
        let binding: u32 =
            word.strip_prefix("_group_0_binding_")?.strip_suffix("_cs")?.parse().ok()?;
        textures
            .iter()
            .find(|texture| texture.binding == binding)
            .map(|texture| texture.name.clone())
    })
}
