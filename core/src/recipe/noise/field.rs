//! One scalar field of noise, with every default filled in and every combination checked.

use super::basis::Traits;
use crate::error::{Error, Message, Result, message, require, setting, setting_to};
use crate::recipe::settings::rules;
use crate::recipe::settings::values::AXIS_NAMES;
use crate::recipe::{
    Basis, Fade, Fractal, Gradients, Noise, Normalize, PerAxis, Permutation, Sampling, Settings,
    Shape, Units, Window,
};

/// The settings of a field's domain warp.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Warp {
    /// The strength of the displacement, in cells. It is never zero.
    pub strength: f64,
    pub octaves: u32,
    pub(crate) frequency: f64,
    pub(crate) depth: u32,
}

/// How the window lies in a field's lattice along one axis. Texel `i` is at
/// `offset + (origin + i + phase) / scale` cells.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Axis {
    pub(crate) offset: f64,
    pub(crate) origin: i64,
    /// Where in a texel the sample lies: 0.5 at its centre, or 0 at its vertex.
    pub(crate) phase: f64,
    /// The size of a cell, in texels.
    pub scale: f64,
    /// The span of the window, in texels: the distance from its start to that of its neighbour.
    pub span: u32,
    /// The span of the window, in cells.
    pub extent: f64,
    pub(crate) tiled: bool,
    /// The size of one of this field's cells, in cells of the reference scale, which derivatives and points
    /// are measured in. It is 1 unless the recipe has a formula.
    pub(crate) reference_cells: f64,
    /// Whether all texels and points lie at the offset, so that only a displacement moves along it.
    pub is_fixed: bool,
}

impl Axis {
    /// An axis that only a displacement moves along. A displacement of 1 is `span` texels, or `extent` cells.
    pub(crate) fn fixed(offset: f64, span: u32, extent: f64) -> Self {
        let scale = f64::from(span) / extent;
        Self {
            offset,
            origin: 0,
            phase: 0.0,
            scale,
            span,
            extent,
            tiled: false,
            reference_cells: 1.0,
            is_fixed: true,
        }
    }

    /// This axis in a lattice whose cells are `frequency` times as many.
    pub(crate) fn with_frequency(self, frequency: f64) -> Self {
        Self {
            offset: self.offset * frequency,
            scale: self.scale / frequency,
            extent: self.extent * frequency,
            ..self
        }
    }

    /// The distance in texels from where a formula's coordinate is 0 to `point`.
    #[inline]
    pub(crate) fn texels(&self, units: Units, point: f64) -> f64 {
        match units {
            _ if self.is_fixed => 0.0,
            Units::Texels => self.origin as f64 + point + self.phase,
            Units::Cells => point * self.scale,
        }
    }

    /// The coordinate that a formula reads at `point`, before any warp: 0 to 1 across the window.
    pub(crate) fn coordinate(&self, units: Units, point: f64, shift_texels: f64) -> f64 {
        (self.texels(units, point) + shift_texels) / f64::from(self.span)
    }
}

/// One whole noise: its warp, its octaves, its normalization and its shape.
#[derive(Clone, Debug, PartialEq)]
pub struct Field {
    /// The noise of one octave.
    pub basis: Basis,
    /// The curve that blends lattice points.
    pub fade: Fade,
    pub(crate) seed: u64,
    /// The permutation that hashes lattice points, shuffled by the seed.
    pub table: Permutation,
    /// The dimensions of the noise, from 1 to 4.
    pub dims: usize,
    /// The number of the noise's axes that run across the output, excluding time. Warps and derivatives act
    /// along these.
    pub spatial_axes: usize,
    /// How the window lies in the lattice along x, y, z and w.
    pub axes: [Axis; 4],
    /// The field number, which selects the shifts of the main octaves. Fields that differ only in it are
    /// uncorrelated.
    pub(crate) number: u32,
    /// The number of main octaves.
    pub octaves: u32,
    pub(crate) lacunarity: f64,
    pub(crate) gain: f64,
    /// What happens to each octave before it is summed.
    pub fractal: Fractal,
    pub(crate) aligned_octaves: bool,
    /// The domain warp, if the field has one.
    pub warp: Option<Warp>,
    /// How the sum of the octaves is scaled.
    pub normalize: Normalize,
    /// What happens to the normalised sum.
    pub shape: Shape,
    /// Whether the result is negated, last of all.
    pub invert: bool,
}

impl Field {
    /// Reads the field from `settings`, and writes the defaults that it used back into them.
    pub fn resolve(settings: &mut Settings, window: &Window) -> Result<Self> {
        let noise = *settings.noise.get_or_insert_default();
        if noise == Noise::White {
            default_to_static(settings);
        }
        // The default is not written back, so that a later size or frame count can still change it.
        let dims = settings.dims.map_or(window.axes(), |dims| dims as usize);
        let blended = (rules::BLENDED.met)(settings);
        let seed = *settings.seed.get_or_insert(0);
        let field = Self {
            basis: Basis::resolve(settings, noise),
            fade: if blended { *settings.fade.get_or_insert_default() } else { Fade::default() },
            seed,
            table: table(settings, seed)?,
            dims,
            spatial_axes: dims.min(window.time_axis()),
            axes: axes(settings, window)?,
            number: 0,
            octaves: *settings.octaves.get_or_insert(6),
            lacunarity: *settings.lacunarity.get_or_insert(2.0),
            gain: *settings.gain.get_or_insert(0.5),
            fractal: *settings.fractal.get_or_insert_default(),
            aligned_octaves: *settings.aligned_octaves.get_or_insert(false),
            warp: warp(settings),
            normalize: *settings.normalize.get_or_insert_default(),
            shape: *settings.shape.get_or_insert_default(),
            invert: *settings.invert.get_or_insert(false),
        };
        let reason = "a sphere lies in 3D noise; use 3 or 4, or leave it out";
        require(window.projection.is_none() || dims >= 3, "dims", reason)?;
        field.check_dimensions()?;
        field.check_octaves()?;
        Ok(field)
    }

    /// The basis of the warp fields: always Perlin noise, so that a warp is smooth.
    pub(crate) fn warp_basis(&self) -> Basis {
        if let Basis::Perlin(_) = self.basis { self.basis } else { Basis::Perlin(Gradients::Edges) }
    }

    /// The dimensions along which the field varies in space and time. Stripes have a direction as their third.
    pub(crate) fn dims_in_space(&self) -> usize {
        if self.basis == Basis::Stripes { 2 } else { self.dims }
    }

    /// Whether the field tiles or loops along any axis.
    pub fn is_tiled(&self) -> bool {
        self.axes[..self.dims_in_space()].iter().any(|axis| axis.tiled)
    }

    /// The properties of the field's basis, for the field's dimensions and fade.
    pub fn traits(&self) -> Traits {
        self.basis.traits(self.dims, self.fade)
    }

    /// Whether the field's value is flat between jumps.
    pub fn is_stepped(&self) -> bool {
        self.traits().is_patchy || self.shape.has_steps()
    }

    /// The total number of octaves, in the main field and in all its warp fields.
    pub fn all_octaves(&self) -> usize {
        let per_axis = self.warp.map_or(0, |warp| warp.depth * warp.octaves);
        self.octaves as usize + per_axis as usize * self.spatial_axes
    }

    /// This field without its shape and inversion, and normalised only by amplitude. `contrast` and `minmax`
    /// measure the spread of that sum.
    pub(crate) fn unshaped(&self) -> Self {
        Self { normalize: Normalize::Amplitude, shape: Shape::None, invert: false, ..self.clone() }
    }

    /// The largest magnitude of the amplitude-normalised sum.
    pub(crate) fn bound(&self) -> f64 {
        match self.fractal {
            Fractal::Fbm | Fractal::Hybrid => self.traits().bound,
            Fractal::Billow => (2.0 * self.traits().bound - 1.0).max(1.0),
            Fractal::Ridged | Fractal::PingPong => 1.0,
        }
    }

    fn check_dimensions(&self) -> Result<()> {
        let dims = self.dims;
        self.basis.check(dims, self.is_tiled())?;
        match (dims..4).find(|&axis| self.axes[axis].offset != 0.0) {
            Some(axis) => Err(Error::invalid(
                "offset",
                message!(
                    "{}D noise has no {} axis; add {}",
                    dims.to_string(),
                    AXIS_NAMES[axis].to_string(),
                    setting_to("dims", axis + 1)
                ),
            )),
            None => Ok(()),
        }
    }
}

/// Sets the defaults that make white noise look like TV static: a new value for each texel and each frame,
/// with no visible repeat.
fn default_to_static(settings: &mut Settings) {
    settings.duration = settings.duration.or(settings.frames.map(f64::from));
    settings.octaves.get_or_insert(1);
    if settings.cells.is_none() && settings.frequency.is_none() {
        settings.scale.get_or_insert(1.0.into());
    }
    if settings.permutation.is_none() {
        settings.table_size.get_or_insert(crate::recipe::limits::TABLE_SIZE);
    }
}

fn table(settings: &mut Settings, seed: u64) -> Result<Permutation> {
    let Some(given) = &settings.permutation else {
        return Ok(Permutation::seeded(seed, *settings.table_size.get_or_insert(256)));
    };
    let reason = message!(
        "the {} has {} entries; leave this out",
        setting("permutation"),
        given.size().to_string()
    );
    require(
        settings.table_size.is_none_or(|size| size as usize == given.size()),
        "table-size",
        reason,
    )?;
    Ok(if seed == 0 { given.clone() } else { given.shuffled(seed) })
}

fn warp(settings: &mut Settings) -> Option<Warp> {
    let warp = Warp {
        strength: settings.warp?,
        octaves: *settings.warp_octaves.get_or_insert(4),
        frequency: *settings.warp_frequency.get_or_insert(0.5),
        depth: *settings.warp_depth.get_or_insert(1),
    };
    (warp.strength != 0.0).then_some(warp)
}

/// The `(scale, extent)` of each spatial axis, from whichever of `cells`, `scale` and `frequency` is given. A
/// sphere's extent is that of its diameter.
fn scales(settings: &mut Settings, window: &Window) -> Result<Vec<(f64, f64)>> {
    if settings.scale.is_none() && settings.frequency.is_none() {
        settings.cells.get_or_insert(4.0.into());
    }
    let span = |axis: usize| {
        window.sphere().map_or_else(|| window.span(axis).into(), |sphere| 2.0 / sphere.pitches()[0])
    };
    let each = |name: &'static str, list: &PerAxis<f64>, rule: &dyn Fn(f64, f64) -> (f64, f64)| {
        let axes = window.time_axis();
        let whole: Message =
            if window.projection.is_some() { "the sphere".into() } else { setting("size").into() };
        let reason =
            message!("give one number, or {}: one for each axis of {}", axes.to_string(), whole);
        require([1, axes].contains(&list.0.len()), name, reason)?;
        Ok((0..axes).map(|axis| rule(list.0[axis % list.0.len()], span(axis))).collect())
    };
    match (&settings.cells, &settings.scale, &settings.frequency) {
        (Some(cells), None, None) if cells.0.len() == 1 => {
            each("cells", cells, &|cells, own| (span(0) / cells, cells * (own / span(0))))
        }
        (Some(cells), None, None) => each("cells", cells, &|cells, span| (span / cells, cells)),
        (None, Some(scale), None) => each("scale", scale, &|scale, span| (scale, span / scale)),
        (None, None, Some(frequency)) => {
            each("frequency", frequency, &|frequency, span| (1.0 / frequency, span * frequency))
        }
        _ => Err(Error::invalid(
            "scale",
            message!(
                "{}, {} and {} say the same thing; give one",
                setting("cells"),
                setting("scale"),
                setting("frequency")
            ),
        )),
    }
}

fn axes(settings: &mut Settings, window: &Window) -> Result<[Axis; 4]> {
    let mut scales = scales(settings, window)?;
    scales.extend(window.time.map(|time| {
        let duration = *settings.duration.get_or_insert(1.0);
        (f64::from(time.frames) / duration, duration)
    }));
    let offset = settings.offset.get_or_insert([0.0, 0.0].into());
    Ok(std::array::from_fn(|axis| {
        let (scale, extent) = scales.get(axis).copied().unwrap_or((1.0, 1.0));
        if let Some(sphere) = window.sphere().filter(|_| axis < 3) {
            let radius = sphere.pitches()[0].recip().round().max(1.0);
            return Axis::fixed(offset.or_zero(axis), radius as u32, extent / 2.0);
        }
        let centred = window.sampling == Sampling::Center && axis < window.size.axes();
        Axis {
            offset: offset.or_zero(axis),
            origin: window.origin[axis],
            phase: if centred { 0.5 } else { 0.0 },
            scale,
            span: window.span(axis),
            extent,
            tiled: window.tile.has(axis),
            reference_cells: 1.0,
            is_fixed: false,
        }
    }))
}
