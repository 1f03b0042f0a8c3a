//! Fits the text of a warning to the recipe that it is about.

use crate::error::{Message, Notation, message, only_in, setting, setting_to};
use crate::recipe::mesh::HEIGHT_OUTPUT;
use crate::recipe::parse::hints;
use crate::recipe::{Key, Mapping, Normalize, Recipe, Warning, limits};

impl Warning {
    /// The warning's text, with advice that fits `recipe`, which must be the recipe that the warning is
    /// about.
    pub fn explain(&self, recipe: &Recipe) -> String {
        self.message(recipe).to_string()
    }

    /// Like [`explain`](Self::explain), but with the advice as data, for any [`Notation`](crate::Notation).
    pub fn message(&self, recipe: &Recipe) -> Message {
        if let Self::InOutput { name, warning } = self
            && let Ok(output) = recipe.output(name)
        {
            let advice = warning.message(&output).in_output(name, Key::suits_outputs);
            return message!("in the output {}, {}", name.as_str(), advice);
        }
        let (general, layer) = (self.general_message(), self.layer_in(recipe));
        let noise = layer.map_or(Some(&recipe.settings), |name| recipe.given.layers.get(name));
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
            Self::Clamped { .. } if recipe.mapping == Mapping::Color => {
                message!("{}, or keep each part of the colour from 0 to 1", general)
            }
            Self::Clamped { .. } if bound_would_do => {
                message!("{}, or use {}", general, setting_to("normalize", "bound"))
            }
            Self::Repeats { period, .. }
                if *period < limits::TABLE_SIZE as usize
                    && noise.is_some_and(|noise| noise.permutation.is_none()) =>
            {
                message!("{}, or raise {}", general, setting("table-size"))
            }
            Self::Coloured if recipe.output(HEIGHT_OUTPUT).is_ok() => message!(
                "this is the recipe's picture, in colour; for its heightmap, {}",
                only_in(Notation::Flags, "add --only height", "bake the output height")
            ),
            Self::StrayLayer { name } => {
                hints::unused_layer(name, recipe.given.layers.keys().map(String::as_str))
            }
            _ => general,
        };
        match layer {
            Some(name) => {
                message!("in the layer {}, {}", name, advice.in_layer(name, Key::is_of_layers))
            }
            None => advice,
        }
    }

    /// The layer whose noise the warning is about, if it is about one.
    fn layer_in<'a>(&self, recipe: &'a Recipe) -> Option<&'a str> {
        let found = recipe.warnings_of_fields([1; 3]).into_iter().find(|(own, _)| own == self);
        let field = match (found, self) {
            (Some((_, field)), _) => field,
            // The recipe does not know the grid whose tiles repeat. The finest noise is the first to do so.
            (None, Self::Repeats { period, .. }) => {
                let fields = recipe.graph.fields.iter().zip(0..);
                let of_period = fields.filter(|(field, _)| field.table.size() == *period);
                of_period.min_by(|(a, _), (b, _)| a.axes[0].scale.total_cmp(&b.axes[0].scale))?.1
            }
            (None, _) => return None,
        };
        recipe.graph.layer_names[field].as_deref()
    }
}
