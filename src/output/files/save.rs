//! Bakes a recipe into a file or a stream.

use std::fs::OpenOptions;
use std::io::Write;
use std::ops::ControlFlow;
use std::path::Path;

use super::destination::{self, Pending};
use super::sidecar;
use crate::bake::{Baker, Meter, Observer, Progress};
use crate::error::Result;
use crate::output::codecs::codec::Out;
use crate::output::feed::Feed;
use crate::output::format::Format;
use crate::output::sheet::Sheet;
use crate::plan::{Input, Layout, Plan};
use crate::recipe::{Bits, Recipe, Size, Warning};

/// How a bake is saved.
#[derive(Clone, Copy, Default)]
pub struct SaveOptions<'a> {
    format: Option<Format>,
    observer: Option<&'a Observer<'a>>,
    names_device: bool,
}

impl std::fmt::Debug for SaveOptions<'_> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("SaveOptions").field("format", &self.format).finish_non_exhaustive()
    }
}

impl<'a> SaveOptions<'a> {
    /// Uses this format, whatever the extension. A stream is PNG without it.
    #[must_use]
    pub fn format(self, format: Format) -> Self {
        Self { format: Some(format), ..self }
    }

    /// Calls `observer` after each band. If it breaks, the bake ends with
    /// [`Error::Cancelled`](crate::Error::Cancelled) and leaves any old file as it was.
    #[must_use]
    pub fn progress(self, observer: &'a dyn Fn(Progress) -> ControlFlow<()>) -> Self {
        Self { observer: Some(observer), ..self }
    }

    pub(crate) fn naming_device(self) -> Self {
        Self { names_device: true, ..self }
    }
}

/// What a finished bake reports.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Saved {
    /// The texels that were baked.
    pub texels: u64,
    /// Those of them that lay outside the range of an integer format.
    pub clamped: u64,
    /// The size of what the file holds, which for an atlas is not the recipe's.
    pub size: Size,
    /// The channels that were stored.
    pub channels: usize,
    /// How each channel was stored.
    pub bits: Bits,
}

impl Saved {
    /// A warning, if more than 1% of the texels were clamped.
    pub fn warning(&self) -> Option<Warning> {
        (100 * self.clamped > self.texels)
            .then(|| Warning::Clamped { share: self.clamped as f64 / self.texels as f64 })
    }
}

impl Format {
    /// Refuses a recipe that this format cannot hold, and names formats that can. Saving does the
    /// same; this needs no device.
    pub fn check(self, recipe: &Recipe) -> Result<()> {
        Sheet::new(recipe, self).map(drop)
    }
}

impl Baker {
    /// Bakes into a file, in the format that its extension names and in bounded memory.
    ///
    /// The file appears whole or not at all. A pipe or a device is written in place. A format with
    /// no room for the recipe gets a `.toml` file beside it.
    pub fn save(&self, recipe: &Recipe, path: impl AsRef<Path>) -> Result<Saved> {
        self.save_with(recipe, path, SaveOptions::default())
    }

    /// Like [`save`](Self::save), with a format or an observer.
    pub fn save_with(
        &self,
        recipe: &Recipe,
        path: impl AsRef<Path>,
        options: SaveOptions<'_>,
    ) -> Result<Saved> {
        let path = path.as_ref();
        destination::check(path)?;
        let format = options.format.map_or_else(|| Format::of_path(path), Ok)?;
        let device = options.names_device.then(|| self.device().to_string());
        let sheet = Sheet { device, ..Sheet::new(recipe, format)? };
        let save = || {
            if destination::is_special(path) {
                return self.write(
                    recipe,
                    &mut OpenOptions::new().write(true).open(path)?,
                    options.format(format),
                );
            }
            let describe = |out: &mut dyn Out| Ok(out.write_all(sidecar::text(&sheet).as_bytes())?);
            let beside = format.abilities().sidecar.then(|| sidecar::path_for(path));
            let beside = beside
                .map(|path| {
                    destination::check(&path).and_then(|()| Pending::write(&path, describe))
                })
                .transpose()?;
            let mut saved = Saved::of(&sheet);
            Pending::write(path, |out| self.encode(&sheet, options, &mut saved, out))?.commit()?;
            beside.map_or(Ok(()), Pending::commit).map(|()| saved)
        };
        save().map_err(|error| error.writing(path))
    }

    /// Bakes into a stream. No recipe is written beside it.
    pub fn write(
        &self,
        recipe: &Recipe,
        stream: &mut dyn Write,
        options: SaveOptions<'_>,
    ) -> Result<Saved> {
        let sheet = Sheet::new(recipe, options.format.unwrap_or(Format::Png))?;
        let seeks = sheet.format.abilities().seeks || sheet.has_mips();
        let mut saved = Saved::of(&sheet);
        destination::write_stream(stream, seeks, |out| {
            self.encode(&sheet, options, &mut saved, out)
        })?;
        Ok(saved)
    }

    fn encode(
        &self,
        sheet: &Sheet,
        options: SaveOptions<'_>,
        saved: &mut Saved,
        out: &mut dyn Out,
    ) -> Result<()> {
        let meter = &mut Meter::new(saved.texels, options.observer);
        // Mips are filtered before they are quantised.
        let layout = Layout {
            bits: if sheet.has_mips() { Bits::F32 } else { sheet.layout.bits },
            ..sheet.layout
        };
        let plans =
            sheet.recipe.each_seed().map(|recipe| self.plan(&recipe?, Input::Grid, layout, meter));
        let plans = &plans.collect::<Result<Vec<Plan>>>()?;
        let source = &mut self.source(&plans[0], meter)?;
        sheet.format.codec().write(&mut Feed { sheet, plans, source, pool: &self.pool }, out)?;
        // A ramp holds its end colours by design, also as a GIF's palette.
        if sheet.remembered.mapping.ramp().is_none() {
            saved.clamped = source.clamped;
        }
        Ok(())
    }
}

impl Saved {
    fn of(sheet: &Sheet) -> Self {
        let size = sheet.depth.map_or([sheet.width, sheet.height].into(), |depth| {
            [sheet.width, sheet.height, depth].into()
        });
        Self {
            texels: sheet.region.texels() * u64::from(sheet.recipe.seed_count()),
            clamped: 0,
            size,
            channels: sheet.layout.channels,
            bits: sheet.layout.bits,
        }
    }
}
