//! Saves bakes as files. `codecs` has one writer for each format, `files` names and saves what they write,
//! and the other modules prepare the texels and the mip chains.

mod codecs;
mod feed;
pub(crate) mod files;
mod mip_filter;
mod mips;
mod srgb;
mod texels;
mod thumbnail;

pub use files::baked::BakedFile;
pub use files::destination::ReportFile;
pub use files::pending::remove_unfinished_files;
pub use files::save::{SaveOptions, Saved};
pub use files::set::{FileSet, Part};
pub(crate) use mip_filter::MipFilter;
pub(crate) use mips::Chain;
