//! What can be said about a bake: the one list of settings, their types, and how they are gathered.

pub(crate) mod builder;
pub(crate) mod given;
pub(crate) mod key;
pub(crate) mod kinds;
pub(crate) mod list;
mod overrides;
pub(crate) mod rules;
pub(super) mod seeds;
mod tables;
pub(crate) mod values;
