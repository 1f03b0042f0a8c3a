//! The `noisebake bench --compare` command, which puts saved benchmark runs in one table.

use std::io::Read;
use std::path::{Path, PathBuf};

use noisebake::{SavedMeasurement, Standings, limits};

use super::console::{Failure, Outcome, warn};

/// A benchmark run, as `bench --json` prints it.
#[derive(serde::Deserialize)]
struct SavedRun {
    measurements: Vec<SavedMeasurement>,
    #[serde(default)]
    errors: Vec<serde::de::IgnoredAny>,
}

/// Reads saved runs into one table. A run is named after its file's stem, or after its whole path if another
/// file has the same stem.
pub(crate) fn standings(paths: &[PathBuf]) -> Outcome<Standings> {
    let mut standings = Standings::default();
    for path in paths {
        let is_unique =
            paths.iter().filter(|other| other.file_stem() == path.file_stem()).count() == 1;
        let name =
            path.file_stem().filter(|_| is_unique).unwrap_or(path.as_os_str()).to_string_lossy();
        let run = read(path)
            .map_err(|reason| Failure::bad_input(format!("{}: {reason}", path.display())))?;
        if !run.errors.is_empty() || run.measurements.is_empty() {
            warn(format_args!(
                "{}: that run is not whole (results: {}, failed devices: {})",
                path.display(),
                run.measurements.len(),
                run.errors.len()
            ));
        }
        for measured in &run.measurements {
            standings.add(&name, measured).map_err(|error| error.in_file(path))?;
        }
    }
    Ok(standings)
}

fn read(path: &Path) -> Result<SavedRun, String> {
    let (mut bytes, most): (Vec<u8>, usize) = (Vec::new(), 16 * limits::TEXT_BYTES);
    let file = std::fs::File::open(path);
    file.and_then(|file| file.take(most as u64).read_to_end(&mut bytes))
        .map_err(|error| format!("cannot be read: {error}"))?;
    // PowerShell's `>` writes UTF-16, and other Windows tools begin with a byte order mark.
    let text = match bytes.strip_prefix(&[0xff, 0xfe]) {
        Some(pairs) => String::from_utf16_lossy(
            &pairs.as_chunks().0.iter().copied().map(u16::from_le_bytes).collect::<Vec<u16>>(),
        ),
        None => String::from_utf8_lossy(&bytes).into_owned(),
    };
    serde_json::from_str(text.trim_start_matches('\u{feff}')).map_err(|error| {
        let reason: String =
            error.to_string().chars().filter(|letter| !letter.is_control()).take(200).collect();
        format!(
            "this is not a saved run ({reason}); make one with 'noisebake bench --json > run.json'"
        )
    })
}
