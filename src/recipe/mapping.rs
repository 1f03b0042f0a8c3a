//! How the fields of a recipe become the channels of a texel.

use crate::error::{Result, require};
use crate::recipe::{Field, Green, Map, Ramp, Settings, Target};

/// The field numbers of the second and third potential of a 3D curl, past those of the warp.
const POTENTIALS: [u32; 2] = [64, 65];

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Mapping {
    /// Each field's value is one channel.
    Values,
    Ramp(Ramp),
    /// This and the next two hold the factor on the derivative along each axis.
    Gradient([f64; 3]),
    Normal([f64; 3]),
    /// The curl of one potential in an image, and of three in a volume.
    Curl([f64; 3]),
}

impl Mapping {
    /// Reads the mapping from `settings`, and adds any further fields that it needs.
    pub(super) fn resolve(
        settings: &mut Settings,
        fields: &mut Vec<Field>,
        packed: bool,
    ) -> Result<Self> {
        let map = *settings.map.get_or_insert_default();
        let ramp = settings.ramp.clone().filter(|ramp| !ramp.stops.is_empty());
        if packed {
            let reason = "each channel of a packed texture holds a value; leave this out";
            require(map == Map::Value, "map", reason)?;
            require(ramp.is_none(), "ramp", reason)?;
        }
        if map == Map::Value {
            return Ok(ramp.map_or(Self::Values, Self::Ramp));
        }

        let field = fields[0].clone();
        let reason = "white noise, cell values, terraces and thresholds are flat between jumps, \
                      so they have no slope; use --shape none or another --noise";
        require(!field.traits().is_patchy && !field.shape.has_steps(), "map", reason)?;
        let strength = *settings.strength.get_or_insert(1.0);
        // A surface or a flow lives in the image, so stretched cells are measured in cells along x.
        let mut factors: [f64; 3] =
            std::array::from_fn(|axis| strength * field.axes[0].scale / field.axes[axis].scale);
        factors[field.spatial_axes..].fill(0.0);
        match map {
            Map::Normal => {
                require(
                    field.spatial_axes < 3,
                    "map",
                    "a volume has no surface; use --map gradient",
                )?;
                let usual =
                    if settings.target == Some(Target::Unreal) { Green::Down } else { Green::Up };
                let down_rows =
                    if *settings.green.get_or_insert(usual) == Green::Up { 1.0 } else { -1.0 };
                Ok(Self::Normal([-factors[0], down_rows * factors[1], 0.0]))
            }
            Map::Curl => {
                require(field.spatial_axes > 1, "map", "1D noise has no curl; use --map gradient")?;
                if field.spatial_axes == 3 {
                    fields.extend(POTENTIALS.map(|number| Field { number, ..field.clone() }));
                }
                Ok(Self::Curl(factors))
            }
            _ => Ok(Self::Gradient([strength; 3])),
        }
    }

    /// The factor on each derivative, if the mapping reads derivatives.
    pub(crate) fn factors(&self) -> Option<[f64; 3]> {
        match self {
            Self::Values | Self::Ramp(_) => None,
            Self::Gradient(factors) | Self::Normal(factors) | Self::Curl(factors) => Some(*factors),
        }
    }

    pub(super) fn channels(&self, fields: &[Field]) -> usize {
        match self {
            Self::Values => fields.len(),
            Self::Ramp(ramp) => ramp.channels(),
            Self::Normal(_) => 3,
            Self::Gradient(_) | Self::Curl(_) => fields[0].spatial_axes,
        }
    }
}
