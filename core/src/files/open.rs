//! Opens the files that people supply: recipes, permutation tables, images and point lists.

use std::cell::RefCell;
use std::ffi::OsStr;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::image::read_pixels;
use super::stored::StoredFile;
use crate::error::{Error, Result};
use crate::recipe::{
    Image, InputFile, Key, Permutation, Points, RecipeBuilder, Settings, Units, limits,
};

/// Reads at most `limit + 1` bytes. The extra byte lets the decoder refuse an input that is too large.
pub(super) fn read_up_to(input: impl Read, limit: usize) -> Result<Vec<u8>> {
    let mut bytes: Vec<u8> = Vec::new();
    input.take(limit as u64 + 1).read_to_end(&mut bytes).map_err(Error::reading)?;
    Ok(bytes)
}

/// Reads a text file, but stops one byte past the size limit of a recipe, so that the decoder can refuse it.
pub fn read_text(path: &Path) -> Result<Vec<u8>> {
    read_up_to(File::open(path).map_err(Error::reading)?, limits::TEXT_BYTES)
}

impl Permutation {
    /// Reads a table from a file, as [`parse`](Self::parse) does.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        read_text(path.as_ref()).and_then(Self::parse).map_err(|error| error.in_file(path))
    }
}

impl Points {
    /// Reads points from a stream, as [`parse`](Self::parse) does.
    pub fn read(units: Units, input: impl Read) -> Result<Self> {
        Self::parse(units, read_up_to(input, limits::POINT_LIST_BYTES)?)
    }
}

impl Image {
    /// The image in a PNG, EXR, TIFF, JPEG, WebP, TGA or `.npy` file, or in a file of bare texels. It is read when
    /// the first recipe that has it is built.
    pub fn from_file(path: impl AsRef<Path>) -> Self {
        Self::named(&path.as_ref().to_string_lossy()).in_file(path.as_ref().into(), read_pixels)
    }
}

/// Sets the setting `key` from the file whose path from `folder` is `name`. If that file is a text, it is read, and
/// returned as an input. An image knows its file itself.
pub fn load(
    key: &Key,
    folder: &Path,
    name: &Path,
    settings: &mut Settings,
) -> Result<Option<InputFile>> {
    if key.is_of_images() {
        settings.image = Some(Image::named(&name.to_string_lossy()).in_folder(folder, read_pixels));
        return Ok(None);
    }
    let path = folder.join(name);
    let parsed = read_text(&path).and_then(|bytes| (key.parse_file)(settings, &bytes));
    parsed.map(|()| Some(InputFile::text(&path))).map_err(|error| error.in_file(&path))
}

impl RecipeBuilder {
    /// Like [`set`](Self::set), but where the flag takes the name of a file, that file is read.
    pub fn set_flag(mut self, key: &Key, value: &OsStr) -> Result<Self> {
        if key.names_file {
            let input = load(key, Path::new(""), value.as_ref(), &mut self.own)?;
            self.inputs.extend(input);
            Ok(self)
        } else {
            self.set(key.name(), &value.to_string_lossy())
        }
    }

    /// Like [`set_flag`](Self::set_flag), but for `--set`, where `name` begins with the name of a layer or a
    /// channel, or is that of a parameter.
    pub fn set_flag_in(self, name: &str, value: &str) -> Result<Self> {
        if !name.contains('.') {
            return self.set_parameter(name, value);
        }
        let mut table: Option<InputFile> = None;
        let mut builder = self.with_override(name, |key, settings| {
            if key.names_file {
                let loaded = load(key, Path::new(""), value.as_ref(), settings);
                loaded.map(|input| table = input).map_err(|error| error.message())
            } else {
                (key.read)(settings, value)
            }
        })?;
        builder.inputs.extend(table);
        Ok(builder)
    }

    /// A builder that starts from a recipe file, or from the recipe that is stored with a baked file.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        if let Some(baked) = StoredFile::detect(path)? {
            return Ok(baked.sheet.remembered.to_builder().reading_images_again());
        }
        let inputs = RefCell::new(vec![InputFile::text(path)]);
        let table = |key: &Key, name: &str, settings: &mut Settings| {
            load(key, path.parent().unwrap_or(path), name.as_ref(), settings)
                .map(|input| inputs.borrow_mut().extend(input))
        };
        let mut builder = read_text(path)
            .and_then(|text| Self::from_toml_with(&text, Some(path), &table))
            .map_err(|error| error.in_file(path))?;
        builder.inputs = inputs.into_inner();
        Ok(builder.reading_images_again())
    }
}
