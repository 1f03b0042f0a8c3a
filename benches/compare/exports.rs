//! Exported shaders in a browser. A script measures them, because it drives Chromium.

use std::path::Path;
use std::process::Command;

use crate::race::Table;
use crate::{NOISEBAKE, Outcome};

pub(crate) fn run(table: &mut Table) -> Outcome {
    const HEADING: &str = "Exported shaders";
    table.heading(HEADING);
    if !table.wants("") {
        return Ok(());
    }
    println!("\n### {HEADING}\n");
    let known = std::env::var_os("PATH").unwrap_or_default();
    let folders = Path::new(NOISEBAKE)
        .parent()
        .map(Path::to_path_buf)
        .into_iter()
        .chain(std::env::split_paths(&known));
    let script = Path::new(env!("CARGO_MANIFEST_DIR")).join(".ci/browser/speed.py");
    if Command::new("python3")
        .arg(script)
        .env("PATH", std::env::join_paths(folders)?)
        .status()?
        .success()
    {
        Ok(())
    } else {
        Err("the exported shaders were not timed; that needs Chromium, and a python3 with Playwright".into())
    }
}
