//! Derives a recipe's tolerance, the largest error that any texel may have, from a worst-case analysis.
//!
//! The tolerance is the accuracy that the manual promises. But it multiplies worst cases, so for a rough
//! recipe it is far too wide to judge by, and it only caps each texel's own bound.

use crate::internals::*;
use crate::recipe::{
    Conversion, Fade, Field, Fractal, Mapping, Normalization, Normalize, Octave, Recipe, Shape,
    Stop,
};

/// The promised tolerance for fBM. No derived tolerance or bound is smaller.
pub(super) const BASE: f64 = 2e-6;
/// The promised tolerance for the default recipe with `--warp 1`.
const WARPED: f64 = 2e-5;
/// The sum of weight times frequency over the default octaves: 6 / (2 - 2^-5).
const DEFAULT_ROUGHNESS: f64 = 6.0 / 1.968_75;
/// The slope that is assumed for a steep part of one octave of Perlin noise, per cell.
const SLOPE: f64 = 2.0;
/// The rate at which the slope of one octave of Perlin noise changes, per cell.
const CURVATURE: f64 = 8.0;
/// The error of a displacement, per cell of warp. It is chosen so that the default recipe's tolerance with
/// `--warp 1` comes out as `WARPED`.
const DISPLACEMENT_ERROR: f64 = (WARPED - BASE) / (SLOPE * DEFAULT_ROUGHNESS);

/// A recipe's tolerance, with the rules for when it caps or replaces a texel's own bound.
#[derive(Clone, Copy, Debug)]
pub(super) struct Tolerance {
    widest: f64,
    /// Whether the caller chose `widest`, which then replaces every texel's bound.
    is_chosen: bool,
    has_jumps: bool,
}

impl Tolerance {
    /// The tolerance of a recipe whose worst case is not known.
    pub(super) const UNKNOWN: Self =
        Self { widest: f64::INFINITY, is_chosen: false, has_jumps: true };

    pub(super) fn of(
        recipe: &Recipe,
        conversion: Option<Conversion>,
        normalization: &[Normalization],
    ) -> Self {
        // No worst case is known for a formula, which can divide by a noise.
        if !recipe.graph().is_plain {
            return Self::UNKNOWN;
        }
        let fields = recipe.graph().fields.iter().zip(normalization);
        let errors: Vec<Errors> =
            fields.map(|(field, &normalization)| Errors::of(field, normalization)).collect();
        let widest = match conversion {
            None | Some(Conversion::Unsigned) => worst_case(recipe, &errors),
            // The sRGB curve grows ever steeper beyond white.
            Some(Conversion::Linear { .. } | Conversion::LinearPremultiplied) => f64::INFINITY,
        };
        Self { widest, is_chosen: false, has_jumps: has_jumps(recipe) }
    }

    pub(super) fn replaced_by(self, widest: f64) -> Self {
        Self { widest, is_chosen: true, ..self }
    }

    pub(super) fn widest(&self) -> f64 {
        self.widest
    }

    pub(super) fn is_chosen(&self) -> bool {
        self.is_chosen
    }

    /// The error that is allowed at a texel whose trials gave `bound`.
    ///
    /// The worst case does not cap the bound if the recipe has jumps. The analysis leaves jumps out, and many
    /// small ones spread the trials just as rounding does.
    pub(super) fn at_texel(&self, bound: f64) -> f64 {
        match (self.is_chosen, self.has_jumps) {
            (true, _) => self.widest,
            (false, true) => bound,
            (false, false) => bound.min(self.widest),
        }
    }

    /// Whether trials could show an error of this size to be acceptable. If not, they need not be run.
    pub(super) fn may_excuse(&self, error: f64) -> bool {
        error.is_finite() && (self.has_jumps || error <= self.widest)
    }
}

/// The worst-case errors of one field's value and slope.
#[derive(Clone, Copy, Debug, Default)]
struct Errors {
    value: f64,
    slope: f64,
}

/// The sum over the octaves of `|weight| * frequency^power`.
fn moment(octaves: &[Octave], power: i32) -> f64 {
    octaves.iter().map(|octave| octave.weight.abs() * octave.frequency().powi(power)).sum()
}

/// The error in the slope of a sum of octaves, when the point at which it is evaluated is off by `position`
/// cells.
fn slope_error(octaves: &[Octave], position: f64) -> f64 {
    CURVATURE * (BASE / SLOPE * moment(octaves, 1) + position * moment(octaves, 2))
}

impl Errors {
    fn of(field: &Field, normalization: Normalization) -> Self {
        // Each tier of warp adds its own error, and magnifies that of the tier before. `jacobian`
        // bounds the norm of the warp's Jacobian.
        let strength = field.warp.map_or(0.0, |warp| warp.strength.abs());
        let (mut position, mut jacobian, mut jacobian_error): (f64, f64, f64) = (0.0, 1.0, 0.0);
        for fields in field.warp_octaves() {
            let slope = SLOPE * fields.iter().map(|octaves| moment(octaves, 1)).fold(0.0, f64::max);
            let error =
                fields.iter().map(|octaves| slope_error(octaves, position)).fold(0.0, f64::max);
            jacobian_error = strength * (error * jacobian + slope * jacobian_error);
            jacobian = 1.0 + strength * slope * jacobian;
            position = strength * (DISPLACEMENT_ERROR + slope * position);
        }

        // The basis's slope and curvature as multiples of Perlin noise's, and the steepest slope of the
        // fractal's fold.
        let traits = field.traits();
        let [steep, curved] = if traits.is_patchy { [0.0; 2] } else { traits.roughness };
        let fold = field.fractal.steepest_fold();
        let octaves = field.main_octaves();
        // An octave's error cannot exceed its whole range.
        let of_octave = |octave: &Octave| {
            (traits.rounding * BASE + steep * SLOPE * position * octave.frequency())
                .min(2.0 * traits.bound)
        };
        let sum: f64 = fold
            * octaves.iter().map(|octave| octave.weight.abs() * of_octave(octave)).sum::<f64>();
        // With `minmax`, the device's own extremes have the same error, which doubles the total.
        let gain =
            normalization.gain * if field.normalize == Normalize::MinMax { 2.0 } else { 1.0 };
        let slope = curved * slope_error(&octaves, position) * jacobian
            + steep * SLOPE * moment(&octaves, 1) * jacobian_error;
        // The error of those extremes changes the gain, and so it scales the slopes too.
        let rescaled = if field.normalize == Normalize::MinMax {
            sum * normalization.gain * steep * SLOPE * moment(&octaves, 1) * jacobian
        } else {
            0.0
        };
        Self {
            value: if field.shape.has_steps() { 0.0 } else { sum * gain },
            slope: (slope + rescaled) * fold * normalization.gain,
        }
    }
}

/// The tolerance on every channel, to two significant digits.
fn worst_case(recipe: &Recipe, errors: &[Errors]) -> f64 {
    let worst = |pick: fn(&Errors) -> f64| errors.iter().map(pick).fold(0.0, f64::max);
    let tolerance = match (recipe.mapping(), recipe.mapping().factors()) {
        (_, Some(factors)) => {
            worst(|errors| errors.slope)
                * factors.iter().map(|factor| factor.abs()).fold(0.0, f64::max)
        }
        (Mapping::Ramp(ramp), _) => {
            let rise = |pair: &[Stop]| {
                let change = pair[0]
                    .colour()
                    .into_iter()
                    .zip(pair[1].colour())
                    .map(|(a, b)| (a - b).abs())
                    .fold(0.0, f64::max);
                change / (pair[1].value - pair[0].value)
            };
            worst(|errors| errors.value).max(BASE)
                * ramp.stops().windows(2).map(rise).fold(0.0, f64::max)
        }
        _ => worst(|errors| errors.value),
    };
    format!("{:.1e}", tolerance.max(BASE)).parse().unwrap_or(BASE)
}

/// Whether the output can have discontinuities.
fn has_jumps(recipe: &Recipe) -> bool {
    let has_creases = |field: &Field| {
        let smooth = field.fractal == Fractal::Fbm
            && field.fade != Fade::Linear
            && field.shape == Shape::None;
        !smooth || field.traits().has_creases
    };
    let derived = recipe.mapping().factors().is_some();
    recipe.graph().fields.iter().any(|field| field.is_stepped() || derived && has_creases(field))
}
