//! What each function means, in f64 and with its derivatives.
//!
//! The reference and constant folding both use these definitions. The engines have their own code.

use super::curve;
use super::dual::Dual;
use super::function::Function;
use super::random::random;
use crate::recipe::limits;

/// The largest f32 that is within [`limits::VALUE`].
pub const LARGEST: f64 = (limits::VALUE as f32).next_down() as f64;

/// Clamps a number to `-LARGEST..=LARGEST`, and flushes it to zero if it is NaN or too small for a normal
/// f32.
pub(crate) fn clamped(number: f64) -> f64 {
    let is_normal = number.abs() >= f64::from(f32::MIN_POSITIVE);
    if is_normal { number.clamp(-LARGEST, LARGEST) } else { 0.0 }
}

/// The sign of a negative base raised to `exponent`: 1 if the exponent is even, and -1 if it is odd. Any
/// other exponent has no real result, and gives 0.
pub(crate) fn sign_of_power(exponent: f64) -> f64 {
    match (exponent % 2.0).abs() {
        0.0 => 1.0,
        1.0 => -1.0,
        _ => 0.0,
    }
}

/// The clamped quotient `a / b`, or 0 if `b` is zero or too small for a normal f32.
fn ratio(a: f64, b: f64) -> f64 {
    if clamped(b) == 0.0 { 0.0 } else { clamped(a / b) }
}

fn power(base: f64, exponent: f64, sign_if_negative: f64) -> f64 {
    if base == 0.0 {
        return f64::from(exponent == 0.0);
    }
    clamped(libm::pow(base.abs(), exponent)) * if base < 0.0 { sign_if_negative } else { 1.0 }
}

fn logarithm(number: f64) -> f64 {
    if number > 0.0 { libm::log(number) } else { 0.0 }
}

impl<const D: usize> Dual<D> {
    pub(crate) fn clamped(self) -> Self {
        Self { value: clamped(self.value), derivative: self.derivative.map(clamped) }
    }

    /// The chain rule for a function of two numbers, from its value and its partial derivatives.
    fn of_two(value: f64, (a, along_a): (Self, f64), (b, along_b): (Self, f64)) -> Self {
        Self { value, ..a * clamped(along_a) + b * clamped(along_b) }
    }

    fn divided_by(self, divisor: Self) -> Self {
        let quotient = ratio(self.value, divisor.value);
        let [along_self, along_divisor] = [1.0, -quotient].map(|top| ratio(top, divisor.value));
        Self::of_two(quotient, (self, along_self), (divisor, along_divisor))
    }

    fn min(self, other: Self) -> Self {
        if other.value < self.value { other } else { self }
    }

    fn max(self, other: Self) -> Self {
        if self.value < other.value { other } else { self }
    }

    fn saturated(self) -> Self {
        self.clamp(0.0, 1.0)
    }

    fn hypot(self, other: Self) -> Self {
        let length = libm::hypot(self.value, other.value);
        Self::of_two(length, (self, ratio(self.value, length)), (other, ratio(other.value, length)))
    }

    fn pow(self, exponent: Self, sign_if_negative: f64) -> Self {
        let value = power(self.value, exponent.value, sign_if_negative);
        let along_base =
            exponent.value * power(self.value, exponent.value - 1.0, -sign_if_negative);
        Self::of_two(value, (self, along_base), (exponent, value * logarithm(self.value)))
    }

    /// How far the smooth minimum lies below the minimum, after Inigo Quilez's quadratic form.
    fn fillet(self, other: Self, radius: Self) -> Self {
        let share = (radius - (self - other).abs()).max(Self::flat(0.0)).divided_by(radius);
        share * share * radius * 0.25
    }
}

type Round<'a, const D: usize> = &'a mut dyn FnMut(Dual<D>) -> Dual<D>;

impl Function {
    /// Evaluates the function. There must be as many `arguments` as it takes.
    pub(crate) fn apply<const D: usize>(self, arguments: &[Dual<D>]) -> Dual<D> {
        self.apply_rounding(arguments, &mut |exact| exact)
    }

    /// Like `apply`, but calls `round` on those intermediate results whose rounding errors cannot be
    /// modelled as errors in the arguments.
    pub(crate) fn apply_rounding<const D: usize>(
        self,
        arguments: &[Dual<D>],
        round: Round<'_, D>,
    ) -> Dual<D> {
        let [a, b, c, d, e] =
            std::array::from_fn(|index| arguments.get(index).copied().unwrap_or(Dual::flat(0.0)));
        let reduced =
            |pair: fn(Dual<D>, Dual<D>) -> Dual<D>| arguments[1..].iter().copied().fold(a, pair);
        let (one, v) = (Dual::flat(1.0), a.value);
        match self {
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide => a.divided_by(b),
            Self::Negate => a * -1.0,
            Self::Abs => a.abs(),
            Self::Floor => Dual::flat(v.floor()),
            Self::Fract => a + -v.floor(),
            Self::Mod if b.value == 0.0 => Dual::flat(0.0),
            Self::Mod => {
                let rest = (v * b.value.signum()).rem_euclid(b.value) * b.value.signum();
                Dual::of_two(rest, (a, 1.0), (b, -ratio(v, b.value).floor()))
            }
            Self::Sqrt => a.then(v.max(0.0).sqrt(), ratio(0.5, v.max(0.0).sqrt())),
            Self::Pow => a.pow(b, 0.0),
            Self::PowOfConstant => a.pow(b, sign_of_power(b.value)),
            Self::Exp => {
                let power = libm::exp(v);
                a.then(power, clamped(power))
            }
            Self::Log => a.then(logarithm(v), ratio(1.0, v.max(0.0))),
            Self::Sin => {
                let (sine, cosine) = libm::sincos(v);
                a.then(sine, cosine)
            }
            Self::Cos => {
                let (sine, cosine) = libm::sincos(v);
                a.then(cosine, -sine)
            }
            Self::Atan2 => {
                let length = libm::hypot(v, b.value);
                let [along_y, along_x] = [b.value, -v].map(|top| ratio(ratio(top, length), length));
                // `clamped` turns -0 into +0, so the angle of the negative x axis is always pi.
                Dual::of_two(libm::atan2(clamped(v), clamped(b.value)), (a, along_y), (b, along_x))
            }
            Self::Min => reduced(Dual::min),
            Self::Max => reduced(Dual::max),
            Self::Length => reduced(Dual::hypot),
            Self::Clamp => a.max(b).min(c),
            Self::Mix => a * (one - c) + b * c,
            Self::Step => Dual::flat(f64::from(b.value >= v)),
            Self::Smoothstep if clamped(b.value - v) == 0.0 => Dual::flat(f64::from(c.value >= v)),
            Self::Smoothstep => {
                let along = (c - a).divided_by(b - a).saturated();
                along * along * (along * -2.0 + 3.0)
            }
            Self::Remap => d + round(a - b).divided_by(round(c - b)) * round(e - d),
            Self::Smin => a.min(b) - a.fillet(b, c),
            Self::Smax => a.max(b) + a.fillet(b, c),
            Self::RampWeight if c.value >= b.value => one,
            Self::RampWeight => {
                (c - a).divided_by((b - a).max(Dual::flat(0.0))).max(Dual::flat(0.0))
            }
            Self::Random => {
                Dual::flat(random([a, b, c].map(|along| clamped(along.value)), d.value))
            }
            Self::Curve => on_curve(a, &arguments[1..]),
            Self::Terrace => terraced(a, b, c.saturated(), round),
        }
        .clamped()
    }
}

fn on_curve<const D: usize>(v: Dual<D>, numbers: &[Dual<D>]) -> Dual<D> {
    let points: Vec<[f64; 2]> =
        numbers.as_chunks().0.iter().map(|point| point.map(|part| part.value)).collect();
    let passed = points.partition_point(|point| point[0] <= v.value);
    if passed == 0 || passed == points.len() {
        return Dual::flat(points[passed.saturating_sub(1)][1]);
    }
    let piece = curve::piece(&points, passed - 1);
    let along = (v + -piece.start) * piece.inverse_width;
    piece.coefficients.iter().rfold(Dual::flat(0.0), |sum, &coefficient| sum * along + coefficient)
}

/// Evaluates `terrace`. The fraction `sharpness` of each step is a flat tread, the rest is a straight
/// riser, and a fillet rounds the corner between them.
fn terraced<const D: usize>(
    v: Dual<D>,
    steps: Dual<D>,
    sharpness: Dual<D>,
    round: Round<'_, D>,
) -> Dual<D> {
    let (zero, per_unit) = (Dual::flat(0.0), steps * 0.5);
    let in_steps = round(v * per_unit);
    let tread = (in_steps.value + 0.5).floor();
    let from_tread = in_steps + -tread;
    let riser = Dual::flat(1.0) - sharpness;
    let up_riser = from_tread.abs() - round(sharpness * 0.5);
    let rise = up_riser.max(zero) + up_riser.fillet(zero, sharpness.min(riser) * 0.5);
    let share = round(rise).divided_by(riser);
    round(share * if from_tread.value < 0.0 { -1.0 } else { 1.0 } + tread).divided_by(per_unit)
}
