//! How the outputs of a recipe's graph become the channels of a texel.

use std::f64::consts::TAU;

use super::graph::GraphBuilder;
use super::graph::layers::Source;
use super::parse::places::Table;
use crate::error::{Result, message, require, setting, setting_to};
use crate::recipe::{Channel, Green, Map, NormalSpace, Projection, Ramp, Settings, Target, Window};

/// The field numbers of the three potentials of a 3D curl. The second and third are above any that a warp
/// field has, so they share no octave shifts with one.
const POTENTIALS: [u32; 3] = [0, 64, 65];

/// The steepest slope that a normal is computed from. Steeper ones are clamped, so that their square fits an
/// f32.
pub(crate) const STEEPEST: f64 = 1e18;

/// How the outputs of a graph become the channels of a texel.
#[derive(Clone, Debug, PartialEq)]
pub enum Mapping {
    /// Each output is one channel.
    Values,
    /// The outputs are the red, green, blue and any alpha of a formula's colour.
    Color,
    /// The outputs are the colour that this ramp gives to the value.
    Ramp(Ramp),
    /// The only output is the brightness of the shaded relief, from 0 to 1.
    Light,
    /// The outputs are the colour that this ramp gives to the height, times the factor of the shaded relief.
    LitRamp(Ramp),
    /// The three outputs are a unit normal in the sphere's object space.
    ObjectNormal,
    /// Each output is the derivative along one axis, and is multiplied by that axis's factor.
    Gradient([f64; 3]),
    /// The outputs are the derivatives of a height, which are multiplied by these factors and become a unit
    /// normal in tangent space.
    Normal([f64; 3]),
    /// The outputs are the derivatives of one potential in an image, or of three in a volume. They are
    /// multiplied by these factors, one for each axis, and become the curl.
    Curl([f64; 3]),
}

impl Mapping {
    /// Reads the mapping from `settings`, and adds the outputs that it needs to the graph. They come from the
    /// `packed` channels, or from `top` if there are none.
    pub(super) fn resolve(
        settings: &mut Settings,
        window: &Window,
        top: &Source,
        packed: &[Source],
        graph: &mut GraphBuilder<'_>,
    ) -> Result<Self> {
        let map = *settings.map.get_or_insert_default();
        let ramp = settings.ramp.clone().filter(|ramp| !ramp.stops.is_empty());
        if !packed.is_empty() {
            let reason = "each channel of a packed texture holds a value; leave this out";
            require(map == Map::Value, "map", reason)?;
            require(ramp.is_none(), "ramp", reason)?;
            for (source, &channel) in packed.iter().zip(Channel::ALL) {
                graph.output_channel(source, &Table::Channel(channel))?;
            }
            return Ok(Self::Values);
        }

        let reference_scale = &top.field.axes;
        let is_sphere = window.projection.is_some();
        // A sphere's width is the length of its equator. Its derivatives are already per cell along x.
        let width = reference_scale[0].extent * if is_sphere { TAU } else { 1.0 };
        let axes = if top.expression.is_some() || is_sphere {
            window.size.axes()
        } else {
            top.field.spatial_axes
        };
        // Normals, shading and curl need one unit of length on every axis. Cells may not be square, so these
        // factors convert each derivative to one per cell along x.
        let factors = |strength: f64| -> [f64; 3] {
            std::array::from_fn(|axis| {
                if axis < axes {
                    strength * reference_scale[0].scale
                        / reference_scale[if is_sphere { 0 } else { axis }].scale
                } else {
                    0.0
                }
            })
        };
        let (mapping, potentials) = match map {
            Map::Value => {
                graph.output_top()?;
                if graph.outputs() > 1 {
                    let reason = message!(
                        "the formula gives a colour already; use {}",
                        setting_to("ramp", "none")
                    );
                    return require(ramp.is_none(), "ramp", reason).map(|()| Self::Color);
                }
                ramp.iter().for_each(|ramp| graph.color_outputs(ramp));
                return Ok(ramp.map_or(Self::Values, Self::Ramp));
            }
            Map::Shade => {
                require(axes < 3, "map", "a volume has no surface to light; bake a slice of it")?;
                let [x, y, _] = factors(strength(settings, width)?);
                graph.output_shade([x, y], settings.slopes, ramp.is_some())?;
                ramp.iter().for_each(|ramp| graph.color_outputs(ramp));
                return Ok(ramp.map_or(Self::Light, Self::LitRamp));
            }
            Map::Gradient => (Self::Gradient([strength(settings, width)?; 3]), 1),
            Map::Normal => {
                require(
                    axes < 3,
                    "map",
                    message!("a volume has no surface; use {}", setting_to("map", "gradient")),
                )?;
                let [x, y, _] = factors(strength(settings, width)?);
                let space = settings.normal_space.unwrap_or_default();
                if space == NormalSpace::Object {
                    graph.output_object_normal(x, settings.slopes)?;
                    return Ok(Self::ObjectNormal);
                }
                let usual =
                    if settings.target == Some(Target::Unreal) { Green::Down } else { Green::Up };
                let down_rows =
                    if *settings.green.get_or_insert(usual) == Green::Up { 1.0 } else { -1.0 };
                graph.output_derivatives(0, 2, settings.slopes)?;
                if window.projection == Some(Projection::Cube) && space == NormalSpace::Tangent {
                    graph.orthonormalize_outputs();
                }
                return Ok(Self::Normal([-x, down_rows * y, 0.0]));
            }
            Map::Curl => {
                require(
                    axes > 1,
                    "map",
                    message!("1D noise has no curl; use {}", setting_to("map", "gradient")),
                )?;
                let factors = factors(strength(settings, width)?);
                (Self::Curl(factors), if axes == 3 { 3 } else { 1 })
            }
        };
        for &potential in &POTENTIALS[..potentials] {
            graph.output_derivatives(potential, axes, settings.slopes)?;
        }
        Ok(mapping)
    }

    /// The factor on each derivative, if the mapping reads derivatives.
    pub fn factors(&self) -> Option<[f64; 3]> {
        match self {
            Self::Values
            | Self::Color
            | Self::Ramp(_)
            | Self::Light
            | Self::LitRamp(_)
            | Self::ObjectNormal => None,
            Self::Gradient(factors) | Self::Normal(factors) | Self::Curl(factors) => Some(*factors),
        }
    }

    /// Whether the texels are colours, from a formula or from a ramp.
    pub fn gives_colors(&self) -> bool {
        matches!(self, Self::Color | Self::Ramp(_) | Self::LitRamp(_))
    }

    /// The ramp that colours the texels, if the setting `ramp` gives one.
    pub fn ramp(&self) -> Option<&Ramp> {
        if let Self::Ramp(ramp) | Self::LitRamp(ramp) = self { Some(ramp) } else { None }
    }

    /// Whether the texels are unit normals.
    pub fn gives_normals(&self) -> bool {
        matches!(self, Self::Normal(_) | Self::ObjectNormal)
    }

    /// Whether `strength` applies: the texels are made from derivatives, by the mapping or within the graph.
    pub fn has_strength(&self) -> bool {
        !matches!(self, Self::Values | Self::Color | Self::Ramp(_))
    }

    /// The number of channels in a texel, for a graph with this many outputs.
    pub(super) fn channels(&self, outputs: usize) -> usize {
        match self {
            Self::Values
            | Self::Color
            | Self::Ramp(_)
            | Self::Light
            | Self::LitRamp(_)
            | Self::Gradient(_) => outputs,
            Self::Normal(_) | Self::ObjectNormal => 3,
            Self::Curl(_) => outputs.min(3),
        }
    }
}

/// The factor on derivatives per cell, from `strength` or `relief`. `cells` is the image's width in cells.
fn strength(settings: &mut Settings, cells: f64) -> Result<f64> {
    let usual = if settings.map == Some(Map::Shade) { 0.5 } else { 1.0 };
    let Some(relief) = settings.relief else {
        return Ok(settings.strength.get_or_insert(usual.into()).number().unwrap_or(usual));
    };
    let reason =
        message!("{} and {} say the same thing; give one", setting("relief"), setting("strength"));
    require(settings.strength.is_none(), "relief", reason).map(|()| relief * cells)
}
