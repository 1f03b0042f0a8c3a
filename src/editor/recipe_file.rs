//! Reads and saves the recipe's own file, and remembers which permutation files and images it names.

use std::cell::RefCell;
use std::collections::{HashMap, HashSet, VecDeque};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use crate::error::{Error, Result, quoted};
use crate::files::{load, read_text};
use crate::internals::*;
use crate::output::files::destination;
use crate::output::files::pending::Pending;
use crate::recipe::{Image, Key, RecipeBuilder, Settings, decode, limits};

const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();
/// The debounce time: how long new contents must stay unchanged before the write counts as complete.
const SETTLING: Duration = Duration::from_millis(50);
/// A file that never settles is taken as it is after this many more reads.
const MOST_REREADS: usize = 10;

#[derive(Debug)]
pub(super) struct RecipeFile {
    pub(super) path: PathBuf,
    seen: Mutex<Seen>,
}

#[derive(Debug, Default)]
struct Seen {
    /// The file's stamp when its contents last settled.
    stamp: String,
    /// Every file that the recipe's file has named so far, other than through a save. Only these may be read.
    named: HashSet<NamedFile>,
    /// The files that a save was the first to name. The page chose those names, so the files are never read.
    barred: HashSet<NamedFile>,
}

/// A file that a recipe's text names, with its path from the recipe's folder.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum NamedFile {
    Table(String),
    Image(String),
}

impl NamedFile {
    /// The files that `text` names before any mistake.
    fn all_in(text: &str) -> Vec<Self> {
        let found = RefCell::new(Vec::new());
        let note = |key: &Key, path: &str, settings: &mut Settings| {
            let kind = if key.is_of_images() { Self::Image } else { Self::Table };
            found.borrow_mut().push(kind(path.into()));
            // An `image-digest` is a mistake in a table that has no image.
            settings.image = key.is_of_images().then(|| Image::named(path));
            Ok(())
        };
        // An error is ignored here. The page gets it when it sends the text to be parsed.
        let _ = RecipeBuilder::from_toml_with(text.as_bytes(), None, &note);
        found.into_inner()
    }
}

/// The contents of the recipe's file at one moment.
#[derive(serde::Serialize)]
pub(super) struct Snapshot {
    /// The file's text. It is `None` if the file is missing, is not text, or is empty, which is how a slow
    /// editor leaves it for a while.
    pub(super) text: Option<String>,
    /// A hash of the file's bytes, for detecting changes.
    pub(super) stamp: String,
}

/// The outcome of a save: the file's new stamp, or the unexpected contents that it would have overwritten.
#[derive(serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Saving {
    Stamp(String),
    Conflict(Snapshot),
}

impl RecipeFile {
    pub(super) fn new(path: &Path) -> Self {
        Self { path: path.into(), seen: Mutex::default() }
    }

    fn seen(&self) -> MutexGuard<'_, Seen> {
        self.seen.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The file's bytes, or `None` if it cannot be read or is not a regular file. Reading a pipe would block.
    fn bytes(&self) -> Option<Vec<u8>> {
        self.path.is_file().then(|| read_text(&self.path).ok()).flatten()
    }

    /// Reads the file, and remembers which files it names.
    pub(super) fn read(&self) -> Snapshot {
        self.read_from(|| self.bytes())
    }

    /// Takes a snapshot with `read`. If the bytes have changed, it reads again until two reads agree.
    ///
    /// Many editors write in place, so a read during the write gets only a part of the file. That part can be
    /// a valid recipe, with `size = 20` in place of `size = 200`.
    fn read_from(&self, mut read: impl FnMut() -> Option<Vec<u8>>) -> Snapshot {
        let mut bytes = read();
        let is_new = stamp(bytes.as_deref()) != self.seen().stamp;
        if is_new {
            for _ in 0..MOST_REREADS {
                std::thread::sleep(SETTLING);
                if std::mem::replace(&mut bytes, read()) == bytes {
                    break;
                }
            }
        }
        let stamp = stamp(bytes.as_deref());
        let text = bytes.and_then(|bytes| decode(&bytes, limits::TEXT_BYTES).ok());
        let text = text.filter(|text| !text.is_empty());
        if is_new {
            let files = text.as_deref().map(NamedFile::all_in).unwrap_or_default();
            let Seen { stamp: settled, named, barred } = &mut *self.seen();
            named.extend(files.into_iter().filter(|file| !barred.contains(file)));
            settled.clone_from(&stamp);
        }
        Snapshot { text, stamp }
    }

    /// Whether the recipe's file has named the image with this path.
    pub(super) fn names_image(&self, path: &str) -> bool {
        self.seen().named.contains(&NamedFile::Image(path.into()))
    }

    /// Loads the permutation file `name` into the setting `key`. It is an error unless the recipe's file has
    /// named it.
    pub(super) fn table(
        file: Option<&Self>,
        key: &Key,
        name: &str,
        settings: &mut Settings,
    ) -> Result<()> {
        let file = file.filter(|file| file.seen().named.contains(&NamedFile::Table(name.into()))).ok_or_else(|| {
            Error::unreadable(format!(
                "{} was not read, as the preview reads only the tables that the saved recipe names; list the entries here",
                quoted(name)
            ))
        })?;
        load(key, file.path.parent().unwrap_or(&file.path), name.as_ref(), settings).map(drop)
    }

    /// Replaces the file atomically, and returns its new stamp. If the file's stamp is no longer `expected`,
    /// it leaves the file alone and returns `None`.
    pub(super) fn save(&self, text: &str, expected: &str) -> Result<Option<String>> {
        // Holding the lock keeps two pages from saving at once.
        let Seen { named, barred, .. } = &mut *self.seen();
        let mut save = || {
            destination::check(&self.path)?;
            // The bytes must decode to exactly the text that was validated. If not, write plain UTF-8.
            let bytes = Some(encoded(text, &self.bytes().unwrap_or_default()))
                .filter(|bytes| {
                    decode(bytes, limits::TEXT_BYTES).is_ok_and(|written| written == text)
                })
                .unwrap_or_else(|| text.into());
            let pending = Pending::write(&self.path, |out| Ok(out.write_all(&bytes)?))?;
            if stamp(self.bytes().as_deref()) != expected {
                return Ok(None);
            }
            barred.extend(NamedFile::all_in(text).into_iter().filter(|file| !named.contains(file)));
            pending.commit().map(|()| Some(stamp(Some(&bytes))))
        };
        save().map_err(|error: Error| error.writing(&self.path))
    }
}

fn stamp(bytes: Option<&[u8]>) -> String {
    let mut hasher = DefaultHasher::new();
    bytes.hash(&mut hasher);
    format!("{:016x}", hasher.finish())
}

/// Encodes `text` in the style of the `old` file. An unchanged line keeps its bytes, whatever their code
/// page, and a new line gets the old file's line ending. A UTF-16 file becomes UTF-8.
fn encoded(text: &str, old: &[u8]) -> Vec<u8> {
    let old = if old.contains(&0) { &[] } else { old };
    let (mark, old) =
        old.split_at(if old.starts_with(BYTE_ORDER_MARK) { BYTE_ORDER_MARK.len() } else { 0 });
    // Different lines in another code page can decode alike, so each old line is used once, in order.
    let mut kept: HashMap<String, VecDeque<&[u8]>> = HashMap::new();
    for line in old.split_inclusive(|&byte| byte == b'\n') {
        kept.entry(decode(line, limits::TEXT_BYTES).unwrap_or_default())
            .or_default()
            .push_back(line);
    }
    let ending = if old.windows(2).any(|pair| pair == b"\r\n") { "\r\n" } else { "\n" };
    let line = |line: &str| {
        kept.get_mut(line)
            .and_then(VecDeque::pop_front)
            .map_or_else(|| line.replace('\n', ending).into_bytes(), Vec::from)
    };
    mark.iter().copied().chain(text.split_inclusive('\n').flat_map(line)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    const WHOLE: &str = "version = 1\nsize = 200\n";

    /// The text that `file` settles on when successive reads return `reads`. Asserts that every read was
    /// made.
    fn taken(file: &RecipeFile, reads: &[Option<&str>]) -> Option<String> {
        let mut reads = reads.iter();
        let snapshot = file.read_from(|| reads.next().unwrap().map(Vec::from));
        assert_eq!(reads.len(), 0);
        snapshot.text
    }

    #[test]
    fn a_file_that_is_being_written_is_taken_only_once_it_is_whole() {
        let (cut, whole) = (Some("version = 1\nsize = 20"), Some(WHOLE));
        for reads in [&[cut, whole, whole][..], &[None, Some(""), cut, whole, whole]] {
            assert_eq!(taken(&RecipeFile::new(Path::new("a.toml")), reads).as_deref(), whole);
        }
    }

    #[test]
    fn a_file_that_has_not_changed_is_read_once() {
        let file = RecipeFile::new(Path::new("a.toml"));
        for (state, text) in [(Some(WHOLE), Some(WHOLE)), (None, None), (Some(""), None)] {
            assert_eq!(taken(&file, &[state, state]).as_deref(), text);
            assert_eq!(taken(&file, &[state]).as_deref(), text);
        }
    }

    #[test]
    fn a_file_that_never_settles_does_not_hold_up_the_request() {
        let texts: Vec<_> = (0..=MOST_REREADS).map(|seed| format!("seed = {seed}")).collect();
        let reads: Vec<_> = texts.iter().map(|text| Some(text.as_str())).collect();
        assert_eq!(taken(&RecipeFile::new(Path::new("a.toml")), &reads).as_ref(), texts.last());
    }
}
