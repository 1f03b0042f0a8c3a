//! Recipes that are valid but probably not what was meant.

use std::fmt;

use super::field::{Axis, Basis, Field};
use super::kinds::Target;
use super::octaves::Lane;
use super::{Mapping, Recipe, Size};

/// The landscape sizes that Unreal recommends.
const UNREAL_SIDES: [u32; 7] = [127, 253, 505, 1009, 2017, 4033, 8129];

/// Something that a person should hear about. Its text names the fix.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Warning {
    /// Every texel lies on a lattice point, where gradient noise is zero.
    Flat,
    /// The first octave has more than one cell a texel.
    FinerThanTexels,
    /// The output is wider than the table's period, so it repeats.
    Repeats {
        /// Cells across the output.
        cells: f64,
        /// Cells after which the noise repeats.
        period: usize,
    },
    /// The engine does not take a heightmap of this size.
    HeightmapSize(Target),
    /// An engine was named, and a ramp makes the output a colour texture rather than a heightmap.
    Coloured,
    /// More than 1% of the texels lay outside the range of an integer format.
    Clamped {
        /// Their share, from 0 to 1.
        share: f64,
    },
}

impl fmt::Display for Warning {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Flat => formatter.write_str(
                "every texel lies on a lattice point, where this noise is zero, so the image is flat; \
                 use a larger --scale, such as 64",
            ),
            Self::FinerThanTexels => formatter.write_str(
                "the first octave is finer than a texel, so the image is mere speckle; \
                 use a larger --scale, fewer --cells or a lower --frequency",
            ),
            Self::Repeats { cells, period } => write!(
                formatter,
                "the output is {cells:.0} cells across, and the noise repeats every {period}; \
                 raise --table-size or --scale"
            ),
            Self::HeightmapSize(Target::Unreal) => write!(
                formatter,
                "Unreal resamples or pads a landscape of this size; use a --size from {UNREAL_SIDES:?}"
            ),
            Self::HeightmapSize(_) => formatter.write_str(
                "Unity's terrain needs a square of 2^n + 1 texels, from 33 to 4097; use --size 1025, for one",
            ),
            Self::Coloured => formatter.write_str("the ramp makes this a colour texture; for a heightmap, add --ramp none"),
            Self::Clamped { share } => write!(
                formatter,
                "{:.1}% of the texels lay outside the range and were clamped; \
                 widen --range, use --normalize bound, or store floats",
                share * 100.0
            ),
        }
    }
}

impl Recipe {
    /// What is probably not meant in this recipe.
    pub fn warnings(&self) -> Vec<Warning> {
        let of_fields =
            [is_flat, is_too_fine, repeats].map(|check| self.fields.iter().find_map(check));
        let target = self
            .settings
            .target
            .filter(|&target| self.is_heightmap() && !takes(target, self.size()));
        let coloured = self.settings.target.is_some() && matches!(self.mapping, Mapping::Ramp(_));
        of_fields
            .into_iter()
            .flatten()
            .chain(target.map(Warning::HeightmapSize))
            .chain(coloured.then_some(Warning::Coloured))
            .collect()
    }
}

fn is_flat(field: &Field) -> Option<Warning> {
    let on_lattice = |(lane, axis): (&Lane, &Axis)| {
        let step = lane.frequency / axis.scale;
        let first = axis.offset * lane.frequency + axis.phase * step + lane.shift_fraction;
        step.fract() == 0.0 && first.fract() == 0.0
    };
    let zero_on_lattice = matches!(field.basis, Basis::Perlin(_)) && field.warp.is_none();
    let flat = field
        .main_octaves()
        .iter()
        .all(|octave| octave.lanes.iter().zip(&field.axes).all(on_lattice));
    (zero_on_lattice && flat).then_some(Warning::Flat)
}

fn is_too_fine(field: &Field) -> Option<Warning> {
    let too_fine =
        field.axes[..field.spatial_axes].iter().any(|axis| axis.scale < 1.0 && axis.span > 1);
    (too_fine && field.basis != Basis::White).then_some(Warning::FinerThanTexels)
}

fn repeats(field: &Field) -> Option<Warning> {
    let untiled = field.axes[..field.dims].iter().filter(|axis| !axis.tiled);
    let cells = untiled.map(|axis| axis.extent).fold(0.0, f64::max);
    let period = field.table.size();
    (cells > period as f64).then_some(Warning::Repeats { cells, period })
}

fn takes(target: Target, size: Size) -> bool {
    let side = size.width();
    match target {
        Target::Unity => {
            side == size.height() && (33..=4097).contains(&side) && (side - 1).is_power_of_two()
        }
        Target::Unreal => size.sides().iter().all(|side| UNREAL_SIDES.contains(side)),
        Target::Godot => true,
    }
}
