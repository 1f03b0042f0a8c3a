//! The two ways in which a bake becomes tiles, and the recipe of each tile.

use std::path::Path;

use crate::error::{Error, Message, Result, message, setting, setting_to};
use crate::files::Format;
use crate::internals::*;
use crate::recipe::{Crop, PerAxis, Recipe, RecipeBuilder, Sampling, Size, Target};

/// How many tiles a [`FileSet`](crate::FileSet) has along each axis, and where they lie.
///
/// Tiles join exactly. With vertex sampling, neighbours share their edge row. [`Target::Unreal`] lays them side by
/// side instead, as Unreal 5 does, unless the recipe itself asks for vertex sampling.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Tiles {
    /// The recipe's image is the first tile, and the others lie beside it in the endless field.
    Grid(Size),
    /// The recipe's image is cut into tiles of one size.
    Split(Size),
}

fn three_sides(size: Size) -> [u32; 3] {
    [size.width(), size.height(), size.depth().unwrap_or(1)]
}

pub(super) fn is_for_unreal(recipe: &Recipe) -> bool {
    recipe.settings().target == Some(Target::Unreal)
}

pub(super) fn share_edges(recipe: &Recipe) -> bool {
    recipe.window().sampling == Sampling::Vertex
        && (!is_for_unreal(recipe) || recipe.given().top.sampling.is_some())
}

/// The recipe, with tiles that share their edges if `name` is that of a mesh. Unreal's own tiles would leave cracks.
pub(super) fn joining_as_meshes(recipe: &Recipe, name: &Path) -> Result<Recipe> {
    let is_mesh = Format::of_path(name).is_ok_and(|format| format == Format::Glb);
    if is_mesh && is_for_unreal(recipe) {
        recipe.to_builder().sampling(recipe.window().sampling).build()
    } else {
        Ok(recipe.clone())
    }
}

impl Tiles {
    /// The tiles along x, y and z.
    pub(super) fn counts(self) -> [u32; 3] {
        let (Self::Grid(counts) | Self::Split(counts)) = self;
        three_sides(counts)
    }

    /// The flag that asks for these tiles.
    pub(super) fn flag(self) -> &'static str {
        match self {
            Self::Grid(_) => "grid",
            Self::Split(_) => "split",
        }
    }

    /// Checks that the recipe can have these tiles.
    pub(super) fn check(self, recipe: &Recipe) -> Result<()> {
        for (axis, count) in self.counts().into_iter().enumerate().filter(|&(_, count)| count != 1)
        {
            let obstacle = match self {
                _ if count == 0 => {
                    Some("it needs at least one tile on each axis, as in 4x4".into())
                }
                Self::Grid(_) if recipe.window().projection.is_some() => Some(message!(
                    "a sphere has no neighbours; bake its parts with {}",
                    setting("crop")
                )),
                _ if axis >= recipe.size().axes() => {
                    Some(message!("tiles along z need a {} with a depth", setting("size")))
                }
                Self::Grid(_) => obstacle_to_grid(recipe, axis),
                Self::Split(_) => obstacle_to_split(recipe, axis, count),
            };
            obstacle.map_or(Ok(()), |reason| Err(Error::invalid(self.flag(), reason)))?;
        }
        Ok(())
    }

    /// A builder for the tile at `place`. The recipe must have passed [`check`](Self::check).
    pub(super) fn tile(self, recipe: &Recipe, place: [u64; 3]) -> RecipeBuilder {
        let (window, builder, counts) = (recipe.window(), recipe.to_builder(), self.counts());
        let (sides, shared) = (three_sides(recipe.size()), u32::from(share_edges(recipe)));
        match self {
            _ if counts == [1; 3] => builder,
            Self::Grid(_) => {
                let step = |axis: usize| if shared == 1 { window.span(axis) } else { sides[axis] };
                let along = |axis: usize| match axis < window.size.axes() {
                    true => window.origin[axis] + place[axis].cast_signed() * i64::from(step(axis)),
                    false => window.origin[axis],
                };
                builder.origin(PerAxis::from_list((0..window.axes()).map(along).collect()))
            }
            Self::Split(_) => {
                let steps: [u32; 3] =
                    std::array::from_fn(|axis| (sides[axis] - shared) / counts[axis]);
                let first = window.crop.map_or([0; 3], Crop::corner);
                let [x, y, z] =
                    std::array::from_fn(|axis| first[axis] + place[axis] as u32 * steps[axis]);
                let [width, height, depth] = steps.map(|step| step + shared);
                builder.crop(match recipe.size().depth() {
                    Some(_) => Crop::from(([x, y, z], [width, height, depth])),
                    None => Crop::from(([x, y], [width, height])),
                })
            }
        }
    }
}

fn obstacle_to_grid(recipe: &Recipe, axis: usize) -> Option<Message> {
    if recipe.window().tile.has(axis) {
        return Some(message!(
            "{} would make all tiles along that axis the same; they join without it",
            setting("tile")
        ));
    }
    if recipe.window().crop.is_some() {
        return Some(message!(
            "{} would leave gaps between the tiles; use {}",
            setting("crop"),
            setting_to("crop", "none")
        ));
    }
    recipe.graph().has_minmax().then(|| {
        message!(
            "{} would stretch each tile differently; use {}",
            setting_to("normalize", "minmax"),
            setting_to("normalize", "contrast")
        )
    })
}

fn obstacle_to_split(recipe: &Recipe, axis: usize, count: u32) -> Option<Message> {
    let (side, shared) = (recipe.size().sides()[axis], u32::from(share_edges(recipe)));
    let span = side - shared;
    let nearest = ((u64::from(span) + u64::from(count / 2)) / u64::from(count)).max(1);
    (span == 0 || !span.is_multiple_of(count)).then(|| {
        message!(
            "{}; change that side of the {} to {}",
            format!(
                "{side} texels do not make {count} equal tiles{}",
                if shared == 1 { " that share their edges" } else { "" }
            ),
            setting(if recipe.window().crop.is_some() { "crop" } else { "size" }),
            (nearest * u64::from(count) + u64::from(shared)).to_string()
        )
    })
}
