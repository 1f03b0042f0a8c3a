//! Turns the formulas of a point list into recipes, which share the layers and parameters of one recipe.

use crate::error::{Error, Result, require};
use crate::recipe::{Formula, Key, Recipe, RecipeBuilder, Settings, limits};

/// The name under which a formula reads what the recipe itself bakes.
const VALUE: &str = "value";

/// One of the further values that a point list has for each point.
pub(super) struct Column {
    pub(super) name: String,
    pub(super) formula: Formula,
}

impl Column {
    /// Reads formulas that commas separate. Each may have `NAME=` in front, and is otherwise its own name.
    pub(super) fn parse_all(texts: &[String]) -> Result<Vec<Self>> {
        let (mut columns, mut depth): (Vec<Self>, i32) = (Vec::new(), 0);
        let mut is_separator = |letter: char| {
            depth += i32::from(letter == '(') - i32::from(letter == ')');
            letter == ',' && depth <= 0
        };
        for text in texts {
            for text in text.split(&mut is_separator).map(str::trim) {
                let (name, formula) = text
                    .split_once('=')
                    .filter(|(name, _)| !name.contains('#'))
                    .unwrap_or((text, text));
                columns.push(Self { name: name.trim().into(), formula: formula.into() });
            }
        }
        let reason = format!(
            "these are more than the limit of {} formulas; use fewer",
            limits::POINT_VALUES
        );
        require(columns.len() <= limits::POINT_VALUES, "values", reason).map(|()| columns)
    }
}

/// Builds the top of a recipe, where a layer or a parameter may have been added only for the sake of `formulas`.
pub(super) fn build_for<'a>(
    builder: RecipeBuilder,
    formulas: impl Iterator<Item = &'a Formula>,
) -> Result<Recipe> {
    // An output's formula counts as a use, even if that output is then left out.
    let with_use = |builder: RecipeBuilder, (number, formula): (usize, &Formula)| {
        builder.output(&format!("scatter-{number}"), Recipe::builder().formula(formula.clone()))
    };
    formulas.enumerate().fold(builder, with_use).only::<&str>(&[]).build()
}

/// The recipe that gives the plain result of `formula`, at the origin 0. A mistake in it is blamed on `setting`.
pub(super) fn recipe_of(base: &Recipe, formula: &Formula, setting: &'static str) -> Result<Recipe> {
    let mut given = base.given.clone();
    if formula.mentions(VALUE)
        && !given.layers.contains_key(VALUE)
        && given.parameters.position(VALUE).is_none()
    {
        given.layers.insert(VALUE.into(), as_layer(&given.top));
    }
    let bound = given.top.normalize.filter(|normalize| !normalize.is_measured());
    Key::all().iter().filter(|key| key.is_of_outputs()).for_each(|key| (key.clear)(&mut given.top));
    given.channels = Default::default();
    given.top = Settings {
        formula: Some(formula.clone()),
        normalize: bound,
        shape: None,
        invert: None,
        origin: None,
        sampling: Some(base.window.sampling),
        ..given.top
    };
    given.resolve().map_err(|mut error| {
        if let Error::Invalid { setting: own @ "formula", table: None, line, .. } = &mut error {
            (*own, *line) = (setting, None);
        }
        error
    })
}

/// The settings of a layer that gives the same values as the `top` of a recipe, before its map or its ramp.
fn as_layer(top: &Settings) -> Settings {
    let mut layer = Settings {
        normalize: top.normalize,
        shape: top.shape,
        invert: top.invert,
        ..Settings::default()
    };
    match top
        .formula
        .as_ref()
        .filter(|formula| !formula.text().trim().eq_ignore_ascii_case("noise"))
    {
        Some(formula) => {
            let normalize = top.normalize.filter(|normalize| normalize.is_measured());
            Settings { formula: Some(formula.clone()), normalize, ..layer }
        }
        None => {
            Key::all()
                .iter()
                .filter(|key| key.is_of_noise())
                .for_each(|key| (key.copy)(top, &mut layer));
            // A layer's seed is added to the recipe's.
            Settings { seed: Some(0), ..layer }
        }
    }
}
