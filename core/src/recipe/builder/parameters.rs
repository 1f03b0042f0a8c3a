//! Gives a builder its parameters.

use super::given::Given;
use crate::error::{Error, Message, Notation, Result, message, only_in, setting};
use crate::recipe::parse::places::Places;
use crate::recipe::{Key, Parameter, RecipeBuilder, Scope};

impl RecipeBuilder {
    /// Adds a parameter, which formulas can use by its name, or changes the value of one. A number keeps any
    /// limits that it had.
    ///
    /// ```
    /// use noisebake_core::{Color, Parameter, Recipe};
    ///
    /// let recipe = Recipe::builder()
    ///     .parameter("wear", Parameter::between(0.4, 0.0, 1.0))
    ///     .parameter("clay", "#803020".parse::<Color>()?)
    ///     .formula("clay * (1 - wear * abs(noise))")
    ///     .build()?;
    /// assert_eq!(recipe.channels(), 3);
    /// # Ok::<(), noisebake_core::Error>(())
    /// ```
    #[must_use]
    pub fn parameter(mut self, name: &str, value: impl Into<Parameter>) -> Self {
        self.parameters.insert(name, value.into());
        self
    }

    /// Like [`parameter`](Self::parameter), but reads the value from text, as `--set sea=0.2` does. A new
    /// parameter that no formula uses is taken for a misspelling, and refused when the recipe is built.
    pub fn set_parameter(mut self, name: &str, value: &str) -> Result<Self> {
        let name = name.trim().to_ascii_lowercase();
        let is_new = self.parameters.position(&name).is_none();
        let refuse = |reason: Message| {
            Error::invalid("set", message!("{}: {}", name.escape_debug().to_string(), reason))
        };
        let value: Parameter =
            value.parse().map_err(|error: Error| match Key::mistakable_for(&name) {
                Some(key) if is_new => refuse(as_setting(key)),
                _ => refuse(error.message()),
            })?;
        self.parameters.check_kind(&name, value).map_err(|reason| refuse(reason.into()))?;
        self.added_parameters.extend(is_new.then(|| name.clone()));
        Ok(self.parameter(&name, value))
    }
}

impl Given {
    /// Says where a setting of rivers belongs, if the recipe has a layer of them, or a parameter of that name too.
    pub(super) fn advice_on_rivers(&self, key: &Key) -> Option<Message> {
        let layer = self.layers.iter().find(|(_, own)| own.rivers.is_some());
        let (layer, _) = layer.filter(|_| key.scope == Scope::Rivers)?;
        let name = key.name();
        let of_layer =
            message!("for the setting of the rivers, write {}", setting(name).in_layer(layer));
        Some(if self.parameters.position(name).is_some() && self.mentions(name) {
            let way = only_in(
                Notation::Flags,
                format!("write --set {name}=VALUE"),
                "give it among the parameters",
            );
            message!("for the parameter, {}; {}", way, of_layer)
        } else {
            of_layer
        })
    }

    /// Checks all parameters, and refuses those of the `added` ones that look like a mistake.
    pub(super) fn check_parameters(&self, added: &[String], places: &Places) -> Result<()> {
        self.parameters.check()?;
        let refuse = |name: &str, reason: Message| Err(places.blame_parameter(name, reason));
        if let Some(name) = added.iter().find(|name| self.layers.contains_key(*name)) {
            let advice = setting("formula").in_layer(name);
            return refuse(
                name,
                message!(
                    "{} is a layer and no parameter; to replace it, give {}",
                    name.as_str(),
                    advice
                ),
            );
        }
        let Some(name) = added.iter().find(|name| !self.mentions(name)) else { return Ok(()) };
        let advice = (Key::find(name).ok().and_then(|key| self.advice_on_rivers(key)))
            .or(Key::mistakable_for(name).map(as_setting))
            .unwrap_or_else(|| self.parameters.advice_for(name));
        refuse(name, message!("no formula uses the parameter {}; {}", name.as_str(), advice))
    }
}

fn as_setting(key: &Key) -> Message {
    message!("for the setting, write {}", setting(key.name()))
}
