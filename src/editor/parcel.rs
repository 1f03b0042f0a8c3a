//! Works out what a download holds: one file, or a ZIP of all the outputs.

use std::path::Path;

use super::command::Baked;
use super::requests::Export;
use super::subject::{Look, alone};
use crate::error::{Error, Result, require};
use crate::files::Format;
use crate::internals::*;
use crate::output::{FileSet, Part};
use crate::recipe::{Bits, Recipe, Table};

/// The most files in one download, be they fetched one by one or in a ZIP.
const MOST_FILES: usize = 256;

/// What the browser fetches with one request.
pub(super) enum Parcel {
    File(Box<Part>),
    Zip(Vec<Part>),
}

impl Parcel {
    pub(super) fn parts(&self) -> &[Part] {
        match self {
            Self::File(part) => std::slice::from_ref(&**part),
            Self::Zip(parts) => parts,
        }
    }
}

/// The files that the page asks for, and the parcel of them that a request is about.
pub(super) struct Download {
    pub(super) recipe: Recipe,
    pub(super) baked: Baked,
    /// The file name with its extension, in which any placeholder such as `{seed}` is not yet filled in.
    pub(super) pattern: String,
    /// The format of the files, unless an output has its own.
    pub(super) format: Format,
    pub(super) set: FileSet,
    pub(super) parcel: Parcel,
}

impl Download {
    /// The download that `export` asks of the `whole` recipe. With `{output}` in its name, it is a ZIP.
    pub(super) fn new(whole: &Recipe, export: &Export) -> Result<Self> {
        let format: Format = export.format.parse()?;
        let pattern = with_extension(&export.name, format);
        let (recipe, only) = match whole.given().table(&export.table)?.0 {
            Table::Top => (in_look(whole, export.look, format)?, None),
            Table::Output(name) => (whole.to_builder().only(&[&name]).build()?, Some(name)),
            Table::Channel(_) | Table::Layer(_) => {
                (in_look(&alone(whole, &export.table)?, export.look, format)?, None)
            }
        };
        let new = if only.is_some() { FileSet::of_outputs } else { FileSet::with_tiles };
        // The command builds a mesh's recipe in the same way, so both store the same text.
        let stored = if format == Format::Glb {
            recipe.to_builder().for_mesh().build()?
        } else {
            recipe.clone()
        };
        let mut set = new(&stored, &pattern, None)?;
        if set.parts().next().transpose()?.is_some_and(|part| part.output().is_none()) {
            set = set.in_format(format);
        }
        let reason =
            format!("a download has at most {MOST_FILES} files; bake these on the command line");
        require(set.parts().len() <= MOST_FILES, "output", reason)?;
        let part = set.parts().nth(export.part);
        let part = part.ok_or_else(|| Error::unreadable("there is no such file"))??;
        let (baked, parcel) = match only {
            Some(name) => (Baked::Output(name), Parcel::File(part.into())),
            None if part.output().is_none() && format == Format::Glb => {
                (Baked::Mesh, Parcel::File(part.into()))
            }
            None if part.output().is_none() => (Baked::Top, Parcel::File(part.into())),
            None => (Baked::EveryOutput, Parcel::Zip(set.parts().collect::<Result<_>>()?)),
        };
        Ok(Self { recipe, baked, pattern, format, set, parcel })
    }

    /// How many parcels the whole download has.
    pub(super) fn parcels(&self) -> usize {
        self.set.parts().len() / self.parcel.parts().len()
    }

    /// The name under which the browser saves the parcel. For `rock_{output}.png`, that is `rock.zip`.
    pub(super) fn name(&self) -> String {
        if let Parcel::File(part) = &self.parcel {
            return part.path.to_string_lossy().into_owned();
        }
        let stem = Path::new(&self.pattern).with_extension("");
        let stem = stem.to_string_lossy();
        let pieces = stem.split('{').map(|piece| piece.rsplit('}').next().unwrap_or(piece));
        let mut words = pieces.map(|piece| piece.trim_matches(['_', '-', '.', '/', ' ']));
        format!("{}.zip", words.find(|word| !word.is_empty()).unwrap_or("outputs"))
    }
}

/// Appends the format's extension to `name`, unless it already has one of that format.
fn with_extension(name: &str, format: Format) -> String {
    if Format::of_path(name).is_ok_and(|named| named == format) {
        name.into()
    } else {
        format!("{name}.{format}")
    }
}

/// `recipe` in the given `look`. Heights get 16 bits if the format would default to 8 and the recipe does not
/// set `bits`.
fn in_look(recipe: &Recipe, look: Look, format: Format) -> Result<Recipe> {
    let recipe = look.of(recipe)?;
    let has_choice = matches!(format.abilities().bits, [Bits::U8, Bits::U16, ..]);
    let is_heights = look == Look::Heights && !recipe.mapping().gives_colors();
    if is_heights && has_choice && recipe.settings().bits.is_none() {
        return recipe.to_builder().bits(Bits::U16).build();
    }
    Ok(recipe)
}
