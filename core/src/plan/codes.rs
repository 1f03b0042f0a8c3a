//! The look-up tables that the engines derive from the permutation, to save loads when hashing.
//!
//! Hashing a lattice point ends with a table look-up, and finding its gradient begins with another. The
//! engines merge the two: the last table of the hash chain holds a *code*, one byte from which a corner's
//! gradient or value is unpacked without another load.

use crate::recipe::noise::constants::{diagonal, edge, simplex_gradient};
use crate::recipe::{Basis, Contents, Field, Permutation};

/// A table that gives the codes of all four corners of a 2x2 square in one load.
///
/// It is indexed as `[b][a]`, where `a` and `b` are the hash's last two indices. From the lowest byte up, a
/// word holds the codes at (a, b), (a + 1, b), (a, b + 1) and (a + 1, b + 1).
pub(crate) type Squares = [[u32; 256]; 256];

/// What a code means.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Code {
    /// A gradient whose components are -1, 0 or 1, packed as two bits per axis with x highest. The two bits
    /// mean "negative" and "not zero". Shifted to the top of a word, they form the f32 for twice the
    /// component.
    Signs,
    /// A hash that is read as a value in -1..1.
    Value,
    /// A hash whose value is the gradient of 1D noise.
    Slope,
    /// A hash that picks a unit vector.
    Vector,
    /// A 2D gradient packed as two signed nibbles, with x in the high one.
    Nibbles,
}

/// The last table of the hash chain for one basis.
#[derive(Clone, Debug)]
pub struct Codes {
    /// What is unpacked from each code.
    pub meaning: Code,
    /// One code for each entry of the permutation.
    pub bytes: Vec<u8>,
}

impl Codes {
    pub(super) fn new(field: &Field, basis: Basis) -> Self {
        let (table, dims) = (&field.table, field.dims);
        let contents = basis.traits(dims, field.fade).contents;
        let is_in_plane = matches!(contents, Contents::ValueInPlane | Contents::EdgeInPlane);
        let entries = table.entries().iter().map(|&entry| i64::from(entry));
        let last_hashes =
            entries.map(|entry| if is_in_plane { table.at(entry) } else { entry } as u8);
        let hashes = |meaning: Code| Self { meaning, bytes: last_hashes.clone().collect() };
        // No gradient depends on more than five bits of its hash.
        let gradients = |meaning: Code, code: &dyn Fn(u8) -> u8| {
            let by_hash: [u8; 32] = std::array::from_fn(|hash| code(hash as u8));
            Self {
                meaning,
                bytes: last_hashes.clone().map(|hash| by_hash[usize::from(hash) % 32]).collect(),
            }
        };
        match contents {
            Contents::Value | Contents::ValueInPlane => hashes(Code::Value),
            Contents::Slope => hashes(Code::Slope),
            Contents::UnitVector => hashes(Code::Vector),
            Contents::Diagonal => gradients(Code::Signs, &|hash| signs(diagonal(hash))),
            Contents::Edge | Contents::EdgeInPlane => {
                gradients(Code::Signs, &|hash| signs(edge(dims, hash)))
            }
            Contents::Spoke => gradients(Code::Nibbles, &|hash| nibbles(simplex_gradient(2, hash))),
        }
    }

    /// Builds the table of 2x2 squares. The permutation `table` must have 256 entries.
    pub fn squares(&self, table: &Permutation) -> Box<Squares> {
        let codes: [u8; 256] = std::array::from_fn(|index| self.bytes[index]);
        let hashes: [u8; 257] = std::array::from_fn(|a| table.at(a as i64) as u8);
        let row = |b: u8| hashes.map(|hash| codes[usize::from(hash.wrapping_add(b))]);
        let (mut squares, mut near): (Box<Squares>, [u8; 257]) = (bytemuck::zeroed_box(), row(0));
        for (b, words) in (0..=u8::MAX).zip(&mut *squares) {
            let far = row(b.wrapping_add(1));
            for (a, word) in words.iter_mut().enumerate() {
                *word = u32::from_le_bytes([near[a], near[a + 1], far[a], far[a + 1]]);
            }
            near = far;
        }
        squares
    }
}

fn signs(gradient: [i8; 4]) -> u8 {
    gradient.into_iter().fold(0, |code, part| code << 2 | part.cast_unsigned() & 3)
}

fn nibbles([x, y, ..]: [i8; 4]) -> u8 {
    x.cast_unsigned() << 4 | y.cast_unsigned() & 15
}
