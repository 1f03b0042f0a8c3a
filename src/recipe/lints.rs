//! Finds what is valid in a recipe but probably not meant.

use super::settings::key::Scope;
use super::warnings::UNREAL_SIDES;
use crate::recipe::{
    Axes, Axis, Basis, Field, Key, Mapping, Octave, OctaveAxis, Recipe, Size, Target, Warning,
};

/// Tiling may stretch the features along one axis by this much more than along another.
const MOST_SQUASH: f64 = 1.3;
/// The share of a derivative's variance that may come from octaves finer than a texel.
const MOST_SPECKLE: f64 = 0.1;

type FieldCheck<'a> = dyn Fn(&Field) -> Option<Warning> + 'a;

impl Recipe {
    /// What is probably not meant in this recipe. [`FileSet::warnings`](crate::FileSet::warnings)
    /// adds what depends on the files.
    pub fn warnings(&self) -> Vec<Warning> {
        self.warnings_for_tiles([1; 3])
    }

    /// The same for a world of this many tiles along each axis.
    pub(crate) fn warnings_for_tiles(&self, tiles: [u32; 3]) -> Vec<Warning> {
        let of_fields: [&FieldCheck<'_>; 7] = [
            &is_flat,
            &is_too_fine,
            &|field| repeats(field, tiles),
            &is_squashed,
            &has_empty_tile,
            &|field| self.hardly_moves(field),
            &|field| self.mapping.factors().and_then(|_| is_speckled(field)),
        ];
        let target = self.settings.target;
        let misfit = target.filter(|&target| self.is_heightmap() && !takes(target, self.size()));
        let coloured = target.is_some() && matches!(self.mapping, Mapping::Ramp(_));
        let all_same =
            self.fields.len() > 1 && self.fields.iter().all(|field| *field == self.fields[0]);
        (of_fields.iter().filter_map(|check| self.fields.iter().find_map(check)))
            .chain(misfit.map(Warning::HeightmapSize))
            .chain(coloured.then_some(Warning::Coloured))
            .chain(self.overridden().map(|setting| Warning::Overridden { setting }))
            .chain(all_same.then_some(Warning::SameChannels))
            .collect()
    }

    /// A lattice with one or two slices in time has nothing else to show.
    fn hardly_moves(&self, field: &Field) -> Option<Warning> {
        let frames = self.window.time?.frames;
        if field.basis == Basis::White && frames > 1 && field.axes[self.size().axes()].extent <= 1.0
        {
            return Some(Warning::StillFrames { frames });
        }
        let cells = field.main_octaves()[0].axes[self.size().axes()].period?;
        let has_slices = matches!(field.basis, Basis::Perlin(_) | Basis::Value | Basis::White);
        (has_slices && cells <= 2 && cells < frames).then_some(Warning::ShortLoop { cells })
    }

    /// The settings at the top that would change a noise, and reach no channel.
    fn overridden(&self) -> impl Iterator<Item = &'static str> {
        let (given, window) = (&self.given, &self.window);
        let is_packed = given.channels.iter().any(Option::is_some);
        let is_overridden = move |key: &&Key| {
            let mut without = given.top.clone();
            (key.clear)(&mut without);
            let alone =
                [&given.top, &without].map(|top| Field::resolve(&mut top.clone(), window).ok());
            alone[0] != alone[1]
                && given.packed_fields(&without, window).is_ok_and(|fields| fields == self.fields)
        };
        let keys = Key::all().iter().filter(move |key| is_packed && key.scope == Scope::Channel);
        keys.filter(|key| (key.is_set)(&given.top)).filter(is_overridden).map(Key::name)
    }
}

fn is_flat(field: &Field) -> Option<Warning> {
    let on_lattice = |(along, axis): (&OctaveAxis, &Axis)| {
        let step = along.frequency / axis.scale;
        let first = axis.offset * along.frequency + axis.phase * step + along.shift_fraction;
        step.fract() == 0.0 && first.fract() == 0.0
    };
    let zero_on_lattice = matches!(field.basis, Basis::Perlin(_)) && field.warp.is_none();
    let flat = field
        .main_octaves()
        .iter()
        .all(|octave| octave.axes.iter().zip(&field.axes).all(on_lattice));
    (zero_on_lattice && flat).then_some(Warning::Flat)
}

/// The axes along which the output has more than one texel, time excluded.
fn axes_in_view(field: &Field) -> impl Iterator<Item = usize> + Clone {
    (0..field.spatial_axes).filter(|&axis| field.axes[axis].span > 1)
}

fn is_too_fine(field: &Field) -> Option<Warning> {
    let too_fine = axes_in_view(field).any(|axis| field.axes[axis].scale < 1.0);
    (too_fine && field.basis != Basis::White).then_some(Warning::FinerThanTexels)
}

fn repeats(field: &Field, tiles: [u32; 3]) -> Option<Warning> {
    let across =
        |axis: usize| field.axes[axis].extent * tiles.get(axis).copied().map_or(1.0, f64::from);
    let cells = (0..field.dims).map(across).fold(0.0, f64::max);
    let period = field.table.size();
    (cells > period as f64).then_some(Warning::Repeats { cells, period })
}

fn is_squashed(field: &Field) -> Option<Warning> {
    let first = field.main_octaves()[0];
    let frequencies = axes_in_view(field).map(|axis| first.axes[axis].frequency);
    let factor = frequencies.clone().reduce(f64::max)? / frequencies.reduce(f64::min)?;
    (factor > MOST_SQUASH).then_some(Warning::Squashed { factor })
}

fn has_empty_tile(field: &Field) -> Option<Warning> {
    let octaves = field.main_octaves();
    let has_one_point = |&axis: &usize| {
        matches!(field.basis, Basis::Value | Basis::White)
            && octaves.iter().all(|octave| octave.axes[axis].period == Some(1))
    };
    let axes = axes_in_view(field).filter(has_one_point).map(Axes::single).reduce(|a, b| a | b)?;
    Some(Warning::EmptyTile { axes })
}

/// An octave's slope grows with its frequency, so fine ones that heights hide rule a normal map.
fn is_speckled(field: &Field) -> Option<Warning> {
    let octaves = field.main_octaves();
    let is_seen = |octave: &&Octave| {
        axes_in_view(field).all(|axis| octave.axes[axis].frequency <= field.axes[axis].scale)
    };
    let variance = |octave: &Octave| (octave.weight * octave.frequency()).powi(2);
    let seen: f64 = octaves.iter().filter(is_seen).map(variance).sum();
    let count = octaves.iter().take_while(is_seen).count() as u32;
    let is_speckled = seen < (1.0 - MOST_SPECKLE) * octaves.iter().map(variance).sum::<f64>();
    (is_speckled && count > 0).then_some(Warning::Speckled { octaves: count })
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
