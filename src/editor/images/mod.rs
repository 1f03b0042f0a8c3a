//! Supplies the images that a text from the page names, from the files that may be read and from those that were
//! dropped on the page.

mod drops;
mod followed;
mod memo;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use serde::Serialize;

use self::drops::Drops;
use self::followed::FollowedImage;
use crate::error::{Error, Result, quoted};
use crate::files::folder_of;
use crate::internals::*;
use crate::recipe::{Image, Recipe, RecipeBuilder, Size, Table};

/// The most bytes that dropped files and their samples take together.
const DROPPED_BYTES: usize = 1 << 30;

/// All images that the preview may use. An image's *path* is as a text has it, and starts from the recipe's folder.
#[derive(Debug)]
pub(super) struct Images {
    /// The recipe's folder, as the command line gave it. It is empty for the working folder.
    folder: PathBuf,
    /// The lock is held while an image is decoded, so that two requests do not both decode it.
    known: Mutex<Known>,
}

#[derive(Debug)]
struct Known {
    /// The only files that are read, by their paths.
    files: BTreeMap<String, FollowedImage>,
    drops: Drops,
    /// Counts the changes of any image.
    revision: u64,
}

/// What the user should know about a recipe's images.
#[derive(Default, Serialize)]
pub(super) struct ImageNotes {
    /// The paths whose samples come from a dropped file, so that a bake would not find them.
    dropped: Vec<String>,
    /// A message for each file that has been saved again and cannot be read.
    unreadable: Vec<String>,
}

/// The last part of a path, which is all that a browser tells of a dropped file.
pub(super) fn file_name(path: &str) -> &str {
    path.rsplit(['/', '\\']).next().unwrap_or(path)
}

impl Images {
    /// No images yet, for a recipe in this file, or else in the working folder.
    pub(super) fn beside(recipe: Option<&Path>) -> Self {
        let known = Known { files: BTreeMap::new(), drops: Drops::new(DROPPED_BYTES), revision: 0 };
        Self {
            folder: recipe.and_then(Path::parent).unwrap_or(Path::new("")).into(),
            known: known.into(),
        }
    }

    fn known(&self) -> MutexGuard<'_, Known> {
        self.known.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Where the image with this path is, from the working folder.
    pub(super) fn place_of(&self, path: &str) -> PathBuf {
        self.folder.join(path.replace('\\', "/"))
    }

    /// Lets the file with this path be read and followed. The path must never come from the page.
    pub(super) fn allow(&self, path: &str) {
        let follow = || FollowedImage::new(self.place_of(path));
        self.known().files.entry(path.into()).or_insert_with(follow);
    }

    /// Allows the files that a recipe from the command line reads. Returns the recipe with paths that start from the
    /// recipe's folder, where a flag or a baked file had them start elsewhere.
    pub(super) fn adopt(&self, recipe: &Recipe) -> Result<Recipe> {
        let folder = folder_of(&self.place_of("recipe")).canonicalize().ok();
        let mut given = recipe.given().clone();
        for image in given.layers.values_mut().filter_map(|own| own.image.as_mut()) {
            let Some((path, file)) = image.path().zip(image.file()) else { continue };
            if std::path::absolute(self.place_of(path)).ok().as_deref() != Some(file) {
                *image = image.seen_from(folder.as_deref());
            }
            image.path().into_iter().for_each(|path| self.allow(path));
        }
        given.resolve()
    }

    /// Builds a recipe with the current samples of each image. Any `image-digest` is ignored.
    pub(super) fn build(&self, mut builder: RecipeBuilder) -> Result<Recipe> {
        let supplied = builder.layers_mut().iter_mut().try_for_each(|(layer, own)| {
            let Some(image) = &mut own.image else { return Ok(()) };
            let found = self.find(image.path().unwrap_or_default(), own.image_size);
            let blame = |error: Error| {
                Table::Layer(layer.clone()).blame(Error::invalid("image", error.message()))
            };
            found.map(|found| *image = found.named_like(image)).map_err(blame)
        });
        supplied.map_err(|error| builder.locate(error))?;
        builder.build()
    }

    /// The samples for a path. A dropped file goes before the file on disk. `size` is the layer's `image-size`.
    fn find(&self, path: &str, size: Option<Size>) -> Result<Image> {
        let Known { files, drops, .. } = &mut *self.known();
        let found =
            drops.image(file_name(path), size).or_else(|| Some(files.get_mut(path)?.image(size)));
        found.unwrap_or_else(|| {
            Err(Error::unreadable(match path {
                "" => {
                    "it names no file; give it a file's name, and drop that file on the page".into()
                }
                _ => format!("{} was not read; drop that file on the page", quoted(path)),
            }))
        })
    }

    /// Takes a dropped file as the samples of every path that ends in its name.
    pub(super) fn take(&self, name: &str, bytes: Arc<[u8]>) -> Result<()> {
        let mut known = self.known();
        known.drops.insert(file_name(name), bytes).map(|()| known.revision += 1)
    }

    /// Reads the files that have been saved again, and returns a number that changes with any image.
    pub(super) fn revision(&self) -> u64 {
        let Known { files, drops, revision } = &mut *self.known();
        for (path, file) in files {
            if file.catch_up() {
                *revision += 1;
                // The file is now newer than any that was dropped in its place.
                if file.trouble().is_none() {
                    drops.remove(file_name(path));
                }
            }
        }
        *revision
    }

    pub(super) fn notes(&self, recipe: &Recipe) -> ImageNotes {
        let (known, mut notes) = (self.known(), ImageNotes::default());
        let images = recipe.images().filter_map(|(_, image)| Some((image.path()?, image)));
        for (path, image) in BTreeMap::from_iter(images) {
            let file = known.files.get(path);
            if !known.drops.has(file_name(path)) {
                let trouble = file.and_then(FollowedImage::trouble);
                notes
                    .unreadable
                    .extend(trouble.map(|why| format!("{why}; its last good samples are used")));
            } else if !file.is_some_and(|file| file.holds(image)) {
                notes.dropped.push(path.into());
            }
        }
        notes
    }
}
