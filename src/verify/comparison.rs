//! The result of comparing texels with the reference.

use super::heat_map::HeatMap;
use crate::error::{Message, Result, message, setting};
use crate::internals::*;
use crate::recipe::{Recipe, named};
use crate::reference::RiverCheck;

named! {
    /// The conclusion of a comparison with the reference.
    Verdict {
        /// Every texel is within its bound, and the bounds are tight enough to catch a wrong picture.
        Pass = "pass",
        /// No texel was found to be wrong, but a wrong picture could have passed too. [`Doubt`] gives the
        /// reason.
        Inconclusive = "inconclusive",
        /// At least one texel is beyond its bound, or the recipe's rivers have a fault.
        Fail = "fail",
    }
}

named! {
    /// Why a comparison is inconclusive.
    Doubt {
        /// The recipe magnifies rounding errors so much that the bounds would admit a wrong picture.
        Chaotic = "chaotic",
        /// The values are so near zero that they are hardly larger than the smallest bound.
        Faint = "faint",
        /// Nearly all of the picture lies exactly on a formula's jumps (discontinuities), where the value
        /// from either side is correct.
        OnJumps = "on-jumps",
        /// Rounding errors can decide the extremes that `minmax` stretches between, so any picture could be
        /// correct.
        Extremes = "extremes",
        /// An image differs from the one that a file was baked with.
        ImageChanged = "image-changed",
    }
}

impl Doubt {
    /// A one-line explanation that gives the reason and every possible fix. [`Comparison::explanation`] gives
    /// only the fixes that apply to the recipe.
    pub fn explanation(self) -> &'static str {
        match self {
            Self::Chaotic => {
                "this recipe magnifies f32's rounding so much that a wrong picture would be within \
                 the bounds too; use a weaker or shallower --warp, fewer --octaves, or a gentler formula"
            }
            Self::Faint => {
                "the values are so near zero that a wrong picture would be within the bounds too; \
                 verify a recipe with larger values"
            }
            Self::OnJumps => {
                "nearly all that varies in this picture lies right on the formula's jumps, where either side is right, so a wrong \
                 picture would be within the bounds too; use another --size"
            }
            Self::Extremes => {
                "the formula has a pole or can be flat, so rounding sets the extremes of minmax and any \
                 picture could be right; use another --normalize, or clamp the formula"
            }
            Self::ImageChanged => {
                "an image has changed since this file was baked, so its texels cannot be checked; \
                 put the old image back, or bake the file again from itself"
            }
        }
    }
}

/// The features of a recipe that magnify rounding errors. They decide which fixes are suggested for
/// `Doubt::Chaotic`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Remedies {
    has_warp: bool,
    has_octaves: bool,
    has_formula: bool,
}

impl Remedies {
    pub(super) fn of(recipe: &Recipe) -> Self {
        let fields = &recipe.graph().fields;
        Self {
            has_warp: fields.iter().any(|field| field.warp.is_some()),
            has_octaves: fields.iter().any(|field| field.octaves > 1),
            has_formula: recipe.graph().has_formulas,
        }
    }

    fn advice(self) -> Message {
        let all = [
            (self.has_warp, message!("a weaker or shallower {}", setting("warp"))),
            (self.has_octaves, message!("fewer {}", setting("octaves"))),
            (self.has_formula, Message::from("a gentler formula")),
        ];
        let fitting = all.into_iter().filter_map(|(fits, remedy)| fits.then_some(remedy));
        let listed = fitting.reduce(|list, next| message!("{}, or {}", list, next));
        listed.unwrap_or_else(|| message!("fewer {}", setting("cells")))
    }
}

/// The mismatched texel with the largest error. If there is no mismatch, it is the texel with the largest
/// error.
#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct WorstTexel {
    /// The texel's indices along x, y, z and w. For a list of points, x is the point's index in the list.
    pub texel: [u32; 4],
    /// The channel that has the error.
    pub channel: usize,
    /// The reference's value.
    pub expected: f64,
    /// The value that the device or the file gave.
    pub found: f64,
}

/// The result of comparing texels with the f64 reference. Every error is what remains after allowing for
/// quantisation.
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct Comparison {
    /// Whether the comparison passed, failed or was inconclusive.
    pub verdict: Verdict,
    /// The reason why the comparison is inconclusive, or `None` for any other verdict.
    pub doubt: Option<Doubt>,
    /// How many texels were compared.
    pub texels: u64,
    /// How many texels are beyond their bound or are not finite.
    pub mismatches: u64,
    /// How many texels differ only because they lie within rounding error of a jump (a discontinuity).
    pub at_jumps: u64,
    /// The largest error. It is infinite if a value is NaN or infinite.
    pub max_error: f64,
    /// The root-mean-square error.
    pub rms_error: f64,
    /// The largest error that any texel may have, away from a jump. Each texel is checked against a bound of
    /// its own, which is usually far smaller. The tolerance is infinite, and `null` in JSON, if no worst case
    /// is known, as for a formula.
    pub tolerance: f64,
    /// The error that the worst texel was allowed.
    pub bound: f64,
    /// The worst texel.
    pub worst: WorstTexel,
    /// What the check of the recipe's rivers found, or `None` if it has none. A fault fails the comparison.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rivers: Option<RiverCheck>,
    #[serde(skip)]
    pub(super) heat_map: HeatMap,
    #[serde(skip)]
    pub(super) remedies: Remedies,
}

impl Comparison {
    pub(super) fn with_rivers(self, rivers: Option<RiverCheck>) -> Self {
        let has_fault = rivers.is_some_and(|check| check != RiverCheck::Sound);
        let (verdict, doubt) =
            if has_fault { (Verdict::Fail, None) } else { (self.verdict, self.doubt) };
        Self { verdict, doubt, rivers, ..self }
    }

    /// Whether the verdict is [`Verdict::Pass`].
    pub fn passed(&self) -> bool {
        self.verdict == Verdict::Pass
    }

    /// For an inconclusive comparison, one line that gives the reason and the fixes that apply to the recipe.
    pub fn explanation(&self) -> Option<String> {
        self.message().map(|message| message.to_string())
    }

    /// Like [`explanation`](Self::explanation), but keeps the advice as data, so that it can be written in
    /// any [`Notation`](crate::Notation).
    pub fn message(&self) -> Option<Message> {
        let doubt = self.doubt?;
        let advice = match doubt {
            Doubt::Chaotic => message!("use {}", self.remedies.advice()),
            Doubt::Faint | Doubt::ImageChanged => return Some(doubt.explanation().into()),
            Doubt::OnJumps => message!("use another {}", setting("size")),
            Doubt::Extremes => {
                message!("use another {}, or clamp the formula", setting("normalize"))
            }
        };
        let (reason, _) = doubt.explanation().split_once("; ")?;
        Some(message!("{}; {}", reason, advice))
    }

    /// Draws the errors as a PNG heat map, whose scale ends at the worst texel's bound. Each pixel shows the
    /// largest error among the texels, slices and frames that it covers. White marks a mismatch.
    pub fn heat_map_png(&self) -> Result<Vec<u8>> {
        self.heat_map.png(self.bound)
    }
}
