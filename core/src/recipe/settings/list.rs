//! The one list of settings, from which the builder's methods, the flags and the recipe keys are generated.

use super::key::{LayerKind, Scale, Scope, Slider};
use super::rules::{self, between, each_between};
use crate::recipe::parse::spelling::Spelling;
use crate::recipe::{
    Amount, Axes, Bits, ChannelName, ColorSpace, Compression, Crop, DdsHeader, Distance, Edge,
    Face, Fade, Feature, Format, Formula, Fractal, Gradients, Green, Image, ImageChannel,
    Interpolation, Key, Map, Noise, NormalSpace, Normalize, PerAxis, Permutation, Projection, Ramp,
    Range, Rows, Sampling, Seeds, Shape, Size, Slopes, Target, limits,
};

macro_rules! optional {
    () => {
        None
    };
    ($value:expr) => {
        Some($value)
    };
}

macro_rules! layer_kind {
    (erosion) => {
        LayerKind::Erosion
    };
    (rivers) => {
        LayerKind::Rivers
    };
    (images) => {
        LayerKind::Image
    };
}

/// Generates `Settings`, `KEYS` and `for_each_setting!` from the list below. After an entry's type, `as into`
/// makes its builder method take `impl Into`, and `as f64` a number. The optional clauses fill in its `Key`: `check`, `needs`
/// (`need`), `default varies` (`varies`), `undone by` (`undo`),
/// `in` with kinds of layers (`also_in`) and `slider`.
macro_rules! settings {
    ($($group:literal, $scope:ident {$(
        $(#[doc = $help:literal])+
        $field:ident($name:literal $placeholder:literal): $type:ty $(as $into:ident)?
            $(, check $check:expr)? $(, needs $need:expr)? $(, default $varies:ident)? $(, undone by $undo:literal)? $(, in $($layers:ident)|+)?
            $(, slider $scale:ident($low:literal, $high:literal))?;
    )+})+) => {
        /// A value for each setting, or `None` where it is not set.
        #[derive(Clone, Debug, Default, PartialEq)]
        pub struct Settings {
            $($($(#[doc = $help])+ pub $field: Option<$type>,)+)+
        }

        impl Settings {
            /// These settings, with the gaps filled from `below`.
            pub(crate) fn or(self, below: Self) -> Self {
                Self { $($($field: self.$field.or(below.$field),)+)+ }
            }
        }

        /// Hands each setting's help, name and type to the macro `$each`, which makes code for it.
        macro_rules! for_each_setting {
            ($each:ident) => {
                $($($each! { $(#[doc = $help])+ $field: $type $(as $into)? })+)+
            };
        }
        pub(crate) use for_each_setting;

        pub(super) const KEYS: &[Key] = &[$($(Key {
            name: $name,
            group: $group,
            placeholder: $placeholder,
            help: concat!($($help),+),
            choices: <$type>::CHOICES,
            suggestions: <$type>::SUGGESTIONS,
            slider: optional!($(Slider { scale: Scale::$scale, low: $low as f64, high: $high as f64 })?),
            scope: Scope::$scope,
            need: optional!($($need)?),
            varies: !stringify!($($varies)?).is_empty(),
            undo: optional!($($undo)?),
            also_in: &[$($(layer_kind!($layers)),+)?],
            may_begin_with_minus: <$type>::MAY_BEGIN_WITH_MINUS,
            names_file: <$type>::NAMES_FILE,
            parse_file: |settings, bytes| {
                settings.$field = <$type>::FILE_PARSER.map(|parse| parse(bytes)).transpose()?;
                Ok(())
            },
            read: |settings, text| <$type>::read(text).map(|value| settings.$field = Some(value)),
            write: |settings| settings.$field.as_ref().map(Spelling::write),
            check: |_settings| { $(_settings.$field.as_ref().map_or(Ok(()), $check)?;)? Ok(()) },
            is_set: |settings| settings.$field.is_some(),
            is_off: |settings| settings.$field.as_ref().is_some_and(Spelling::is_off),
            clear: |settings| settings.$field = None,
            copy: |from, to| to.$field.clone_from(&from.$field),
        },)+)+];
    };
}

settings! {
    "Grid", Recipe {
        /// Texels: 1024 (square, the default), 1920x1080, or 128x128x64 for a volume
        size("size" "SIZE"): Size as into, check rules::size;
        /// Sample each texel at its center (textures, the default), or at its vertex, so that
        /// neighbouring heightmaps share their edge row
        sampling("sampling" "WHERE"): Sampling, default varies;
        /// The first texel's place in the endless field, in texels. Chunks at neighbouring origins
        /// join exactly
        origin("origin" "X,Y,Z"): PerAxis<i64> as into, check each_between(-limits::ORIGIN, limits::ORIGIN);
        /// Repeat without a seam along these axes, such as xy
        tile("tile" "AXES"): Axes;
        /// Bake only this part, with the bits that the whole has there: X,Y,WxH, or X,Y,Z,WxHxD
        crop("crop" "X,Y,WxH"): Crop as into, check rules::crop, undone by "none";
        /// Bake the surface of a sphere: as a world map (equirect), which a size of one number makes
        /// half as high as wide, or as a cube map (cube). Cells are counted across the diameter
        projection("projection" "KIND"): Projection, undone by "none";
        /// Bake only this face of a cube map
        face("face" "FACE"): Face, needs rules::CUBE, undone by "all";
    }
    "Layers and formulas", Result {
        /// What to bake, as a formula of 'noise' (the default), layers, x, y, z and t, such as
        /// 'noise - length(x - 0.5, y - 0.5)'
        formula("formula" "FORMULA"): Formula as into;
    }
    "Layers and formulas", Noise {
        /// In a layer: carve gullies into another layer, or into 'noise'
        erode("erode" "LAYER"): Formula as into, in erosion;
    }
    "Rivers", Rivers {
        /// In a layer: cut valleys that drain into another layer, or into 'noise'
        rivers("rivers" "LAYER"): Formula as into;
        /// The height of the sea that rivers run to, as a number or a parameter. Without one, they
        /// leave over the border
        sea("sea" "HEIGHT"): Amount as into, check rules::amount, needs rules::RIVERS, slider Linear(-1, 1);
        /// From V-shaped valleys (0) to wide, flat floors and coastal plains (1; default 0.5)
        plains("plains" "AMOUNT"): f64, check between(0.0, 1.0), needs rules::RIVERS, slider Linear(0, 1);
        /// From no lakes in the valleys (0) to many (1; default 0.3)
        lakes("lakes" "AMOUNT"): f64, check between(0.0, 1.0), needs rules::RIVERS, slider Linear(0, 1);
        /// From worn-down hills (0.5) over mountains (1, the default) to gorges in ground that is
        /// otherwise whole (8)
        steepness("steepness" "FACTOR"): f64, check between(0.5, 8.0), needs rules::RIVERS, slider Log(0.5, 8);
        /// Samples along the longer side of the rivers' grid. More adds detail to the same valleys
        /// (default 1025)
        resolution("resolution" "N"): u32, check between(2, limits::RIVERS_SIDE), needs rules::RIVERS, slider Whole(33, 2049);
    }
    "Images and filters", Image {
        /// In a layer: read this PNG, EXR, TIFF, JPEG, WebP, TGA, .npy or file of bare texels
        image("image" "FILE"): Image;
        /// What an image layer reads: grey (the default), r, g, b, a, or color for all of them
        image_channel("channel" "WHICH"): ImageChannel, needs rules::IMAGE;
        /// How an image is read between its samples: cubic (the default), linear or nearest
        filter("filter" "HOW"): Interpolation, needs rules::IMAGE;
        /// Beyond an image's edge: clamp (the default), repeat (the default on a tiled axis) or mirror
        edge("edge" "HOW"): Edge, needs rules::IMAGE;
        /// The size of an image of bare texels (default: a square)
        image_size("image-size" "WxH"): Size as into, check rules::image_size, needs rules::IMAGE;
    }
    "Images and filters", Recipe {
        /// Samples along the longer side of the grid that blur, distance and occlusion work on
        /// (default: the size, up to 4096)
        raster("raster" "N"): u32, check between(2, limits::RASTER_SIDE), slider Doubling(64, 4096);
    }
    "Noise", Noise {
        /// The kind of noise: smooth (perlin, the default; simplex), blocky (value), static (white),
        /// made of cells (cellular) or of waves with a direction (gabor)
        noise("noise" "KIND"): Noise;
        /// Another number gives another picture of the same character. 0, the default, is Perlin's
        /// own table
        seed("seed" "N"): u64, in erosion | rivers, slider Whole(0, 1000);
        /// Size of the features, as lattice cells across the image (default 4). One number counts
        /// along x and keeps cells square; or give one per axis
        cells("cells" "N"): PerAxis<f64> as into, check each_between(1e-6, 1e9), default varies, in erosion, slider Log(0.5, 128);
        /// Size of the features, as texels per cell. Use it for chunks of differing sizes
        scale("scale" "TEXELS"): PerAxis<f64> as into, check each_between(1e-6, 1e15), default varies, in erosion, slider Log(1, 2048);
        /// Size of the features, as cells per texel
        frequency("frequency" "F"): PerAxis<f64> as into, check each_between(1e-15, 1e6), in erosion, slider Log(0.0005, 1);
        /// Dimensions of the noise, 1 to 4. With more than the output has, the output is a slice
        dims("dims" "N"): u32, check between(1, 4), slider Whole(1, 4);
        /// Move through the noise, in cells. On an axis beyond the output's, it picks the slice
        offset("offset" "X,Y,Z,W"): PerAxis<f64> as into, check each_between(-limits::OFFSET, limits::OFFSET), in erosion;
        /// The curve between lattice points. Lower orders leave creases (default quintic)
        fade("fade" "CURVE"): Fade, needs rules::BLENDED;
        /// The gradient set of Perlin noise. unit hides the lattice best (default edges)
        gradients("gradients" "SET"): Gradients, needs rules::PERLIN;
        /// Cellular noise as pits (f1, the default), facets (f2), cracks (f2-f1), cracks of an even
        /// width (edge) or flat patches (value)
        feature("feature" "WHAT"): Feature, needs rules::CELLULAR;
        /// Round cells (euclidean, the default), diamonds (manhattan) or squares (chebyshev)
        distance("distance" "METRIC"): Distance, needs rules::CELLULAR;
        /// From a regular grid of cells (0) to fully irregular ones (1, the default)
        jitter("jitter" "AMOUNT"): f64, check between(0.0, 1.0), needs rules::CELLULAR, slider Linear(0, 1);
        /// The direction across Gabor noise's waves, in degrees clockwise from x. 0, the default, gives
        /// upright stripes
        angle("angle" "DEGREES"): f64, check between(-1e6, 1e6), needs rules::GABOR, slider Linear(0, 180);
        /// From parallel waves (0, the default) to waves in any direction (1)
        spread("spread" "AMOUNT"): f64, check between(0.0, 1.0), needs rules::GABOR, slider Linear(0, 1);
        /// Cells after which the noise repeats: a power of two from 256 (the default) to 65536
        table_size("table-size" "N"): u32, check rules::table_size, default varies, in erosion, slider Doubling(256, 65536);
        /// Your own permutation table, as pasted from code. A seed other than 0 shuffles it
        permutation("permutation" "FILE"): Permutation;
    }
    "Octaves", Noise {
        /// Copies of the noise with ever finer detail (default 6)
        octaves("octaves" "N"): u32, check between(1, limits::OCTAVES), default varies, in erosion, slider Whole(1, 14);
        /// How much finer each octave is than the one before (default 2)
        lacunarity("lacunarity" "FACTOR"): f64, check between(0.01, 100.0), in erosion, slider Linear(1, 4);
        /// How much weight each octave keeps. More is rougher (default 0.5)
        gain("gain" "FACTOR"): f64, check between(-4.0, 4.0), in erosion, slider Linear(0, 1);
        /// Plain (fbm, the default), puffs (billow), crests (ridged), contours (pingpong), or smooth
        /// valleys between rough peaks (hybrid)
        fractal("fractal" "KIND"): Fractal;
        /// Line all octaves up at the origin, as the textbook sum does
        aligned_octaves("aligned-octaves" ""): bool;
    }
    "Warp", Noise {
        /// Swirl the picture by moving each point up to this many cells (default 0)
        warp("warp" "CELLS"): f64, check between(-1000.0, 1000.0), slider Linear(0, 4);
        /// Detail of the swirls (default 4)
        warp_octaves("warp-octaves" "N"): u32, check between(1, limits::WARP_OCTAVES), needs rules::WARPED, slider Whole(1, 8);
        /// Swirls per cell (default 0.5)
        warp_frequency("warp-frequency" "F"): f64, check between(1e-6, 1000.0), needs rules::WARPED, slider Log(0.1, 8);
        /// Swirl the swirls: tiers of nested warp (default 1)
        warp_depth("warp-depth" "N"): u32, check between(1, limits::WARP_DEPTH), needs rules::WARPED, slider Whole(1, 4);
    }
    "Levels", Result {
        /// Scale the sum by its weights (amplitude, the default), never beyond -1..1 (bound), to
        /// fill -1..1 while chunks still join (contrast), or to span it exactly (minmax); or
        /// spread it evenly over -1..1 (equalize)
        normalize("normalize" "HOW"): Normalize;
        /// Fold or step the value: ridge, abs, terrace:N or threshold:T
        shape("shape" "SHAPE"): Shape, check rules::shape;
        /// Negate the value, last of all
        invert("invert" ""): bool;
    }
    "Maps and colour", Output {
        /// What a texel holds: the value (the default), its gradient, a surface normal, a flow (curl),
        /// or the relief in light from the upper left (shade)
        map("map" "WHAT"): Map;
        /// Multiplies the derivatives: more gives steeper normals (default 1; 0.5 for shade). In a
        /// layer that erodes, more gives deeper gullies. In a layer of rivers, it is a number or a
        /// formula, from the ground as it is (0) to whole valleys (1)
        strength("strength" "FACTOR"): Amount as f64, check rules::amount, needs rules::DERIVED, default varies, in erosion | rivers, slider Linear(0, 4);
        /// In place of a strength: a value of 1 is this many image widths high. It also says how
        /// high a mesh is (default 0.1)
        relief("relief" "HEIGHT"): f64, check between(-1e6, 1e6), needs rules::RAISED, slider Linear(0, 0.5);
        /// Exact derivatives (analytic, the default where there are any), or differences between
        /// neighbouring texels (texel), which match the baked heightmap
        slopes("slopes" "HOW"): Slopes, needs rules::DERIVED;
        /// Where a normal map's green points: up (OpenGL, the default) or down (DirectX)
        green("green" "WAY"): Green, needs rules::TANGENT_NORMAL, default varies;
        /// A sphere's normals relative to its surface (tangent, the default), or along its own x, y
        /// and z (object)
        normal_space("normal-space" "SPACE"): NormalSpace, needs rules::SPHERE_NORMAL;
        /// Colour the value: terrain, fire, clouds, diverging, or stops such as
        /// '-1:#004,0:#fc6,1:#fff'
        ramp("ramp" "RAMP"): Ramp, needs rules::COLOURABLE;
    }
    "Animation", Recipe {
        /// Animate: time runs along z for an image, and along w for a volume
        frames("frames" "N"): u32, check between(1, limits::FRAMES), undone by "none", slider Whole(1, 128);
        /// Cells that time covers. More changes faster (default 1; one a frame for white noise). A
        /// loop rounds it to whole cells in each octave
        duration("duration" "CELLS"): f64, check between(1e-6, 1e9), needs rules::ANIMATED, default varies, slider Log(0.1, 16);
        /// Make the last frame lead into the first
        looping("loop" ""): bool, needs rules::ANIMATED;
        /// Frames a second in APNG and GIF (default 25)
        fps("fps" "N"): u32, check between(1, 1000), needs rules::ANIMATED, slider Whole(1, 60);
        /// Bake only this frame of the animation, counted from 0
        frame("frame" "INDEX"): u32, needs rules::ANIMATED, undone by "all", slider Whole(0, 127);
    }
    "Many files", Recipe {
        /// Try several seeds, such as 1..12 or 3,5,8: a file for each {seed} in the name, or a contact
        /// sheet if they share an atlas
        seeds("seeds" "A..B"): Seeds as into, check Seeds::check, undone by "none";
    }
    "Storage", Output {
        /// Use an engine's sampling, row order, bit depth, channel name and green direction
        target("target" "ENGINE"): Target, undone by "none";
        /// Bits a channel: integers of 8 or 16, or floats (half, 32). The default suits the format
        bits("bits" "BITS"): Bits;
        /// The values that integer formats store as black and white (default -1,1). Floats are
        /// stored as they are. In an image layer, the values of the image's black and white (default 0,1)
        range("range" "LOW,HIGH"): Range as into, check rules::range, needs rules::UNCOLOURED, in images;
        /// Store a normal map's floats from -1 to 1 (the default). With false they run from 0 to 1,
        /// as Blender and engines expect
        signed("signed" ""): bool, needs rules::NORMAL;
        /// The file holds colours as written (srgb, the default for a ramp), colours in linear light
        /// (linear), or plain numbers (data, the default otherwise)
        color_space("color-space" "SPACE"): ColorSpace, needs rules::COLOURABLE;
        /// Rows are stored from the top down (the default) or from the bottom up
        rows("rows" "ORDER"): Rows, in images;
        /// Lay slices, faces, frames or seeds side by side in one image: a slice atlas, a flipbook or
        /// a contact sheet
        atlas("atlas" ""): bool, needs rules::STACKED;
        /// Columns of the atlas (default: near to square, and with no gap if that can be)
        atlas_columns("atlas-columns" "N"): u32, check between(1, limits::SIDE), needs rules::ATLAS, slider Whole(1, 16);
        /// Add a full chain of mip levels, in KTX2 and DDS
        mips("mips" ""): bool;
        /// A quick bake (fast, the default) or a smaller file (small), in PNG and EXR. In DDS and
        /// KTX2, blocks for the GPU: colours (bc7; bc1; bc3 with alpha), one channel (bc4), or two or a
        /// normal map (bc5)
        compression("compression" "HOW"): Compression;
        /// The name of a grey EXR file's channel (default Y)
        channel_name("channel-name" "NAME"): ChannelName;
        /// The header of a DDS file: dx10 (the default), or legacy for three.js, with 8-bit BGRA texels
        dds_header("dds-header" "KIND"): DdsHeader;
        /// How far a mesh may stray from the heights, in image widths. More gives fewer triangles
        /// (default 0.0005)
        mesh_error("mesh-error" "WIDTHS"): f64, check between(0.0, 1.0), slider Log(0.0001, 0.01);
    }

    // This entry must stay the last, because `Key::all` leaves it out.
    "Storage", OutputOnly {
        /// The file format of an output, which replaces the extension of its file's name
        format("format" "FORMAT"): Format;
    }
}
