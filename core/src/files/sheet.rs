//! How a recipe's texels are laid out in a file of some format, if that format can hold them.

use super::format::{Abilities, IN_MEMORY_TEXELS};
use super::texture::BlockFormat;
use crate::error::{Error, Message, Result, message, require, setting_to};
use crate::plan::{Layout, Region};
use crate::recipe::Format;
use crate::recipe::mesh::MeshRecipe;
use crate::recipe::{
    Bits, ColorSpace, Compression, Conversion, Correction, DdsHeader, Mapping, NormalSpace,
    Projection, Provenance, Ramp, Range, Recipe, Rows, Sampling, Target, limits,
};

/// The most bytes in a row that is assembled in memory, which limits the width of an atlas.
const ROW_BYTES: u64 = 256 << 20;

/// A recipe as one file holds it: its format, the layout of its texels, and its size.
#[derive(Clone, Debug)]
pub struct Sheet {
    /// The file's format.
    pub format: Format,
    /// The recipe that is stored with the file.
    pub remembered: Recipe,
    /// What the file records beside its recipe.
    pub provenance: Provenance,
    /// The recipe that is baked: `remembered`, adjusted for the format's row order and for a GIF's palette.
    /// For a mesh, it gives the heights.
    pub recipe: Recipe,
    /// The bits and channels of a stored texel, before any compression into blocks.
    pub layout: Layout,
    /// The format of the compressed blocks, if the file has them.
    pub blocks: Option<BlockFormat>,
    /// The texels of the recipe that are baked.
    pub region: Region,
    /// The width of the file's images. For an atlas, it differs from the recipe's.
    pub width: u32,
    /// The height of the file's images.
    pub height: u32,
    /// The number of slices, if the file holds a volume.
    pub depth: Option<u32>,
    pub(crate) faces: Option<u32>,
    /// The number of frames, if the file holds an animation.
    pub frames: Option<u32>,
    /// The number of images side by side, if the file is an atlas.
    pub atlas_columns: Option<u32>,
}

impl Sheet {
    /// Lays a recipe out for a new file. It refuses what the format cannot hold.
    pub fn new(remembered: &Recipe, format: Format) -> Result<Self> {
        let recipe = as_baked(remembered, format)?;
        let abilities = format.abilities();
        let blocks = BlockFormat::of(&recipe, format)?;
        let channels = match blocks {
            // The encoder takes grey or RGBA.
            Some(_) if recipe.channels() == 1 => 1,
            Some(_) => 4,
            None if is_bgra(&recipe, format) => 4,
            None => abilities.channels[recipe.channels() - 1],
        };
        let able = Format::those_that(|other| other.channels[recipe.channels() - 1] > 0);
        require(
            channels > 0,
            "output",
            format!(".{format} cannot hold {} channels; use {able}", recipe.channels()),
        )?;

        let size = recipe.size();
        let mut sheet = Self {
            format,
            remembered: remembered.clone(),
            provenance: Provenance::default(),
            layout: Layout {
                bits: if blocks.is_some() { Bits::U8 } else { bits(&recipe, format)? },
                channels,
            },
            blocks,
            region: Region::of(&recipe),
            width: size.width(),
            height: size.height(),
            depth: size.depth(),
            faces: recipe.faces(),
            frames: recipe.frames(),
            atlas_columns: None,
            recipe,
        };
        if sheet.recipe.settings.atlas == Some(true) {
            sheet.arrange_atlas()?;
        } else {
            let reason = message!(
                "each needs its own file or its own place; put {seed} in the name, or add {}",
                setting_to("atlas", true)
            );
            require(sheet.recipe.settings.seeds.is_none(), "seeds", reason)?;
        }
        if format == Format::Svg {
            require(
                sheet.recipe.graph.dims() <= 1,
                "output",
                message!(
                    ".svg draws the curve of 1D noise; add {}, or use .png",
                    setting_to("dims", 1)
                ),
            )?;
            let top = sheet.region.0[1].start;
            (sheet.region, sheet.height) = (sheet.region.with(1, top..top + 1), 1);
        }
        let has_area =
            sheet.recipe.window.sampling == Sampling::Center || sheet.width.min(sheet.height) > 1;
        require(
            format != Format::Glb || has_area,
            "size",
            "a mesh needs two vertices along each side; use 2x2 or more",
        )?;
        sheet.check(&abilities)?;
        sheet.provenance.correction = sheet.needed_correction();
        Ok(sheet)
    }

    /// The sheet of an existing file, which may have been baked before a correction.
    pub(crate) fn as_recorded(
        recipe: &Recipe,
        format: Format,
        provenance: Provenance,
    ) -> Result<Self> {
        let mut sheet = Self { provenance, ..Self::new(recipe, format)? };
        if sheet.missing_correction() == Some(Correction::CubeNormals) {
            sheet.recipe = sheet.recipe.to_builder().normal_space(NormalSpace::Skewed).build()?;
        }
        Ok(sheet)
    }

    fn needed_correction(&self) -> Option<Correction> {
        let recipe = &self.remembered;
        let is_cube = recipe.window.projection == Some(Projection::Cube);
        match recipe.mapping {
            Mapping::Normal(_) if is_cube => Some(Correction::CubeNormals),
            _ if self.has_mips() && recipe.color_space() != ColorSpace::Data => {
                Some(Correction::ColorMips)
            }
            _ => None,
        }
    }

    /// The correction that a new file of this recipe would have, and that this one lacks.
    pub fn missing_correction(&self) -> Option<Correction> {
        self.needed_correction().filter(|&needed| self.provenance.correction != Some(needed))
    }

    /// The number of 2D images in the file, over all slices, faces, frames and seeds.
    pub fn images(&self) -> u64 {
        self.region.images() * u64::from(self.recipe.seed_count())
    }

    /// The number of texels that are baked, over all seeds.
    pub fn baked_texels(&self) -> u64 {
        self.region.texels() * u64::from(self.recipe.seed_count())
    }

    /// Whether another output of the same recipe has the same texels in the same order, so that one bake can serve both.
    pub fn has_the_texels_of(&self, other: &Self) -> bool {
        if self.format == Format::Glb || other.format == Format::Glb {
            return std::ptr::eq(self, other);
        }
        (&self.region, self.recipe.window.rows, self.atlas_columns)
            == (&other.region, other.recipe.window.rows, other.atlas_columns)
    }

    fn arrange_atlas(&mut self) -> Result<()> {
        let reason = format!(
            "a contact sheet has at most {}; use fewer, or put {{seed}} in the name",
            limits::SHEET_SEEDS
        );
        require(self.recipe.seed_count() <= limits::SHEET_SEEDS, "seeds", reason)?;
        let images = self.images();
        // The squarest grid with no gap, unless that is a long strip.
        let square = (images - 1).isqrt() + 1;
        let gapless = (square..=2 * square).find(|columns| images.is_multiple_of(*columns));
        let columns =
            self.recipe.settings.atlas_columns.map_or(gapless.unwrap_or(square), u64::from);
        let sides =
            [u64::from(self.width) * columns, u64::from(self.height) * images.div_ceil(columns)];
        match sides.map(u32::try_from) {
            [Ok(width), Ok(height)] if sides[0] * self.layout.texel_bytes() as u64 <= ROW_BYTES => {
                (self.width, self.height, self.depth, self.faces, self.frames) =
                    (width, height, None, None, None);
                self.atlas_columns = Some(columns as u32);
                Ok(())
            }
            _ => Err(Error::invalid(
                "atlas",
                format!(
                    "an atlas of {}x{} texels is too large; use .npy without it",
                    sides[0], sides[1]
                ),
            )),
        }
    }

    fn check(&self, abilities: &Abilities) -> Result<()> {
        let format = self.format;
        let holds_all_images =
            |other: &Abilities| other.holds_stacks(self.depth.or(self.faces), self.frames);
        let refuse = |holds: bool,
                      setting: &'static str,
                      what: &str,
                      can: &dyn Fn(&Abilities) -> bool,
                      or: Message| {
            require(
                holds,
                setting,
                message!(
                    "{}{}",
                    format!(".{format} cannot hold {what}; use {}", Format::those_that(can)),
                    or
                ),
            )
        };
        refuse(
            abilities.volumes || self.depth.is_none(),
            "output",
            "a volume",
            &holds_all_images,
            message!(", or add {}", setting_to("atlas", true)),
        )?;
        if self.faces.is_some() {
            let or = message!(", or add {}, or put {face} in the name", setting_to("atlas", true));
            refuse(abilities.volumes, "output", "a cube map", &holds_all_images, or)?;
            let (window, is_texture) = (&self.recipe.window, abilities.mips);
            let reason = message!(
                "a cube map in .{} has whole faces; use {}, or put {face} in the name",
                format.to_string(),
                setting_to("crop", "none")
            );
            require(!is_texture || window.crop.is_none(), "crop", reason)?;
            let reason =
                format!("a cube map in .{format} is sampled with its rows down; leave this out");
            require(!is_texture || window.rows == Rows::Down, "rows", reason)?;
        }
        let or = message!(", or add {}, or put {frame} in the name", setting_to("atlas", true));
        refuse(
            abilities.animation || self.frames.is_none(),
            "output",
            "an animation",
            &holds_all_images,
            or,
        )?;
        refuse(
            abilities.mips || !self.has_mips(),
            "mips",
            "mip levels",
            &|other| other.mips,
            message!(", or {}", setting_to("mips", false)),
        )?;

        let texels = u64::from(self.width) * u64::from(self.height);
        let fits = |other: &Abilities| {
            self.width.max(self.height) <= other.longest_side
                && (!other.in_memory || texels <= IN_MEMORY_TEXELS)
        };
        refuse(
            fits(abilities),
            "size",
            &format!("{}x{} texels", self.width, self.height),
            &fits,
            Message::default(),
        )
    }

    /// The recipe's text, as it is stored with the file.
    pub fn recipe_text(&self) -> String {
        self.remembered.to_embedded(&self.provenance)
    }

    /// Whether the texels are sRGB-encoded colours.
    pub fn is_srgb(&self) -> bool {
        self.remembered.color_space() == ColorSpace::Srgb
    }

    /// Whether each texel is blue, green, red and alpha, with grey repeated in the first three.
    pub fn is_bgra(&self) -> bool {
        is_bgra(&self.recipe, self.format)
    }

    /// The values that stand for black and white.
    pub fn black_and_white(&self) -> Range {
        if self.layout.bits.largest_integer().is_some() {
            self.recipe.range()
        } else {
            Range::COLOUR
        }
    }

    /// What the host does to the engine's values before it stores them.
    pub fn conversion(&self) -> Option<Conversion> {
        let is_float = self.layout.bits.largest_integer().is_none();
        if self.recipe.settings.signed == Some(false) && is_float {
            return Some(Conversion::Unsigned);
        }
        // A GIF converts its ramp in the palette, and an SVG has no colours.
        let has_palette = self.remembered.mapping != self.recipe.mapping;
        if self.recipe.color_space() != ColorSpace::Linear
            || has_palette
            || self.format == Format::Svg
        {
            return None;
        }
        Some(if self.format == Format::Exr && self.recipe.channels() == 4 {
            Conversion::LinearPremultiplied
        } else {
            Conversion::Linear { range: self.black_and_white() }
        })
    }

    /// The layout that the engine is asked to bake. It is f32 if the host converts the texels or filters
    /// mips.
    pub fn baked_layout(&self) -> Layout {
        let needs_floats = self.has_mips() || self.conversion().is_some();
        Layout { bits: if needs_floats { Bits::F32 } else { self.layout.bits }, ..self.layout }
    }

    /// Whether the file has a mip chain.
    pub fn has_mips(&self) -> bool {
        self.recipe.settings.mips == Some(true)
    }

    /// How hard PNG and EXR compress.
    pub fn compression(&self) -> Compression {
        self.recipe.settings.compression.unwrap_or_default()
    }

    /// The bytes of one row of the file.
    pub fn row_bytes(&self) -> usize {
        self.width as usize * self.layout.texel_bytes()
    }

    /// The number of mip chains: six for a cube map, and otherwise one.
    pub fn chains(&self) -> u32 {
        self.faces.unwrap_or(1)
    }

    /// The number of whole rows that fit in `bytes`, but at least one.
    pub fn rows_in(&self, bytes: usize) -> usize {
        (bytes / self.row_bytes()).max(1)
    }

    /// The size of all texels in bytes, before any compression and not counting smaller mip levels.
    pub fn bytes(&self) -> u64 {
        let rows: u64 = [Some(self.height), self.depth, self.faces, self.frames]
            .into_iter()
            .flatten()
            .map(u64::from)
            .product();
        rows * self.row_bytes() as u64
    }

    /// The number of texels in this row of the file that hold data. The rest are in an atlas's empty places.
    pub fn filled_in_row(&self, row: u64) -> usize {
        let Some(columns) = self.atlas_columns.map(u64::from) else { return self.width as usize };
        let images_before = row / u64::from(self.region.len(1)) * columns;
        (self.images() - images_before).min(columns) as usize * self.region.len(0) as usize
    }

    /// Where the file's texel at `index` comes from: the index of its seed, and its place in that seed's
    /// bake. It is `None` in an empty place of an atlas.
    pub fn texel(&self, index: u64) -> Option<(usize, [u32; 4])> {
        let Some(columns) = self.atlas_columns.map(u64::from) else {
            return Some((0, self.region.texel(index)));
        };
        let (width, height) = (u64::from(self.region.len(0)), u64::from(self.region.len(1)));
        let (x, y) = (index % u64::from(self.width), index / u64::from(self.width));
        let (image, images) = (y / height * columns + x / width, self.region.images());
        let texel = self.region.texel((image % images * height + y % height) * width + x % width);
        (image < self.images()).then_some(((image / images) as usize, texel))
    }
}

impl Format {
    /// Checks that this format can hold a recipe. If it cannot, the error names formats that can. Saving
    /// makes the same check, but this one needs no device.
    pub fn check(self, recipe: &Recipe) -> Result<()> {
        Sheet::new(recipe, self).map(drop)
    }
}

/// The recipe with the adjustments that `format` calls for.
fn as_baked(recipe: &Recipe, format: Format) -> Result<Recipe> {
    if format == Format::Glb {
        return MeshRecipe::of(recipe).map(|mesh| mesh.heights);
    }
    let mut builder = recipe.to_builder();
    // Unity reads a raw heightmap starting at the low-Z edge. It loads images the right way up itself.
    let for_unity = recipe.settings.target == Some(Target::Unity) && recipe.is_heightmap();
    if for_unity && matches!(format, Format::R16 | Format::R8) && recipe.settings.rows.is_none() {
        builder = builder.rows(Rows::Up);
    }
    // A GIF stores the value, and has the ramp as its palette.
    if let (Format::Gif, Mapping::Ramp(ramp)) = (format, &recipe.mapping) {
        require(
            ramp.channels() == 3,
            "ramp",
            ".gif cannot hold partly transparent colours; use .png",
        )?;
        builder = builder
            .ramp(Ramp::default())
            .range([ramp.stops[0].value, ramp.stops[ramp.stops.len() - 1].value]);
    }
    builder.build()
}

fn is_bgra(recipe: &Recipe, format: Format) -> bool {
    format == Format::Dds
        && recipe.settings.dds_header == Some(DdsHeader::Legacy)
        && !recipe.settings.compression.is_some_and(Compression::makes_blocks)
}

fn bits(recipe: &Recipe, format: Format) -> Result<Bits> {
    if is_bgra(recipe, format) {
        let reason = message!(
            "a DDS with the legacy header has 8 bits; use {}, or {}",
            setting_to("bits", 8),
            setting_to("dds-header", "dx10")
        );
        let fits = recipe.settings.bits.is_none_or(|bits| bits == Bits::U8);
        return require(fits, "bits", reason).map(|()| Bits::U8);
    }
    let offered = format.abilities().bits;
    let asked = match (recipe.settings.bits, recipe.settings.target) {
        (Some(Bits::U16), _) if format == Format::Exr => Bits::Half,
        (Some(bits), _) => bits,
        (None, Some(target)) if recipe.is_heightmap() => {
            let wanted = if target == Target::Godot {
                [Bits::F32, Bits::U16]
            } else {
                [Bits::U16, Bits::F32]
            };
            wanted.into_iter().find(|bits| offered.contains(bits)).unwrap_or(offered[0])
        }
        (None, _) => offered[0],
    };
    let able = Format::those_that(|other| other.bits.contains(&asked));
    require(
        offered.contains(&asked),
        "bits",
        message!(
            ".{} cannot hold {}; use {}, or {}",
            format.to_string(),
            setting_to("bits", asked),
            able.to_string(),
            setting_to("bits", offered[0])
        ),
    )?;
    Ok(asked)
}
