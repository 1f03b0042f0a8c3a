//! Overrides, each of which changes one setting of a layer, a channel or an output, as
//! `--set LAYER.KEY=VALUE` does.
//!
//! They are applied when the recipe is built, because only then is it known whether `a` names a
//! layer or the fourth channel, and whether any formula uses a layer that is new.

use super::given::Given;
use super::outputs::check_output_name;
use crate::error::{Error, Message, Notation, Result, message, only_in, setting};
use crate::recipe::graph::layers::check_name;
use crate::recipe::parse::hints;
use crate::recipe::parse::places::{Places, Table};
use crate::recipe::settings::key::LayerKind;
use crate::recipe::settings::overlay::{overlay, overlay_layer};
use crate::recipe::{Channel, Formula, Key, RecipeBuilder, Settings};

/// The table that an override changes.
#[derive(Clone, Debug)]
enum Owner {
    Table(Table),
    /// A bare `r`, `g`, `b` or `a`. It means the layer of that name if the recipe has or uses one, and
    /// otherwise the channel.
    Either(Channel),
    /// Any other bare name. It means the output of that name if there is one, unless a layer has that name too and
    /// can have the setting.
    Bare(String),
}

#[derive(Clone, Debug)]
pub(super) struct Override {
    owner: Owner,
    key: &'static Key,
    /// The new value, as settings in which only `key` is set.
    settings: Settings,
}

impl Override {
    /// Parses an override. `path` is `NAME.KEY`, or that after `layer.`, `channel.` or `output.`. `read`
    /// sets that key's value.
    fn new(
        path: &str,
        read: impl FnOnce(&Key, &mut Settings) -> Result<(), Message>,
    ) -> Result<Self> {
        let refuse = |reason: String| Error::invalid("set", reason);
        let lower = path.trim().to_ascii_lowercase();
        let (name, key) = lower.rsplit_once('.').unwrap_or(("", &lower));
        let layer = |name: &str| check_name(name).map(|()| Owner::Table(Table::Layer(name.into())));
        let owner = match name.split_once('.') {
            Some(("channel", channel)) => Owner::Table(Table::Channel(
                channel.parse().map_err(|error: Error| refuse(error.to_string()))?,
            )),
            Some(("layer", name)) => layer(name).map_err(refuse)?,
            Some(("output", own)) => {
                Owner::Table(Table::Output(path.trim()["output.".len()..][..own.len()].into()))
            }
            _ => match (name.parse(), check_name(name)) {
                (Ok(channel), _) => Owner::Either(channel),
                (_, Err(reason)) if check_output_name(name).is_err() || name == "noise" => {
                    return Err(refuse(reason));
                }
                _ => Owner::Bare(name.into()),
            },
        };
        let key = Key::find(key).map_err(|reason| {
            if name == "param" || matches!(key, "value" | "min" | "max") {
                return refuse(
                    "a parameter takes NAME=VALUE, and gets its limits in a recipe file".into(),
                );
            }
            Error::invalid("set", reason)
        })?;
        let mut settings = Settings::default();
        let checked = read(key, &mut settings).and_then(|()| (key.check)(&settings));
        checked.map_err(|reason| {
            let layer = name.rsplit('.').next().unwrap_or(name);
            let in_layer = setting(key.name()).in_layer(layer).as_subject();
            let culprit = only_in(Notation::Flags, format!("{name}.{}", key.name()), in_layer);
            Error::invalid("set", message!("{}: {}", culprit, reason))
        })?;
        Ok(Self { owner, key, settings })
    }

    /// The name of the output that this override changes or adds, if its path says that it is one.
    pub(super) fn output(&self) -> Option<&str> {
        if let Owner::Table(Table::Output(name)) = &self.owner { Some(name) } else { None }
    }

    pub(super) fn may_change(&self, table: &Table) -> bool {
        match (&self.owner, table) {
            (Owner::Table(own), _) => own == table,
            (Owner::Either(own), Table::Channel(channel)) => own == channel,
            (Owner::Either(own), Table::Layer(name)) => own.name() == name,
            (Owner::Bare(own), Table::Layer(name) | Table::Output(name)) => {
                own.eq_ignore_ascii_case(name)
            }
            (Owner::Either(_), Table::Top | Table::Output(_))
            | (Owner::Bare(_), Table::Top | Table::Channel(_)) => false,
        }
    }
}

impl RecipeBuilder {
    pub(crate) fn with_override(
        mut self,
        path: &str,
        read: impl FnOnce(&Key, &mut Settings) -> Result<(), Message>,
    ) -> Result<Self> {
        self.overrides.push(Override::new(path, read)?);
        Ok(self)
    }
}

impl Given {
    /// Applies the overrides in order. The settings that they change are removed from `places`, because their
    /// values do not come from the file.
    pub(super) fn apply(&mut self, overrides: Vec<Override>, places: &mut Places) -> Result<()> {
        let coming = overrides.iter().flat_map(|change| change.settings.formulas());
        let formulas: Vec<Formula> = self.formulas().chain(coming).cloned().collect();
        let known: Vec<String> = self.layers.keys().cloned().collect();
        let is_layer = |name: &str| {
            known.iter().any(|known| known == name)
                || formulas.iter().any(|formula| formula.mentions(name))
        };
        for Override { owner, key, settings } in overrides {
            let table = match owner {
                Owner::Table(Table::Output(name)) => self.outputs.entry(&name).0,
                Owner::Table(table) => table,
                Owner::Bare(name) => {
                    let (layer, has_output) =
                        (Table::Layer(name.clone()), self.outputs.position(&name).is_some());
                    let has_image = self.layers.get(&name).is_some_and(|own| own.image.is_some());
                    let suits = key.suits(&layer)
                        && (has_image || !key.also_in.contains(&LayerKind::Image));
                    if has_output && !(is_layer(&name) && suits) {
                        self.outputs.entry(&name).0
                    } else {
                        check_name(&name)
                            .map(|()| layer)
                            .map_err(|reason| Error::invalid("set", reason))?
                    }
                }
                Owner::Either(channel)
                    if is_layer(channel.name())
                        || key.is_of_images()
                        || key.is_only_of_layers() =>
                {
                    Table::Layer(channel.name().into())
                }
                Owner::Either(channel) => Table::Channel(channel),
            };
            places.forget(&table, key);
            match table {
                Table::Top => {}
                Table::Channel(channel) => {
                    let own = &mut self.channels[channel as usize];
                    *own = Some(overlay(own.take().unwrap_or_default(), settings));
                }
                Table::Output(name) => {
                    let own = self.outputs.entry(&name).1;
                    *own = overlay(std::mem::take(own), settings);
                }
                Table::Layer(name) if is_layer(&name) => {
                    // An override may change the kind of an existing layer. In a new layer, overrides of
                    // different kinds are all kept, so that their clash is reported.
                    let overlay = if known.contains(&name) { overlay_layer } else { overlay };
                    let own = self.layers.entry(name).or_default();
                    *own = overlay(std::mem::take(own), settings);
                }
                Table::Layer(name) => {
                    let reason = hints::unused_layer(
                        &name,
                        known
                            .iter()
                            .map(String::as_str)
                            .chain(self.outputs.iter().map(|(name, _)| name)),
                    );
                    return Err(Error::invalid("set", reason));
                }
            }
        }
        Ok(())
    }
}
