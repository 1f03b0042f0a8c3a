//! Keeps a file's samples from one request to the next.

use std::path::Path;

use crate::error::Result;
use crate::files::Format;
use crate::recipe::{Image, Size};

/// The samples that were last decoded from one file.
#[derive(Debug, Default)]
pub(super) struct Memo {
    pub(super) image: Option<Image>,
    /// The `image-size` that bare texels were decoded with.
    pub(super) size: Option<Size>,
}

/// Whether a file holds bare texels, whose samples depend on a layer's `image-size`.
pub(super) fn is_bare(file: &Path) -> bool {
    matches!(Format::of_path(file), Ok(Format::F32 | Format::R16 | Format::R8))
}

impl Memo {
    /// The samples of `file` for a layer with this `image-size`. `decode` is called only if they are not kept.
    pub(super) fn get(
        &mut self,
        file: &Path,
        size: Option<Size>,
        decode: impl FnOnce(Option<Size>) -> Result<Image>,
    ) -> Result<Image> {
        let size = size.filter(|_| is_bare(file));
        if let Some(image) = self.image.as_ref().filter(|_| self.size == size) {
            return Ok(image.clone());
        }
        let image = decode(size).map_err(|error| error.in_file(file))?;
        *self = Self { image: Some(image.clone()), size };
        Ok(image)
    }
}
