//! What the page sends with each request.

use serde::Deserialize;

use super::edit::Change;
use super::subject::Look;
use crate::bake::View;

#[derive(Deserialize)]
pub struct Nothing {}

#[derive(Deserialize)]
pub struct Edit {
    pub(super) text: String,
    pub(super) change: Option<Change>,
}

#[derive(Deserialize)]
pub struct Subject {
    pub(super) text: String,
    #[serde(default)]
    pub(super) table: String,
    #[serde(default)]
    pub(super) look: Look,
}

#[derive(Deserialize)]
pub struct Sight {
    pub(super) subject: Subject,
    pub(super) view: View,
}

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
}

#[derive(Deserialize)]
pub struct Export {
    pub(super) text: String,
    #[serde(default)]
    pub(super) table: String,
    pub(super) look: Look,
    pub(super) format: String,
    /// The file's name, without its extension. With a placeholder such as `{seed}`, it stands for several.
    pub(super) name: String,
    /// Which of those files is meant, counted from 0.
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
