//! Finds what is valid in a recipe but probably not meant.

mod advice;
mod idle;
mod images;
mod mask;
mod seam;
mod texts;

use crate::math::squared;
use crate::recipe::{
    Axes, Axis, Basis, Field, Mapping, Node, NodeId, Octave, OctaveAxis, Output, Recipe, Sampling,
    Size, Target, UNREAL_SIDES, Warning,
};

/// The largest ratio between the axes by which tiling may distort the features without a warning.
const MOST_SQUASH: f64 = 1.3;
/// The largest share of a derivative's variance that may come from octaves finer than a texel without a
/// warning.
const MOST_SPECKLE: f64 = 0.1;

/// A check of one field, which takes the field and its index in the graph.
type FieldCheck<'a> = dyn Fn(&Field, usize) -> Option<Warning> + 'a;

impl Recipe {
    /// The warnings about what is valid in this recipe but probably not meant. `FileSet::warnings` adds those
    /// that depend on the output files.
    pub fn warnings(&self) -> Vec<Warning> {
        let mut warnings = self.warnings_for_tiles([1; 3]);
        if !self.outputs.is_empty() {
            let mut of_outputs = self.warnings_of_outputs(|_| Vec::new(), [1; 3]);
            of_outputs.retain(|warning| !warnings.contains(warning.whatever_the_output()));
            warnings.extend(of_outputs);
        }
        warnings
    }

    /// The warnings for a bake of all outputs, for a world of this many tiles along each axis. `more` adds to those
    /// of one output. A warning that several outputs have is given once, and names an output unless all have it.
    pub(crate) fn warnings_of_outputs(
        &self,
        more: impl Fn(&Output) -> Vec<Warning>,
        tiles: [u32; 3],
    ) -> Vec<Warning> {
        let of_output = |output: &Output| {
            // An output need not use all that the recipe has, nor be the heightmap that a target wants.
            let is_expected = |warning: &Warning| {
                matches!(
                    warning,
                    Warning::NoiseUnused { .. } | Warning::LayersUnused | Warning::Coloured
                )
            };
            let own = output.recipe.warnings_for_tiles(tiles).into_iter();
            Vec::from_iter(own.filter(|warning| !is_expected(warning)).chain(more(output)))
        };
        let each = Vec::from_iter(self.outputs.iter().map(of_output));
        let mut warnings = self.idle_settings();
        for (output, own) in self.outputs.iter().zip(&each) {
            for warning in own {
                if warnings.iter().all(|known| known.whatever_the_output() != warning) {
                    let is_general = each.iter().all(|other| other.contains(warning))
                        && self.warnings_for_tiles(tiles).contains(warning);
                    warnings.push(if is_general {
                        warning.clone()
                    } else {
                        warning.clone().in_output(&output.name)
                    });
                }
            }
        }
        warnings
    }

    /// The warnings about the top of the recipe, for a world of this many tiles along each axis.
    pub(crate) fn warnings_for_tiles(&self, tiles: [u32; 3]) -> Vec<Warning> {
        let target = self.settings.target;
        let is_tiling_texture =
            self.window.tile == Axes::XY && self.window.sampling == Sampling::Center;
        let misfit = target.filter(|&target| {
            self.is_heightmap() && !is_tiling_texture && !accepts_heightmap(target, self.size())
        });
        let coloured = target.is_some() && matches!(self.mapping, Mapping::Ramp(_));
        (self.warnings_of_fields(tiles).into_iter().map(|(warning, _)| warning))
            .chain(self.is_tile_sampled_as_landscape().then_some(Warning::TileAsLandscape))
            .chain(misfit.map(Warning::HeightmapSize))
            .chain(coloured.then_some(Warning::Coloured))
            .chain(self.idle_settings())
            .chain(self.seams())
            .chain(self.warnings_of_images(tiles))
            .collect()
    }

    /// Whether a `target` has made this tiling map sample at vertices, while its normal map would sample at
    /// texel centres. Every game engine's landscapes have an odd side, so a map of odd width is assumed to be
    /// one and gets no warning.
    fn is_tile_sampled_as_landscape(&self) -> bool {
        let is_landscape = self.size().width() % 2 == 1;
        self.window.sampling == Sampling::Vertex
            && self.given.top.sampling.is_none()
            && self.given.tiles_as_texture()
            && !is_landscape
    }

    /// The warnings about single fields. Each kind appears once, with the index of the first field that has
    /// it.
    fn warnings_of_fields(&self, tiles: [u32; 3]) -> Vec<(Warning, usize)> {
        let graph = &self.graph;
        let derived: Vec<NodeId> = (graph.nodes.iter())
            .filter_map(|node| {
                if let Node::Derivative { source, .. } = *node { Some(source) } else { None }
            })
            .collect();
        let (derived, _) = graph.sources_of(&derived);
        let checks: [&FieldCheck<'_>; 7] = [
            &|field, _| is_flat(field),
            &|field, _| is_too_fine(field),
            &|field, _| repeats(field, tiles),
            &|field, _| is_squashed(field),
            &|field, _| has_empty_tile(field),
            &|field, _| self.hardly_moves(field),
            &|field, number| is_speckled(field).filter(|_| derived.contains(&number)),
        ];
        let first = |check: &FieldCheck<'_>| {
            graph
                .fields
                .iter()
                .zip(0..)
                // An erosion has a field for each octave, and the first stands for all.
                .filter(|(field, _)| field.basis != Basis::Stripes || field.number == 0)
                .find_map(|(field, number)| Some((check(field, number)?, number)))
        };
        checks.into_iter().filter_map(first).collect()
    }

    /// Warns of an animation that covers too few cells of time: white noise that stays in one cell, or a loop
    /// with only one or two slices of the lattice to show.
    fn hardly_moves(&self, field: &Field) -> Option<Warning> {
        let (frames, time) = (self.window.time?.frames, self.window.time_axis());
        // A noise without a time axis is meant to be still, and a formula that reads `t` may animate any
        // noise.
        if field.dims <= time || field.basis == Basis::Stripes || self.graph.reads_coordinate(time)
        {
            return None;
        }
        if field.basis == Basis::White && frames > 1 && field.axes[time].extent <= 1.0 {
            return Some(Warning::StillFrames { frames });
        }
        let cells = field.main_octaves()[0].axes[time].period?;
        let has_slices = matches!(field.basis, Basis::Perlin(_) | Basis::Value | Basis::White);
        (has_slices && cells <= 2 && cells < frames).then_some(Warning::ShortLoop { cells })
    }
}

impl Warning {
    /// This warning as one about the output of that `name`.
    pub fn in_output(self, name: &str) -> Self {
        Self::InOutput { name: name.into(), warning: Box::new(self) }
    }

    /// The warning itself, without the name of any output that it is about.
    pub fn whatever_the_output(&self) -> &Self {
        if let Self::InOutput { warning, .. } = self { warning } else { self }
    }
}

fn is_flat(field: &Field) -> Option<Warning> {
    let on_lattice = |(along, axis): (&OctaveAxis, &Axis)| {
        let step = along.frequency / axis.scale;
        let first = axis.offset * along.frequency + axis.phase * step + along.shift_fraction;
        step.fract() == 0.0 && first.fract() == 0.0
    };
    let zero_on_lattice =
        matches!(field.basis, Basis::Perlin(_)) && field.warp.is_none() && !field.axes[0].is_fixed;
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
    let across = |axis: usize| {
        let radii = if field.axes[axis].is_fixed { 2.0 } else { 1.0 };
        radii * field.axes[axis].extent * tiles.get(axis).copied().map_or(1.0, f64::from)
    };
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

/// Warns if octaves finer than a texel make up too much of the derivative. An octave's slope grows with its
/// frequency, so fine octaves that are invisible in a heightmap can dominate a normal map.
fn is_speckled(field: &Field) -> Option<Warning> {
    let octaves = field.main_octaves();
    let is_seen = |octave: &&Octave| {
        axes_in_view(field).all(|axis| octave.axes[axis].frequency <= field.axes[axis].scale)
    };
    let variance = |octave: &Octave| squared(octave.weight * octave.frequency());
    let seen: f64 = octaves.iter().filter(is_seen).map(variance).sum();
    let count = octaves.iter().take_while(is_seen).count() as u32;
    let is_speckled = seen < (1.0 - MOST_SPECKLE) * octaves.iter().map(variance).sum::<f64>();
    (is_speckled && count > 0).then_some(Warning::Speckled { octaves: count })
}

fn accepts_heightmap(target: Target, size: Size) -> bool {
    let side = size.width();
    match target {
        Target::Unity => {
            side == size.height() && (33..=4097).contains(&side) && (side - 1).is_power_of_two()
        }
        Target::Unreal => size.sides().iter().all(|side| UNREAL_SIDES.contains(side)),
        Target::Godot => true,
    }
}
