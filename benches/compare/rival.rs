//! A rival in another language, which runs as a process of its own and times itself.

use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};

use crate::Outcome;

pub(crate) struct Rival {
    child: Child,
    /// The error if the process gives no answer.
    complaint: String,
}

impl Rival {
    pub(crate) fn start(command: &mut Command, complaint: String) -> Outcome<Self> {
        Ok(Self { child: command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?, complaint })
    }

    /// Starts a `script` in the `python3` on the PATH. Its arguments are a file of f32 samples and its `side`.
    pub(crate) fn in_python(package: &str, script: &str, image: &Path, side: u32) -> Outcome<Self> {
        let mut command = Command::new("python3");
        command.args(["-c", script]).arg(image).arg(side.to_string());
        Self::start(&mut command, format!("python3 needs {package}"))
    }

    /// Makes one request. Returns the seconds, and puts the numbers that follow them in `row`.
    pub(crate) fn time(&mut self, request: &str, row: &mut Vec<f64>) -> Outcome<f64> {
        let (Some(input), Some(output)) = (&mut self.child.stdin, &mut self.child.stdout) else {
            return Err("the rival has no pipes".into());
        };
        let mut answer = String::new();
        writeln!(input, "{request}")?;
        BufReader::new(output).read_line(&mut answer)?;
        *row = answer.split_whitespace().map(str::parse).collect::<Result<_, _>>()?;
        if row.is_empty() { Err(self.complaint.as_str().into()) } else { Ok(row.remove(0)) }
    }
}

/// Runs a command to its end. If it fails, the error is all that it has printed.
pub(crate) fn output_of(command: &mut Command) -> Outcome<Vec<u8>> {
    let ended = command.output().map_err(|error| format!("{command:?}: {error}"))?;
    if ended.status.success() {
        return Ok(ended.stdout);
    }
    Err(String::from_utf8_lossy(&[ended.stdout, ended.stderr].concat()).into())
}
