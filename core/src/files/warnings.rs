//! Finds files that are valid, but that their readers would show wrongly or refuse.

use super::sheet::Sheet;
use super::texture::BLOCK_SIDE;
use crate::recipe::Format;
use crate::recipe::mesh::HEIGHT_OUTPUT;
use crate::recipe::{Bits, GodotLimit, Mapping, Target, Warning};

impl Sheet {
    /// The warnings about what other programs would show wrongly in this file, or refuse.
    pub fn warnings(&self) -> impl Iterator<Item = Warning> {
        let is_for_godot = self.recipe.settings.target == Some(Target::Godot);
        let of_godot = is_for_godot.then(|| self.godot_warning()).flatten();
        let has_partial_blocks = self.blocks.is_some()
            && [self.width, self.height].iter().any(|side| !side.is_multiple_of(BLOCK_SIDE));
        [
            self.atlas_gaps(),
            has_partial_blocks.then_some(Warning::PartialBlocks),
            self.float_warning(),
            self.mask_warning(),
            self.terrace_warning(),
            self.is_picture_for_engine().then_some(Warning::Coloured),
            of_godot,
        ]
        .into_iter()
        .flatten()
    }

    /// Whether a game engine would get the picture of a level, and not the heightmap among its outputs.
    fn is_picture_for_engine(&self) -> bool {
        self.recipe.settings.target.is_some()
            && self.recipe.mapping == Mapping::Color
            && self.remembered.output(HEIGHT_OUTPUT).is_ok()
    }

    fn atlas_gaps(&self) -> Option<Warning> {
        let (images, columns) = (self.images(), u64::from(self.atlas_columns?));
        // Nothing samples a contact sheet, so its gaps do no harm.
        if self.recipe.settings.seeds.is_some() || images.is_multiple_of(columns) {
            return None;
        }
        let factors = (1..=images.isqrt()).filter(|&factor| images.is_multiple_of(factor));
        let gapless = factors.flat_map(|factor| [images / factor, factor]);
        Some(Warning::AtlasGaps {
            gaps: images.next_multiple_of(columns) - images,
            columns: gapless.min_by_key(|gapless| gapless.abs_diff(columns)).unwrap_or(images),
        })
    }

    /// Warns of floats that programs would misread: they take the colours of an EXR as linear, and the
    /// normals of any image as 0 to 1. A user who has set `color-space` or `signed`, to any value, knows that
    /// already.
    fn float_warning(&self) -> Option<Warning> {
        let (settings, mapping) = (&self.recipe.settings, &self.recipe.mapping);
        let is_image = matches!(self.format, Format::Exr | Format::Tiff);
        if !is_image || self.layout.bits.largest_integer().is_some() {
            None
        } else if mapping.gives_normals() && settings.signed.is_none() {
            Some(Warning::SignedNormals)
        } else {
            (self.format == Format::Exr && self.is_srgb() && settings.color_space.is_none())
                .then_some(Warning::SrgbInExr)
        }
    }

    fn mask_warning(&self) -> Option<Warning> {
        let has_default_range = self.remembered.given.top.range.is_none();
        let is_integer = self.layout.bits.largest_integer().is_some();
        (is_integer && has_default_range).then(|| self.remembered.mask_warning()).flatten()
    }

    /// Warns of a heightmap that has more bits than an image which it is made of, unless its recipe does so already.
    fn terrace_warning(&self) -> Option<Warning> {
        let recipe = if self.format == Format::Glb { &self.recipe } else { &self.remembered };
        let is_finer = recipe.is_heightmap() && self.layout.bits != Bits::U8;
        let warning = is_finer.then(|| recipe.terraces_in(&recipe.graph.outputs)).flatten();
        warning.filter(|warning| !recipe.warnings().contains(warning))
    }

    /// Warns of a file that Godot refuses or misreads. `.ci/consumers` tests these rules against Godot
    /// itself.
    fn godot_warning(&self) -> Option<Warning> {
        let (bits, channels) = (self.layout.bits, self.layout.channels);
        let is_volume = self.depth.is_some_and(|depth| depth > 1 || self.format == Format::Ktx2);
        let limit = match self.format {
            Format::Png if bits == Bits::U16 && self.recipe.is_heightmap() => {
                return Some(Warning::PngForGodot);
            }
            Format::Png | Format::Gif if self.frames.is_some() => GodotLimit::Animation,
            Format::Png if bits == Bits::U16 => GodotLimit::DeepPng,
            Format::Tiff | Format::Gif => GodotLimit::Format,
            Format::Ktx2 if is_volume || self.faces.is_some() => GodotLimit::Ktx2Stack,
            Format::Ktx2
                if self.blocks.is_none()
                    && bits == Bits::U8
                    && (channels > 1 || self.is_srgb()) =>
            {
                GodotLimit::ShallowKtx2
            }
            Format::Dds if is_volume && self.has_mips() => GodotLimit::VolumeMips,
            Format::Dds if is_volume && bits == Bits::U16 => GodotLimit::DeepVolume,
            Format::Dds if bits == Bits::U8 && channels == 2 => GodotLimit::TwoChannels,
            _ => return None,
        };
        Some(Warning::NotForGodot(limit))
    }
}
