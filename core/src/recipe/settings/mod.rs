//! The settings of a recipe: the one list of them, their types and their rules.

pub(super) mod amount;
pub(super) mod format;
pub(crate) mod key;
pub(crate) mod kinds;
pub(crate) mod list;
pub(crate) mod overlay;
pub(crate) mod rules;
pub(super) mod seeds;
pub(crate) mod values;
