//! Mip chains, filtered as the rows stream past.
//!
//! Each texel of a level is the mean of exactly the area that it covers in the level above, also
//! where a side is odd. No texel reaches over an edge, so a texture that tiles still does.

use super::sheet::Sheet;
use crate::error::Result;
use crate::recipe::Mapping;

/// Takes a level's number and its next row.
pub(crate) type LevelSink<'a> = dyn FnMut(usize, &[f32]) -> Result<()> + 'a;

impl Sheet {
    /// The width, height and depth of each level, largest first.
    pub(crate) fn levels(&self) -> Vec<[u32; 3]> {
        let halved = |size: &[u32; 3]| {
            (self.has_mips() && *size != [1; 3]).then(|| size.map(|side| (side / 2).max(1)))
        };
        std::iter::successors(Some([self.width, self.height, self.depth.unwrap_or(1)]), halved)
            .collect()
    }

    pub(crate) fn level_bytes(&self, size: [u32; 3]) -> u64 {
        size.into_iter().map(u64::from).product::<u64>() * self.layout.texel_bytes() as u64
    }

    /// What a mean must be multiplied by before it is stored: normals are kept at unit length.
    pub(crate) fn mip_scale(&self, texel: &[f32]) -> f32 {
        match self.recipe.mapping {
            Mapping::Normal(_) => {
                texel[..3].iter().map(|part| part * part).sum::<f32>().sqrt().max(1e-20).recip()
            }
            _ => 1.0,
        }
    }
}

/// Takes `from` vectors one by one, and gives `to` means of them.
struct Shrink {
    from: u64,
    to: u64,
    seen: u64,
    sum: Vec<f32>,
    mean: Vec<f32>,
}

impl Shrink {
    fn new(from: u32, to: u32) -> Self {
        Self { from: from.into(), to: to.into(), seen: 0, sum: Vec::new(), mean: Vec::new() }
    }

    fn push(&mut self, vector: &[f32]) -> Option<&[f32]> {
        // In units of 1 / (from * to), a vector is `to` long and a mean is `from` long.
        let room = self.from - self.seen * self.to % self.from;
        let inside = room.min(self.to);
        let share = |length: u64| length as f32 / self.from as f32;
        let (inside_share, outside_share) = (share(inside), share(self.to - inside));
        self.seen = (self.seen + 1) % self.from;
        self.sum.resize(vector.len(), 0.0);
        self.sum.iter_mut().zip(vector).for_each(|(sum, value)| *sum += inside_share * value);
        if room > self.to {
            return None;
        }
        std::mem::swap(&mut self.sum, &mut self.mean);
        self.sum.clear();
        self.sum.extend(vector.iter().map(|value| outside_share * value));
        Some(&self.mean)
    }
}

/// Makes one level from the one above.
struct Step {
    along: [Shrink; 3],
    row: Vec<f32>,
    /// A volume's slice, until it is complete.
    slice: Vec<f32>,
}

/// Makes all lower levels from the rows of the largest.
pub(crate) struct Chain {
    steps: Vec<Step>,
    channels: usize,
}

impl Chain {
    pub(crate) fn new(sheet: &Sheet) -> Self {
        let step = |pair: &[[u32; 3]]| Step {
            along: std::array::from_fn(|axis| Shrink::new(pair[0][axis], pair[1][axis])),
            row: Vec::new(),
            slice: Vec::new(),
        };
        Self {
            steps: sheet.levels().windows(2).map(step).collect(),
            channels: sheet.layout.channels,
        }
    }

    /// Takes the next row of level 0. The sink gets it, and every row of a lower level that it completes.
    pub(crate) fn push(&mut self, row: &[f32], sink: &mut LevelSink<'_>) -> Result<()> {
        descend(&mut self.steps, 0, self.channels, row, sink)
    }
}

fn descend(
    steps: &mut [Step],
    level: usize,
    channels: usize,
    row: &[f32],
    sink: &mut LevelSink<'_>,
) -> Result<()> {
    sink(level, row)?;
    let Some((Step { along: [x, y, z], row: narrow, slice }, lower)) = steps.split_first_mut()
    else {
        return Ok(());
    };
    let Some(mean) = y.push(row) else { return Ok(()) };
    narrow.clear();
    for texel in mean.chunks(channels) {
        narrow.extend(x.push(texel).unwrap_or_default());
    }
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
