//! Files: one module for each format behind one trait, and the ways in and out of them.

mod codec;
mod dds;
mod deflate;
mod destination;
mod exr;
mod feed;
mod filter;
mod format;
mod gif;
mod ktx2;
mod mips;
mod pattern;
mod picture;
mod png;
mod raw;
mod save;
mod set;
mod sheet;
mod sidecar;
mod stored;
mod svg;
mod tiff;

pub use destination::ReportFile;
pub use format::Format;
pub(crate) use mips::Chain;
pub use save::{SaveOptions, Saved};
pub use set::{FileSet, Part};
pub(crate) use sheet::Sheet;
pub use stored::BakedFile;
