//! Temporary files, which take the place of real ones once they are complete.
//!
//! A writer holds a lock on its temporary file. The system releases that lock however the process
//! ends, so a temporary file without a lock has been abandoned.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::{NamedTempFile, TempPath};

use super::destination::buffered;
use crate::error::Result;
use crate::files::{folder_of, link_target};
use crate::output::codecs::codec::Out;

const PREFIX: &str = ".noisebake-";
const RANDOM_LETTERS: usize = 6;
const SUFFIX: &str = ".tmp";
const FOLDER_LOCK_NAME: &str = ".noisebake.lock";
/// How many holders of a folder's lock are waited for. It ends the wait if a stray file has that name.
const MOST_WAITS: usize = 10_000;

/// The temporary files that this process is writing.
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());
/// Held while a file and its sidecar are renamed, so that the process does not end between the two.
static RENAMING: Mutex<()> = Mutex::new(());

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes the temporary files of all saves that are under way in this process, and then calls `exit`.
///
/// This is for a program that must end now, although a bake has not yet heard its cancellation. No
/// other save begins or ends until `exit` returns.
pub fn remove_unfinished_files<T>(exit: impl FnOnce() -> T) -> T {
    let (_renaming, unfinished) = (lock(&RENAMING), lock(&UNFINISHED));
    for path in unfinished.iter() {
        // The process is ending, so nothing more can be done about a failure.
        let _ = fs::remove_file(path);
    }
    exit()
}

/// An entry of [`UNFINISHED`], for as long as this lives.
struct Listing(PathBuf);

impl Drop for Listing {
    fn drop(&mut self) {
        lock(&UNFINISHED).retain(|path| *path != self.0);
    }
}

/// Creates an empty temporary file in the folder of `path`.
fn temporary_beside(path: &Path) -> io::Result<NamedTempFile> {
    // It is created as any file is, because the crate's own permissions are private.
    temporary_names().make_in(folder_of(path), |name| File::create_new(name))
}

fn temporary_names() -> tempfile::Builder<'static, 'static> {
    let mut builder = tempfile::Builder::new();
    builder.prefix(PREFIX).rand_bytes(RANDOM_LETTERS).suffix(SUFFIX);
    builder
}

/// A file under a temporary name. Dropping it removes it.
pub(crate) struct Pending {
    temporary: NamedTempFile,
    path: PathBuf,
    _listing: Listing,
}

impl Pending {
    /// Writes beside `path`, or beside the file that it links to.
    pub(crate) fn write(
        path: &Path,
        write: impl FnOnce(&mut dyn Out) -> Result<()>,
    ) -> Result<Self> {
        let mut pending = Self::beside(path)?;
        buffered(pending.file(), write).map(|()| pending)
    }

    /// An empty file that is to replace `path`, or the file that it links to.
    pub(super) fn beside(path: &Path) -> Result<Self> {
        let pending = Self::create(link_target(path))?;
        if let Ok(old) = fs::metadata(&pending.path) {
            pending.temporary.as_file().set_permissions(old.permissions())?;
        }
        Ok(pending)
    }

    pub(super) fn file(&mut self) -> &mut File {
        self.temporary.as_file_mut()
    }

    fn create(path: PathBuf) -> io::Result<Self> {
        let mut unfinished = lock(&UNFINISHED);
        loop {
            let temporary = temporary_beside(&path)?;
            // Another process may take the file for abandoned just before it is locked.
            if temporary.as_file().lock().is_err() || temporary.path().exists() {
                let name = temporary.path().to_owned();
                unfinished.push(name.clone());
                return Ok(Self { temporary, path, _listing: Listing(name) });
            }
        }
    }

    /// Puts the file in place of any old one, in one step.
    pub(crate) fn commit(self) -> Result<()> {
        self.temporary.persist(&self.path).map(drop).map_err(|failure| failure.error.into())
    }

    /// Commits the file together with its new `sidecar`, if it has one, and removes the old file's
    /// sidecars. `outdated` lists those, and is asked once no other writer can change them.
    ///
    /// The old sidecars go first. So even if the process is killed half way, no file is left with
    /// the recipe of another.
    pub(super) fn commit_baked_file(
        self,
        sidecar: Option<Self>,
        outdated: impl FnOnce() -> Result<Vec<PathBuf>>,
    ) -> Result<()> {
        while_no_one_commits(&self.path.clone(), || {
            let set_aside = outdated()?.into_iter().map(SetAside::new);
            let set_aside = set_aside.collect::<io::Result<Vec<SetAside>>>()?;
            self.commit()?;
            set_aside.into_iter().for_each(SetAside::discard);
            sidecar.map_or(Ok(()), Self::commit)
        })
    }
}

/// Runs `work` while no other thread or process commits a baked file in the folder of `path`, or of
/// the file that it links to.
pub(super) fn while_no_one_commits<T>(path: &Path, work: impl FnOnce() -> T) -> T {
    let _folder = FolderLock::take(folder_of(&link_target(path)));
    let _renaming = lock(&RENAMING);
    work()
}

/// What was at a path, which can be put back after it has been replaced.
pub(super) struct Backup {
    /// A second name for the old file, if there was one. Dropping it removes that name.
    link: Option<TempPath>,
    path: PathBuf,
}

impl Backup {
    /// It is `None` if the file system has no hard links.
    pub(super) fn of(path: &Path) -> Option<Self> {
        let path = link_target(path);
        match temporary_names().make_in(folder_of(&path), |name| fs::hard_link(&path, name)) {
            Ok(link) => Some(Self { link: Some(link.into_temp_path()), path }),
            Err(_) => matches!(path.try_exists(), Ok(false)).then_some(Self { link: None, path }),
        }
    }

    /// This follows another failure, which is the one to report.
    pub(super) fn restore(self) {
        match self.link {
            None => drop(fs::remove_file(&self.path)),
            // A file under the wrong name is better than none.
            Some(link) if fs::rename(&link, &self.path).is_err() => drop(link.keep()),
            Some(_) => {}
        }
    }
}

/// A file that has been moved to a temporary name. Dropping it moves it back.
struct SetAside {
    temporary: Option<TempPath>,
    path: PathBuf,
}

impl SetAside {
    fn new(path: PathBuf) -> io::Result<Self> {
        let temporary = temporary_beside(&path)?.into_temp_path();
        fs::rename(&path, &temporary)?;
        Ok(Self { temporary: Some(temporary), path })
    }

    fn discard(mut self) {
        self.temporary = None;
    }
}

impl Drop for SetAside {
    fn drop(&mut self) {
        if let Some(Err(failure)) = self.temporary.take().map(|moved| moved.persist(&self.path)) {
            // A file under the wrong name is better than none.
            let _ = failure.path.keep();
        }
    }
}

/// Keeps other processes from renaming files in a folder. It is a lock on a file that exists only
/// while somebody holds it.
struct FolderLock {
    file: File,
    path: PathBuf,
}

impl FolderLock {
    /// Waits for the lock. It is `None` on a file system without locks.
    fn take(folder: &Path) -> Option<Self> {
        let path = folder.join(FOLDER_LOCK_NAME);
        for _ in 0..MOST_WAITS {
            let file = File::options().write(true).create(true).truncate(false).open(&path).ok()?;
            if file.lock().is_err() {
                let _ = fs::remove_file(&path);
                return None;
            }
            // The holder that this process waited for has removed the file if it is not empty.
            if file.metadata().ok()?.len() == 0 {
                return Some(Self { file, path });
            }
        }
        None
    }
}

impl Drop for FolderLock {
    fn drop(&mut self) {
        if fs::remove_file(&self.path).is_ok() {
            let _ = self.file.write_all(b"removed");
        }
    }
}

/// Removes the temporary files in `folder` that no running process is writing.
pub(super) fn remove_abandoned(folder: &Path) {
    let is_temporary = |entry: &fs::DirEntry| {
        let name = entry.file_name();
        let letters =
            name.to_str().and_then(|name| name.strip_prefix(PREFIX)?.strip_suffix(SUFFIX));
        letters.is_some_and(|letters| letters.len() == RANDOM_LETTERS)
            && entry.file_type().is_ok_and(|kind| kind.is_file())
    };
    for entry in fs::read_dir(folder).into_iter().flatten().flatten().filter(is_temporary) {
        // A sidecar that is set aside has no lock of its own.
        let _folder = FolderLock::take(folder);
        let file = File::options().write(true).open(entry.path());
        if let Some(_locked) = file.ok().filter(|file| file.try_lock().is_ok()) {
            // One that cannot be removed does no harm to the bake.
            let _ = fs::remove_file(entry.path());
        }
    }
}
