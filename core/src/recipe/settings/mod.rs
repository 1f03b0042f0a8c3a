//! What can be said about a bake: the one list of settings, their types and their rules.

pub(crate) mod key;
pub(crate) mod kinds;
pub(crate) mod list;
pub(crate) mod overlay;
pub(crate) mod rules;
pub(super) mod seeds;
pub(crate) mod values;
