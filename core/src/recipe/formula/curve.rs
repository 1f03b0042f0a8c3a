//! The monotone cubic of `curve`, which never overshoots its points.
//!
//! Its tangents are those of PCHIP: Fritsch and Butland, "A Method for Constructing Local Monotone
//! Piecewise Cubic Interpolants" (1984), with the ends of Moler's "Numerical Computing with MATLAB".

use super::definition::clamped;

/// The curve from one point to the next.
pub(crate) struct Piece {
    pub(crate) start: f64,
    pub(crate) inverse_width: f64,
    /// The cubic's coefficients for the powers 0 to 3 of `(v - start) * inverse_width`.
    pub(crate) coefficients: [f64; 4],
}

/// The piece that begins at point `index`. There must be at least two points, in order of increasing x.
pub(crate) fn piece(points: &[[f64; 2]], index: usize) -> Piece {
    let ([start, low], [end, high]) = (points[index], points[index + 1]);
    let [first, last] = [index, index + 1].map(|point| tangent(points, point) * (end - start));
    let rise = high - low;
    Piece {
        start,
        inverse_width: clamped((end - start).recip()),
        coefficients: [low, first, 3.0 * rise - 2.0 * first - last, first + last - 2.0 * rise]
            .map(clamped),
    }
}

fn tangent(points: &[[f64; 2]], index: usize) -> f64 {
    // The width and the slope of the chord that begins at a point.
    let chord = |from: usize| {
        let width = points[from + 1][0] - points[from][0];
        (width, (points[from + 1][1] - points[from][1]) / width)
    };
    let at_end = |(width, slope): (f64, f64), (next_width, next_slope): (f64, f64)| {
        let parabola = slope + (slope - next_slope) * width / (width + next_width);
        parabola.clamp((3.0 * slope).min(0.0), (3.0 * slope).max(0.0))
    };
    let last = points.len() - 1;
    match index {
        _ if last == 1 => chord(0).1,
        0 => at_end(chord(0), chord(1)),
        _ if index == last => at_end(chord(last - 1), chord(last - 2)),
        _ => {
            let ((left, before), (right, after)) = (chord(index - 1), chord(index));
            let weights = [left + 2.0 * right, 2.0 * left + right];
            let harmonic = (weights[0] + weights[1]) / (weights[0] / before + weights[1] / after);
            if before * after > 0.0 { harmonic } else { 0.0 }
        }
    }
}
