//! A rival in Python, which runs in the `python3` on the PATH and times itself.

use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};

use crate::Outcome;

pub(crate) struct PythonRival {
    child: Child,
    /// The package that the script needs.
    package: &'static str,
}

impl PythonRival {
    /// Starts a `script`, whose arguments are a file of f32 samples and its `side`.
    pub(crate) fn new(
        package: &'static str,
        script: &str,
        image: &Path,
        side: u32,
    ) -> Outcome<Self> {
        let mut command = Command::new("python3");
        command.args(["-c", script]).arg(image).arg(side.to_string());
        Ok(Self { child: command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?, package })
    }

    /// Makes one request. Returns the seconds, and puts the numbers that follow them in `row`.
    pub(crate) fn time(&mut self, request: &str, row: &mut Vec<f64>) -> Outcome<f64> {
        let (Some(input), Some(output)) = (&mut self.child.stdin, &mut self.child.stdout) else {
            return Err("python3 has no pipes".into());
        };
        let mut answer = String::new();
        writeln!(input, "{request}")?;
        BufReader::new(output).read_line(&mut answer)?;
        *row = answer.split_whitespace().map(str::parse).collect::<Result<_, _>>()?;
        if row.is_empty() {
            Err(format!("python3 needs {}", self.package).into())
        } else {
            Ok(row.remove(0))
        }
    }
}
