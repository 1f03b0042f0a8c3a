//! Bakes a recipe into a file or a stream.

use std::fs::OpenOptions;
use std::io::{BufWriter, Write};
use std::ops::ControlFlow;
use std::path::Path;

use super::destination::{self, BUFFER_BYTES};
use super::pending::{Backup, Pending, while_no_one_commits};
use crate::bake::{Baker, Observer, Progress};
use crate::error::{Error, Result};
use crate::files::{BlockFormat, Format, Sheet, folder_of, link_target, sidecar};
use crate::internals::*;
use crate::output::encode::OpenFile;
use crate::recipe::{Bits, Compression, Recipe, Size, Warning};

/// How a bake is saved.
#[derive(Clone, Copy, Default)]
pub struct SaveOptions<'a> {
    pub(super) format: Option<Format>,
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
    /// The format of the compressed blocks, if the file has them.
    pub blocks: Option<Compression>,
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
    /// It refuses to replace a read-only file, a recipe, a table or an image that `recipe` was read from, and a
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
        let sheet = self.checked_sheet(recipe, path, options)?;
        Ok(self.save_sheets(&[(sheet, path)], options)?[0])
    }

    /// Lays a recipe out for the file at `path`, after checking that it may be written.
    pub(super) fn checked_sheet(
        &self,
        recipe: &Recipe,
        path: &Path,
        options: SaveOptions<'_>,
    ) -> Result<Sheet> {
        destination::check(path)?;
        destination::check_apart(path, recipe.irreplaceable_inputs())?;
        let mut sheet =
            self.sheet(recipe, options.format.map_or_else(|| Format::of_path(path), Ok)?, options)?;
        if !destination::is_special(path) {
            sheet.provenance.folder = folder_of(&link_target(path)).canonicalize().ok();
        }
        Ok(sheet)
    }

    /// Bakes outputs of one recipe into their files. No old file is replaced until all new ones are complete.
    pub(super) fn save_sheets(
        &self,
        files: &[(Sheet, &Path)],
        options: SaveOptions<'_>,
    ) -> Result<Vec<Saved>> {
        let (special, regular): (Vec<usize>, Vec<usize>) =
            (0..files.len()).partition(|&index| destination::is_special(files[index].1));
        let drafts = regular.iter().map(|&index| Draft::new(&files[index].0, files[index].1));
        let mut drafts = drafts.collect::<Result<Vec<Draft<'_>>>>()?;

        let mut clamped: Vec<u64> = vec![0; files.len()];
        for index in special {
            let (sheet, path) = &files[index];
            let stream = OpenOptions::new().write(true).open(path).map_err(Error::from);
            let written =
                stream.and_then(|mut stream| self.write_sheet(sheet, &mut stream, options));
            clamped[index] = written.map_err(|error| error.writing(path))?;
        }
        let open = drafts.iter_mut().map(|Draft { sheet, path, file, .. }| OpenFile {
            sheet,
            path,
            out: BufWriter::with_capacity(BUFFER_BYTES, file.file()),
        });
        let counts = self.encode_all(open.collect(), options.observer)?;
        regular.into_iter().zip(counts).for_each(|(index, count)| clamped[index] = count);

        commit_all(drafts)?;
        Ok(files
            .iter()
            .zip(clamped)
            .map(|((sheet, _), clamped)| Saved::of(sheet, clamped))
            .collect())
    }

    /// Bakes into a stream. No recipe is written beside it.
    pub fn write(
        &self,
        recipe: &Recipe,
        stream: &mut dyn Write,
        options: SaveOptions<'_>,
    ) -> Result<Saved> {
        let sheet = self.sheet(recipe, options.format.unwrap_or(Format::Png), options)?;
        self.write_sheet(&sheet, stream, options).map(|clamped| Saved::of(&sheet, clamped))
    }

    /// Returns how many texels were clamped.
    fn write_sheet(
        &self,
        sheet: &Sheet,
        stream: &mut dyn Write,
        options: SaveOptions<'_>,
    ) -> Result<u64> {
        let (seeks, mut clamped) = (sheet.format.abilities().seeks || sheet.has_mips(), 0);
        destination::write_stream(stream, seeks, |out| {
            self.encode(sheet, out, options.observer).map(|count| clamped = count)
        })?;
        Ok(clamped)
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
}

/// A baked file and its sidecar under temporary names.
struct Draft<'a> {
    sheet: &'a Sheet,
    path: &'a Path,
    file: Pending,
    sidecar: Option<Pending>,
}

impl<'a> Draft<'a> {
    /// Writes the sidecar, and creates the baked file empty.
    fn new(sheet: &'a Sheet, path: &'a Path) -> Result<Self> {
        let outdated = || destination::outdated_sidecars(path, sheet.format);
        // Another writer may be half way through replacing the sidecar, so a refusal is confirmed.
        outdated().or_else(|_| while_no_one_commits(path, outdated))?;
        let write_sidecar = || {
            let (path, text) = (sidecar::path_for(path), sidecar::text(sheet));
            Pending::write(&path, |out| Ok(out.write_all(text.as_bytes())?))
                .map_err(|error| error.writing(&path))
        };
        let sidecar = sheet.format.abilities().sidecar.then(write_sidecar).transpose()?;
        let file = Pending::beside(path).map_err(|error| error.writing(path))?;
        Ok(Self { sheet, path, file, sidecar })
    }

    fn commit(self) -> Result<()> {
        let outdated = || destination::outdated_sidecars(self.path, self.sheet.format);
        self.file
            .commit_baked_file(self.sidecar, outdated)
            .map_err(|error| error.writing(self.path))
    }
}

/// Puts each draft in its place. If one cannot be, those before it are taken back.
fn commit_all(drafts: Vec<Draft<'_>>) -> Result<()> {
    let (count, mut backups) = (drafts.len(), Vec::<Backup>::new());
    for (number, draft) in (1..).zip(drafts) {
        let old =
            (number < count).then(|| [draft.path, &sidecar::path_for(draft.path)].map(Backup::of));
        if let Err(error) = draft.commit() {
            backups.into_iter().for_each(Backup::restore);
            return Err(error);
        }
        backups.extend(old.into_iter().flatten().flatten());
    }
    Ok(())
}

impl Saved {
    fn of(sheet: &Sheet, clamped: u64) -> Self {
        let size = sheet.depth.map_or([sheet.width, sheet.height].into(), |depth| {
            [sheet.width, sheet.height, depth].into()
        });
        Self {
            texels: sheet.baked_texels(),
            // A ramp holds its end colours by design, also as a GIF's palette.
            clamped: if sheet.remembered.mapping().ramp().is_none() { clamped } else { 0 },
            size,
            channels: sheet.blocks.map_or(sheet.layout.channels, BlockFormat::channels),
            blocks: sheet.blocks.map(|_| sheet.compression()),
            bits: sheet.layout.bits,
        }
    }
}
