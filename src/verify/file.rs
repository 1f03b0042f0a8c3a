//! Checks the texels that a baked file stores.

use std::io::Read;

use super::comparison::{Comparison, WorstTexel};
use super::judge::{Subject, quantisation};
use super::tally::{Finding, Standing, Tally};
use super::{Verifier, tolerance::BASE};
use crate::error::Result;
use crate::output::{BakedFile, Chain, Sheet};
use crate::recipe::Recipe;
use crate::reference::decode;

impl BakedFile {
    /// Compares every stored texel with the reference, allowing for quantisation, and every mip
    /// texel with the mean of the stored ones that it covers. `tolerance` replaces the recipe's own.
    pub fn verify(&self, tolerance: Option<f64>) -> Result<Comparison> {
        let sheet = &self.sheet;
        let verifier = |recipe: Result<Recipe>| {
            tolerance.into_iter().try_fold(Verifier::new(&recipe?), Verifier::with_tolerance)
        };
        let verifiers: Vec<Verifier> =
            sheet.recipe.each_seed().map(verifier).collect::<Result<_>>()?;
        let (mut tally, mut done) = (verifiers[0].tally(), 0);
        self.read(&mut |rows| {
            // A contact sheet has another seed in each place.
            let texel_bytes = sheet.layout.texel_bytes();
            let run = if verifiers.len() > 1 {
                sheet.region.len(0) as usize * texel_bytes
            } else {
                rows.len().max(1)
            };
            for run in rows.chunks(run) {
                let seed = sheet.texel(done).map_or(0, |(seed, _)| seed);
                let subject = |index: usize| {
                    let (_, texel) = sheet.texel(done + index as u64)?;
                    Some(Subject { seed, ..verifiers[seed].subject(texel, None) })
                };
                verifiers[seed].judge.judge(run, sheet.layout, subject, &mut tally);
                done += (run.len() / texel_bytes) as u64;
            }
            Ok(())
        })?;
        if sheet.has_mips() {
            self.verify_mips(&mut tally)?;
        }
        Ok(verifiers[tally.worst().0.seed].judge.conclude(tally))
    }

    /// Only mismatches are tallied. They are reported at the first texel, with their level as w.
    fn verify_mips(&self, tally: &mut Tally) -> Result<()> {
        let sheet = &self.sheet;
        let (mut faces, mut chain) = (self.levels()?, Chain::new(sheet));
        let (mut largest, mut done): (f64, u64) = (0.0, 0);
        self.read(&mut |rows| {
            rows.chunks(sheet.row_bytes()).map(|row| values(sheet, row)).try_for_each(|row| {
                let levels =
                    &mut faces[(done / (sheet.bytes() / u64::from(sheet.chains()))) as usize];
                done += sheet.row_bytes() as u64;
                largest = row.iter().map(|&value| f64::from(value.abs())).fold(largest, f64::max);
                // A mean is off by the quantisation of what it averages, and then by its own.
                let allowance =
                    quantisation(sheet.layout.bits, sheet.recipe.range(), largest) + BASE * largest;
                chain.push(&row, &mut |level, means| {
                    let mut stored: Vec<u8> = vec![0; means.len() * sheet.layout.bits.bytes()];
                    levels[level].read_exact(&mut stored)?;
                    let stored = values(sheet, &stored);
                    for (mean, stored) in means
                        .chunks(sheet.layout.channels)
                        .zip(stored.chunks(sheet.layout.channels))
                    {
                        let scale = f64::from(sheet.mip_scale(mean));
                        for channel in 0..sheet.recipe.channels() {
                            let (expected, found) =
                                (f64::from(mean[channel]) * scale, f64::from(stored[channel]));
                            let spread = if scale == 1.0 { 1.0 } else { 3.0 * scale };
                            let error = (found - expected).abs() - allowance * (1.0 + spread);
                            if error.is_nan() || error > 0.0 {
                                let worst = WorstTexel {
                                    texel: [0, 0, 0, level as u32],
                                    channel,
                                    expected,
                                    found,
                                };
                                tally.add(&Finding {
                                    worst,
                                    error: if error.is_nan() { f64::INFINITY } else { error },
                                    standing: Standing::Wrong,
                                    ..Finding::default()
                                });
                            }
                        }
                    }
                    Ok(())
                })
            })
        })
    }
}

fn values(sheet: &Sheet, bytes: &[u8]) -> Vec<f32> {
    bytes
        .chunks(sheet.layout.bits.bytes())
        .map(|bytes| decode(bytes, sheet.layout.bits, sheet.recipe.range()) as f32)
        .collect()
}
