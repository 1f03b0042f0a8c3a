//! What a baked file records about how it was made, beside its recipe.

use crate::recipe::named;

named! {
    /// A correction that has changed the texels of some files. A file records the one that applies
    /// to it, so an older file is known by its absence, and is verified as it was meant then.
    Correction {
        /// The mips of colours are averaged in linear light, and weighted by alpha.
        ColorMips = "color-mips",
        /// A cube's normals are in an orthonormal frame.
        CubeNormals = "cube-normals",
    }
}

#[derive(Clone, Debug, Default)]
pub struct Provenance {
    /// The device that baked it. Only one of many files records this.
    pub device: Option<String>,
    pub(crate) correction: Option<Correction>,
}
