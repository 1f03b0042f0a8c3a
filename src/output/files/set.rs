//! Bakes that span many files: the tiles of a world, numbered frames, faces and seeds.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::baked::BakedFile;
use super::pattern::{FACE, FRAME, Numbers, PLACEHOLDERS, Pattern, SEED};
use super::save::{SaveOptions, Saved};
use super::{destination, pending};
use crate::bake::Baker;
use crate::error::{
    Error, Message, Notation, Result, message, only_in, require, setting, setting_to,
};
use crate::files::{Format, Sheet, folder_of, link_target};
use crate::internals::*;
use crate::recipe::{Face, PerAxis, Projection, Recipe, Sampling, Size, Target, Warning};

/// The quads along a section of an Unreal landscape, from the least that it recommends.
const UNREAL_SECTIONS: [u64; 3] = [63, 127, 255];
const MOST_FILES: u64 = 1 << 24;

/// The files of one bake, named by a pattern.
///
/// `{x}`, `{y}` and `{z}` in the pattern stand for a tile of the grid, and `{frame}` for a frame,
/// each counted from 0. `{face}` stands for a cube map's face, and `{seed}` for each of the recipe's
/// [seeds](crate::RecipeBuilder::seeds). `{x:03}` pads with zeros. A name without any is a set of one file.
#[derive(Clone, Debug)]
pub struct FileSet {
    recipe: Recipe,
    pattern: Pattern,
    /// Files along each placeholder.
    counts: [u32; 6],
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
    is_one_of_many: bool,
}

impl Part {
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
        self.prepare_folder()?;
        let device = baker.device().to_string();
        let options = self.options(options);
        let saved = baker.save_with(&self.recipe, &self.path, options)?;
        // The name is written before the first band, on which the CPU may have had to take over.
        if self.is_one_of_many && baker.device().to_string() != device {
            return baker.save_with(&self.recipe, &self.path, options);
        }
        Ok(saved)
    }

    /// `options`, with which one of many files also records its device.
    pub(crate) fn options<'a>(&self, options: SaveOptions<'a>) -> SaveOptions<'a> {
        if self.is_one_of_many { options.naming_device() } else { options }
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
    ///
    /// With vertex sampling, neighbours share their edge row. [`Target::Unreal`] lays them side by
    /// side instead, as Unreal 5 does, unless the recipe itself asks for vertex sampling.
    pub fn new(recipe: &Recipe, pattern: impl AsRef<Path>, grid: Option<Size>) -> Result<Self> {
        let is_known = |place: usize| match place {
            FACE => recipe.window().projection == Some(Projection::Cube),
            SEED => recipe.settings().seeds.is_some(),
            _ => true,
        };
        let pattern = Pattern::new(pattern.as_ref(), is_known);
        let has = |place: usize| pattern.counts(place);
        let mut counts: [u32; 6] = [1; 6];
        counts[FACE] = recipe.faces().filter(|_| has(FACE)).unwrap_or(1);
        counts[SEED] = if has(SEED) { recipe.seed_count() } else { 1 };
        for (axis, tiles) in grid.map(Size::sides).unwrap_or_default().into_iter().enumerate() {
            counts[axis] = tiles;
            require(tiles > 0, "grid", "it needs at least one tile on each axis, as in 4x4")?;
            if tiles > 1 {
                require(
                    recipe.window().projection.is_none(),
                    "grid",
                    message!("a sphere has no neighbours; bake its parts with {}", setting("crop")),
                )?;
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
            message!(
                "{x}, {y} and {z} count tiles; {}",
                only_in(Notation::Flags, "add --grid", "bake those on the command line")
            ),
        )?;
        if has(FRAME) {
            let reason =
                message!("{frame} counts the frames of an animation; add {}", setting("frames"));
            require(recipe.window().time.is_some(), "output", reason)?;
            counts[FRAME] = recipe.frames().unwrap_or(1);
        }
        let files: u128 = counts.into_iter().map(u128::from).product();
        require(
            files <= MOST_FILES.into(),
            "grid",
            format!("{files} files are more than the limit of {MOST_FILES}; use larger tiles"),
        )?;

        let set = Self { recipe: recipe.clone(), pattern, counts, first: 0, shards: 1 };
        if let Some(path) = set.pattern.collision((0..files as u64).map(|index| set.numbers(index)))
        {
            let reason = format!(
                "two files would be named {}; keep the numbers apart, as in {{x}}_{{y}}",
                path.display()
            );
            return Err(Error::invalid("output", reason));
        }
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
        let reason = message!(
            "there is only one file to share; add {}, or put {frame}, {face} or {seed} in the name",
            setting("grid")
        );
        require(shards == 1 || self.counts != [1; 6], "shard", reason)?;
        Ok(Self { first: u64::from(number) - 1, shards: shards.into(), ..self })
    }

    /// The files of this share: along x, then y, z, the frames, the faces and the seeds.
    pub fn parts(&self) -> impl ExactSizeIterator<Item = Result<Part>> {
        self.indices().map(|index| self.part(index))
    }

    /// The numbers of this share's files among all files.
    fn indices(&self) -> impl ExactSizeIterator<Item = u64> + use<> {
        let files: u32 = self.counts.iter().product();
        (self.first as u32..files).step_by(self.shards as usize).map(u64::from)
    }

    /// Removes the temporary files that killed bakes have left in this share's folders. Those of
    /// bakes that are still running stay.
    pub fn remove_abandoned_files(&self) {
        let folder = |index: u64| {
            let path = link_target(&self.pattern.path(self.numbers(index)));
            folder_of(&path).to_owned()
        };
        let folders: BTreeSet<PathBuf> = self.indices().map(folder).collect();
        folders.iter().for_each(|folder| pending::remove_abandoned(folder));
    }

    /// What is probably not meant in the recipe, the grid, the names or the format.
    pub fn warnings(&self, format: Format) -> Vec<Warning> {
        let [columns, rows, slices, ..] = self.counts;
        let mut warnings = self.recipe.warnings_for_tiles([columns, rows, slices]);
        if self.is_for_unreal() && columns * rows > 1 {
            if self.tiles_share_edges() {
                warnings.push(Warning::SharedEdges);
            } else if self.recipe.is_heightmap() {
                warnings.retain(|warning| !matches!(warning, Warning::HeightmapSize(_)));
                warnings.extend(self.landscape_warning());
            }
        }
        let sheet = self.part(0).and_then(|part| Sheet::new(&part.recipe, format));
        warnings.extend(sheet.iter().flat_map(Sheet::warnings));
        warnings
            .extend(self.pattern.unknown().map(|text| Warning::unknown_placeholder(text.clone())));
        warnings
    }

    fn is_for_unreal(&self) -> bool {
        self.recipe.settings().target == Some(Target::Unreal)
    }

    fn tiles_share_edges(&self) -> bool {
        self.recipe.window().sampling == Sampling::Vertex
            && (!self.is_for_unreal() || self.recipe.given().top.sampling.is_some())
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

    /// What the placeholders stand for in the name of file number `index`.
    fn numbers(&self, mut index: u64) -> Numbers {
        let mut numbers = self.counts.map(|count| {
            let along = index % u64::from(count);
            index /= u64::from(count);
            along
        });
        let (window, settings) = (self.recipe.window(), self.recipe.settings());
        numbers[FRAME] = window.time.and_then(|time| time.only).map_or(numbers[FRAME], u64::from);
        numbers[FACE] = window.face.map_or(numbers[FACE], |face| face as u64);
        numbers[SEED] = settings.seeds.as_ref().map_or(0, |seeds| seeds.nth(numbers[SEED] as u32));
        numbers
    }

    fn part(&self, index: u64) -> Result<Part> {
        let place = self.numbers(index);
        let window = self.recipe.window();
        let mut builder = self.recipe.to_builder();
        if self.counts[..FRAME] != [1; 3] {
            let tiles =
                |axis: usize| if axis < window.size.axes() { place[axis].cast_signed() } else { 0 };
            let step = |axis: usize| {
                if self.tiles_share_edges() { window.span(axis) } else { window.counts()[axis] }
            };
            let origin = (0..window.axes())
                .map(|axis| window.origin[axis] + tiles(axis) * i64::from(step(axis)));
            builder = builder.origin(PerAxis::from_list(origin.collect()));
        }
        if self.pattern.counts(FRAME) {
            builder = builder.frame(place[FRAME] as u32);
        }
        if self.pattern.counts(FACE) {
            builder = builder.face(Face::ALL[place[FACE] as usize]);
        }
        if self.pattern.counts(SEED) {
            builder = builder.seed(place[SEED]);
        }
        let path = self.pattern.path(place);
        Ok(Part {
            recipe: builder.build()?,
            has_own_folder: path.parent() != self.pattern.given.parent(),
            is_one_of_many: self.counts != [1; 6],
            path,
        })
    }
}

fn check_tiles_join(recipe: &Recipe, axis: usize) -> Result<()> {
    let refuse = |reason: Message| Err(Error::invalid("grid", reason));
    if axis >= recipe.size().axes() {
        return refuse(message!("tiles along z need a {} with a depth", setting("size")));
    }
    if recipe.window().tile.has(axis) {
        return refuse(message!(
            "{} would make all tiles along that axis the same; they join without it",
            setting("tile")
        ));
    }
    if recipe.window().crop.is_some() {
        return refuse(message!(
            "{} would leave gaps between the tiles; use {}",
            setting("crop"),
            setting_to("crop", "none")
        ));
    }
    if recipe.graph().has_minmax() {
        return refuse(message!(
            "{} would stretch each tile differently; use {}",
            setting_to("normalize", "minmax"),
            setting_to("normalize", "contrast")
        ));
    }
    Ok(())
}
