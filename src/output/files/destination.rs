//! Writes a file so that it appears whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::error::{Result, require};
use crate::output::codecs::codec::Out;

const BUFFER_BYTES: usize = 1 << 16;
/// Links that are followed before the path is taken as it is.
const MOST_LINKS: usize = 40;

/// Refuses a path that cannot be a file, before any work is done.
pub(crate) fn check(path: &Path) -> Result<()> {
    require(
        !path.is_dir() && path.file_name().is_some(),
        "output",
        format!("{} is a folder; add a file name", path.display()),
    )?;
    let folder = folder_of(path);
    require(
        folder.is_dir(),
        "output",
        format!("the folder {} does not exist; create it first", folder.display()),
    )
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// A pipe or a device, which is written in place.
pub(crate) fn is_special(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|found| !found.is_file())
}

/// A complete file under a temporary name. Dropping it removes it.
pub(crate) struct Pending {
    temporary: NamedTempFile,
    path: PathBuf,
}

impl Pending {
    /// Writes beside `path`, or beside the file that it links to.
    pub(crate) fn write(
        path: &Path,
        write: impl FnOnce(&mut dyn Out) -> Result<()>,
    ) -> Result<Self> {
        let follow =
            |link: &PathBuf| fs::read_link(link).ok().map(|target| folder_of(link).join(target));
        let path = std::iter::successors(Some(path.to_owned()), follow)
            .take(MOST_LINKS)
            .last()
            .unwrap_or_default();
        // Created as any file is, because a temporary file's own permissions are private.
        let mut temporary = tempfile::Builder::new()
            .prefix(".noisebake-")
            .make_in(folder_of(&path), |name| File::create_new(name))?;
        if let Ok(old) = fs::metadata(&path) {
            temporary.as_file().set_permissions(old.permissions())?;
        }
        buffered(temporary.as_file_mut(), write)?;
        Ok(Self { temporary, path })
    }

    /// Puts the file in place of any old one, in one step.
    pub(crate) fn commit(self) -> Result<()> {
        self.temporary.persist(&self.path).map(drop).map_err(|failure| failure.error.into())
    }
}

/// The place of a chart, a heat map or a shader, checked before the work that fills it.
#[derive(Clone, Debug)]
pub struct ReportFile(PathBuf);

impl ReportFile {
    /// Refuses a path whose folder is missing.
    pub fn new(path: impl Into<PathBuf>) -> Result<Self> {
        let path = path.into();
        check(&path).map(|()| Self(path))
    }

    /// Writes the file whole or not at all. A pipe or a device is written in place.
    pub fn write(&self, bytes: &[u8]) -> Result<()> {
        let written = if is_special(&self.0) {
            fs::write(&self.0, bytes).map_err(Into::into)
        } else {
            Pending::write(&self.0, |out| Ok(out.write_all(bytes)?)).and_then(Pending::commit)
        };
        written.map_err(|error| error.writing(&self.0))
    }
}

fn buffered(file: impl Write + Seek, write: impl FnOnce(&mut dyn Out) -> Result<()>) -> Result<()> {
    let mut out = BufWriter::with_capacity(BUFFER_BYTES, file);
    write(&mut out)?;
    Ok(out.flush()?)
}

/// Writes to a stream. What must seek goes through a nameless temporary file first.
pub(crate) fn write_stream(
    stream: &mut dyn Write,
    seeks: bool,
    write: impl FnOnce(&mut dyn Out) -> Result<()>,
) -> Result<()> {
    if !seeks {
        return buffered(Forward(stream), write);
    }
    let mut spool = tempfile::tempfile()?;
    buffered(&mut spool, write)?;
    spool.rewind()?;
    io::copy(&mut spool, stream)?;
    Ok(stream.flush()?)
}

/// A stream in the place of a file.
struct Forward<'a>(&'a mut dyn Write);

impl Write for Forward<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

impl Seek for Forward<'_> {
    fn seek(&mut self, _: SeekFrom) -> io::Result<u64> {
        Err(io::ErrorKind::NotSeekable.into())
    }
}
