//! Repeats a failed comparison with other extremes for `minmax`, if a correct device could have found them.

use super::Verifier;
use super::judge::Judge;
use super::tally::{Mismatch, Tally};
use crate::internals::*;
use crate::recipe::Bits;
use crate::reference::Batches;

/// The most times that a comparison is repeated. Once may not be enough, because the mismatches that are
/// known at first can fit several extremes.
const MOST_RETRIALS: usize = 3;

/// Runs a comparison and any retrials. Returns the tally with the fewest mismatches, and the judge of that
/// tally's worst texel.
///
/// `verifiers` has one entry for each seed. `tally_up` compares all texels, given one judge for each seed.
pub(super) fn with_retrials<E>(
    verifiers: &[Verifier],
    bits: Bits,
    batches: &mut Batches<'_, E>,
    mut tally_up: impl FnMut(&[Judge], &mut Batches<'_, E>) -> Result<Tally, E>,
) -> Result<(Tally, Judge), E> {
    let judges = verifiers.iter().map(|verifier| verifier.judge(batches).cloned());
    let mut judges: Vec<Judge> = judges.collect::<Result<_, E>>()?;
    let mut best = tally_up(&judges, batches)?;
    let mut judge_of_best = judges[best.worst().0.seed].clone();
    let mut evidence: Vec<Mismatch> = best.first_mismatches().to_vec();
    let mut is_arbitrary = false;
    for _ in 0..MOST_RETRIALS {
        if best.mismatches() == 0 || !verifiers[0].recipe.has_minmax() {
            break;
        }
        let mut has_changed = false;
        for (seed, (judge, verifier)) in judges.iter_mut().zip(verifiers).enumerate() {
            let own =
                Vec::from_iter(evidence.iter().filter(|found| found.subject.seed == seed).copied());
            if own.is_empty() {
                continue;
            }
            let refit = judge.refitted(verifier.recipe.window(), &own, bits, batches)?;
            is_arbitrary |= refit.is_arbitrary;
            if let Some(better) = refit.better {
                (*judge, has_changed) = (better, true);
            }
        }
        if !has_changed {
            break;
        }
        let tally = tally_up(&judges, batches)?;
        evidence.extend(tally.first_mismatches());
        if tally.mismatches() < best.mismatches() {
            judge_of_best = judges[tally.worst().0.seed].clone();
            best = tally;
        }
    }
    if is_arbitrary {
        best.blame_extremes();
    }
    Ok((best, judge_of_best))
}
