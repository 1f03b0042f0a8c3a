//! Fits the text of a warning to the recipe that it is about.

use crate::error::{Message, message, setting, setting_to};
use crate::recipe::parse::hints;
use crate::recipe::{Key, Normalize, Recipe, Warning, limits};

impl Warning {
    /// The warning's text, with advice that fits `recipe`, which must be the recipe that the warning is
    /// about.
    pub fn explain(&self, recipe: &Recipe) -> String {
        self.message(recipe).to_string()
    }

    /// Like [`explain`](Self::explain), but with the advice as data, for any [`Notation`](crate::Notation).
    pub fn message(&self, recipe: &Recipe) -> Message {
        let general = self.general_message();
        let range = recipe.range();
        let bound_would_do = range.low <= -1.0
            && range.high >= 1.0
            && !recipe.graph.has_formulas
            && recipe
                .graph
                .fields
                .iter()
                .all(|field| !matches!(field.normalize, Normalize::Bound | Normalize::MinMax));
        let advice = match self {
            Self::Clamped { .. } if recipe.mapping.factors().is_some() => {
                let key = if recipe.settings.relief.is_some() { "relief" } else { "strength" };
                message!("{}, or lower {}", general, setting(key))
            }
            Self::Clamped { .. } if bound_would_do => {
                message!("{}, or use {}", general, setting_to("normalize", "bound"))
            }
            Self::Repeats { period, .. }
                if *period < limits::TABLE_SIZE as usize
                    && recipe.settings.permutation.is_none() =>
            {
                message!("{}, or raise {}", general, setting("table-size"))
            }
            Self::StrayLayer { name } => {
                hints::unused_layer(name, recipe.given.layers.keys().map(String::as_str))
            }
            _ => general,
        };
        let mut found = recipe.warnings_of_fields([1; 3]).into_iter();
        let field = found.find(|(warning, _)| warning == self).map(|(_, field)| field);
        match field.and_then(|field| recipe.graph.layer_names[field].as_ref()) {
            Some(name) => message!(
                "in the layer {}, {}",
                name.as_str(),
                advice.in_layer(name, Key::is_of_layers)
            ),
            None => advice,
        }
    }
}
