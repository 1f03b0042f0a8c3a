//! The first release, built from this repository's history.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::Outcome;

const COMMIT: &str = "d1ed79e";
pub(crate) const NAME: &str = "noisebake 0.1";

pub(crate) fn program() -> Outcome<PathBuf> {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(COMMIT);
    let succeeds = |command: &mut Command| command.status().is_ok_and(|status| status.success());
    let build = ["build", "--quiet", "--release", "--locked", "--target-dir", "target"];
    let is_built = (folder.exists()
        || succeeds(
            Command::new("git").args(["clone", "--quiet", env!("CARGO_MANIFEST_DIR")]).arg(&folder),
        ))
        && succeeds(Command::new("git").args(["checkout", "--quiet", COMMIT]).current_dir(&folder))
        && succeeds(Command::new(env!("CARGO")).args(build).current_dir(&folder));
    if !is_built {
        return Err(
            "the first release did not build; it needs git and this repository's history".into()
        );
    }
    Ok(folder.join("target/release/noisebake"))
}
