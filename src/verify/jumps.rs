//! The rule for outputs that jump: cell values, terraces, thresholds, and the slopes of creases.
//!
//! Within rounding of a jump, a device may land on either side. So a texel that misses is excused
//! if the reference itself reaches that value when it is nudged by no more than the tolerance.

use super::tolerance::{BASE, Errors};
use crate::recipe::{Fade, Recipe};
use crate::reference::Nudge;

/// The error of an unwarped position in an octave, in its cells.
const LATTICE_ERROR: f64 = BASE / 2.0;

/// Nudges in every direction, by as much as the recipe's errors allow.
pub(super) fn nudges(recipe: &Recipe, errors: &[Errors]) -> Vec<Nudge> {
    let dims = recipe.fields.iter().map(|field| field.dims).max().unwrap_or(1) as u32;
    let position = errors.iter().map(|errors| errors.position).fold(0.0, f64::max);
    let sum = errors.iter().map(|errors| errors.sum).fold(0.0, f64::max);
    let warp_creases =
        recipe.fields.iter().any(|field| field.warp.is_some() && field.fade == Fade::Linear);

    let mut nudges: Vec<Nudge> = [-sum, sum].map(|sum| Nudge { sum, ..Nudge::default() }).into();
    for number in 0..3u32.pow(dims) {
        let direction: [f64; 4] =
            [1, 3, 9, 27].map(|place| [0.0, 1.0, -1.0][(number / place % 3) as usize]);
        let lattice = direction.map(|sign| sign * LATTICE_ERROR);
        let moved =
            Nudge { lattice, warped: direction.map(|sign| sign * position), ..Nudge::default() };
        nudges.extend([-BASE, 0.0, BASE].map(|octave| Nudge { octave: octave / 2.0, ..moved }));
        if warp_creases {
            nudges.push(Nudge { warp_lattice: lattice, ..moved });
        }
    }
    nudges
}
