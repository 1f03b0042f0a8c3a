//! Parses what people type: recipes, flags, formulas, permutation tables and point lists.

pub(crate) mod file;
pub(crate) mod formula;
pub(crate) mod hints;
pub(crate) mod permutation;
pub(crate) mod places;
mod point_table;
pub(crate) mod points;
mod reader;
pub(crate) mod spelling;
pub(crate) mod synonyms;
pub(crate) mod text;
