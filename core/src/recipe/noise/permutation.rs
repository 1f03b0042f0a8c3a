//! Permutation tables: Perlin's own, seeded ones, and ones that people paste from code.

use std::sync::Arc;

use crate::error::{Error, Result};
use crate::recipe::{SplitMix64, limits};

/// The table of Ken Perlin's reference implementation of 2002.
const PERLIN: [u8; 256] = [
    151, 160, 137, 91, 90, 15, 131, 13, 201, 95, 96, 53, 194, 233, 7, 225, 140, 36, 103, 30, 69,
    142, 8, 99, 37, 240, 21, 10, 23, 190, 6, 148, 247, 120, 234, 75, 0, 26, 197, 62, 94, 252, 219,
    203, 117, 35, 11, 32, 57, 177, 33, 88, 237, 149, 56, 87, 174, 20, 125, 136, 171, 168, 68, 175,
    74, 165, 71, 134, 139, 48, 27, 166, 77, 146, 158, 231, 83, 111, 229, 122, 60, 211, 133, 230,
    220, 105, 92, 41, 55, 46, 245, 40, 244, 102, 143, 54, 65, 25, 63, 161, 1, 216, 80, 73, 209, 76,
    132, 187, 208, 89, 18, 169, 200, 196, 135, 130, 116, 188, 159, 86, 164, 100, 109, 198, 173,
    186, 3, 64, 52, 217, 226, 250, 124, 123, 5, 202, 38, 147, 118, 126, 255, 82, 85, 212, 207, 206,
    59, 227, 47, 16, 58, 17, 182, 189, 28, 42, 223, 183, 170, 213, 119, 248, 152, 2, 44, 154, 163,
    70, 221, 153, 101, 155, 167, 43, 172, 9, 129, 22, 39, 253, 19, 98, 108, 110, 79, 113, 224, 232,
    178, 185, 112, 104, 218, 246, 97, 228, 251, 34, 242, 193, 238, 210, 144, 12, 191, 179, 162,
    241, 81, 51, 145, 235, 249, 14, 239, 107, 49, 192, 214, 31, 181, 199, 106, 157, 184, 84, 204,
    176, 115, 121, 50, 45, 127, 4, 150, 254, 138, 236, 205, 93, 222, 114, 67, 29, 24, 72, 243, 141,
    128, 195, 78, 66, 215, 61, 156, 180,
];

/// The permutation table that hashes lattice points. It holds each of `0..size` once, where the size is a
/// power of two from 256 to 65536.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Permutation(Arc<[u16]>);

impl Permutation {
    /// Makes a table from its entries, and checks that they are a permutation. A table that is written out
    /// twice, as is usual in code, is halved.
    pub fn new(entries: &[u32]) -> Result<Self> {
        Self::checked(entries).map_err(Error::unreadable)
    }

    /// The table's entries, in order.
    pub fn entries(&self) -> &[u16] {
        &self.0
    }

    /// A table without entries, which stands in where the entries are handled apart.
    pub(crate) fn blank() -> Self {
        Self([].into())
    }

    /// The table for a seed: Perlin's for seed 0 and size 256, and a shuffle otherwise.
    pub(crate) fn seeded(seed: u64, size: u32) -> Self {
        if seed == 0 && size as usize == PERLIN.len() {
            return Self(PERLIN.into_iter().map(u16::from).collect());
        }
        Self((0..size).map(|entry| entry as u16).collect()).shuffled(seed)
    }

    /// A Fisher-Yates shuffle of this table.
    pub(crate) fn shuffled(&self, seed: u64) -> Self {
        let mut random = SplitMix64(seed);
        let mut entries = self.0.to_vec();
        for index in (1..entries.len()).rev() {
            entries.swap(index, (random.next() % (index as u64 + 1)) as usize);
        }
        Self(entries.into())
    }

    pub(crate) fn size(&self) -> usize {
        self.0.len()
    }

    /// The entry at `index` modulo the size.
    pub(crate) fn at(&self, index: i64) -> i64 {
        i64::from(self.0[index as usize & (self.size() - 1)])
    }

    fn checked(entries: &[u32]) -> Result<Self, String> {
        let (first, second) = entries.split_at(entries.len() / 2);
        // Some listings repeat only the first entry, to save a wrap.
        let entries = match entries {
            _ if first == second => first,
            [head, .., tail] if head == tail => &entries[..entries.len() - 1],
            _ => entries,
        };
        let size = entries.len();
        if !is_table_size(size) {
            return Err(format!(
                "the table has {size} entries; it needs a power of two from 256 to 65536"
            ));
        }
        let mut seen: Vec<bool> = vec![false; size];
        for &entry in entries {
            match seen.get_mut(entry as usize) {
                Some(seen) if !*seen => *seen = true,
                found => {
                    let fault = if found.is_some() { "appears twice" } else { "is too large" };
                    return Err(format!(
                        "{entry} {fault}; the table must hold each of 0 to {} once",
                        size - 1
                    ));
                }
            }
        }
        Ok(Self(entries.iter().map(|&entry| entry as u16).collect()))
    }
}

pub(crate) fn is_table_size(size: usize) -> bool {
    size.is_power_of_two() && (256..=limits::TABLE_SIZE as usize).contains(&size)
}
