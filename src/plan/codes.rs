//! Tables derived from the permutation.
//!
//! A hash ends in a look-up, and a gradient begins with one. The engines merge them: the last table
//! of the chain holds a *code*, one byte from which a corner is unpacked without another load.

use crate::recipe::noise::constants::{diagonal, edge, simplex_gradient};
use crate::recipe::{Basis, Contents, Field};

/// What a code means.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Code {
    /// A gradient of -1, 0 and 1: two bits an axis, x highest. The bits are "negative" and "not
    /// zero", which at the top of a word are the f32 for twice the component.
    Signs,
    /// A hash that is read as a value in -1..1.
    Value,
    /// A hash whose value is the gradient of 1D noise.
    Slope,
    /// A hash that picks a unit vector.
    Vector,
    /// A 2D gradient of two signed nibbles, x highest.
    Nibbles,
}

/// The last table of the hash chain for one basis.
#[derive(Clone, Debug)]
pub(crate) struct Codes {
    pub(crate) meaning: Code,
    /// One for each entry of the permutation.
    pub(crate) bytes: Vec<u8>,
}

impl Codes {
    pub(super) fn new(field: &Field, basis: Basis) -> Self {
        let (table, dims) = (&field.table, field.dims);
        let of = |meaning: Code, code: &dyn Fn(i64) -> u8| Self {
            meaning,
            bytes: table.entries().iter().map(|&hash| code(hash.into())).collect(),
        };
        match basis.traits(dims, field.fade).contents {
            Contents::Value => of(Code::Value, &|hash| hash as u8),
            Contents::Slope => of(Code::Slope, &|hash| hash as u8),
            Contents::UnitVector => of(Code::Vector, &|hash| hash as u8),
            Contents::Diagonal => of(Code::Signs, &|hash| signs(diagonal(hash as u8))),
            Contents::Edge => of(Code::Signs, &|hash| signs(edge(dims, hash as u8))),
            Contents::EdgeInPlane => of(Code::Signs, &|hash| signs(edge(2, table.at(hash) as u8))),
            Contents::Spoke => of(Code::Nibbles, &|hash| nibbles(simplex_gradient(2, hash as u8))),
        }
    }
}

fn signs(gradient: [i8; 4]) -> u8 {
    gradient.into_iter().fold(0, |code, part| code << 2 | part.cast_unsigned() & 3)
}

fn nibbles([x, y, ..]: [i8; 4]) -> u8 {
    x.cast_unsigned() << 4 | y.cast_unsigned() & 15
}
