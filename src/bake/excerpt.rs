//! Bakes chosen columns, rows, slices and frames, bit-identical to the same texels of a whole bake.
//!
//! An engine gives identical bits for any box of texels. So nearby indices along each axis are merged into
//! spans, the boxes that the spans make are baked, and the requested texels are picked out.

use std::ops::{ControlFlow, Range};

use super::{Baker, BandSource, Levels, Meter, Observer, Progress};
use crate::error::{Error, Result, require};
use crate::internals::*;
use crate::plan::{Bands, Budget, Input, Layout, Plan, Region};
use crate::recipe::{Bits, Recipe};

const AXES: [&str; 4] = ["column", "row", "slice", "frame"];
/// The widest gap between two indices that is quicker to bake than to skip, in texels along each axis. The
/// first entry is for the CPU. The second is for an adapter, where each box costs a dispatch.
const WIDEST_GAPS: [[u32; 4]; 2] = [[31, 7, 0, 0], [1 << 14, 31, 0, 0]];
/// The cost of what is baked between two calls of the observer, in look-ups.
const BATCH_LOOKUPS: u64 = 1 << 27;
/// The limits of a batch, in texels and in boxes. A batch is baked before the requested texels are picked
/// out.
const BATCH_TEXELS: u64 = 1 << 21;
const BATCH_BOXES: usize = 1 << 12;

/// A selection of a bake's texels: every combination of the chosen columns, rows, slices and frames.
///
/// ```
/// use noisebake::{Baker, Device, Excerpt, Recipe};
///
/// let (baker, recipe) = (Baker::new(Device::Cpu)?, Recipe::builder().size(64).build()?);
/// let mut corners = [0.0; 4];
/// baker.bake_excerpt_into(&recipe, Excerpt::new(&[0, 63], &[0, 63]), &mut corners)?;
/// assert_eq!(corners[1], baker.bake(&recipe)?[63]);
/// # Ok::<(), noisebake::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Excerpt<'a> {
    indices: [&'a [u32]; 4],
    levels: Option<&'a Levels>,
    observer: Option<&'a Observer<'a>>,
}

impl std::fmt::Debug for Excerpt<'_> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Excerpt").field("indices", &self.indices).finish_non_exhaustive()
    }
}

impl<'a> Excerpt<'a> {
    /// Selects the given columns and rows of the first slice and frame. Indices count as in [`Baker::bake`],
    /// so from the corner of the crop if there is one. They may come in any order, and more than once.
    pub fn new(columns: &'a [u32], rows: &'a [u32]) -> Self {
        Self { indices: [columns, rows, &[0], &[0]], levels: None, observer: None }
    }

    /// Selects the given slices of a volume, or faces of a cube map.
    #[must_use]
    pub fn slices(mut self, slices: &'a [u32]) -> Self {
        self.indices[2] = slices;
        self
    }

    /// Selects the given frames of an animation.
    #[must_use]
    pub fn frames(mut self, frames: &'a [u32]) -> Self {
        self.indices[3] = frames;
        self
    }

    /// Uses levels from [`Baker::levels`], so that the bake does not measure them again. The bake fails if
    /// they were measured for another recipe.
    #[must_use]
    pub fn levels(self, levels: &'a Levels) -> Self {
        Self { levels: Some(levels), ..self }
    }

    /// Reports progress to `observer`. If it returns `Break`, the bake ends with [`Error::Cancelled`].
    #[must_use]
    pub fn progress(self, observer: &'a dyn Fn(Progress) -> ControlFlow<()>) -> Self {
        Self { observer: Some(observer), ..self }
    }

    /// Checks the indices, and converts them to the window's coordinates by adding the crop's corner. They
    /// are returned in the window's order of axes, in which the frames of a 2D image are the third.
    fn stored(&self, recipe: &Recipe) -> Result<[Vec<u32>; 4]> {
        let order: [usize; 4] =
            if recipe.window().time_axis() == 2 { [0, 1, 3, 2] } else { [0, 1, 2, 3] };
        let whole = Region::of(recipe);
        for (axis, &own) in order.iter().enumerate() {
            if let Some(index) = self.indices[own].iter().find(|&&index| index >= whole.len(axis)) {
                let reason = format!(
                    "there is no {} {index}; the last is {}",
                    AXES[own],
                    whole.len(axis) - 1
                );
                return Err(Error::invalid("size", reason));
            }
        }
        let stored = |axis: usize| {
            self.indices[order[axis]].iter().map(|index| whole.0[axis].start + index).collect()
        };
        Ok(std::array::from_fn(stored))
    }
}

/// Consecutive entries of a list of indices, and the texels that cover them.
#[derive(Clone)]
struct Span {
    entries: Range<usize>,
    texels: Range<u32>,
}

/// Splits a list of indices into spans. A new span starts where an index would leave more than `gap` unused
/// texels, or would make the span cover more than `longest`.
fn spans(indices: &[u32], gap: u32, longest: u32) -> Vec<Span> {
    let mut spans: Vec<Span> = Vec::new();
    for (entry, &index) in indices.iter().enumerate() {
        let grown = |span: &Span| span.texels.start.min(index)..span.texels.end.max(index + 1);
        match spans.last_mut() {
            Some(last)
                if grown(last).len()
                    <= (last.texels.len() + gap as usize + 1).min(longest as usize) =>
            {
                *last = Span { entries: last.entries.start..entry + 1, texels: grown(last) };
            }
            _ => spans.push(Span { entries: entry..entry + 1, texels: index..index + 1 }),
        }
    }
    spans
}

impl Baker {
    /// Bakes an excerpt, with the same bits and the same layout as [`bake`](Self::bake). The length of
    /// `values` must be the excerpt's texels times the recipe's channels.
    pub fn bake_excerpt_into(
        &self,
        recipe: &Recipe,
        excerpt: Excerpt<'_>,
        values: &mut [f32],
    ) -> Result<()> {
        recipe.check_one_seed()?;
        let indices = excerpt.stored(recipe)?;
        let texels: u128 =
            indices.iter().map(|list| list.len() as u128).fold(1, u128::saturating_mul);
        let needed = texels.saturating_mul(recipe.channels() as u128);
        let reason =
            format!("the excerpt has {needed} values, and the slice holds {}", values.len());
        require(needed == values.len() as u128, "size", reason)?;
        if values.is_empty() {
            return Ok(());
        }
        let meter = &mut Meter::new(texels as u64, excerpt.observer);
        let survey = match excerpt.levels {
            Some(levels) => levels.of(recipe)?,
            None => self.survey(recipe, meter)?,
        };
        let plan = Plan::new(recipe, &survey, Input::Grid, Layout::new(recipe, Bits::F32));
        let (source, has_gpu) = (&mut self.source(&plan, meter)?, self.gpu().is_some());
        // The reference is about a hundred times slower, so its batches are smaller.
        let lookups = BATCH_LOOKUPS
            >> if self.device().kind() == super::DeviceKind::Reference { 7 } else { 0 };
        let batch = (lookups / plan.cost()).max(1);
        if indices.iter().all(|list| list.is_sorted_by(|&before, &after| before + 1 == after)) {
            let region =
                Region(indices.each_ref().map(|list| list[0]..list[0] + list.len() as u32));
            return fill_box(source, &region, batch, bytemuck::cast_slice_mut(values));
        }
        pick(source, &indices, WIDEST_GAPS[usize::from(has_gpu)], batch.min(BATCH_TEXELS), values)
    }
}

/// Bakes a contiguous region straight into `bytes`, about `batch` texels at a time.
fn fill_box(
    source: &mut BandSource<'_, '_>,
    region: &Region,
    batch: u64,
    mut bytes: &mut [u8],
) -> Result<()> {
    let (mut bands, texel_bytes) = (Bands::new(region), source.plan.texel_bytes());
    while let Some(band) = bands.next(Budget { row_multiple: 128, ..Budget::texels(batch) }) {
        source.fill(
            &band,
            bytes.split_off_mut(..band.texels() as usize * texel_bytes).unwrap_or_default(),
        )?;
    }
    Ok(())
}

/// Bakes boxes that cover `indices`, about `batch` texels at a time, and copies the requested texels to
/// `values`.
fn pick(
    source: &mut BandSource<'_, '_>,
    indices: &[Vec<u32>; 4],
    gaps: [u32; 4],
    batch: u64,
    values: &mut [f32],
) -> Result<()> {
    // A batch has several boxes, so that all threads have work.
    let texels = (batch / 16).max(1) as u32;
    let width = texels.min(source.plan.widest()).min(if gaps[0] < 256 { 2048 } else { u32::MAX });
    let longest = [width, texels / width, 1, 1];
    let spans: [Vec<Span>; 4] =
        std::array::from_fn(|axis| spans(&indices[axis], gaps[axis], longest[axis]));
    let box_number = |mut number: usize| {
        spans.each_ref().map(|along| {
            let span = &along[number % along.len()];
            number /= along.len();
            span
        })
    };
    let region_of = |spans: &[&Span; 4]| Region(spans.map(|span| span.texels.clone()));
    let mut boxes = (0..spans.iter().map(Vec::len).product()).map(box_number).peekable();
    let (channels, mut baked) = (source.plan.product().layout.channels, Vec::<f32>::new());
    while boxes.peek().is_some() {
        let (mut group, mut texels) = (Vec::<[&Span; 4]>::new(), 0);
        while texels < batch
            && group.len() < BATCH_BOXES
            && let Some(next) = boxes.next()
        {
            texels += region_of(&next).texels();
            group.push(next);
        }
        baked.resize(texels as usize * channels, 0.0);
        let wanted = group
            .iter()
            .map(|spans| spans.iter().map(|span| span.entries.len() as u64).product::<u64>());
        let regions = Vec::from_iter(group.iter().map(region_of));
        source.fill_each(&regions, wanted.sum(), bytemuck::cast_slice_mut(&mut baked))?;

        let mut rest = &baked[..];
        for [x, y, z, w] in group {
            let row_length = x.texels.len() * channels;
            let image = rest.split_off(..row_length * y.texels.len()).unwrap_or_default();
            let images = w
                .entries
                .clone()
                .flat_map(|w| z.entries.clone().map(move |z| w * indices[2].len() + z));
            for (number, row) in
                images.flat_map(|number| y.entries.clone().map(move |row| (number, row)))
            {
                let from = &image[(indices[1][row] - y.texels.start) as usize * row_length..];
                let first = (number * indices[1].len() + row) * indices[0].len() + x.entries.start;
                for (texel, column) in values[first * channels..]
                    .chunks_mut(channels)
                    .zip(&indices[0][x.entries.clone()])
                {
                    texel.copy_from_slice(
                        &from[(column - x.texels.start) as usize * channels..][..channels],
                    );
                }
            }
        }
    }
    Ok(())
}
