//! The text of each warning.

use std::fmt;

use crate::error::{Message, Notation, message, only_in, quoted, setting, setting_to};
use crate::recipe::parse::hints;
use crate::recipe::{Correction, GodotLimit, Target, UNREAL_SIDES, Warning};

impl GodotLimit {
    fn message(self) -> Message {
        match self {
            Self::Format => {
                "Godot does not load this format; bake a .png, or an .exr for more than 8 bits"
                    .into()
            }
            Self::Animation => {
                message!(
                    "Godot does not load the frames of this format; bake a .png with {}",
                    setting_to("atlas", true)
                )
            }
            Self::DeepPng => message!(
                "Godot cuts a PNG to 8 bits; bake an .exr or a .dds, or use {}",
                setting_to("bits", 8)
            ),
            Self::Ktx2Stack => "Godot refuses a cube map or a volume in KTX2; bake a .dds".into(),
            Self::ShallowKtx2 => {
                message!(
                    "Godot refuses or misreads these channels in an 8-bit KTX2; use {}",
                    setting_to("bits", 16)
                )
            }
            Self::TwoChannels => {
                message!(
                    "Godot takes two 8-bit channels for grey and alpha; use {}",
                    setting_to("bits", "half")
                )
            }
            Self::VolumeMips => {
                message!("Godot misreads a volume with mips; use {}", setting_to("mips", false))
            }
            Self::DeepVolume => message!(
                "Godot misreads a volume of 16-bit integers; use {}",
                setting_to("bits", "half")
            ),
        }
    }
}

impl Warning {
    /// The warning's text, without the advice that depends on the recipe.
    pub(crate) fn general_message(&self) -> Message {
        match self {
            Self::Flat => message!(
                "every texel lies on a lattice point, where this noise is zero, so the image is \
                 flat; use a larger {}, such as 64",
                setting("scale")
            ),
            Self::FinerThanTexels => message!(
                "the first octave is finer than a texel, so the image is mere speckle; use a \
                 larger {}, fewer {} or a lower {}",
                setting("scale"),
                setting("cells"),
                setting("frequency")
            ),
            Self::Repeats { cells, period } => message!(
                "the output is {} cells across, and the noise repeats every {}; lower {} or \
                 raise {}",
                format!("{cells:.0}"),
                period.to_string(),
                setting("cells"),
                setting("scale")
            ),
            Self::HeightmapSize(Target::Unreal) => message!(
                "Unreal resamples or pads a landscape of this size; use a {} from {}",
                setting("size"),
                format!("{UNREAL_SIDES:?}")
            ),
            Self::HeightmapSize(Target::Unity | Target::Godot) => message!(
                "Unity's terrain needs a square of 2^n + 1 texels, from 33 to 4097; use {}, for \
                 one",
                setting_to("size", 1025)
            ),
            Self::Coloured => message!(
                "the ramp makes this a colour texture; for a heightmap, add {}",
                setting_to("ramp", "none")
            ),
            Self::Clamped { share } => message!(
                "{}% of the texels lay outside the range and were clamped; widen {}, or store \
                 floats",
                format!("{:.1}", share * 100.0),
                setting("range")
            ),
            Self::ShortLoop { cells } => message!(
                "the loop covers {}; use {} or more",
                if *cells == 1 {
                    "one cell, so it hardly moves"
                } else {
                    "two cells, so it only swings to and fro"
                },
                setting_to("duration", 3)
            ),
            Self::StillFrames { frames } => message!(
                "white noise changes only from one cell of time to the next, so these frames are \
                 all the same; use {}",
                setting_to("duration", frames)
            ),
            Self::Squashed { factor } => message!(
                "a tile holds whole cells, which squashes these features by {}; use more {}, or \
                 an even number along each axis",
                format!("{factor:.1}"),
                setting("cells")
            ),
            Self::EmptyTile { axes } => message!(
                "the tile has one lattice point along {}, so nothing changes there; use more {}",
                axes.to_string(),
                setting("cells")
            ),
            Self::Speckled { octaves } => message!(
                "octaves that are finer than a texel turn this map to speckle; use {}, or a \
                 larger {}",
                setting_to("octaves", octaves),
                setting("size")
            ),
            Self::Overridden { setting: key } => message!(
                "{} has no effect, because every channel overrides it; change it in the channels",
                setting(key)
            ),
            Self::NoiseUnused { setting: key } => message!(
                "{} has no effect, because the formula does not use 'noise'; {}",
                setting(key),
                only_in(
                    Notation::Flags,
                    format!("to change a layer, write --set LAYER.{key}=VALUE"),
                    "give it to a layer"
                )
            ),
            Self::StrayLayer { name } => hints::unused_layer(name, std::iter::empty()),
            Self::LayersUnused => message!(
                "no layer is used, so this is plain noise; add {}{}",
                setting("formula"),
                only_in(Notation::Flags, ", or a formula above the first [table]", "")
            ),
            Self::Seam { coordinate: 't' } => {
                "the formula's t makes the loop jump at its end; use it as in sin(2 * pi * t), \
                 or to warp tiled noise by whole tiles"
                    .into()
            }
            Self::Seam { coordinate } => format!(
                "the formula's {coordinate} leaves a seam in the tile; use it as in sin(2 * pi * \
                 {coordinate})"
            )
            .into(),
            Self::SameChannels => {
                "all channels are the same picture; give each its own seed or another setting"
                    .into()
            }
            Self::LandscapeSize { total, tile } => message!(
                "Unreal resamples or pads a landscape of {} texels in all; {}",
                total.to_string(),
                match tile {
                    Some(tile) =>
                        message!("use {} with this {}", setting_to("size", tile), setting("grid")),
                    None => message!("use another {}", setting("grid")),
                }
            ),
            Self::SharedEdges => message!(
                "these tiles share their edge rows, as Unreal 4's World Composition expects; for \
                 Unreal 5, leave out {}",
                setting_to("sampling", "vertex")
            ),
            Self::PartialBlocks => message!(
                "Direct3D refuses a compressed texture unless its width and height are multiples of 4; change the {}",
                setting("size")
            ),
            Self::ImageChanged { layer } => {
                format!("the image of the layer {layer} has changed since this recipe was baked").into()
            }
            Self::MissingSamples { layer, texels } => format!(
                "the image of the layer {layer} has missing or infinite samples in {texels} of its texels; each has \
                 taken the nearest valid value"
            )
            .into(),
            Self::Terraces { layer } => format!(
                "the image of the layer {layer} has 8 bits, so as heights it shows terraces; save it with 16 bits, or \
                 use blur({layer}, 0.004)"
            )
            .into(),
            Self::RangeOfValues { layer } => message!(
                "{} has no effect, because floats and signed integers are read as they are; use remap in a formula",
                setting("range").in_layer(layer)
            ),
            Self::AlphaIgnored { layer } => message!(
                "the image of the layer {} has transparent parts, whose hidden colours are read too; for its outline, \
                 add {}, and to keep the colours, {}",
                layer.as_str(),
                setting_to("channel", "a").in_layer(layer),
                setting_to("channel", "grey").in_layer(layer)
            ),
            Self::CoarseRaster { layer, side } => message!(
                "blur skips samples of the large image in the layer {}, and so misses thin lines; add {}",
                layer.as_str(),
                setting_to("raster", side)
            ),
            Self::BesideRaster => message!(
                "images, filters and rivers cover only the first tile, at the origin 0, so the rest gets streaks of its edge; {}",
                only_in(Notation::Flags, "cut one large image with --split instead", "cut one large image into tiles instead")
            ),
            Self::RasterUnused => {
                message!("{} has no effect without blur, distance or occlusion", setting("raster"))
            }
            Self::InOutput { name, warning } => {
                let advice = warning.general_message().in_output(name, crate::Key::suits_outputs);
                message!("in the output {}, {}", name.as_str(), advice)
            }
            Self::PngForGodot => {
                "Godot cuts a PNG heightmap to 8 bits, which shows as steps; bake an .exr".into()
            }
            Self::NotForGodot(limit) => limit.message(),
            Self::SrgbInExr => message!(
                "these colours are stored as written, but programs take an EXR as linear and \
                 premultiplied, so they will look pale; add {}, or {} to keep them",
                setting_to("color-space", "linear"),
                setting_to("color-space", "srgb")
            ),
            Self::SignedNormals => message!(
                "these normals are stored from -1 to 1, which Blender and Godot light wrongly; \
                 add {} for 0 to 1, or {} to keep them",
                setting_to("signed", false),
                setting_to("signed", true)
            ),
            Self::HalfRangeMask => message!(
                "the values run from 0 to 1, so they are stored as mid grey to white; add {} to \
                 make 0 black",
                setting_to("range", "0,1")
            ),
            Self::HalfRangeChannel(channel) => message!(
                "channel {} runs from 0 to 1, so it is stored as mid grey to white; write its \
                 formula as 2 * (...) - 1, or add {} if no channel is ever negative",
                channel.to_string(),
                setting_to("range", "0,1")
            ),
            Self::TileAsLandscape => message!(
                "this tile is sampled at its vertices, as a landscape is, so it misses its own \
                 normal map and colours; for a texture, add {}, or for a landscape {}",
                setting_to("sampling", "center"),
                setting_to("sampling", "vertex")
            ),
            Self::Uncorrected(correction) => format!(
                "an older noisebake baked this file, so {}; bake it again from itself",
                match correction {
                    Correction::ColorMips => "its mips are too dark",
                    Correction::CubeNormals => "its normals show seams near the cube's corners",
                }
            )
            .into(),
            Self::AtlasGaps { gaps, columns } => message!(
                "{} of the atlas's places stay empty, and an engine would show them too; use {}, \
                 or a number of frames or slices that fills it",
                gaps.to_string(),
                setting_to("atlas-columns", columns)
            ),
            Self::UnknownPlaceholder { text } => message!(
                "{} stays in the name as it is; use {x}, {y}, {z} or {frame}, {seed} with {}, \
                 {face} for a cube, or {output} if the recipe has outputs; pad one as in {frame:04}",
                quoted(text),
                setting("seeds")
            ),
            Self::FirstOnly { of, coordinate } => message!(
                "{}{}",
                format!(
                    "all points lie in {of} 0; give the {of}'s number as their {coordinate} \
                 coordinate"
                ),
                only_in(Notation::Flags, format!(", and name that column {coordinate}"), "")
            ),
            Self::FurtherColumns { read } => format!(
                "only the first {read} columns are read as coordinates; to choose them, add a \
                 header such as x,y"
            )
            .into(),
            Self::SkippedLine { line } => format!(
                "line {line} has no number, so it gets no value; give it coordinates, or begin \
                 it with #"
            )
            .into(),
        }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.general_message().fmt(formatter)
    }
}
