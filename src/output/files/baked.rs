//! A baked file that has been opened again.

use std::path::Path;

use crate::error::{Error, Result};
use crate::files::{Format, StoredFile};
use crate::internals::*;
use crate::recipe::{Recipe, RecipeBuilder, Warning};

/// A file that noisebake baked, with the recipe that it remembers.
#[derive(Clone, Debug)]
pub struct BakedFile(pub(crate) StoredFile);

impl BakedFile {
    /// Opens a baked file. One that is cut short or has no recipe is refused.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        Self::detect(path)?.ok_or_else(|| {
            Error::unreadable("this is not a file that noisebake baked").in_file(path)
        })
    }

    /// Like [`open`](Self::open), but gives `None` for what does not look like a bake at all, such
    /// as a recipe.
    pub fn detect(path: impl AsRef<Path>) -> Result<Option<Self>> {
        Ok(StoredFile::detect(path.as_ref())?.map(Self))
    }

    /// The recipe that it was baked from.
    #[expect(
        clippy::misnamed_getters,
        reason = "the sheet's own recipe has the format's adjustments"
    )]
    pub fn recipe(&self) -> &Recipe {
        &self.0.sheet.remembered
    }

    /// The device that baked it, if it is one of a [`FileSet`](crate::FileSet) of many.
    pub fn device(&self) -> Option<&str> {
        self.0.sheet.provenance.device.as_deref()
    }

    /// A warning, if it was baked before a [`Correction`](crate::Correction) that changes its texels.
    pub fn warning(&self) -> Option<Warning> {
        self.0.sheet.missing_correction().map(Warning::Uncorrected)
    }

    /// The file's format.
    pub fn format(&self) -> Format {
        self.0.sheet.format
    }

    /// Starts from its recipe for a bake in `format`, less the storage settings that only made
    /// sense in the old one.
    pub fn rebake_as(&self, format: Format) -> RecipeBuilder {
        self.0.rebake_as(format)
    }
}
