//! Fills an image's missing samples from the nearest valid texel.
//!
//! That texel is found exactly, by the feature transform of Felzenszwalb and Huttenlocher (2012): first along each
//! column, and then by the lower envelope of one parabola for each column.

use crate::error::{Error, Result};
use crate::math::squared;

/// Stands for the row of a column's nearest valid texel, if the column has none.
const NO_ROW: u32 = u32::MAX;

/// Replaces each missing sample, and returns how many texels had one. A texel is valid if it has none.
pub(super) fn fill(
    bytes: &mut [u8],
    size: [u32; 2],
    sample_bytes: usize,
    is_missing: impl Fn(&[u8]) -> bool,
) -> Result<u64> {
    if !bytes.chunks_exact(sample_bytes).any(&is_missing) {
        return Ok(0);
    }
    let [width, height] = size.map(|side| side as usize);
    let texel_bytes = bytes.len() / (width * height);
    let texels = bytes.chunks_exact(texel_bytes).enumerate();
    let mut rows = Vec::from_iter(texels.map(|(index, texel)| {
        if texel.chunks_exact(sample_bytes).any(&is_missing) {
            NO_ROW
        } else {
            (index / width) as u32
        }
    }));
    let missing = rows.iter().filter(|&&row| row == NO_ROW).count();
    if missing == rows.len() {
        return Err(Error::unreadable("all its samples are missing or not finite"));
    }

    spread_along_columns(&mut rows, width);
    for (y, rows) in rows.chunks(width).enumerate() {
        for (x, column) in nearest_columns(rows, y).enumerate() {
            let (from, to) = (rows[column] as usize * width + column, y * width + x);
            for offset in (0..texel_bytes).step_by(sample_bytes) {
                let (from, to) = (from * texel_bytes + offset, to * texel_bytes + offset);
                if is_missing(&bytes[to..to + sample_bytes]) {
                    bytes.copy_within(from..from + sample_bytes, to);
                }
            }
        }
    }
    Ok(missing as u64)
}

/// Gives each texel the row of the nearest valid texel in its column. `rows` starts with each valid texel's own.
fn spread_along_columns(rows: &mut [u32], width: usize) {
    for index in width..rows.len() {
        if rows[index] == NO_ROW {
            rows[index] = rows[index - width];
        }
    }
    for index in (0..rows.len() - width).rev() {
        let (y, below) = ((index / width) as u32, rows[index + width]);
        if below.abs_diff(y) < rows[index].abs_diff(y) {
            rows[index] = below;
        }
    }
}

/// For each texel of row `y`, the column whose nearest valid texel is the nearest of all.
fn nearest_columns(rows: &[u32], y: usize) -> impl Iterator<Item = usize> {
    let apex = |column: usize| squared(column as f64) + squared(f64::from(rows[column]) - y as f64);
    // The columns on the envelope, each with the x from which it is the nearest.
    let mut envelope: Vec<(usize, f64)> = Vec::new();
    for column in (0..rows.len()).filter(|&column| rows[column] != NO_ROW) {
        let crossing =
            |earlier: usize| (apex(column) - apex(earlier)) / (2 * (column - earlier)) as f64;
        while envelope.pop_if(|&mut (earlier, start)| crossing(earlier) <= start).is_some() {}
        envelope
            .push((column, envelope.last().map_or(f64::MIN, |&(earlier, _)| crossing(earlier))));
    }
    (0..rows.len())
        .map(move |x| envelope[envelope.partition_point(|&(_, start)| start <= x as f64) - 1].0)
}
