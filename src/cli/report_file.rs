//! Checks the paths of the reports that a command writes: charts, heat maps, shaders and point lists.

use std::path::{Path, PathBuf};

use noisebake::{Error, ReportFile};

use super::args::only_file;
use super::console::{Failure, Outcome};

/// Checks a report's path before the work starts, and refuses one of the `inputs`. An error about an invalid
/// path names `flag`.
pub(crate) fn report_file<'a>(
    flag: &str,
    path: &Path,
    inputs: impl Iterator<Item = &'a Path>,
) -> Outcome<ReportFile> {
    ReportFile::new(path).and_then(|file| file.apart_from(inputs)).map_err(|error| match error {
        Error::Invalid { reason, .. } => Failure::bad_input(format!("--{flag}: {reason}")),
        error => error.into(),
    })
}

/// Like [`report_file`], but for a picture that has only one format, so any extension other than `extension`
/// is refused. Returns `None` if the flag was not given.
pub(crate) fn picture_file<'a>(
    flag: &str,
    paths: &[PathBuf],
    extension: &str,
    inputs: impl Iterator<Item = &'a Path>,
) -> Outcome<Option<ReportFile>> {
    let Some(path) = only_file(flag, paths)? else { return Ok(None) };
    if path.extension().is_some_and(|given| !given.eq_ignore_ascii_case(extension)) {
        return Err(Failure::bad_input(format!(
            "--{flag}: this is drawn as {extension}; end the name with .{extension}"
        )));
    }
    report_file(flag, path, inputs).map(Some)
}
