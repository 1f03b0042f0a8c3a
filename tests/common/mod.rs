//! What both test programs use.

pub(crate) mod graphs;
pub(crate) mod random;

use noisebake::{Image, Recipe, RecipeBuilder};

/// Settings written as `name=value`, with spaces between them. `$name=value` is a parameter, and `@name=WxH` is a
/// layer that reads the [`picture`] of that size.
pub(crate) fn builder(settings: &str) -> RecipeBuilder {
    settings.split_whitespace().fold(Recipe::builder(), |builder, pair| {
        let (name, value) = pair.split_once('=').unwrap();
        match name.split_at(1) {
            ("@", name) => {
                let size: noisebake::Size = value.parse().unwrap();
                builder.layer(
                    name,
                    Recipe::builder().image(Image::from_f32(size, &picture(size)).unwrap()),
                )
            }
            ("$", name) => builder.parameter(name, value.parse::<noisebake::Parameter>().unwrap()),
            _ => builder.set(name, value).unwrap(),
        }
    })
}

/// Grey values from -0.5 to 0.5 that follow no pattern.
pub(crate) fn picture(size: noisebake::Size) -> Vec<f32> {
    (1..=size.width() * size.height())
        .map(|index| (f64::from(index).powi(2) * 0.618_034).fract() as f32 - 0.5)
        .collect()
}

pub(crate) fn recipe(settings: &str) -> Recipe {
    builder(settings).build().unwrap_or_else(|error| panic!("{settings}: {error}"))
}

/// The bits of values, for comparisons that must be exact.
pub(crate) fn bits(values: &[f32]) -> Vec<u32> {
    values.iter().map(|value| value.to_bits()).collect()
}

/// The largest of some numbers. Unlike a fold with `max`, it fails on NaN and on none at all.
#[track_caller]
pub(crate) fn largest(numbers: impl IntoIterator<Item = impl Into<f64>>) -> f64 {
    let numbers: Vec<f64> = numbers.into_iter().map(Into::into).collect();
    assert!(!numbers.iter().any(|number| number.is_nan()), "one of them is not a number");
    numbers.into_iter().reduce(f64::max).expect("there are no numbers")
}

/// The texels of a 2D or 3D bake that lie in a box.
pub(crate) fn crop(
    values: &[f32],
    recipe: &Recipe,
    start: [usize; 3],
    size: [usize; 3],
) -> Vec<f32> {
    let (width, height, channels) =
        (recipe.size().width() as usize, recipe.size().height() as usize, recipe.channels());
    let rows = (0..size[2])
        .flat_map(|z| (0..size[1]).map(move |y| (start[2] + z) * height + start[1] + y));
    rows.flat_map(|row| &values[(row * width + start[0]) * channels..][..size[0] * channels])
        .copied()
        .collect()
}

/// The island of the manual: three noises and two masks.
pub(crate) fn island() -> RecipeBuilder {
    RecipeBuilder::from_toml(include_str!("../../examples/island.toml")).unwrap()
}
