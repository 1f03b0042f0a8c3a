//! Saves bakes as files. `codecs` has one writer for each format, `files` names and saves what they write,
//! `mesh` turns heights into triangles, and the other modules prepare the texels and the mip chains.

pub(crate) mod blocks;
mod codecs;
mod encode;
mod feed;
pub(crate) mod files;
mod mesh;
mod mip_filter;
mod mips;
mod point_list;
mod srgb;
mod texels;
mod thumbnail;

pub use files::baked::BakedFile;
pub use files::destination::ReportFile;
pub use files::part::Part;
pub use files::pending::remove_unfinished_files;
pub use files::save::{SaveOptions, Saved};
pub use files::set::FileSet;
pub use files::tiles::Tiles;
pub(crate) use mip_filter::MipFilter;
pub(crate) use mips::Chain;
pub use point_list::PointFormat;
