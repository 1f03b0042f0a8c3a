//! Checks a file of compressed blocks. No texel of one is exact, so each block is held to the error that a plain
//! encoder could not exceed on the reference's texels.
//!
//! Such an encoder lays a few even levels along the line that fits a block's texels best. A texel is then off by
//! its distance from the line, by up to half the step between two levels, and by the rounding of the line's ends.

use std::ops::Range;

use super::Verifier;
use super::bound::{PAIRS, Trials};
use super::comparison::{Comparison, Remedies, WorstTexel};
use super::judge::Judge;
use super::tally::{Tally, TexelFinding, TexelOutcome};
use crate::error::{Error, Result};
use crate::files::{BLOCK_SIDE, BlockFormat, In, Sheet};
use crate::internals::*;
use crate::output::blocks::decode_strip;
use crate::output::{BakedFile, Chain, MipFilter};
use crate::recipe::Units;
use crate::reference::{Batches, Rounding};

/// A texel's channels, in steps of an 8-bit value.
type Steps = [f64; 4];

/// After this many wrong texels the verdict is clear, and no more blocks are searched for jumps.
const ENOUGH_MISMATCHES: u64 = 1000;

/// Channels that a block stores along one line.
struct Line {
    channels: Range<usize>,
    levels: f64,
    /// The error that rounding the line's ends and the decoded texel can cause, in steps of an 8-bit value.
    rounding: f64,
}

impl Line {
    fn all_of(format: BlockFormat) -> Vec<Self> {
        // BC1 stores an end in 5, 6 and 5 bits.
        let colors = Self { channels: 0..3, levels: 4.0, rounding: 8.0 };
        let single =
            |channel: usize| Self { channels: channel..channel + 1, levels: 8.0, rounding: 1.5 };
        match format {
            BlockFormat::Bc1 => vec![colors],
            BlockFormat::Bc3 => vec![colors, single(3)],
            BlockFormat::Bc4 => vec![single(0)],
            BlockFormat::Bc5 => vec![single(0), single(1)],
            BlockFormat::Bc7 => vec![Self { channels: 0..4, levels: 8.0, rounding: 3.0 }],
        }
    }

    /// The root-mean-square error that a block with these texels is allowed.
    fn allowance(&self, texels: &[Steps]) -> f64 {
        let count = texels.len() as f64;
        let mean: Steps = std::array::from_fn(|channel| {
            texels.iter().map(|texel| texel[channel]).sum::<f64>() / count
        });
        let centred = Vec::from_iter(texels.iter().map(|&texel| self.difference(texel, mean)));
        let axis = principal_axis(&centred);
        let along = Vec::from_iter(centred.iter().map(|&texel| dot(texel, axis)));
        let off_line: f64 = centred
            .iter()
            .zip(&along)
            .map(|(&texel, along)| dot(texel, texel) - along * along)
            .sum();
        let span =
            along.iter().copied().fold(0.0, f64::max) - along.iter().copied().fold(0.0, f64::min);
        (off_line.max(0.0) / count).sqrt() + span / (2.0 * (self.levels - 1.0)) + self.rounding
    }

    /// The root-mean-square distance between two lists of texels.
    fn error(&self, found: &[Steps], expected: &[Steps]) -> f64 {
        let differences =
            found.iter().zip(expected).map(|(&found, &expected)| self.difference(found, expected));
        (differences.map(|difference| dot(difference, difference)).sum::<f64>()
            / found.len() as f64)
            .sqrt()
    }

    /// `a - b` in this line's channels, and zero in the others.
    fn difference(&self, a: Steps, b: Steps) -> Steps {
        std::array::from_fn(|channel| {
            if self.channels.contains(&channel) { a[channel] - b[channel] } else { 0.0 }
        })
    }
}

fn dot(a: Steps, b: Steps) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The unit vector along which centred texels vary most, by power iteration from the furthest of them.
fn principal_axis(texels: &[Steps]) -> Steps {
    let unit =
        |vector: Steps| vector.map(|part| part / dot(vector, vector).sqrt().max(f64::MIN_POSITIVE));
    let furthest = texels.iter().copied().max_by(|&a, &b| dot(a, a).total_cmp(&dot(b, b)));
    (0..8).fold(unit(furthest.unwrap_or_default()), |axis, _| {
        unit(std::array::from_fn(|channel| {
            texels.iter().map(|&texel| texel[channel] * dot(texel, axis)).sum()
        }))
    })
}

/// A block's error and what it is allowed, on the line where the error is nearest to that or furthest beyond it.
#[derive(Clone, Copy, Default)]
struct BlockError {
    error: f64,
    allowed: f64,
}

/// One mip level of the file, which is read a row of blocks at a time.
struct StoredLevel {
    size: [u32; 3],
    /// A reader at this level in each face.
    faces: Vec<In>,
    rows_read: u64,
    /// The expected rows that wait for the rest of their blocks, in the sheet's channels.
    waiting: Vec<f32>,
}

impl StoredLevel {
    /// The height of the next row of blocks, which is less than a block's at the bottom of a slice.
    fn next_rows(&self) -> u32 {
        BLOCK_SIDE.min(self.size[1] - (self.rows_read % u64::from(self.size[1])) as u32)
    }

    fn read(&mut self, format: BlockFormat) -> Result<Vec<Steps>> {
        let ([width, height, depth], rows) = (self.size, self.next_rows());
        let face = self.rows_read / (u64::from(height) * u64::from(depth));
        let bytes = decode_strip(&mut self.faces[face as usize], format, [width, rows])?;
        self.rows_read += u64::from(rows);
        Ok(bytes.as_chunks().0.iter().map(|texel| texel.map(f64::from)).collect())
    }
}

struct BlockCheck<'a> {
    sheet: &'a Sheet,
    format: BlockFormat,
    lines: Vec<Line>,
    /// One for each seed.
    judges: Vec<&'a Judge>,
    /// The error that the caller allows every block, in steps of an 8-bit value.
    chosen: Option<f64>,
    tally: Tally,
    /// Whether the worst block so far is wrong, and its error.
    worst: (bool, BlockError),
}

impl BakedFile {
    /// Decodes every block of every mip level, and compares it with the reference. `verifiers` has one for each seed.
    pub(super) fn verify_blocks(
        &self,
        format: BlockFormat,
        verifiers: &[Verifier],
        batches: &mut Batches<'_, Error>,
    ) -> Result<Comparison> {
        let sheet = &self.0.sheet;
        let mut lines = Line::all_of(format);
        // The channels that the recipe lacks hold nothing to check.
        lines
            .iter_mut()
            .for_each(|line| line.channels.end = line.channels.end.min(sheet.recipe.channels()));
        lines.retain(|line| !line.channels.is_empty());
        let step = sheet.recipe.range().width() / 255.0;
        let mut check = BlockCheck {
            sheet,
            format,
            lines,
            judges: verifiers
                .iter()
                .map(|verifier| verifier.judge(batches))
                .collect::<Result<_>>()?,
            chosen: verifiers[0].tolerance.map(|tolerance| tolerance / step),
            tally: verifiers[0].tally(),
            worst: Default::default(),
        };
        let mut faces = Vec::from_iter(self.0.mip_readers()?.into_iter().map(Vec::into_iter));
        let level = |size: [u32; 3]| StoredLevel {
            size,
            faces: faces.iter_mut().filter_map(Iterator::next).collect(),
            rows_read: 0,
            waiting: Vec::new(),
        };
        let mut levels = Vec::from_iter(sheet.mip_sizes().into_iter().map(level));

        let (mut chain, filter, mut scratch) =
            (Chain::new(sheet), MipFilter::of(sheet), Vec::<f32>::new());
        while levels[0].rows_read < sheet.bytes() / sheet.row_bytes() as u64 {
            let mut expected = check.top_strip(&mut levels[0], batches)?;
            for row in expected.chunks_mut(sheet.width as usize * sheet.layout.channels) {
                filter.before_averaging(row);
                chain.push(row, &mut |level, means| {
                    check.mip_row(
                        level,
                        &mut levels[level],
                        filter.after_averaging(means, &mut scratch),
                    )
                })?;
            }
        }
        let tolerance =
            check.judges[0].tolerance.replaced_by(verifiers[0].tolerance.unwrap_or(f64::INFINITY));
        let (bound, rivers) = (check.worst.1.allowed * step, check.judges[0].rivers);
        Ok(check.tally.finish(&tolerance, bound, Remedies::of(&sheet.recipe)).with_rivers(rivers))
    }
}

impl BlockCheck<'_> {
    fn steps_of(&self, value: f64) -> f64 {
        let range = self.sheet.recipe.range();
        ((value - range.low()) / range.width()).clamp(0.0, 1.0) * 255.0
    }

    fn value_of(&self, steps: f64) -> f64 {
        let range = self.sheet.recipe.range();
        range.low() + steps / 255.0 * range.width()
    }

    /// The reference for the file's texel at `index`, and that texel's point. It is `None` in a gap of an atlas.
    fn source_of(&self, index: u64) -> Option<(&Judge, [f64; 4])> {
        let (seed, texel) = self.sheet.texel(index)?;
        Some((self.judges[seed], self.sheet.recipe.window().point(texel)))
    }

    /// Checks the next row of blocks of level 0. Returns its expected values, in the sheet's channels.
    fn top_strip(
        &mut self,
        level: &mut StoredLevel,
        batches: &mut Batches<'_, Error>,
    ) -> Result<Vec<f32>> {
        let (sheet, first) = (self.sheet, level.rows_read * u64::from(level.size[0]));
        let (found, padding) =
            (level.read(self.format)?, sheet.layout.padding(sheet.recipe.range()));
        // The gaps of an atlas hold zeros: as floats if there are mips, and otherwise as bytes.
        let gap: Steps = [if sheet.has_mips() { self.steps_of(0.0) } else { 0.0 }; 4];
        let (judges, window, range) = (&self.judges, sheet.recipe.window(), sheet.recipe.range());
        let exact = batches.collect(found.len() as u64, |index| {
            let (seed, texel) = sheet.texel(first + index)?;
            let mut channels = judges[seed].reference.texel(
                Units::Texels,
                window.point(texel),
                &mut Rounding::exact(),
            );
            channels[sheet.recipe.channels()..]
                .copy_from_slice(&padding[sheet.recipe.channels()..]);
            Some(channels.map(|value| value.clamp(range.low(), range.high())))
        })?;
        let mut expected = Vec::from_iter(
            exact
                .into_iter()
                .map(|texel| texel.map_or(gap, |texel| texel.map(|value| self.steps_of(value)))),
        );

        for block in blocks(level.size[0] as usize, found.len()) {
            let (mut verdict, mut standing) =
                (self.judge(&block, &found, &expected), TexelOutcome::Right);
            if verdict.error > verdict.allowed && self.tally.mismatches() < ENOUGH_MISMATCHES {
                for &index in &block {
                    expected[index] =
                        self.nearest_trial(first + index as u64, expected[index], found[index]);
                }
                (verdict, standing) = (self.judge(&block, &found, &expected), TexelOutcome::AtJump);
            }
            for index in block {
                if let Some((_, texel)) = sheet.texel(first + index as u64) {
                    self.note(verdict, standing, texel, [found[index], expected[index]]);
                }
            }
        }
        Ok(expected
            .iter()
            .flat_map(|texel| &texel[..sheet.layout.channels])
            .map(|&steps| self.value_of(steps) as f32)
            .collect())
    }

    /// The nearest value to `found` that rounding can give the texel at `index`. At a jump, that may be far from
    /// the `expected` one.
    fn nearest_trial(&self, index: u64, expected: Steps, found: Steps) -> Steps {
        let Some((judge, point)) = self.source_of(index) else { return expected };
        let exact = judge.reference.texel(Units::Texels, point, &mut Rounding::exact());
        let mut trials = Trials::new(&judge.reference, Units::Texels, point, exact);
        (0..PAIRS).for_each(|_| trials.add_pair());
        std::array::from_fn(|channel| {
            let nearest = trials.across_jump(channel, self.value_of(found[channel]));
            nearest
                .filter(|_| channel < self.sheet.recipe.channels())
                .map_or(expected[channel], |value| self.steps_of(value))
        })
    }

    /// Takes the next expected row of a smaller mip level, and checks a row of blocks once it is whole. Only wrong
    /// blocks are tallied, and they are reported at the texel `[0, 0, 0, number]`.
    fn mip_row(&mut self, number: usize, level: &mut StoredLevel, row: &[f32]) -> Result<()> {
        level.waiting.extend_from_slice(row);
        if level.waiting.len() < level.next_rows() as usize * row.len() {
            return Ok(());
        }
        let in_steps = |texel: &[f32]| {
            std::array::from_fn(|channel| {
                texel.get(channel).map_or(0.0, |&value| self.steps_of(value.into()))
            })
        };
        let expected: Vec<Steps> = std::mem::take(&mut level.waiting)
            .chunks(self.sheet.layout.channels)
            .map(in_steps)
            .collect();
        let found = level.read(self.format)?;
        for block in blocks(level.size[0] as usize, found.len()) {
            let verdict = self.judge(&block, &found, &expected);
            if verdict.error > verdict.allowed {
                self.note(
                    verdict,
                    TexelOutcome::Wrong,
                    [0, 0, 0, number as u32],
                    [found[block[0]], expected[block[0]]],
                );
            }
        }
        Ok(())
    }

    fn judge(&self, block: &[usize], found: &[Steps], expected: &[Steps]) -> BlockError {
        let [found, expected] = [found, expected]
            .map(|texels| Vec::from_iter(block.iter().map(|&index| texels[index])));
        let of_line = |line: &Line| BlockError {
            error: line.error(&found, &expected),
            allowed: self.chosen.unwrap_or_else(|| line.allowance(&expected)),
        };
        let excess = |verdict: &BlockError| verdict.error - verdict.allowed;
        self.lines
            .iter()
            .map(of_line)
            .max_by(|a, b| excess(a).total_cmp(&excess(b)))
            .unwrap_or_default()
    }

    /// Tallies one texel with the error of its block. `standing` is its outcome unless that error is too large.
    fn note(
        &mut self,
        verdict: BlockError,
        standing: TexelOutcome,
        texel: [u32; 4],
        [found, expected]: [Steps; 2],
    ) {
        let is_wrong = verdict.error > verdict.allowed;
        if (is_wrong, verdict.error) >= (self.worst.0, self.worst.1.error) {
            self.worst = (is_wrong, verdict);
        }
        let off = |channel: &usize| (found[*channel] - expected[*channel]).abs();
        let channels = self.lines.iter().flat_map(|line| line.channels.clone());
        let channel = channels.max_by(|a, b| off(a).total_cmp(&off(b))).unwrap_or(0);
        self.tally.add(&TexelFinding {
            standing: if is_wrong { TexelOutcome::Wrong } else { standing },
            error: self.value_of(verdict.error) - self.value_of(0.0),
            worst: WorstTexel {
                texel,
                channel,
                expected: self.value_of(expected[channel]),
                found: self.value_of(found[channel]),
            },
            ..TexelFinding::default()
        });
    }
}

/// The indices of each block's texels, in a row of blocks that is `width` wide and has `count` texels.
fn blocks(width: usize, count: usize) -> impl Iterator<Item = Vec<usize>> {
    (0..width).step_by(BLOCK_SIDE as usize).map(move |left| {
        let columns = left..width.min(left + BLOCK_SIDE as usize);
        (0..count)
            .step_by(width)
            .flat_map(|row| columns.clone().map(move |column| row + column))
            .collect()
    })
}
