//! Keeps the image files that were dropped on the page, in bounded memory.

use std::collections::VecDeque;
use std::path::Path;
use std::sync::Arc;

use super::memo::{Memo, is_bare};
use crate::error::{Error, Result};
use crate::files::decode_image;
use crate::internals::*;
use crate::recipe::{Image, Size, limits};

/// The most files that are kept. One recipe cannot name more.
const MOST_FILES: usize = limits::LAYERS;
/// The most bytes in a file's name. File systems allow 255 characters.
const NAME_BYTES: usize = 1024;

#[derive(Debug)]
struct DroppedFile {
    name: String,
    bytes: Arc<[u8]>,
    memo: Memo,
}

impl DroppedFile {
    fn image(&mut self, size: Option<Size>) -> Result<Image> {
        let name = Path::new(&self.name);
        self.memo.get(name, size, |size| decode_image(name, &self.bytes, size))
    }

    /// The bytes of the file and of its samples. Bare texels take as many as their file, once they are decoded.
    fn memory(&self) -> usize {
        self.bytes.len() + self.memo.image.as_ref().map_or(self.bytes.len(), Image::loaded_bytes)
    }
}

#[derive(Debug)]
pub(super) struct Drops {
    /// The most recently used comes first.
    files: VecDeque<DroppedFile>,
    most_bytes: usize,
}

impl Drops {
    pub(super) fn new(most_bytes: usize) -> Self {
        Self { files: VecDeque::new(), most_bytes }
    }

    pub(super) fn has(&self, name: &str) -> bool {
        self.files.iter().any(|file| file.name == name)
    }

    /// The samples of the file of this name, if there is one. `size` is the layer's `image-size`.
    pub(super) fn image(&mut self, name: &str, size: Option<Size>) -> Option<Result<Image>> {
        let index = self.files.iter().position(|file| file.name == name)?;
        let file = self.files.remove(index)?;
        self.files.push_front(file);
        Some(self.files.front_mut()?.image(size))
    }

    pub(super) fn remove(&mut self, name: &str) {
        self.files.retain(|file| file.name != name);
    }

    /// Keeps a file in place of any of the same name, and forgets the least recently used to make room. A file that
    /// is refused changes nothing.
    pub(super) fn insert(&mut self, name: &str, bytes: Arc<[u8]>) -> Result<()> {
        if name.is_empty() || name.len() > NAME_BYTES || name.contains(char::is_control) {
            return Err(Error::unreadable("a recipe cannot name this file; rename it"));
        }
        let mut file = DroppedFile { name: name.into(), bytes, memo: Memo::default() };
        // Bare texels can be checked only against a layer's `image-size`.
        if !is_bare(name.as_ref()) {
            file.image(None)?;
        }
        if file.memory() > self.most_bytes {
            let reason = "it is too large to be kept in memory; name it in the recipe's file";
            return Err(Error::unreadable(reason).in_file(name));
        }
        self.remove(name);
        self.files.push_front(file);
        self.files.truncate(MOST_FILES);
        while self.files.iter().map(DroppedFile::memory).sum::<usize>() > self.most_bytes {
            self.files.pop_back();
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_least_recently_used_file_makes_room_and_one_that_never_fits_is_refused() {
        let mut drops = Drops::new(400);
        for name in ["a.r8", "b.r8"] {
            drops.insert(name, [0; 100].into()).unwrap();
        }
        drops.image("a.r8", None).unwrap().unwrap();
        drops.insert("c.r8", [0; 100].into()).unwrap();
        assert!(drops.insert("a.r8", [0; 225].into()).is_err());
        assert_eq!(["a.r8", "b.r8", "c.r8"].map(|name| drops.has(name)), [true, false, true]);
    }
}
