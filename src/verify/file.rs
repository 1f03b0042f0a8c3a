//! Checks the texels that a baked file stores.

use std::io::Read;

use super::Verifier;
use super::comparison::{Comparison, Doubt, Remedies, WorstTexel};
use super::judge::{Judge, JudgedTexel, quantisation};
use super::retrial::with_retrials;
use super::tally::{Tally, TexelFinding, TexelOutcome};
use super::tolerance::BASE;
use crate::error::{Error, Result};
use crate::files::Sheet;
use crate::internals::*;
use crate::output::{BakedFile, Chain, MipFilter};
use crate::recipe::Recipe;
use crate::reference::{Batches, Threads, decode};

impl BakedFile {
    /// Compares every stored texel with the reference, allowing for quantisation. Each mip texel is compared
    /// with the mean of the stored level 0 texels that it covers.
    ///
    /// In a file of compressed blocks, each block's root-mean-square error is held to a bound for its codec, and
    /// counts as the error of each of its texels.
    ///
    /// `tolerance`, if given, replaces each texel's or block's own bound. If an image has changed since the file was
    /// baked, nothing is compared, and the verdict is inconclusive.
    pub fn verify(&self, tolerance: Option<f64>) -> Result<Comparison> {
        let sheet = &self.0.sheet;
        if sheet.recipe.has_changed_images()? {
            return Ok(
                Tally::new(&sheet.region).abandon(Doubt::ImageChanged, Remedies::of(&sheet.recipe))
            );
        }
        let verifier = |recipe: Result<Recipe>| {
            let verifier = Verifier { conversion: sheet.conversion(), ..Verifier::new(&recipe?) };
            tolerance.into_iter().try_fold(verifier, Verifier::with_tolerance)
        };
        let verifiers: Vec<Verifier> =
            sheet.recipe.each_seed().map(verifier).collect::<Result<_>>()?;
        let go_on = &mut |_| Ok(());
        if let Some(format) = sheet.blocks {
            return self.verify_blocks(
                format,
                &verifiers,
                &mut Batches::new(Threads::SHARED, go_on),
            );
        }
        let (mut tally, judge) = with_retrials(
            &verifiers,
            sheet.layout.bits,
            &mut Batches::new(Threads::SHARED, go_on),
            |judges, batches| self.tally_up(&verifiers, judges, batches),
        )?;
        if sheet.has_mips() {
            self.verify_mips(&mut tally)?;
        }
        Ok(judge.conclude(tally))
    }

    /// Judges every texel of level 0. `verifiers` and `judges` have one entry for each seed.
    fn tally_up(
        &self,
        verifiers: &[Verifier],
        judges: &[Judge],
        batches: &mut Batches<'_, Error>,
    ) -> Result<Tally> {
        let (sheet, texel_bytes) = (&self.0.sheet, self.0.sheet.layout.texel_bytes());
        let (mut tally, mut done) = (verifiers[0].tally(), 0);
        self.0.read(&mut |rows| {
            // Each image of a contact sheet has its own seed, so a row is judged one image at a time.
            let run = if verifiers.len() > 1 {
                sheet.region.len(0) as usize * texel_bytes
            } else {
                rows.len().max(1)
            };
            for run in rows.chunks(run) {
                let seed = sheet.texel(done).map_or(0, |(seed, _)| seed);
                let subject = |index: usize| {
                    let (_, texel) = sheet.texel(done + index as u64)?;
                    Some(JudgedTexel { seed, ..verifiers[seed].subject(texel, None) })
                };
                judges[seed].judge(run, sheet.layout, subject, &mut tally, batches)?;
                verify_padding(sheet, run, done, &mut tally);
                done += (run.len() / texel_bytes) as u64;
            }
            Ok(())
        })?;
        Ok(tally)
    }

    /// Rebuilds the mip chain from the stored level 0, and compares the stored levels with it. Only
    /// mismatches are tallied, and they are reported at the texel `[0, 0, 0, level]`.
    fn verify_mips(&self, tally: &mut Tally) -> Result<()> {
        let (sheet, channels) = (&self.0.sheet, self.0.sheet.layout.channels);
        let (mut faces, mut chain, filter) =
            (self.0.mip_readers()?, Chain::new(sheet), MipFilter::of(sheet));
        let (mut largest, mut done, mut scratch): (f64, u64, Vec<f32>) = (0.0, 0, Vec::new());
        self.0.read(&mut |rows| {
            rows.chunks(sheet.row_bytes()).map(|row| values(sheet, row)).try_for_each(|mut row| {
                let levels =
                    &mut faces[(done / (sheet.bytes() / u64::from(sheet.chains()))) as usize];
                done += sheet.row_bytes() as u64;
                largest = row.iter().map(|&value| f64::from(value.abs())).fold(largest, f64::max);
                // A mean is off by the quantisation of what it averages, and then by its own.
                let allowance =
                    quantisation(sheet.layout.bits, sheet.recipe.range(), largest) + BASE * largest;
                filter.before_averaging(&mut row);
                chain.push(&row, &mut |level, means| {
                    let mut stored: Vec<u8> = vec![0; means.len() * sheet.layout.bits.bytes()];
                    levels[level].read_exact(&mut stored)?;
                    sheet.swap_red_and_blue(&mut stored);
                    let pairs = filter
                        .after_averaging(means, &mut scratch)
                        .iter()
                        .zip(values(sheet, &stored));
                    for (index, (&expected, found)) in pairs.enumerate() {
                        let mean = &means[index / channels * channels..][..channels];
                        let worst = WorstTexel {
                            texel: [0, 0, 0, level as u32],
                            channel: index % channels,
                            expected: expected.into(),
                            found: found.into(),
                        };
                        tally_if_wrong(
                            worst,
                            allowance * f64::from(1.0 + filter.magnification(mean)),
                            tally,
                        );
                    }
                    Ok(())
                })
            })
        })
    }
}

/// Checks the padding channels, which the format has and the recipe lacks. `first` is the index in the file
/// of the first of `texels`.
fn verify_padding(sheet: &Sheet, texels: &[u8], first: u64, tally: &mut Tally) {
    let (layout, range, given) = (sheet.layout, sheet.recipe.range(), sheet.recipe.channels());
    if given == layout.channels {
        return;
    }
    let padding = layout.padding(range);
    for (index, bytes) in (first..).zip(texels.chunks(layout.texel_bytes())) {
        let Some((_, texel)) = sheet.texel(index) else { continue };
        let stored = |channel: usize| {
            decode(
                &bytes[channel * layout.bits.bytes()..][..layout.bits.bytes()],
                layout.bits,
                range,
            )
        };
        for (channel, &padding) in padding[..layout.channels].iter().enumerate().skip(given) {
            let is_grey = sheet.is_bgra() && given == 1 && channel < 3;
            let expected = if is_grey { stored(0) } else { padding };
            let worst = WorstTexel { texel, channel, expected, found: stored(channel) };
            tally_if_wrong(worst, quantisation(layout.bits, range, expected), tally);
        }
    }
}

fn tally_if_wrong(worst: WorstTexel, allowance: f64, tally: &mut Tally) {
    let error = (worst.found - worst.expected).abs() - allowance;
    if error.is_nan() || error > 0.0 {
        let error = if error.is_nan() { f64::INFINITY } else { error };
        tally.add(&TexelFinding {
            worst,
            error,
            standing: TexelOutcome::Wrong,
            ..TexelFinding::default()
        });
    }
}

fn values(sheet: &Sheet, bytes: &[u8]) -> Vec<f32> {
    bytes
        .chunks(sheet.layout.bits.bytes())
        .map(|bytes| decode(bytes, sheet.layout.bits, sheet.recipe.range()) as f32)
        .collect()
}
