//! Reads what people keep: recipe files, tables, point lists, and baked files with their recipes.

use std::cell::RefCell;
use std::ffi::OsStr;
use std::fs::File;
use std::io::{BufReader, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use super::sidecar;
use crate::error::{Error, Result};
use crate::output::codecs::codec::{In, expect_shape};
use crate::output::format::{Abilities, Format};
use crate::output::sheet::Sheet;
use crate::plan::Sink;
use crate::recipe::{
    InputFile, Key, Permutation, Points, Provenance, Recipe, RecipeBuilder, Settings, Units,
    Warning, limits,
};

/// Reads one byte past `limit` at most, which is enough for the decoder to refuse it.
fn read_up_to(input: impl Read, limit: usize) -> Result<Vec<u8>> {
    let mut bytes: Vec<u8> = Vec::new();
    input.take(limit as u64 + 1).read_to_end(&mut bytes).map_err(Error::reading)?;
    Ok(bytes)
}

fn reader(path: &Path) -> Result<In> {
    Ok(BufReader::new(Box::new(File::open(path)?)))
}

pub(crate) fn read_text(path: &Path) -> Result<Vec<u8>> {
    read_up_to(File::open(path)?, limits::TEXT_BYTES)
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

/// Gives a setting the contents of a file.
pub(crate) fn load(key: &Key, path: &Path, settings: &mut Settings) -> Result<()> {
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

    /// The same for `--set`, whose `name` has that of a layer or a channel in front.
    pub fn set_flag_in(self, name: &str, value: &str) -> Result<Self> {
        let mut table: Option<InputFile> = None;
        let mut builder = self.with_override(name, |key, settings| {
            if key.names_file {
                table = Some(InputFile::text(value.as_ref()));
                load(key, Path::new(value), settings).map_err(|error| error.to_string())
            } else {
                (key.read)(settings, value)
            }
        })?;
        builder.inputs.extend(table);
        Ok(builder)
    }

    /// Starts from a recipe file, or from the recipe that a baked file remembers.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        if let Some(baked) = BakedFile::detect(path)? {
            return Ok(baked.recipe().to_builder());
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

impl Format {
    /// The recipe inside a file of this format.
    pub(crate) fn embedded(self, file: &mut In) -> Result<(Recipe, Provenance)> {
        let missing =
            || Error::unreadable("it holds no recipe; only files that noisebake baked do");
        Recipe::from_embedded(self.codec().recipe(file)?.ok_or_else(missing)?)
    }
}

/// A file that noisebake baked, with the recipe that it remembers.
#[derive(Clone, Debug)]
pub struct BakedFile {
    path: PathBuf,
    pub(crate) sheet: Sheet,
}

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
        let path = path.as_ref();
        Self::examine(path).map_err(|error| error.in_file(path))
    }

    fn examine(path: &Path) -> Result<Option<Self>> {
        // A pipe can be read only once, and only a recipe can come through one.
        if !std::fs::metadata(path)?.is_file() {
            return Ok(None);
        }
        let named = Format::of_path(path).ok();
        let beside = sidecar::find(path);
        let mut file = reader(path)?;
        // Bare texels can begin with anything, so their name counts for more than a signature.
        let signed = Format::of_signature(&read_up_to(&mut file, 4)?);
        let signed = signed.filter(|_| {
            !(named.is_some_and(|format| format.abilities().sidecar) && beside.is_file())
        });
        file.rewind()?;

        let (format, (mut recipe, provenance)) = match (signed, named) {
            (Some(format), _) => (format, format.embedded(&mut file)?),
            _ if beside.is_file() && path.extension() != beside.extension() => {
                let text = read_text(&beside)?;
                let recipe =
                    Recipe::from_embedded(&text).map_err(|error| error.in_file(&beside))?;
                let format = sidecar::format_in(&String::from_utf8_lossy(&text)).or(named);
                (
                    format.ok_or_else(|| {
                        Error::unreadable("it has no [file] table").in_file(&beside)
                    })?,
                    recipe,
                )
            }
            (None, Some(format)) if format.abilities().sidecar => {
                return Err(Error::unreadable(format!(
                    "its recipe, {}, is missing",
                    beside.display()
                )));
            }
            (None, Some(format)) => {
                return Err(Error::unreadable(format!("this is not a {format} file")));
            }
            (None, None) => return Ok(None),
        };
        recipe.given.inputs.push(InputFile::baked(path));
        recipe.given.inputs.extend(signed.is_none().then(|| InputFile::text(&beside)));
        let sheet = Sheet::as_recorded(&recipe, format, provenance)?;
        file.rewind()?;
        if !format.codec().is_whole(&mut file, &sheet)? {
            return Err(Error::cut_short());
        }
        Ok(Some(Self { path: path.to_owned(), sheet }))
    }

    /// The recipe that it was baked from.
    #[expect(
        clippy::misnamed_getters,
        reason = "the sheet's own recipe has the format's adjustments"
    )]
    pub fn recipe(&self) -> &Recipe {
        &self.sheet.remembered
    }

    /// The device that baked it, if it is one of a [`FileSet`](crate::FileSet) of many.
    pub fn device(&self) -> Option<&str> {
        self.sheet.provenance.device.as_deref()
    }

    /// A warning, if it was baked before a [`Correction`](crate::Correction) that changes its texels.
    pub fn warning(&self) -> Option<Warning> {
        self.sheet.missing_correction().map(Warning::Uncorrected)
    }

    /// Its format.
    pub fn format(&self) -> Format {
        self.sheet.format
    }

    /// Starts from its recipe for a bake in `format`, less the storage settings that only made
    /// sense in the old one.
    pub fn rebake_as(&self, format: Format) -> RecipeBuilder {
        let mut recipe = self.recipe().clone();
        if format != self.format() {
            let (abilities, settings) = (format.abilities(), &mut recipe.given.top);
            settings.bits = settings.bits.filter(|bits| abilities.bits.contains(bits));
            settings.mips = settings.mips.filter(|_| abilities.mips);
            // An atlas was the old format's way around slices and frames, unless it could have held them.
            let holds_stacks = |abilities: Abilities| {
                let recipe = self.recipe();
                abilities.holds_stacks(recipe.size().depth().or(recipe.faces()), recipe.frames())
            };
            if settings.seeds.is_none()
                && holds_stacks(abilities)
                && !holds_stacks(self.format().abilities())
            {
                (settings.atlas, settings.atlas_columns) = (None, None);
            }
        }
        recipe.to_builder()
    }

    fn reader(&self) -> Result<In> {
        reader(&self.path)
    }

    /// Gives the sink the stored texels, without any mips.
    pub(crate) fn read(&self, sink: &mut Sink<'_>) -> Result<()> {
        let mut bytes: u64 = 0;
        let mut counted = |rows: &[u8]| {
            bytes += rows.len() as u64;
            expect_shape(
                bytes <= self.sheet.bytes() && rows.len().is_multiple_of(self.sheet.row_bytes()),
            )?;
            sink(rows)
        };
        let read = self
            .reader()
            .and_then(|mut file| self.format().codec().read(&mut file, &self.sheet, &mut counted));
        read.and_then(
            |()| if bytes == self.sheet.bytes() { Ok(()) } else { Err(Error::cut_short()) },
        )
        .map_err(|error| error.in_file(&self.path))
    }

    /// By face, a reader at the start of each mip level, largest first.
    pub(crate) fn levels(&self) -> Result<Vec<Vec<In>>> {
        let at = |offset: u64| {
            self.reader()
                .and_then(|mut file| Ok(file.seek(SeekFrom::Start(offset)).map(|_| file)?))
        };
        let offsets = self
            .reader()
            .and_then(|mut file| self.format().codec().level_offsets(&mut file, &self.sheet));
        offsets
            .and_then(|offsets| {
                offsets.into_iter().map(|face| face.into_iter().map(at).collect()).collect()
            })
            .map_err(|error| error.in_file(&self.path))
    }
}
