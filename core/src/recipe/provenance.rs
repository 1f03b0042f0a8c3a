//! What a baked file records about how it was made, beside its recipe.

use std::path::PathBuf;

use crate::recipe::named;

named! {
    /// A fix to noisebake that changed the texels of some kinds of file.
    ///
    /// A file records the correction that applies to it. A file without that record is older than the fix,
    /// and is verified against the uncorrected definition.
    Correction {
        /// The mips of colours are averaged in linear light, and weighted by alpha.
        ColorMips = "color-mips",
        /// A cube map's normals are in an orthonormal tangent frame.
        CubeNormals = "cube-normals",
    }
}

#[derive(Clone, Debug, Default)]
pub struct Provenance {
    /// The device that baked the file. It is recorded only if the file is one of a set of many.
    pub device: Option<String>,
    pub(crate) correction: Option<Correction>,
    /// The folder that the file is written to, if that is known. The paths of its images start there.
    pub folder: Option<PathBuf>,
}
