//! A list of seeds, for trying a recipe with many.

use std::ops::RangeInclusive;

use crate::error::{Message, message};
use crate::recipe::limits;
use crate::recipe::parse::spelling::Spelling;

/// Several seeds, in order. Made from `1..=12` or `[3, 5, 8]`, and written as `1..12` or `3,5,8`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Seeds(Vec<RangeInclusive<u64>>);

impl Seeds {
    /// The number of seeds. The list must have passed `check`, or the count may overflow.
    pub(crate) fn count(&self) -> u32 {
        self.0.iter().map(|range| (range.end() - range.start()) as u32 + 1).sum()
    }

    pub(crate) fn nth(&self, mut index: u32) -> u64 {
        let within = |range: &RangeInclusive<u64>| {
            let seed = range.clone().nth(index as usize);
            index = index.saturating_sub((range.end() - range.start()) as u32 + 1);
            seed
        };
        self.0.iter().find_map(within).unwrap_or_default()
    }

    pub(super) fn check(&self) -> Result<(), Message> {
        let mut ranges = self.0.clone();
        if ranges.is_empty() || ranges.iter().any(RangeInclusive::is_empty) {
            return Err("a range runs upwards and includes both ends, as in 1..12".into());
        }
        let count: u128 =
            ranges.iter().map(|range| u128::from(range.end() - range.start()) + 1).sum();
        if count > limits::SEEDS.into() {
            return Err(format!(
                "{count} seeds are more than the limit of {}; use fewer",
                limits::SEEDS
            )
            .into());
        }
        ranges.sort_by_key(|range| *range.start());
        let twice = ranges.windows(2).find(|pair| pair[1].start() <= pair[0].end());
        twice.map_or(Ok(()), |pair| {
            Err(format!("{} is listed twice; keep one", pair[1].start()).into())
        })
    }
}

impl From<RangeInclusive<u64>> for Seeds {
    fn from(range: RangeInclusive<u64>) -> Self {
        Self(vec![range])
    }
}

impl<const N: usize> From<[u64; N]> for Seeds {
    fn from(seeds: [u64; N]) -> Self {
        Self(seeds.map(|seed| seed..=seed).into())
    }
}

impl Spelling for Seeds {
    fn read(text: &str) -> Result<Self, Message> {
        let range = |part: &str| {
            let (first, last) =
                part.split_once("..=").or(part.split_once("..")).unwrap_or((part, part));
            // In `1...5`, the third dot would pass for a decimal point.
            let last = if last.starts_with('.') { part } else { last };
            Ok(u64::read(first)?..=u64::read(last)?)
        };
        let ranges = text.split(',').map(range).collect::<Result<_, Message>>();
        ranges.map(Self).map_err(|reason| {
            message!("{}; write a range such as 1..12, or a list such as 3,5,8", reason)
        })
    }

    fn write(&self) -> String {
        let spell = |range: &RangeInclusive<u64>| match (range.start(), range.end()) {
            (first, last) if first == last => first.to_string(),
            (first, last) => format!("{first}..{last}"),
        };
        format!("\"{}\"", Vec::from_iter(self.0.iter().map(spell)).join(","))
    }
}
