//! The arguments of the page's requests.

use serde::Deserialize;

use super::edit::Change;
use super::shader::ShaderForm;
use super::stretch::Greys;
use super::subject::Look;
use crate::bake::View;

#[derive(Deserialize)]
pub struct Nothing {}

#[derive(Deserialize)]
pub struct Edit {
    pub(super) text: String,
    pub(super) change: Option<Change>,
}

/// What to show: a recipe's text, the id of one of its tables (empty for the result), and a look.
#[derive(Deserialize)]
pub struct Subject {
    pub(super) text: String,
    #[serde(default)]
    pub(super) table: String,
    #[serde(default)]
    pub(super) look: Look,
    #[serde(default)]
    pub(super) greys: Greys,
    /// Whether the picture only stands in for a better one, so that coarse valleys will do.
    #[serde(default, rename = "isStandIn")]
    pub(super) is_stand_in: bool,
}

/// A subject, and the view of it to bake.
#[derive(Deserialize)]
pub struct ViewRequest {
    pub(super) subject: Subject,
    pub(super) view: View,
}

/// A subject, and the index of one of its images along the third and the fourth axis.
#[derive(Deserialize)]
pub struct Image {
    pub(super) subject: Subject,
    pub(super) image: [u32; 2],
}

#[derive(Deserialize)]
pub struct ShaderRequest {
    pub(super) text: String,
    pub(super) language: String,
    pub(super) name: String,
    #[serde(default)]
    pub(super) form: ShaderForm,
}

/// What the page says about a file that was dropped on it or picked.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Upload {
    pub(super) name: String,
    /// Whether the file is wanted as an image, even if it holds a recipe.
    #[serde(default)]
    pub(super) as_image: bool,
}

#[derive(Deserialize)]
pub struct Export {
    pub(super) text: String,
    #[serde(default)]
    pub(super) table: String,
    pub(super) look: Look,
    pub(super) format: String,
    /// The file's name, to which a missing extension is added. With a placeholder such as `{seed}`, it names
    /// a set of files. With `{output}`, those come in one ZIP.
    pub(super) name: String,
    /// The index of the wanted file in that set, counted from 0.
    #[serde(default)]
    pub(super) part: usize,
}

#[derive(Deserialize)]
pub struct Ticket {
    pub(super) ticket: u64,
    #[serde(default)]
    pub(super) cancel: bool,
}

#[derive(Deserialize)]
pub struct Stamped {
    pub(super) stamp: String,
}

#[derive(Deserialize)]
pub struct Save {
    pub(super) text: String,
    /// The stamp of the file as the user last saw it.
    pub(super) stamp: String,
}
