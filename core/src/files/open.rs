//! Opens the files that people supply: recipes, permutation tables and point lists.

use std::cell::RefCell;
use std::ffi::OsStr;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::stored::StoredFile;
use crate::error::{Error, Result};
use crate::recipe::{InputFile, Key, Permutation, Points, RecipeBuilder, Settings, Units, limits};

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

/// Sets the setting `key` from the contents of the file at `path`.
pub fn load(key: &Key, path: &Path, settings: &mut Settings) -> Result<()> {
    read_text(path)
        .and_then(|bytes| (key.parse_file)(settings, &bytes))
        .map_err(|error| error.in_file(path))
}

impl RecipeBuilder {
    /// Like [`set`](Self::set), but where the flag takes the name of a file, that file is read.
    pub fn set_flag(mut self, key: &Key, value: &OsStr) -> Result<Self> {
        if key.names_file {
            self.inputs.push(InputFile::text(value.as_ref()));
            load(key, Path::new(value), &mut self.own).map(|()| self)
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
                table = Some(InputFile::text(value.as_ref()));
                load(key, Path::new(value), settings).map_err(|error| error.message())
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
            return Ok(baked.sheet.remembered.to_builder());
        }
        let inputs = RefCell::new(vec![InputFile::text(path)]);
        let table = |key: &Key, name: &str, settings: &mut Settings| {
            let path = path.parent().unwrap_or(path).join(name);
            inputs.borrow_mut().push(InputFile::text(&path));
            load(key, &path, settings)
        };
        let mut builder = read_text(path)
            .and_then(|text| Self::from_toml_with(&text, Some(path), &table))
            .map_err(|error| error.in_file(path))?;
        builder.inputs = inputs.into_inner();
        Ok(builder)
    }
}
