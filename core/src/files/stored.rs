//! Opens a baked file: its recipe, its layout and its texels.

use std::fs::File;
use std::io::{BufReader, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use super::format::Abilities;
use super::image::read_pixels;
use super::open::{read_text, read_up_to};
use super::paths::link_target;
use super::readers::reader::{In, expect_shape};
use super::sheet::Sheet;
use super::sidecar;
use crate::error::{Error, Result, message, setting};
use crate::plan::Sink;
use crate::recipe::Format;
use crate::recipe::{ColorSpace, InputFile, Provenance, Recipe, RecipeBuilder};

fn reader(path: &Path) -> Result<In> {
    Ok(BufReader::new(Box::new(File::open(path)?)))
}

impl Format {
    /// The recipe inside a file of this format.
    pub(crate) fn embedded(self, file: &mut In) -> Result<(Recipe, Provenance)> {
        let missing = || {
            Error::unreadable_with(message!(
                "it holds no recipe; only files that noisebake baked do. To use its picture, give it to a layer as {}",
                setting("image").in_layer("sketch")
            ))
        };
        Recipe::from_embedded(self.reader().recipe(file)?.ok_or_else(missing)?)
    }
}

/// A file that noisebake baked, with the recipe that is stored with it.
#[derive(Clone, Debug)]
pub struct StoredFile {
    path: PathBuf,
    /// The file's recipe and layout.
    pub sheet: Sheet,
}

impl StoredFile {
    /// Opens a baked file. It returns `None` for anything that does not look like one, such as a recipe file.
    /// A baked file that is cut short or has no recipe is an error.
    pub fn detect(path: &Path) -> Result<Option<Self>> {
        Self::examine(path).map_err(|error| error.in_file(path))
    }

    fn examine(path: &Path) -> Result<Option<Self>> {
        // A pipe can be read only once, and only a recipe can come through one.
        if !std::fs::metadata(path)?.is_file() {
            return Ok(None);
        }
        let by_extension = Format::of_path(path).ok();
        let beside = sidecar::find(path);
        let mut file = reader(path)?;
        // Raw texels can begin with any bytes, so their extension and sidecar outrank a signature.
        let by_signature = Format::of_signature(&read_up_to(&mut file, 4)?);
        let by_signature = by_signature.filter(|_| {
            !(by_extension.is_some_and(|format| format.abilities().sidecar) && beside.is_file())
        });
        file.rewind()?;

        let (format, (mut recipe, provenance)) = match (by_signature, by_extension) {
            (Some(format), _) => (format, format.embedded(&mut file)?),
            _ if beside.is_file() && path.extension() != beside.extension() => {
                let text = read_text(&beside).map_err(|error| error.in_file(&beside))?;
                let recipe =
                    Recipe::from_embedded(&text).map_err(|error| error.in_file(&beside))?;
                let format = sidecar::format_in(&String::from_utf8_lossy(&text)).or(by_extension);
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
        if recipe.images().next().is_some() {
            let real = link_target(path);
            for image in recipe.given.layers.values_mut().filter_map(|own| own.image.as_mut()) {
                *image = image.clone().in_folder(real.parent().unwrap_or(&real), read_pixels);
            }
            recipe = recipe.given.resolve()?;
        }
        recipe.given.inputs.push(InputFile::baked(path));
        recipe.given.inputs.extend(by_signature.is_none().then(|| InputFile::text(&beside)));
        let sheet = Sheet::as_recorded(&recipe, format, provenance)?;
        file.rewind()?;
        if !format.reader().is_whole(&mut file, &sheet)? {
            return Err(Error::cut_short());
        }
        Ok(Some(Self { path: path.to_owned(), sheet }))
    }

    /// A builder for baking the file's recipe again in `format`. It drops the storage settings that only made
    /// sense in the file's own format.
    pub fn rebake_as(&self, format: Format) -> RecipeBuilder {
        let mut recipe = self.sheet.remembered.clone();
        if format != self.sheet.format {
            let (abilities, settings) = (format.abilities(), &mut recipe.given.top);
            settings.bits = settings.bits.filter(|bits| abilities.bits.contains(bits));
            settings.mips = settings.mips.filter(|_| abilities.mips);
            settings.compression =
                settings.compression.filter(|own| abilities.mips || !own.makes_blocks());
            // Linear light suits floats, but would look dark in a format that programs read as sRGB.
            if self.sheet.layout.bits.largest_integer().is_none()
                && abilities.bits[0].largest_integer().is_some()
                && !abilities.mips
            {
                settings.color_space =
                    settings.color_space.filter(|&space| space != ColorSpace::Linear);
            }
            // If the file's format could not hold the slices or frames, its atlas was only a workaround, so
            // it is dropped for a format that can.
            let holds_stacks = |abilities: Abilities| {
                let recipe = &self.sheet.remembered;
                abilities.holds_stacks(recipe.size().depth().or(recipe.faces()), recipe.frames())
            };
            if settings.seeds.is_none()
                && holds_stacks(abilities)
                && !holds_stacks(self.sheet.format.abilities())
            {
                (settings.atlas, settings.atlas_columns) = (None, None);
            }
        }
        recipe.to_builder().reading_images_again()
    }

    fn reader(&self) -> Result<In> {
        reader(&self.path)
    }

    /// Streams the stored texels to `sink` in whole rows, without the smaller mip levels. Compressed blocks
    /// are read through [`mip_readers`](Self::mip_readers) instead.
    pub fn read(&self, sink: &mut Sink<'_>) -> Result<()> {
        let mut bytes: u64 = 0;
        let mut counted = |rows: &[u8]| {
            bytes += rows.len() as u64;
            expect_shape(
                bytes <= self.sheet.bytes() && rows.len().is_multiple_of(self.sheet.row_bytes()),
            )?;
            sink(rows)
        };
        let read = self.reader().and_then(|mut file| {
            self.sheet.format.reader().read(&mut file, &self.sheet, &mut counted)
        });
        read.and_then(
            |()| if bytes == self.sheet.bytes() { Ok(()) } else { Err(Error::cut_short()) },
        )
        .map_err(|error| error.in_file(&self.path))
    }

    /// For each face, a reader at the start of each mip level, largest level first.
    pub fn mip_readers(&self) -> Result<Vec<Vec<In>>> {
        let at = |offset: u64| {
            self.reader()
                .and_then(|mut file| Ok(file.seek(SeekFrom::Start(offset)).map(|_| file)?))
        };
        let offsets = self
            .reader()
            .and_then(|mut file| self.sheet.format.reader().level_offsets(&mut file, &self.sheet));
        offsets
            .and_then(|offsets| {
                offsets.into_iter().map(|face| face.into_iter().map(at).collect()).collect()
            })
            .map_err(|error| error.in_file(&self.path))
    }
}
