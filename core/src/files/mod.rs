//! Reads files: recipes, permutation tables and point lists, and baked files with their recipes and texels.

pub(crate) mod format;
pub(crate) mod open;
pub(crate) mod paths;
pub(crate) mod readers;
pub(crate) mod sheet;
pub mod sidecar;
pub(crate) mod stored;
pub(crate) mod texture;
mod warnings;
