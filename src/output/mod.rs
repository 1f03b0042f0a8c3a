//! Files: one module for each format behind one trait, and the ways in and out of them.

mod codecs;
mod feed;
pub(crate) mod files;
mod format;
mod mips;
mod sheet;
mod thumbnail;

pub use files::destination::ReportFile;
pub use files::save::{SaveOptions, Saved};
pub use files::set::{FileSet, Part};
pub use files::stored::BakedFile;
pub use format::Format;
pub(crate) use mips::Chain;
pub(crate) use sheet::Sheet;
