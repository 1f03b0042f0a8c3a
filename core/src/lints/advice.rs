//! Fits the text of a warning to the recipe that it is about.

use crate::recipe::{Key, Normalize, Recipe, Warning, limits};

impl Warning {
    /// The warning's text, with the advice that fits the recipe which it is about.
    pub fn explain(&self, recipe: &Recipe) -> String {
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
                let setting = if recipe.settings.relief.is_some() { "relief" } else { "strength" };
                format!("{self}, or lower --{setting}")
            }
            Self::Clamped { .. } if bound_would_do => format!("{self}, or use --normalize bound"),
            Self::Repeats { period, .. }
                if *period < limits::TABLE_SIZE as usize
                    && recipe.settings.permutation.is_none() =>
            {
                format!("{self}, or raise --table-size")
            }
            _ => self.to_string(),
        };
        let mut found = recipe.warnings_of_fields([1; 3]).into_iter();
        let field = found.find(|(warning, _)| warning == self).map(|(_, field)| field);
        match field.and_then(|field| recipe.graph.layer_names[field].as_ref()) {
            Some(name) => format!("in the layer {name}, {}", Key::as_flags_of(name, &advice)),
            None => advice,
        }
    }
}
