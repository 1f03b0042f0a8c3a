//! The result of comparing texels with the reference.

use super::heat_map::HeatMap;
use crate::error::{Message, Result, message, setting};
use crate::internals::*;
use crate::recipe::{Recipe, named};

named! {
    /// What a comparison shows.
    Verdict {
        /// Every texel is within its bound, and a wrong picture would not have been.
        Pass = "pass",
        /// Every texel is within its bound, but that proves nothing. See [`Doubt`].
        Inconclusive = "inconclusive",
        /// A texel is beyond its bound.
        Fail = "fail",
    }
}

named! {
    /// Why a comparison is inconclusive.
    Doubt {
        /// The recipe magnifies rounding until it hides the picture.
        Chaotic = "chaotic",
        /// The values are hardly larger than the least bound.
        Faint = "faint",
        /// Nearly all of the picture lies right on a formula's jumps, where either side is right.
        OnJumps = "on-jumps",
        /// Rounding can set the extremes that `minmax` stretches between, so any picture could be right.
        Extremes = "extremes",
    }
}

impl Doubt {
    /// One line that gives the reason, and every fix. [`Comparison::explanation`] gives only those
    /// that fit the recipe.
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
        }
    }
}

/// What a recipe has that could be made gentler.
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

/// The wrong texel that is furthest from the reference, or the right one if none is wrong.
#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct WorstTexel {
    /// The texel's indices along x, y, z and w. For a list of points, x is the point's number.
    pub texel: [u32; 4],
    /// The channel that has the error.
    pub channel: usize,
    /// What the reference gives.
    pub expected: f64,
    /// What was found.
    pub found: f64,
}

/// How some texels compare with the reference. Errors are what is left after quantisation.
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct Comparison {
    /// What it shows.
    pub verdict: Verdict,
    /// Why it is inconclusive, if it is.
    pub doubt: Option<Doubt>,
    /// The texels that were compared.
    pub texels: u64,
    /// How many texels are beyond their bound, or are not a number.
    pub mismatches: u64,
    /// How many texels differ only because they lie within rounding of a jump.
    pub at_jumps: u64,
    /// The largest error. It is infinite if a value is not a number.
    pub max_error: f64,
    /// The root of the mean squared error.
    pub rms_error: f64,
    /// The most that any texel may be off, away from a jump. Each is held to a bound of its own,
    /// which is usually far less. It is infinite for a formula, and `null` in JSON then.
    pub tolerance: f64,
    /// The bound of the worst texel.
    pub bound: f64,
    /// The worst texel.
    pub worst: WorstTexel,
    #[serde(skip)]
    pub(super) heat_map: HeatMap,
    #[serde(skip)]
    pub(super) remedies: Remedies,
}

impl Comparison {
    /// Whether the verdict is [`Verdict::Pass`].
    pub fn passed(&self) -> bool {
        self.verdict == Verdict::Pass
    }

    /// If it is inconclusive, one line that gives the reason and the fixes that fit its recipe.
    pub fn explanation(&self) -> Option<String> {
        self.message().map(|message| message.to_string())
    }

    /// Like [`explanation`](Self::explanation), but with the advice as data, for any [`Notation`](crate::Notation).
    pub fn message(&self) -> Option<Message> {
        let doubt = self.doubt?;
        let advice = match doubt {
            Doubt::Chaotic => message!("use {}", self.remedies.advice()),
            Doubt::Faint => return Some(doubt.explanation().into()),
            Doubt::OnJumps => message!("use another {}", setting("size")),
            Doubt::Extremes => {
                message!("use another {}, or clamp the formula", setting("normalize"))
            }
        };
        let (reason, _) = doubt.explanation().split_once("; ")?;
        Some(message!("{}; {}", reason, advice))
    }

    /// A PNG heat map of the error, on a scale that ends at the worst texel's bound. Each pixel
    /// shows the worst of the texels, slices and frames behind it, and white is a mismatch.
    pub fn heat_map_png(&self) -> Result<Vec<u8>> {
        self.heat_map.png(self.bound)
    }
}
