//! Bakes that span many files: the tiles of a world, numbered frames, faces, seeds and outputs.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::destination::is_special;
use super::part::Part;
use super::pattern::{FACE, FRAME, Numbers, OUTPUT, PLACEHOLDERS, Pattern, SEED};
use super::pending;
use super::tiles::{Tiles, is_for_unreal, joining_as_meshes, share_edges};
use crate::error::{Error, Notation, Result, message, only_in, require, setting};
use crate::files::{Format, Sheet, folder_of, link_target};
use crate::internals::*;
use crate::recipe::{Face, Output, Projection, Recipe, Size, Warning};

/// The quads along a section of an Unreal landscape, from the least that it recommends.
const UNREAL_SECTIONS: [u64; 3] = [63, 127, 255];
const MOST_FILES: u64 = 1 << 24;

/// The files of one bake, named by a pattern.
///
/// `{x}`, `{y}` and `{z}` in the pattern stand for a tile of the grid, and `{frame}` for a frame,
/// each counted from 0. `{face}` stands for a cube map's face, and `{seed}` for each of the recipe's
/// [seeds](crate::RecipeBuilder::seeds). `{x:03}` pads with zeros. `{output}` stands for each of the
/// recipe's [outputs](crate::RecipeBuilder::output). A name without any is a set of one file.
#[derive(Clone, Debug)]
pub struct FileSet {
    recipe: Recipe,
    pattern: Pattern,
    tiles: Option<Tiles>,
    /// Whether the files hold the recipe's outputs, and not its top.
    has_outputs: bool,
    /// The format of all files, whatever their names and their outputs say.
    format: Option<Format>,
    /// The groups along each placeholder but `{output}`. A group is one file, or one for each output.
    counts: [u32; 6],
    /// This share is every `shards`th group from number `first` on.
    first: u64,
    shards: u64,
}

impl FileSet {
    /// The recipe's size is that of one tile, and `grid` counts the tiles of a [`Tiles::Grid`].
    pub fn new(recipe: &Recipe, pattern: impl AsRef<Path>, grid: Option<Size>) -> Result<Self> {
        Self::with_tiles(recipe, pattern, grid.map(Tiles::Grid))
    }

    /// Like [`new`](Self::new), with either kind of tiles.
    pub fn with_tiles(
        recipe: &Recipe,
        pattern: impl AsRef<Path>,
        tiles: Option<Tiles>,
    ) -> Result<Self> {
        Self::with_pattern(recipe, pattern.as_ref(), tiles, false)
    }

    /// Like [`with_tiles`](Self::with_tiles), but the files hold the recipe's outputs even if the pattern has no
    /// `{output}`. It can lack that only if there is one output, as after [`only`](crate::RecipeBuilder::only).
    pub fn of_outputs(
        recipe: &Recipe,
        pattern: impl AsRef<Path>,
        tiles: Option<Tiles>,
    ) -> Result<Self> {
        require(
            recipe.outputs().len() > 0,
            "output",
            "the recipe has no outputs; add a table such as [output.height]",
        )?;
        Self::with_pattern(recipe, pattern.as_ref(), tiles, true)
    }

    fn with_pattern(
        recipe: &Recipe,
        pattern: &Path,
        tiles: Option<Tiles>,
        wants_outputs: bool,
    ) -> Result<Self> {
        let recipe = &joining_as_meshes(recipe, pattern)?;
        let is_known = |place: usize| match place {
            OUTPUT => recipe.outputs().len() > 0,
            FACE => recipe.window().projection == Some(Projection::Cube),
            SEED => recipe.settings().seeds.is_some(),
            _ => true,
        };
        let pattern =
            Pattern::new(pattern, recipe.outputs().map(str::to_owned).collect(), is_known);
        let has = |place: usize| pattern.counts(place);
        let has_outputs = wants_outputs || has(OUTPUT);
        let outputs = if has_outputs { recipe.outputs().len() as u64 } else { 1 };
        require(
            outputs == 1 || has(OUTPUT),
            "output",
            "each output needs its own name; put {output} in it",
        )?;
        let mut counts: [u32; 6] = [1; 6];
        counts[FACE] = recipe.faces().filter(|_| has(FACE)).unwrap_or(1);
        counts[SEED] = if has(SEED) { recipe.seed_count() } else { 1 };
        if let Some(tiles) = tiles {
            tiles.check(recipe)?;
            counts[..FRAME].copy_from_slice(&tiles.counts());
        }
        if let Some(axis) = (0..FRAME).find(|&axis| counts[axis] > 1 && !has(axis)) {
            let reason =
                format!("each tile needs its own name; put {{{}}} in it", PLACEHOLDERS[axis]);
            return Err(Error::invalid("output", reason));
        }
        require(
            tiles.is_some() || !(0..FRAME).any(has),
            "output",
            message!(
                "{x}, {y} and {z} count tiles; {}",
                only_in(Notation::Flags, "add --grid or --split", "bake those on the command line")
            ),
        )?;
        if has(FRAME) {
            let reason =
                message!("{frame} counts the frames of an animation; add {}", setting("frames"));
            require(recipe.window().time.is_some(), "output", reason)?;
            counts[FRAME] = recipe.frames().unwrap_or(1);
        }
        let groups: u128 = counts.into_iter().map(u128::from).product();
        let files = groups * u128::from(outputs);
        require(
            files <= MOST_FILES.into(),
            tiles.map_or("grid", Tiles::flag),
            format!("{files} files are more than the limit of {MOST_FILES}; use larger tiles"),
        )?;

        let set = Self {
            recipe: recipe.clone(),
            pattern,
            tiles,
            has_outputs,
            format: None,
            counts,
            first: 0,
            shards: 1,
        };
        if let Some(path) = set
            .pattern
            .collision((0..files as u64).map(|file| set.numbers(file / outputs, file % outputs)))
        {
            let reason = format!(
                "two files would be named {}; keep the numbers apart, as in {{x}}_{{y}}",
                path.display()
            );
            return Err(Error::invalid("output", reason));
        }
        // The last tile has the largest origin, so if it is valid then all are.
        set.group(groups as u64 - 1).map(|_| set)
    }

    /// Gives every file this format, whatever its extension and its output's own `format` say.
    #[must_use]
    pub fn in_format(self, format: Format) -> Self {
        Self { format: Some(format), ..self }
    }

    /// Keeps share `number` of `shards`, counted from 1. The shares need no coordination, and
    /// together they are the whole set. The outputs of one tile stay in one share.
    pub fn shard(self, number: u32, shards: u32) -> Result<Self> {
        require(
            (1..=shards).contains(&number),
            "shard",
            format!("{number}/{shards} is not a share; K/N counts K from 1 to N"),
        )?;
        let reason = message!(
            "there is only one file to share; add {}, or put {frame}, {face} or {seed} in the name",
            setting("grid")
        );
        require(shards == 1 || self.counts != [1; 6], "shard", reason)?;
        Ok(Self { first: u64::from(number) - 1, shards: shards.into(), ..self })
    }

    /// The files of this share: the outputs, then along x, y and z, then the frames, the faces and the seeds.
    pub fn parts(&self) -> impl ExactSizeIterator<Item = Result<Part>> {
        let outputs = self.files_a_group();
        (0..self.indices().len() * outputs).map(move |file| {
            let group = self.group(self.first + (file / outputs) as u64 * self.shards)?;
            Ok(group[file % outputs].clone())
        })
    }

    /// The same files as [`parts`](Self::parts), in the groups that [`Part::save_together`] takes. A group holds
    /// the outputs of one tile, frame, face or seed.
    pub fn groups(&self) -> impl ExactSizeIterator<Item = Result<Vec<Part>>> {
        self.indices().map(|index| self.group(index))
    }

    fn files_a_group(&self) -> usize {
        if self.has_outputs { self.recipe.outputs().len() } else { 1 }
    }

    /// The numbers of this share's groups among all groups.
    fn indices(&self) -> impl ExactSizeIterator<Item = u64> + use<> {
        let groups: u32 = self.counts.iter().product();
        (self.first as u32..groups).step_by(self.shards as usize).map(u64::from)
    }

    /// Removes the temporary files that killed bakes have left in this share's folders. Those of
    /// bakes that are still running stay.
    pub fn remove_abandoned_files(&self) {
        let folder =
            |numbers: Numbers| folder_of(&link_target(&self.pattern.path(numbers))).to_owned();
        let files = |index: u64| {
            (0..self.files_a_group() as u64).map(move |output| self.numbers(index, output))
        };
        let folders: BTreeSet<PathBuf> = self.indices().flat_map(files).map(folder).collect();
        folders.iter().for_each(|folder| pending::remove_abandoned(folder));
    }

    /// What is probably not meant in the recipe, the grid, the names or each file's own [format](Part::format).
    pub fn own_warnings(&self) -> Vec<Warning> {
        self.warnings_in(None)
    }

    /// Like [`own_warnings`](Self::own_warnings), but with `format` in place of the one that the extension names.
    pub fn warnings(&self, format: Format) -> Vec<Warning> {
        self.warnings_in(Some(format))
    }

    fn warnings_in(&self, format: Option<Format>) -> Vec<Warning> {
        // A split image is as large as the recipe says, and an engine sees one of its tiles. Unreal sees them all.
        let (tile, [columns, rows, slices]) = match self.tiles {
            Some(grid @ Tiles::Grid(_)) => (None, grid.counts()),
            Some(split) if !is_for_unreal(&self.recipe) => {
                (split.tile(&self.recipe, [0; 3]).build().ok(), [1; 3])
            }
            _ => (None, [1; 3]),
        };
        let recipe = tile.as_ref().unwrap_or(&self.recipe);

        let first = self.group(0).unwrap_or_default();
        let of_file = |part: &Part| {
            let format = part.format.or(format).map_or_else(|| part.format(), Ok);
            let sheet = format.and_then(|format| Sheet::new(&part.recipe, format));
            Vec::from_iter(sheet.iter().flat_map(Sheet::warnings))
        };
        let of_output = |output: &Output| {
            first
                .iter()
                .filter(|part| part.output() == Some(&output.name))
                .flat_map(of_file)
                .collect()
        };
        let mut warnings = if self.has_outputs {
            recipe.warnings_of_outputs(of_output, [columns, rows, slices])
        } else {
            recipe.warnings_for_tiles([columns, rows, slices])
        };
        if is_for_unreal(recipe) && self.counts[0] * self.counts[1] > 1 {
            if share_edges(recipe) {
                warnings.push(Warning::SharedEdges);
            } else if columns * rows > 1 && first.iter().any(|part| part.recipe.is_heightmap()) {
                warnings.retain(|warning| {
                    !matches!(warning.whatever_the_output(), Warning::HeightmapSize(_))
                });
                warnings.extend(self.landscape_warning());
            }
        }
        warnings.extend(first.iter().filter(|_| !self.has_outputs).flat_map(of_file));
        warnings
            .extend(self.pattern.unknown().map(|text| Warning::unknown_placeholder(text.clone())));
        warnings
    }

    /// A landscape is whole sections, and one more row of vertices.
    fn landscape_warning(&self) -> Option<Warning> {
        let size = self.recipe.size();
        let sides = [size.width(), size.height()];
        let total = |axis: usize, side: u32| u64::from(side) * u64::from(self.counts[axis]);
        let nearest = |section: u64| {
            let along = |axis: usize| {
                let near =
                    sides[axis].saturating_sub(section as u32).max(2)..sides[axis] + section as u32;
                near.filter(|&side| total(axis, side) % section == 1)
                    .min_by_key(|side| side.abs_diff(sides[axis]))
            };
            Some([along(0)?, along(1)?])
        };
        let change = |tile: &[u32; 2]| tile[0].abs_diff(sides[0]) + tile[1].abs_diff(sides[1]);
        let tile = UNREAL_SECTIONS.into_iter().filter_map(nearest).min_by_key(change);
        let total = [0, 1].map(|axis| u32::try_from(total(axis, sides[axis])).unwrap_or(u32::MAX));
        (tile != Some(sides)).then(|| Warning::landscape_size(total.into(), tile.map(Size::from)))
    }

    /// What the placeholders stand for in the name of one output of group number `index`.
    fn numbers(&self, mut index: u64, output: u64) -> Numbers {
        let mut numbers: Numbers = [output; _];
        for (number, count) in numbers.iter_mut().zip(self.counts.map(u64::from)) {
            (*number, index) = (index % count, index / count);
        }
        let (window, settings) = (self.recipe.window(), self.recipe.settings());
        numbers[FRAME] = window.time.and_then(|time| time.only).map_or(numbers[FRAME], u64::from);
        numbers[FACE] = window.face.map_or(numbers[FACE], |face| face as u64);
        numbers[SEED] = settings.seeds.as_ref().map_or(0, |seeds| seeds.nth(numbers[SEED] as u32));
        numbers
    }

    fn group(&self, index: u64) -> Result<Vec<Part>> {
        let place = self.numbers(index, 0);
        let tile = self.tiles.map(|tiles| tiles.tile(&self.recipe, [place[0], place[1], place[2]]));
        let mut builder = tile.unwrap_or_else(|| self.recipe.to_builder());
        if self.pattern.counts(FRAME) {
            builder = builder.frame(place[FRAME] as u32);
        }
        if self.pattern.counts(FACE) {
            builder = builder.face(Face::ALL[place[FACE] as usize]);
        }
        if self.pattern.counts(SEED) {
            builder = builder.seed(place[SEED]);
        }
        let whole = builder.build()?;
        if !self.has_outputs {
            return Ok(vec![self.part(whole, place)]);
        }
        let of_output = |(number, Output { name, format, recipe }): (u64, &Output)| {
            let mut part = self.part(recipe.clone(), self.numbers(index, number));
            if let (None, Some(format)) = (self.format, *format) {
                (part.format, part.path) = (Some(format), self.with_extension(part.path, format));
            }
            if part.format().is_ok_and(|format| format == Format::Glb) {
                part.recipe = whole.with_heights_of(name)?;
            }
            Ok(Part { output: Some(name.clone()), ..part })
        };
        (0..).zip(whole.resolved_outputs()).map(of_output).collect()
    }

    fn part(&self, recipe: Recipe, numbers: Numbers) -> Part {
        let path = self.pattern.path(numbers);
        Part {
            recipe,
            output: None,
            format: self.format,
            has_own_folder: self.pattern.counts(OUTPUT)
                || path.parent() != self.pattern.given.parent(),
            is_one_of_many: self.counts != [1; 6],
            path,
        }
    }

    /// A file's path with the extension of its output's own format. Whatever else ends the pattern stays, as the
    /// output's name does in `rock.{output}`.
    fn with_extension(&self, path: PathBuf, format: Format) -> PathBuf {
        match Format::of_path(&self.pattern.given) {
            _ if path == Path::new("-") || is_special(&path) => path,
            Ok(named) if named == format => path,
            Ok(_) => path.with_extension(format.name()),
            Err(_) => path.with_added_extension(format.name()),
        }
    }
}
