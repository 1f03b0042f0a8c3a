//! Builds mip chains from a stream of rows, without keeping level 0 in memory.
//!
//! The filter is an exact box: each texel is the mean of the area that it covers in the next larger level,
//! even where a side is odd. No texel reaches over an edge, so a texture that tiles still does.

use fearless_simd::Level;

use crate::cpu::vectorized;
use crate::error::Result;
use crate::files::Sheet;

/// A callback that receives a mip level's number and the next row of that level.
pub(crate) type LevelSink<'a> = dyn FnMut(usize, &[f32]) -> Result<()> + 'a;

/// A streaming box filter along y or z. It takes `from` rows or slices one by one, and gives `to` means.
struct Shrink {
    from: u64,
    to: u64,
    seen: u64,
    /// Whether `sum` already holds a part of the next mean.
    is_begun: bool,
    sum: Vec<f32>,
    mean: Vec<f32>,
}

impl Shrink {
    fn new(from: u32, to: u32) -> Self {
        Self {
            from: from.into(),
            to: to.into(),
            seen: 0,
            is_begun: false,
            sum: Vec::new(),
            mean: Vec::new(),
        }
    }

    /// Adds the next row or slice, and returns a mean if that completes one.
    fn push(&mut self, vector: &[f32]) -> Option<&[f32]> {
        // In units of 1 / (from * to) of the axis, an input is `to` long and a mean is `from` long.
        let room = self.from - self.seen * self.to % self.from;
        let inside = room.min(self.to);
        let share = |length: u64| length as f32 / self.from as f32;
        let (inside_share, outside_share) = (share(inside), share(self.to - inside));
        self.seen = (self.seen + 1) % self.from;
        self.sum.resize(vector.len(), 0.0);
        let (sum, before) = (&mut self.sum[..], if self.is_begun { 1.0 } else { 0.0 });
        vectorized!(Level::new(), _simd => for (sum, value) in sum.iter_mut().zip(vector) {
            *sum = before * *sum + inside_share * value;
        });
        self.is_begun = inside < self.to || room > self.to;
        if room > self.to {
            return None;
        }
        std::mem::swap(&mut self.sum, &mut self.mean);
        if self.is_begun {
            self.sum.clear();
            self.sum.extend(vector.iter().map(|value| outside_share * value));
        }
        Some(&self.mean)
    }
}

/// Box-filters a row of texels with `N` channels along x, into the next level's row, `narrow`.
#[inline(always)]
fn halve<const N: usize>(row: &[f32], narrow: &mut [f32]) {
    let (row, narrow) = (row.as_chunks::<N>().0, narrow.as_chunks_mut::<N>().0);
    let (from, to) = (row.len() as f32, narrow.len() as f32);
    if row.len() == 1 {
        narrow.copy_from_slice(row);
    } else if row.len().is_multiple_of(2) {
        for (mean, [left, right]) in narrow.iter_mut().zip(row.as_chunks().0) {
            *mean = std::array::from_fn(|channel| 0.5 * left[channel] + 0.5 * right[channel]);
        }
    } else {
        for ((index, mean), three) in (0..).zip(narrow).zip(row.windows(3).step_by(2)) {
            let shares = [to - index as f32, to, index as f32 + 1.0].map(|length| length / from);
            *mean = std::array::from_fn(|channel| {
                (0..3).map(|part| shares[part] * three[part][channel]).sum()
            });
        }
    }
}

/// Makes one mip level from the next larger one.
struct Downsampler {
    /// The filters along y and z.
    along: [Shrink; 2],
    row: Vec<f32>,
    /// The rows so far of a volume's current slice, filtered along x and y but not yet along z.
    slice: Vec<f32>,
}

/// A mip chain's generator, which makes all smaller levels from the rows of level 0.
pub(crate) struct Chain {
    steps: Vec<Downsampler>,
    channels: usize,
}

impl Chain {
    pub(crate) fn new(sheet: &Sheet) -> Self {
        let step = |pair: &[[u32; 3]]| Downsampler {
            along: [1, 2].map(|axis| Shrink::new(pair[0][axis], pair[1][axis])),
            row: vec![0.0; pair[1][0] as usize * sheet.layout.channels],
            slice: Vec::new(),
        };
        Self {
            steps: sheet.mip_sizes().windows(2).map(step).collect(),
            channels: sheet.layout.channels,
        }
    }

    /// Takes the next row of level 0, and passes `sink` each row of a smaller level that this completes.
    pub(crate) fn push(&mut self, row: &[f32], sink: &mut LevelSink<'_>) -> Result<()> {
        descend(&mut self.steps, 0, self.channels, row, sink)
    }
}

fn descend(
    steps: &mut [Downsampler],
    level: usize,
    channels: usize,
    row: &[f32],
    sink: &mut LevelSink<'_>,
) -> Result<()> {
    if level > 0 {
        sink(level, row)?;
    }
    let Some((Downsampler { along: [y, z], row: narrow, slice }, lower)) = steps.split_first_mut()
    else {
        return Ok(());
    };
    let Some(mean) = y.push(row) else { return Ok(()) };
    vectorized!(Level::new(), _simd => match channels {
        1 => halve::<1>(mean, narrow),
        2 => halve::<2>(mean, narrow),
        _ => halve::<4>(mean, narrow),
    });
    if z.from == 1 {
        return descend(lower, level + 1, channels, narrow, sink);
    }
    slice.extend(narrow.iter());
    if y.seen == 0 {
        for row in z.push(slice).unwrap_or_default().chunks(narrow.len()) {
            descend(lower, level + 1, channels, row, sink)?;
        }
        slice.clear();
    }
    Ok(())
}
