//! Keeps levels and rasters from one survey to the next.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::fingerprints::Fingerprint;
use crate::recipe::{Samples, StretchLevels, limits};

/// The most entries. One recipe with all its outputs needs fewer.
const MOST_ENTRIES: usize = 2 * limits::LAYERS * limits::OUTPUTS;
/// The most bytes of the rasters that no bake is using.
const IDLE_BYTES: usize = 256 << 20;

#[derive(Clone)]
pub(super) enum Finding {
    Levels(StretchLevels),
    /// The rasters that were made together.
    Rasters(Vec<Samples>),
}

/// What surveys have found, the most recently used first. Only a new entry pushes old ones out, so the tiles of a
/// bake keep their rasters however large those are.
#[derive(Default)]
pub struct SurveyCache(Mutex<VecDeque<(Fingerprint, Finding)>>);

impl SurveyCache {
    fn entries(&self) -> MutexGuard<'_, VecDeque<(Fingerprint, Finding)>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn get(&self, wanted: Fingerprint) -> Option<Finding> {
        self.entries().iter().find(|(own, _)| *own == wanted).map(|(_, finding)| finding.clone())
    }

    /// Stores a finding as the most recently used, and returns it. If there is one already, that one stays.
    pub(super) fn keep(&self, fingerprint: Fingerprint, finding: Finding) -> Finding {
        let mut entries = self.entries();
        let known = entries.iter().position(|(own, _)| *own == fingerprint);
        let finding =
            known.and_then(|index| entries.remove(index)).map_or(finding, |(_, known)| known);
        entries.push_front((fingerprint, finding.clone()));
        if known.is_none() {
            let mut idle_bytes: usize = 0;
            entries.retain(|(_, finding)| match finding {
                Finding::Rasters(all) if all.iter().all(|own| Arc::strong_count(&own.0) == 1) => {
                    idle_bytes += all.iter().map(|own| size_of_val(&own[..])).sum::<usize>();
                    idle_bytes <= IDLE_BYTES
                }
                Finding::Rasters(_) | Finding::Levels(_) => true,
            });
            entries.truncate(MOST_ENTRIES);
        }
        finding
    }
}
