//! Gives a builder its parameters.

use super::given::Given;
use crate::error::{Error, Notation, Result, message, only_in, setting};
use crate::recipe::{Key, Parameter, RecipeBuilder};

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
        let value: Parameter = value.parse().map_err(|error: Error| {
            let name: String = name.chars().flat_map(char::escape_debug).collect();
            let hint = if is_new && Key::find(&name).is_ok() {
                ", or give the setting of that name"
            } else {
                ""
            };
            Error::invalid("set", message!("{}: {}{}", name, error.message(), hint))
        })?;
        self.added_parameters.extend(is_new.then(|| name.clone()));
        Ok(self.parameter(&name, value))
    }
}

impl Given {
    /// Refuses any of these parameters that no formula names.
    pub(super) fn check_used(&self, names: &[String]) -> Result<()> {
        self.parameters.check()?;
        let Some(name) = names.iter().find(|name| !self.mentions(name)) else { return Ok(()) };
        let advice = match Key::find(name) {
            Ok(key) => message!("for the setting, write {}", setting(key.name())),
            Err(_) if self.layers.contains_key(name) => return Ok(()),
            Err(_) => self.parameters.advice_for(name),
        };
        let for_layers = only_in(Notation::Flags, ". A layer's setting is LAYER.KEY=VALUE", "");
        Err(Error::invalid(
            "set",
            message!("no formula uses the parameter {}; {}{}", name.as_str(), advice, for_layers),
        ))
    }
}
