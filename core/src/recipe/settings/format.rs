//! The file formats. `files/format.rs` says what each can hold.

use crate::recipe::named;

named! {
    /// A file format.
    Format {
        /// PNG, and APNG for an animation.
        Png = "png",
        /// OpenEXR.
        Exr = "exr",
        /// TIFF, and BigTIFF near 4 GiB.
        Tiff = "tiff",
        /// KTX 2.0.
        Ktx2 = "ktx2",
        /// DirectDraw Surface.
        Dds = "dds",
        /// A NumPy array of float32.
        Npy = "npy",
        /// Raw little-endian f32, with no header.
        F32 = "f32",
        /// Raw little-endian u16, with no header.
        R16 = "r16",
        /// Raw u8, with no header.
        R8 = "r8",
        /// GIF.
        Gif = "gif",
        /// JPEG.
        Jpeg = "jpeg",
        /// Lossless WebP.
        WebP = "webp",
        /// Truevision TGA.
        Tga = "tga",
        /// SVG, which plots 1D noise as a curve.
        Svg = "svg",
        /// Binary glTF, which holds the heights as a mesh.
        Glb = "glb",
    }
}
