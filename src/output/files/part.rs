//! One file of a bake that may have many.

use std::path::PathBuf;

use super::baked::BakedFile;
use super::destination;
use super::save::{SaveOptions, Saved};
use crate::bake::Baker;
use crate::error::{Error, Result, require};
use crate::files::Format;
use crate::internals::*;
use crate::recipe::{Recipe, Table, Warning, limits};

/// One file of a [`FileSet`](crate::FileSet).
#[derive(Clone, Debug)]
pub struct Part {
    /// The recipe of this tile, frame or output alone.
    pub recipe: Recipe,
    /// Where it goes.
    pub path: PathBuf,
    pub(super) output: Option<String>,
    /// The format that overrules the extension: that of the whole set, or the output's own.
    pub(super) format: Option<Format>,
    pub(super) has_own_folder: bool,
    pub(super) is_one_of_many: bool,
}

impl Part {
    /// The name of the output that this file holds, unless it holds the top of the recipe.
    pub fn output(&self) -> Option<&str> {
        self.output.as_deref()
    }

    /// The file's format: that of [`FileSet::in_format`](crate::FileSet::in_format), or else the output's own, or
    /// else the one that its extension names.
    pub fn format(&self) -> Result<Format> {
        self.format.map_or_else(|| Format::of_path(&self.path), Ok)
    }

    /// Checks that the file's format can hold its recipe, as [`Format::check`] does. An error names the output.
    pub fn check(&self) -> Result<()> {
        let checked = self.format()?.check(&self.recipe);
        checked.map_err(|error| match self.output() {
            Some(name) => Table::Output(name.into()).blame(error),
            None => error,
        })
    }

    /// The [warning](Saved::warning) of this file's report, if it has one. It names the output.
    pub fn warning(&self, saved: &Saved) -> Option<Warning> {
        saved.warning().map(|warning| self.output().into_iter().fold(warning, Warning::in_output))
    }

    /// Whether the file is there already, whole and with the same recipe.
    pub fn is_baked(&self, format: Format) -> bool {
        self.baked(format).is_some()
    }

    /// The file, if it is there already, whole, with the same recipe and with every correction.
    pub fn baked(&self, format: Format) -> Option<BakedFile> {
        let file = BakedFile::open(&self.path).ok();
        file.filter(|file| {
            file.format() == format
                && *file.recipe() == self.recipe
                && file.0.sheet.missing_correction().is_none()
        })
    }

    /// Prepares its folder and bakes it. One of many files remembers its
    /// [device](BakedFile::device), because only those of one device join to the bit.
    pub fn save(&self, baker: &Baker, options: SaveOptions<'_>) -> Result<Saved> {
        Ok(Self::save_together(std::slice::from_ref(self), baker, options)?[0])
    }

    /// Like [`save`](Self::save), but for files of one of a set's [groups](crate::FileSet::groups). They are
    /// baked together, so what their outputs share is evaluated once. Each has the texels that it has alone.
    ///
    /// If one of them fails, all old files stay as they were.
    pub fn save_together(
        parts: &[Self],
        baker: &Baker,
        options: SaveOptions<'_>,
    ) -> Result<Vec<Saved>> {
        let are_one_group =
            parts.windows(2).all(|pair| pair[0].recipe.is_output_beside(&pair[1].recipe));
        require(
            are_one_group && parts.len() <= limits::OUTPUTS,
            "output",
            "these files are not the outputs of one recipe; save each group by itself",
        )?;
        parts.iter().try_for_each(Self::prepare_folder)?;
        let save = || {
            let files = parts.iter().map(|part| {
                let own =
                    options.format.or(part.format).map_or(options, |format| options.format(format));
                Ok((
                    baker.checked_sheet(&part.recipe, &part.path, part.options(own))?,
                    part.path.as_path(),
                ))
            });
            baker.save_sheets(&files.collect::<Result<Vec<_>>>()?, options)
        };
        let device = baker.device().to_string();
        let saved = save()?;
        // The name is written before the first band, on which the CPU may have had to take over.
        if parts.iter().any(|part| part.is_one_of_many) && baker.device().to_string() != device {
            return save();
        }
        Ok(saved)
    }

    /// `options`, with which one of many files also records its device.
    pub(crate) fn options<'a>(&self, options: SaveOptions<'a>) -> SaveOptions<'a> {
        if self.is_one_of_many { options.naming_device() } else { options }
    }

    /// Creates the file's folder if its name counts tiles or frames, as in `tiles/{x}/{y}.png`, or has
    /// `{output}` in it. Any other missing folder is refused.
    pub fn prepare_folder(&self) -> Result<()> {
        if let Some(folder) = self.path.parent().filter(|_| self.has_own_folder) {
            std::fs::create_dir_all(folder).map_err(|error| Error::from(error).writing(folder))?;
        }
        destination::check(&self.path)
    }
}
