//! Builds the nodes of a `rivers` layer, and those of `flow` and `lake`.

use super::build::CallMistake;
use super::colors::Value;
use super::layers::{Expression, Names};
use super::{GraphBuilder, NodeId};
use crate::error::{Error, Result};
use crate::recipe::{
    Amount, Formula, Function, Interpolation, Landscape, Raster, RasterSource, Rivers, RiversPart,
    Settings, Window,
};

/// The settings of a `rivers` layer, with their formulas parsed.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct RiversLayer {
    /// The ground. Its stretch, shape and inversion are applied after the valleys are cut.
    pub(super) ground: Expression,
    strength: Expression,
    sea: Option<Expression>,
    landscape: Landscape,
}

/// Blames a mistake in a formula on the `setting` that holds it.
pub(super) fn in_setting(setting: &'static str) -> impl Fn(Error) -> Error {
    move |mut error| {
        if let Error::Invalid { setting: blamed @ "formula", .. } = &mut error {
            *blamed = setting;
        }
        error
    }
}

impl RiversLayer {
    pub(super) fn new(
        ground: &Formula,
        mut settings: Settings,
        window: &Window,
        names: &Names<'_>,
    ) -> Result<Self> {
        let landscape = Landscape::resolve(&mut settings, window)?;
        let parsed = |setting: &'static str, formula: &Formula| {
            Expression::new(formula, &settings, names).map_err(in_setting(setting))
        };
        let [strength, sea] =
            [&settings.strength, &settings.sea].map(|own| own.as_ref().map(Amount::to_formula));
        Ok(Self {
            ground: parsed("rivers", ground)?,
            strength: parsed("strength", &strength.unwrap_or(1.0.into()))?,
            sea: sea.map(|sea| parsed("sea", &sea)).transpose()?,
            landscape,
        })
    }

    /// Each formula, with the name of its setting.
    pub(super) fn expressions(&self) -> impl Iterator<Item = (&'static str, &Expression)> {
        let sea = self.sea.iter().map(|sea| ("sea", sea));
        [("rivers", &self.ground), ("strength", &self.strength)].into_iter().chain(sea)
    }
}

impl GraphBuilder<'_> {
    /// Adds the three rasters of the layer with this `name`, and returns its value.
    pub(super) fn rivers(&mut self, layer: &RiversLayer, name: &str) -> Result<Value> {
        let ground = self.number_of("rivers", &layer.ground)?;
        let strength = self.number_of("strength", &layer.strength)?;
        let mut landscape = layer.landscape;
        if let Some(sea) = &layer.sea {
            let sea = self.number_of("sea", sea)?;
            let level = self.own_value(sea, 0).map_err(|(_, reason)| Error::invalid("sea", reason));
            landscape.sea = level? as f32;
        }

        let (rivers, axes) = (
            Rivers { layer: name.into(), ground, strength, landscape },
            self.axes_with_side(Some(landscape.resolution)),
        );
        let mut add = |part: RiversPart| {
            // A cubic would ring beside a river, which is one sample wide and far above its banks.
            let interpolation =
                if part == RiversPart::Flow { Interpolation::Linear } else { Interpolation::Cubic };
            let source = RasterSource::Rivers(rivers.clone(), part);
            self.raster(Raster { source, axes, interpolation })
                .map_err(|(_, reason)| Error::invalid("rivers", reason))
        };
        let [heights, flow, lake] = RiversPart::ALL.map(&mut add);
        let parts = [heights?, flow?, lake?];
        let value = self.finished(parts[0].into(), layer.ground.finish)?;
        self.parts_of_rivers.insert(value.part(0), parts);
        Ok(value)
    }

    /// Adds the formula of a `setting`, which must give a number.
    fn number_of(&mut self, setting: &'static str, expression: &Expression) -> Result<NodeId> {
        let value = self.expression(expression, &self.top.field).map_err(in_setting(setting))?;
        let reason = "this is a colour, and a number is needed; pick a part, as in red(...)";
        value.number().ok_or_else(|| Error::invalid(setting, reason))
    }

    /// A formula's `flow` or `lake`.
    pub(super) fn part_of_rivers(
        &mut self,
        layer: Value,
        part: RiversPart,
    ) -> Result<NodeId, CallMistake> {
        let reason = "this must be the name of a layer that has rivers; change or warp the result, and not the layer";
        let parts = layer.number().and_then(|heights| self.parts_of_rivers.get(&heights));
        let node = parts.ok_or((Some(0), reason.into()))?[part as usize];
        // The cubic dips below zero beside a shore.
        Ok(if part == RiversPart::Lake {
            self.with_numbers(Function::Max, node, &[0.0])
        } else {
            node
        })
    }
}
