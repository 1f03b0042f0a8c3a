//! Bakes that span many files: the tiles of a world, and numbered frames.

use std::path::{Path, PathBuf};

use super::destination;
use super::format::Format;
use super::stored::BakedFile;
use crate::error::{Error, Result, require};
use crate::recipe::{Normalize, PerAxis, Recipe, Size};

/// What a file name can count, in the order in which the files follow each other.
const PLACEHOLDERS: [&str; 4] = ["x", "y", "z", "frame"];
const FRAME: usize = 3;
const MOST_FILES: u64 = 1 << 24;

/// The files of one bake, named by a pattern.
///
/// `{x}`, `{y}` and `{z}` in the pattern stand for a tile of the grid, and `{frame}` for a frame,
/// each counted from 0. `{x:03}` pads with zeros. A name without any is a set of one file.
#[derive(Clone, Debug)]
pub struct FileSet {
    recipe: Recipe,
    pattern: PathBuf,
    /// Files along each placeholder.
    counts: [u32; 4],
    /// This share is every `shards`th file from number `first` on.
    first: u64,
    shards: u64,
}

/// One file of a [`FileSet`].
#[derive(Clone, Debug)]
pub struct Part {
    /// The recipe of this tile or frame alone.
    pub recipe: Recipe,
    /// Where it goes.
    pub path: PathBuf,
    has_own_folder: bool,
}

impl Part {
    /// Whether the file is there already, whole and with the same recipe.
    pub fn is_baked(&self, format: Format) -> bool {
        BakedFile::open(&self.path)
            .is_ok_and(|file| file.format() == format && *file.recipe() == self.recipe)
    }

    /// Creates the file's folder if its name counts tiles or frames, as in `tiles/{x}/{y}.png`. Any
    /// other missing folder is refused.
    pub fn prepare_folder(&self) -> Result<()> {
        if let Some(folder) = self.path.parent().filter(|_| self.has_own_folder) {
            std::fs::create_dir_all(folder).map_err(|error| Error::from(error).writing(folder))?;
        }
        destination::check(&self.path)
    }
}

impl FileSet {
    /// The recipe's size is that of one tile, and `grid` counts tiles, which join exactly.
    pub fn new(recipe: &Recipe, pattern: impl AsRef<Path>, grid: Option<Size>) -> Result<Self> {
        let pattern = pattern.as_ref();
        let has = |place: usize| {
            filled(&pattern.to_string_lossy(), PLACEHOLDERS[place], 0) != pattern.to_string_lossy()
        };
        let mut counts: [u32; 4] = [1; 4];
        for (axis, tiles) in grid.map(Size::sides).unwrap_or_default().into_iter().enumerate() {
            counts[axis] = tiles;
            require(tiles > 0, "grid", "it needs at least one tile on each axis, as in 4x4")?;
            if tiles > 1 {
                require(
                    has(axis),
                    "output",
                    format!("each tile needs its own name; put {{{}}} in it", PLACEHOLDERS[axis]),
                )?;
                check_tiles_join(recipe, axis)?;
            }
        }
        require(
            grid.is_some() || !(0..FRAME).any(has),
            "output",
            "{x}, {y} and {z} count tiles; add --grid",
        )?;
        if has(FRAME) {
            let reason = "{frame} counts the frames of an animation; add --frames";
            require(recipe.window.time.is_some(), "output", reason)?;
            counts[FRAME] = recipe.frames().unwrap_or(1);
        }
        let files: u128 = counts.into_iter().map(u128::from).product();
        require(
            files <= MOST_FILES.into(),
            "grid",
            format!("{files} files are more than the limit of {MOST_FILES}; use larger tiles"),
        )?;

        let set = Self {
            recipe: recipe.clone(),
            pattern: pattern.to_owned(),
            counts,
            first: 0,
            shards: 1,
        };
        // The last tile has the largest origin, so if it is valid then all are.
        set.part(files as u64 - 1).map(|_| set)
    }

    /// Keeps share `number` of `shards`, counted from 1. The shares need no coordination, and
    /// together they are the whole set.
    pub fn shard(self, number: u32, shards: u32) -> Result<Self> {
        require(
            (1..=shards).contains(&number),
            "shard",
            format!("{number}/{shards} is not a share; K/N counts K from 1 to N"),
        )?;
        let reason = "there is only one file to share; add --grid, or put {frame} in the name";
        require(shards == 1 || self.counts != [1; 4], "shard", reason)?;
        Ok(Self { first: u64::from(number) - 1, shards: shards.into(), ..self })
    }

    /// The files of this share: along x, then y, z and the frames.
    pub fn parts(&self) -> impl ExactSizeIterator<Item = Result<Part>> {
        let files: u32 = self.counts.iter().product();
        (self.first as u32..files)
            .step_by(self.shards as usize)
            .map(|index| self.part(index.into()))
    }

    fn part(&self, mut index: u64) -> Result<Part> {
        let mut place = self.counts.map(|count| {
            let along = index % u64::from(count);
            index /= u64::from(count);
            along as u32
        });
        let window = &self.recipe.window;
        let mut builder = self.recipe.to_builder();
        if self.counts[..FRAME] != [1; 3] {
            let tiles =
                |axis: usize| if axis < window.size.axes() { i64::from(place[axis]) } else { 0 };
            let origin = (0..window.axes())
                .map(|axis| window.origin[axis] + tiles(axis) * i64::from(window.span(axis)));
            builder = builder.origin(PerAxis(origin.collect()));
        }
        let pattern = self.pattern.to_string_lossy();
        if filled(&pattern, PLACEHOLDERS[FRAME], 0) != pattern {
            place[FRAME] = window.time.and_then(|time| time.only).unwrap_or(place[FRAME]);
            builder = builder.frame(place[FRAME]);
        }
        let name = PLACEHOLDERS
            .into_iter()
            .zip(place)
            .fold(pattern.to_string(), |name, (key, number)| filled(&name, key, number));
        // A name with no placeholder is kept as it is, because it may not be Unicode.
        let path = if name == pattern { self.pattern.clone() } else { name.into() };
        Ok(Part {
            recipe: builder.build()?,
            has_own_folder: path.parent() != self.pattern.parent(),
            path,
        })
    }
}

fn check_tiles_join(recipe: &Recipe, axis: usize) -> Result<()> {
    let refuse = |reason: &str| Err(Error::invalid("grid", reason));
    if axis >= recipe.size().axes() {
        return refuse("tiles along z need a --size with a depth");
    }
    if recipe.window.tile.has(axis) {
        return refuse(
            "--tile would make all tiles along that axis the same; they join without it",
        );
    }
    if recipe.fields.iter().any(|field| field.normalize == Normalize::MinMax) {
        return refuse(
            "--normalize minmax would stretch each tile differently; use --normalize contrast",
        );
    }
    Ok(())
}

/// Replaces `{key}`, and `{key:0N}` for a width N from 1 to 9.
fn filled(name: &str, key: &str, number: u32) -> String {
    let plain = name.replace(&format!("{{{key}}}"), &number.to_string());
    (1..=9).fold(plain, |name, width: usize| {
        name.replace(&format!("{{{key}:0{width}}}"), &format!("{number:0width$}"))
    })
}
