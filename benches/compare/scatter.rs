//! The points that noisebake and the other libraries are all timed on.

/// Points that fill a cube of 10,000 texels evenly, each far from the one before.
pub(crate) fn scattered(count: usize) -> impl Iterator<Item = [f64; 3]> {
    let steps: [f64; 3] = [2.0, 3.0, 5.0].map(f64::sqrt);
    (0..count)
        .map(move |number| steps.map(|step| 10_000.0 * ((number as f64 * step).fract() - 0.5)))
}
