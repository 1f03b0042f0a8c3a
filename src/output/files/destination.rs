//! Where a file may be written, and how it gets there.

use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use super::pending::Pending;
use crate::error::{Error, Result, require};
use crate::files::{Format, folder_of, link_target, sidecar};
use crate::internals::*;
use crate::output::codecs::codec::Out;

pub(super) const BUFFER_BYTES: usize = 1 << 16;

/// Refuses a path that cannot be a file or may not be replaced, before any work is done.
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
    )?;
    check_writable(path).map_err(|error| Error::from(error).writing(path))
}

/// A rename would replace a read-only file, but version control locks files by marking them so.
fn check_writable(path: &Path) -> io::Result<()> {
    let old = match fs::metadata(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(()),
        found => found?,
    };
    let is_denied = || {
        let opened = File::options().write(true).open(path);
        opened.is_err_and(|error| error.kind() == ErrorKind::PermissionDenied)
    };
    if old.is_file() && (old.permissions().readonly() || is_denied()) {
        return Err(io::Error::new(ErrorKind::PermissionDenied, "it is read-only"));
    }
    Ok(())
}

/// Refuses a path that is one of `inputs`, under any name.
pub(super) fn check_apart<P: AsRef<Path>>(
    path: &Path,
    inputs: impl IntoIterator<Item = P>,
) -> Result<()> {
    let is_input =
        !is_special(path) && inputs.into_iter().any(|input| is_same_file(path, input.as_ref()));
    let reason =
        format!("{} is also an input, and would be lost; use another name", path.display());
    require(!is_input, "output", reason)
}

/// The sidecars that a bake to this path in `format` makes untrue. It refuses a bake whose own
/// sidecar could not be written, or would replace another kind of file.
pub(super) fn outdated_sidecars(baked: &Path, format: Format) -> Result<Vec<PathBuf>> {
    let (own, of_link) = (sidecar::path_for(baked), sidecar::named_after(baked));
    let needs_sidecar = format.abilities().sidecar;
    if !needs_sidecar && !baked.exists() {
        return Ok(Vec::new());
    }
    let has_sidecar = sidecar::is_sidecar(&own);
    if needs_sidecar {
        check(&own)?;
        let reason = format!(
            "the recipe of this file goes into {}, and another file has that name; use another name",
            own.display()
        );
        require(has_sidecar || !own.exists(), "output", reason)?;
    }
    let of_link =
        Some(of_link).filter(|path| !is_same_file(path, &own) && sidecar::is_sidecar(path));
    let outdated = has_sidecar.then(|| link_target(&own)).into_iter().chain(of_link);
    outdated.map(|path| check(&path).map(|()| path)).collect()
}

/// Whether both exist and lead to one file.
fn is_same_file(a: &Path, b: &Path) -> bool {
    fs::canonicalize(a).is_ok_and(|a| fs::canonicalize(b).is_ok_and(|b| a == b))
}

/// A pipe or a device, which is written in place.
pub(crate) fn is_special(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|found| !found.is_file())
}

/// The place of a chart, a heat map, a shader or a point list, checked before the work that fills it.
#[derive(Clone, Debug)]
pub struct ReportFile(PathBuf);

impl ReportFile {
    /// Refuses a path whose folder is missing, and a read-only file.
    pub fn new(path: impl Into<PathBuf>) -> Result<Self> {
        let path = path.into();
        check(&path).map(|()| Self(path))
    }

    /// Refuses a path that is one of `inputs`, such as a recipe's
    /// [`input_files`](crate::Recipe::input_files).
    pub fn apart_from<P: AsRef<Path>>(self, inputs: impl IntoIterator<Item = P>) -> Result<Self> {
        check_apart(&self.0, inputs).map(|()| self)
    }

    /// Writes the file whole or not at all. A pipe or a device is written in place.
    pub fn write(&self, bytes: &[u8]) -> Result<()> {
        self.write_with(false, |out| Ok(out.write_all(bytes)?))
    }

    /// Like `write`, for contents that are streamed. `seeks` says whether `write` may go back.
    pub(crate) fn write_with(
        &self,
        seeks: bool,
        write: impl FnOnce(&mut dyn Out) -> Result<()>,
    ) -> Result<()> {
        let written = if is_special(&self.0) {
            fs::File::create(&self.0)
                .map_err(Into::into)
                .and_then(|mut file| write_stream(&mut file, seeks, write))
        } else {
            Pending::write(&self.0, write).and_then(Pending::commit)
        };
        written.map_err(|error| error.writing(&self.0))
    }
}

pub(super) fn buffered(
    file: impl Write + Seek,
    write: impl FnOnce(&mut dyn Out) -> Result<()>,
) -> Result<()> {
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
    let mut spool = crate::platform::spool()?;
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
