//! Edits a recipe as text and shows what the baker makes of it, for `noisebake preview`.
//!
//! The page holds the text and sends it with each request, so nothing is kept here but the recipe's
//! file and the running download. HTTP and JSON are in `cli/preview`: their crates compare their own
//! types with numbers, which would break type inference in the programs that use this library.

mod catalogue;
mod command;
mod download;
mod draft;
mod edit;
mod histogram;
mod outline;
mod recipe_file;
mod requests;
mod rewrite;
mod studio;
mod subject;
mod wording;
mod work;

pub use download::Order;
pub use draft::Draft;
pub use studio::Studio;
pub use wording::Mistake;
pub use work::Cancellation;
