//! The library's side of `noisebake preview`. It edits a recipe as text, and bakes the pictures and downloads
//! that the page asks for.
//!
//! The page holds the text and sends it with each request, so the only state that changes here is that of the
//! recipe's file, of its images and of the running download.
//!
//! HTTP and JSON are in `cli/preview`, because their crates implement comparisons between their own types and
//! numbers, which would break type inference in the programs that use this library.

mod catalogue;
mod command;
mod document;
mod download;
mod edit;
mod histogram;
mod images;
mod outline;
mod parcel;
mod recipe_file;
mod requests;
mod rewrite;
mod shader;
mod stretch;
mod studio;
mod subject;
mod surface;
mod wording;
mod work;
mod zip;

pub use document::Document;
pub use download::Order;
pub use studio::Studio;
pub use wording::Mistake;
pub use work::Cancellation;
