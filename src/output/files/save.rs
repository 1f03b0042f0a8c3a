//! Bakes a recipe into a file or a stream.

use std::fs::OpenOptions;
use std::io::Write;
use std::ops::ControlFlow;
use std::path::Path;

use super::destination;
use super::pending::{Pending, while_no_one_commits};
use crate::bake::{Baker, Meter, Observer, Progress};
use crate::error::{Error, Result};
use crate::files::{Format, Sheet, sidecar};
use crate::internals::*;
use crate::output::codecs::codec::Out;
use crate::output::codecs::codec_for;
use crate::output::feed::Feed;
use crate::plan::{Input, Plan};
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
    /// How many of the texels lay outside the range of an integer format.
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

impl Baker {
    /// Bakes into a file, in the format that its extension names and in bounded memory.
    ///
    /// The file appears whole or not at all. A pipe or a device is written in place. A format with
    /// no room for the recipe gets a `.toml` file beside it, and the two change together.
    ///
    /// It refuses to replace a read-only file, a recipe or a table that `recipe` was read from, and a
    /// `.toml` file that is not such a sidecar.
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
        destination::check_apart(path, recipe.irreplaceable_inputs())?;
        let format = options.format.map_or_else(|| Format::of_path(path), Ok)?;
        let sheet = self.sheet(recipe, format, options)?;
        let named = |error: Error| error.writing(path);
        if destination::is_special(path) {
            let stream = &mut OpenOptions::new()
                .write(true)
                .open(path)
                .map_err(|error| named(error.into()))?;
            return self.write(recipe, stream, options.format(format)).map_err(named);
        }

        let outdated = || destination::outdated_sidecars(path, format);
        // Another writer may be half way through replacing the sidecar, so a refusal is confirmed.
        outdated().or_else(|_| while_no_one_commits(path, outdated))?;
        let write_sidecar = || {
            let (path, text) = (sidecar::path_for(path), sidecar::text(&sheet));
            Pending::write(&path, |out| Ok(out.write_all(text.as_bytes())?))
                .map_err(|error| error.writing(&path))
        };
        let sidecar = format.abilities().sidecar.then(write_sidecar).transpose()?;
        let mut saved = Saved::of(&sheet);
        let file = Pending::write(path, |out| self.encode(&sheet, options, &mut saved, out));
        let committed = file.and_then(|file| file.commit_baked_file(sidecar, outdated));
        committed.map(|()| saved).map_err(named)
    }

    /// Bakes into a stream. No recipe is written beside it.
    pub fn write(
        &self,
        recipe: &Recipe,
        stream: &mut dyn Write,
        options: SaveOptions<'_>,
    ) -> Result<Saved> {
        let sheet = self.sheet(recipe, options.format.unwrap_or(Format::Png), options)?;
        let seeks = sheet.format.abilities().seeks || sheet.has_mips();
        let mut saved = Saved::of(&sheet);
        destination::write_stream(stream, seeks, |out| {
            self.encode(&sheet, options, &mut saved, out)
        })?;
        Ok(saved)
    }

    pub(crate) fn sheet(
        &self,
        recipe: &Recipe,
        format: Format,
        options: SaveOptions<'_>,
    ) -> Result<Sheet> {
        let mut sheet = Sheet::new(recipe, format)?;
        sheet.provenance.device = options.names_device.then(|| self.device().to_string());
        Ok(sheet)
    }

    fn encode(
        &self,
        sheet: &Sheet,
        options: SaveOptions<'_>,
        saved: &mut Saved,
        out: &mut dyn Out,
    ) -> Result<()> {
        let meter = &mut Meter::new(saved.texels, options.observer);
        let layout = sheet.baked_layout();
        let plans =
            sheet.recipe.each_seed().map(|recipe| self.plan(&recipe?, Input::Grid, layout, meter));
        let plans = &plans.collect::<Result<Vec<Plan>>>()?;
        let source = &mut self.source(&plans[0], meter)?;
        codec_for(sheet.format)?
            .write(&mut Feed { sheet, plans, source, pool: &self.pool }, out)?;
        // A ramp holds its end colours by design, also as a GIF's palette.
        if sheet.remembered.mapping().ramp().is_none() {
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
