//! Scatters points for trees and rocks: evenly spaced darts, thinned by a density.

mod columns;
mod darts;

use std::cell::RefCell;

use columns::Column;
pub use darts::Spacing;
use darts::{Area, Darts, STEPS};

use crate::batches::{Batches, Threads};
use crate::error::{Error, Result, quoted, require};
use crate::progress::{Meter, Observer};
use crate::recipe::{Formula, Recipe, RecipeBuilder, Sampling, limits};
use crate::sampler::Sampler;
use crate::simd::level::SimdLevel;
use crate::survey::SurveyCache;

/// The side of the pieces in which an area is scattered, in spacings. Each piece also computes a margin.
const PIECE: i64 = 96;

/// A list of points over a recipe's image, each with the values of some formulas.
///
/// ```
/// use noisebake_core::{Recipe, Scatter, Spacing};
/// # let observer = &|_| std::ops::ControlFlow::Continue(());
///
/// let ground = Recipe::builder().size(256);
/// let trees = Scatter::new(ground, Spacing::texels(6.0), "step(0.1, value)", &["height=value"], observer)?;
/// assert_eq!(trees.columns(), ["x", "y", "height"]);
/// trees.for_each(observer, &mut |rows| Ok(assert!(rows.chunks(3).all(|row| row[2] >= 0.1))))?;
/// # Ok::<(), noisebake_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Scatter {
    recipe: Recipe,
    pieces: Pieces,
    density: Sampler,
    values: Vec<Sampler>,
    columns: Vec<String>,
}

/// The darts of an area, cut into pieces that each fit in little memory.
#[derive(Clone, Debug)]
struct Pieces {
    darts: Darts,
    area: Area,
}

impl Pieces {
    /// The darts over the image of a recipe, or over its crop, with this `origin`.
    fn new(recipe: &Recipe, origin: [i64; 2], spacing: Spacing) -> Result<Self> {
        let window = &recipe.window;
        let flat = |what: &str| format!("points are scattered over one flat image, so {what}");
        require(
            window.projection.is_none(),
            "projection",
            flat("a sphere has none; bake it as an equirect map, and read that as an image"),
        )?;
        require(
            window.time.is_none(),
            "frames",
            flat("an animation has none; leave the frames out"),
        )?;
        require(
            window.axes() == 2,
            "size",
            flat("a volume has none; give only a width and a height"),
        )?;
        let is_near = origin.iter().all(|along| along.unsigned_abs() <= limits::SCATTER_ORIGIN);
        require(
            is_near,
            "origin",
            "points are scattered within 1e13 texels of zero; use a nearer one",
        )?;
        let area = [0, 1].map(|axis| {
            let first =
                STEPS * (origin[axis] + window.crop.map_or(0, |crop| crop.corner[axis].into()));
            let end = first + STEPS * i64::from(recipe.size().sides()[axis]);
            match window.sampling {
                Sampling::Vertex => first..end - STEPS,
                _ => first - STEPS / 2..end - STEPS / 2,
            }
        });
        Ok(Self { darts: Darts::new(spacing, recipe.settings.seed.unwrap_or(0), window)?, area })
    }

    fn side(&self) -> i64 {
        PIECE * self.darts.spacing()
    }

    fn along(&self, axis: usize) -> u64 {
        self.area[axis].end.abs_diff(self.area[axis].start).div_ceil(self.side() as u64)
    }

    fn count(&self) -> u64 {
        self.along(0) * self.along(1)
    }

    /// The points of the piece with this `number` that the `density` lets stand, in texels of the endless field.
    fn points(&self, number: u64, density: &Sampler) -> Result<Vec<[f64; 2]>> {
        let indices = [number % self.along(0), number / self.along(0)];
        let darts = self.darts.within(&[0, 1].map(|axis| {
            let start = self.area[axis].start + indices[axis] as i64 * self.side();
            start..self.area[axis].end.min(start + self.side())
        }));
        let points = Vec::from_iter(
            darts.iter().map(|dart| dart.at.map(|steps| steps as f64 / STEPS as f64)),
        );
        let densities = values_at(density, &points)?;
        let stands = darts.iter().zip(densities).map(|(dart, density)| dart.threshold < density);
        Ok(points
            .into_iter()
            .zip(stands)
            .filter_map(|(point, stands)| stands.then_some(point))
            .collect())
    }
}

/// A sampler's channels at `points` of the endless field.
fn values_at(sampler: &Sampler, points: &[[f64; 2]]) -> Result<Vec<f32>> {
    let [left, top, ..] = sampler.recipe().window.origin;
    let points = Vec::from_iter(points.iter().map(|[x, y]| [x - left as f64, y - top as f64]));
    let mut values: Vec<f32> = vec![0.0; points.len() * sampler.recipe().channels()];
    sampler.sample(&points, &mut values).map(|()| values)
}

fn check_density(recipe: &Recipe) -> Result<()> {
    require(
        recipe.channels() == 1,
        "density",
        "this gives several channels; a density is one number from 0 to 1",
    )
}

impl Sampler {
    /// The points of the chunk at `origin`, where this sampler gives the density from 0 to 1. They are in texels of
    /// the endless field, and do not depend on how that is cut into chunks. Unlike the other calls, this one allocates.
    ///
    /// ```
    /// use noisebake_core::{Recipe, Sampler, Spacing};
    ///
    /// let forest = Sampler::new(&Recipe::builder().size(64).scale(200.0).formula("0.7 + noise").build()?)?;
    /// let trees = forest.scatter([640, -64], Spacing::texels(5.0))?;
    /// assert!(!trees.is_empty() && trees.iter().all(|[x, _]| (639.5..703.5).contains(x)));
    /// # Ok::<(), noisebake_core::Error>(())
    /// ```
    pub fn scatter(&self, origin: [i64; 2], spacing: Spacing) -> Result<Vec<[f64; 2]>> {
        check_density(self.recipe())?;
        let (pieces, mut points) =
            (Pieces::new(self.recipe(), origin, spacing)?, Vec::<[f64; 2]>::new());
        for number in 0..pieces.count() {
            let more = pieces.points(number, self)?;
            let fits = ((points.len() + more.len()) * size_of::<[f64; 2]>()) as u64
                <= limits::MEMORY_BYTES;
            let reason =
                "there is no memory for so many points; use a larger one, or smaller chunks";
            require(fits && points.try_reserve(more.len()).is_ok(), "spacing", reason)?;
            points.extend(more);
        }
        Ok(points)
    }
}

impl Scatter {
    /// Prepares a list, and makes the rasters that its formulas need. `observer` sees the progress, and can cancel.
    ///
    /// `density` is the share of the points that stand, from 0 to 1. Each of `values` adds a column, and may begin
    /// with `NAME=`. The formulas can read the recipe's layers and parameters, and what it bakes as `value`.
    pub fn new<S: AsRef<str>>(
        recipe: RecipeBuilder,
        spacing: Spacing,
        density: &str,
        values: &[S],
        observer: &Observer<'_>,
    ) -> Result<Self> {
        let values = Vec::from_iter(values.iter().map(|text| text.as_ref().to_owned()));
        let (density, columns) = (Formula::from(density), Column::parse_all(&values)?);
        let recipe = columns::build_for(
            recipe,
            columns.iter().map(|column| &column.formula).chain([&density]),
        )?;
        let [left, top, ..] = recipe.window.origin;
        let pieces = Pieces::new(&recipe, [left, top], spacing)?;

        let density = columns::recipe_of(&recipe, &density, "density")?;
        check_density(&density)?;
        let values =
            columns.iter().map(|column| columns::recipe_of(&recipe, &column.formula, "values"));
        let values = values.collect::<Result<Vec<Recipe>>>()?;
        let mut names: Vec<String> = vec!["x".into(), "y".into()];
        for (Column { name, .. }, recipe) in columns.into_iter().zip(&values) {
            match recipe.channels() {
                1 => names.push(name),
                channels => {
                    names.extend("rgba".chars().take(channels).map(|part| format!("{name}_{part}")))
                }
            }
        }

        if let Some(index) = (1..names.len()).find(|&index| names[..index].contains(&names[index]))
        {
            let reason = format!(
                "two columns are named {}; write NAME=FORMULA with a new name",
                quoted(&names[index])
            );
            return Err(Error::invalid("values", reason));
        }

        let (cache, mut meter) = (SurveyCache::default(), Meter::new(0, Some(observer)));
        let mut sampler = |recipe: &Recipe| {
            Sampler::surveyed(recipe, SimdLevel::best(), Threads::SHARED, &cache, &mut meter)
        };
        let (density, values) =
            (sampler(&density)?, values.iter().map(sampler).collect::<Result<_>>()?);
        Ok(Self { recipe, pieces, density, values, columns: names })
    }

    /// The recipe whose image the points cover.
    pub fn recipe(&self) -> &Recipe {
        &self.recipe
    }

    /// The names of the columns: `x`, `y`, and then one for each value. A colour has one for each of its parts.
    pub fn columns(&self) -> &[String] {
        &self.columns
    }

    /// Hands `take` all points, some at a time, as whole rows of the [`columns`](Self::columns). The coordinates are
    /// texels of the endless field, so they include the recipe's origin. Memory does not grow with the area.
    pub fn for_each(
        &self,
        observer: &Observer<'_>,
        take: &mut dyn FnMut(&[f64]) -> Result<()>,
    ) -> Result<()> {
        let count = self.pieces.count();
        let texels = self.recipe.texels().div_ceil(count.max(1));
        let (mut meter, ready) =
            (Meter::new(count * texels, Some(observer)), RefCell::new(Vec::new()));
        let deliver = &mut |pieces: u64| {
            ready.take().into_iter().try_for_each(|rows: Result<Vec<f64>>| take(&rows?))?;
            meter.advance(pieces * texels)
        };
        Batches::new(Threads::SHARED, deliver).for_each(
            count,
            |number| self.rows(number),
            |rows| ready.borrow_mut().push(rows),
        )
    }

    /// The rows of one piece.
    fn rows(&self, number: u64) -> Result<Vec<f64>> {
        let points = self.pieces.points(number, &self.density)?;
        let values = self.values.iter().map(|sampler| values_at(sampler, &points));
        let values = values.collect::<Result<Vec<Vec<f32>>>>()?;
        let mut rows: Vec<f64> = Vec::with_capacity(points.len() * self.columns.len());
        for (index, point) in points.iter().enumerate() {
            rows.extend(point);
            for of_column in &values {
                let channels = of_column.len() / points.len();
                rows.extend(
                    of_column[index * channels..][..channels].iter().copied().map(f64::from),
                );
            }
        }
        Ok(rows)
    }
}
