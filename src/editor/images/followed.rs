//! Follows an image's file, and reads it again when it has been saved.

use std::path::{Path, PathBuf};
use std::time::SystemTime;

use super::memo::Memo;
use crate::editor::wording::error_text;
use crate::error::Result;
use crate::files::read_image;
use crate::recipe::{Image, Size};

/// A file's length and the time of its last change. An image is too large to be read at every poll.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct FileStamp(u64, Option<SystemTime>);

impl FileStamp {
    fn of(file: &Path) -> Option<Self> {
        file.metadata().ok().map(|about| Self(about.len(), about.modified().ok()))
    }
}

#[derive(Debug)]
pub(super) struct FollowedImage {
    file: PathBuf,
    /// The stamp from before the file was last read, or `None` if it was missing.
    stamp: Option<FileStamp>,
    /// The last good samples. They outlast a file that is missing or half written.
    memo: Memo,
    /// Why the file with that stamp could not be read.
    trouble: Option<String>,
}

impl FollowedImage {
    pub(super) fn new(file: PathBuf) -> Self {
        Self { stamp: FileStamp::of(&file), file, memo: Memo::default(), trouble: None }
    }

    /// The samples for a layer with this `image-size`.
    pub(super) fn image(&mut self, size: Option<Size>) -> Result<Image> {
        let Self { file, memo, trouble, .. } = self;
        memo.get(file, size, |size| read_image(file, size).inspect(|_| *trouble = None))
    }

    pub(super) fn trouble(&self) -> Option<&str> {
        self.trouble.as_deref()
    }

    /// Whether the file is known to have the samples of `image`.
    pub(super) fn holds(&self, image: &Image) -> bool {
        self.trouble.is_none() && self.memo.image.as_ref() == Some(image)
    }

    /// Reads the file if it has changed, and returns whether there is news. A file that changes during the read is
    /// still being written, and is left for the next call.
    pub(super) fn catch_up(&mut self) -> bool {
        let stamp = FileStamp::of(&self.file);
        if stamp == self.stamp {
            return false;
        }
        let read = read_image(&self.file, self.memo.size);
        if stamp != FileStamp::of(&self.file) {
            return false;
        }
        self.stamp = stamp;
        match read {
            Ok(image) => (self.memo.image, self.trouble) = (Some(image), None),
            Err(error) => self.trouble = Some(error_text(&error.in_file(&self.file))),
        }
        true
    }
}
