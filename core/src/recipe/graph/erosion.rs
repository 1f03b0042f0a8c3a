//! Builds the nodes of an erosion layer. Its gullies are carved point by point, so that chunks join and tiles
//! repeat.
//!
//! The idea is Clay John's (2018), as Felix Westin (2023) and Rune Skovbo Johansen (2026) developed it. Each
//! octave lays stripes that run down the slope. The walls of those gullies add to the slope that steers the
//! next octave, so finer gullies branch off. Where there is no slope to follow, an octave keeps the level of
//! the one before, so crests and valley floors stay unbroken.
//!
//! Everything here is measured against the ground's own rise, so erosion needs no unit of height and
//! leaves level ground alone. Stored recipes depend on every constant.

use std::f64::consts::TAU;

use super::{GraphBuilder, Node, NodeId, Wave};
use crate::error::{Error, Result, require};
use crate::recipe::Function::{
    Abs, Add, Atan2, Clamp, Divide, Length, Min, Mix, Multiply, Subtract,
};
use crate::recipe::settings::rules::between;
use crate::recipe::{Axis, Basis, Field, Normalize, Octave, Settings, Shape, Window};

const DEFAULT_CELLS: f64 = 10.0;
const DEFAULT_OCTAVES: u32 = 5;
/// The ground is sampled this many cells to each side, so that detail finer than a gully does not steer it.
const REACH: f64 = 0.2;
/// The weight of the ground's curvature, relative to its slope.
const BEND: f64 = 1.5;
/// The height of the first octave's stripes at strength 1, as a share of the ground's rise.
const DEPTH: f64 = 0.64;
/// The slope that the first octave's walls add at strength 1, as a share of the ground's.
const STEERING: f64 = 0.56;
/// Blended stripes partly cancel, so they are renormalised. Those that are fainter than this stay faint.
const FAINTEST: f64 = 0.3;
/// How quickly a gully's wall reaches its full slope.
const WALL: f64 = 8.0;
/// How quickly the next octave fades in on a wall, with the distance from a crest or a gully's floor.
const ONSET: f64 = 1.3;

/// The resolved settings of a layer that erodes.
#[derive(Clone, Debug, PartialEq)]
pub struct Erosion {
    /// The cells and the octaves of the gullies.
    field: Field,
    strength: f64,
}

impl Erosion {
    /// Reads the erosion from `settings`, and writes the defaults that it used back into them.
    pub fn resolve(settings: &mut Settings, window: &Window) -> Result<Self> {
        let reason = "it is for flat images, and not for a volume or a sphere; make this layer a ridged noise, or a formula of what it erodes";
        require(window.time_axis() == 2, "erode", reason)?;
        let strength = settings.strength.get_or_insert(1.0.into()).number().unwrap_or(1.0);
        between(0.0, 100.0)(&strength).map_err(|reason| Error::invalid("strength", reason))?;
        if settings.scale.is_none() && settings.frequency.is_none() {
            settings.cells.get_or_insert(DEFAULT_CELLS.into());
        }
        settings.octaves.get_or_insert(DEFAULT_OCTAVES);
        settings.dims = Some(2);
        Ok(Self { field: Field::resolve(settings, window)?, strength })
    }

    /// The field of one octave's stripes. Each octave needs its own field, because its direction depends on
    /// the octaves before it.
    fn stripes(&self, number: u32, octave: &Octave) -> Field {
        let mut axes = self.field.axes;
        for (axis, along) in axes[..2].iter_mut().zip(octave.axes) {
            *axis = axis.with_frequency(along.frequency);
            axis.extent = along.period.map_or(axis.extent, f64::from);
        }
        axes[2] = Axis { tiled: true, ..Axis::fixed(0.0, 1, 1.0) };
        Field {
            basis: Basis::Stripes,
            dims: 3,
            axes,
            number,
            octaves: 1,
            normalize: Normalize::Amplitude,
            shape: Shape::None,
            invert: false,
            ..self.field.clone()
        }
    }
}

/// The state that one octave of erosion passes to the next.
struct Carving {
    /// The gradient that steers the stripes, along x and y. It points uphill.
    slope: [NodeId; 2],
    /// The height of the carving, from -1 in a gully to 1 on a crest.
    level: NodeId,
    /// The weight with which the next octave is blended into `level`. It is 0 where there is no slope.
    share: NodeId,
}

impl GraphBuilder<'_> {
    pub(super) fn eroded(&mut self, ground: NodeId, erosion: &Erosion, layer: &str) -> NodeId {
        let (field, octaves) = (&erosion.field, erosion.field.main_octaves());
        let reach =
            [0, 1].map(|axis| REACH / (field.axes[axis].extent * octaves[0].axes[axis].frequency));
        let (rise, mut carving) = self.sample_ground(ground, reach);
        let (mut sum, mut weight, mut steering) =
            (self.number(-0.5), 1.0, STEERING * erosion.strength);
        for (number, octave) in (0..).zip(&octaves) {
            let stripes = self.field(erosion.stripes(number, octave), Some(layer));
            carving = self.carve_octave(&carving, stripes, steering);
            let term = self.times(carving.level, weight);
            sum = self.call(Add, &[sum, term]);
            (weight, steering) = (weight * field.gain, steering * field.gain * field.lacunarity);
        }
        let depth = self.times(rise, DEPTH * erosion.strength);
        let change = self.call(Multiply, &[depth, sum]);
        self.call(Add, &[ground, change])
    }

    /// Samples the ground `reach` away on all four sides. Returns its rise, which combines slope and
    /// curvature, and the state that the first octave starts from.
    fn sample_ground(&mut self, ground: NodeId, reach: [f64; 2]) -> (NodeId, Carving) {
        let mut bend = self.number(0.0);
        let slope = [0, 1].map(|axis| {
            let [ahead, behind] = [reach[axis], -reach[axis]].map(|distance| {
                let mut by = [None; 3];
                by[axis] = Some(self.number(distance));
                let there = self.warp(ground, by, [0; 3]);
                let rise = self.call(Subtract, &[there, ground]);
                bend = self.call(Subtract, &[bend, rise]);
                rise
            });
            let difference = self.call(Subtract, &[ahead, behind]);
            self.times(difference, 0.5)
        });
        let (steepness, bend) = (self.call(Length, &slope), self.times(bend, BEND));
        let rise = self.call(Length, &[steepness, bend]);
        let [x, y, level, share] =
            [slope[0], slope[1], bend, steepness].map(|part| self.call(Divide, &[part, rise]));
        (rise, Carving { slope: [x, y], level, share })
    }

    fn carve_octave(&mut self, before: &Carving, field: usize, steering: f64) -> Carving {
        let Carving { slope: [x, y], level, share } = *before;
        let angle = self.call(Atan2, &[y, x]);
        let turn = self.times(angle, 1.0 / TAU);
        let [cosine, sine] =
            [Wave::Cosine, Wave::Sine].map(|wave| self.add(Node::Stripes { field, turn, wave }));
        let faintest = self.number(FAINTEST);
        let height = self.call(Length, &[cosine, sine, faintest]);
        let [cosine, sine] = [cosine, sine].map(|wave| self.call(Divide, &[wave, height]));

        // The walls slope sideways, at a right angle to the gradient that the stripes follow.
        let wall = self.times(sine, WALL);
        let wall = self.with_numbers(Clamp, wall, &[-1.0, 1.0]);
        let (weight, steepness) = (self.times(share, steering), self.call(Length, &[x, y]));
        let wall = self.call(Multiply, &[wall, weight]);
        let wall = self.call(Divide, &[wall, steepness]);
        let [along_x, along_y] = [y, x].map(|across| self.call(Multiply, &[wall, across]));

        let onset = self.call(Abs, &[sine]);
        let onset = self.times(onset, ONSET);
        let onset = self.with_numbers(Min, onset, &[1.0]);
        let shares = [share, onset].map(|share| self.eased(share));
        Carving {
            slope: [self.call(Add, &[x, along_x]), self.call(Subtract, &[y, along_y])],
            level: self.call(Mix, &[level, cosine, share]),
            share: self.call(Multiply, &shares),
        }
    }

    /// The ease-out curve `v (2 - v)`. It is steep at 0, which keeps crests sharp, and flat at 1.
    fn eased(&mut self, v: NodeId) -> NodeId {
        let two = self.number(2.0);
        let rest = self.call(Subtract, &[two, v]);
        self.call(Multiply, &[v, rest])
    }
}
