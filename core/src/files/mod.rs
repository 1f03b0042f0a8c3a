//! Reads files: recipes, permutation tables and point lists, baked files with their recipes, and images.

pub(crate) mod format;
pub(crate) mod image;
pub(crate) mod open;
pub(crate) mod paths;
pub(crate) mod readers;
pub(crate) mod sheet;
pub mod sidecar;
pub(crate) mod stored;
pub(crate) mod texture;
mod warnings;
