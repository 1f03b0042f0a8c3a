//! Finds settings and layers that were given but have no effect on the bake.

use crate::recipe::graph::layers::Source;
use crate::recipe::{Field, Key, Recipe, Settings, Warning};

impl Recipe {
    pub(super) fn idle_settings(&self) -> Vec<Warning> {
        let given = &self.given;
        if let Some(seeds) = &given.top.seeds {
            // Any seed but the default shows whether seeds have an effect.
            let seeded = self.to_builder().seed(seeds.nth(0).max(1)).build();
            let of_seeds = |warning: Warning| match warning {
                Warning::NoiseUnused { setting: "seed" } => {
                    Warning::NoiseUnused { setting: "seeds" }
                }
                Warning::Overridden { setting: "seed" } => Warning::Overridden { setting: "seeds" },
                other => other,
            };
            return seeded.iter().flat_map(Self::idle_settings).map(of_seeds).collect();
        }
        let packed = given.packed(&given.top, &self.window).unwrap_or_default();
        let mut warnings: Vec<Warning> =
            Key::all().iter().filter_map(|key| self.idle_at_top(key, &packed)).collect();
        let unused =
            given.channels.iter().zip(&packed).filter(|(_, source)| !source.reads_own_noise());
        for own in unused.filter_map(|(own, _)| own.as_ref()) {
            let keys = Key::all().iter().filter(|key| key.is_of_noise() && (key.is_set)(own));
            for warning in keys.map(|key| Warning::NoiseUnused { setting: key.name() }) {
                warnings.extend((!warnings.contains(&warning)).then_some(warning));
            }
        }
        let has_no_formula = given.top.formula.is_none() && !self.graph.has_formulas;
        if has_no_formula && !given.layers.is_empty() {
            warnings.push(Warning::LayersUnused);
        } else {
            let strays = given
                .stray_layers
                .iter()
                .filter(|name| given.layers.contains_key(*name) && !given.mentions(name));
            warnings.extend(strays.map(|name| Warning::StrayLayer { name: name.clone() }));
        }
        let all_same =
            packed.len() > 1 && packed.iter().all(|source| source.gives_the_same_as(&packed[0]));
        warnings.extend(all_same.then_some(Warning::SameChannels));
        // What the top leaves idle may still serve an output.
        let is_idle_everywhere = |warning: &Warning| {
            !matches!(warning, Warning::NoiseUnused { .. } | Warning::LayersUnused)
                || self.outputs.iter().all(|output| output.recipe.idle_settings().contains(warning))
        };
        warnings.retain(is_idle_everywhere);
        warnings
    }

    /// The warning for a top-level setting that has no effect, because no formula reads `noise` or because
    /// every channel overrides it.
    fn idle_at_top(&self, key: &Key, packed: &[Source]) -> Option<Warning> {
        let (given, graph, setting) = (&self.given, &self.graph, key.name());
        if !key.is_of_parts()
            || !(key.is_set)(&given.top)
            || packed.is_empty() && graph.reads_own_noise
        {
            return None;
        }
        let mut without = given.clone();
        (key.clear)(&mut without.top);
        let alone = |top: &Settings| Field::resolve(&mut top.clone(), &self.window).ok();
        let (own, other) = (alone(&given.top)?, alone(&without.top)?);
        if own == other && without.top.formula == given.top.formula {
            return None;
        }
        if key.is_of_noise() && !graph.reads_own_noise {
            // Two things still matter: the seed is added to every layer's, and the cells are the unit of a
            // map's derivatives.
            let scales = |field: &Field| field.axes.map(|axis| axis.scale);
            let has_effect = self.mapping.has_strength() && scales(&own) != scales(&other)
                || own.seed != other.seed && graph.follows_seed();
            return (!has_effect).then_some(Warning::NoiseUnused { setting });
        }
        let is_same = |other: Recipe| {
            let other = other.graph;
            other.fields == graph.fields
                && other.nodes == graph.nodes
                && other.stretches == graph.stretches
        };
        (!packed.is_empty() && without.resolve().is_ok_and(is_same))
            .then_some(Warning::Overridden { setting })
    }
}
