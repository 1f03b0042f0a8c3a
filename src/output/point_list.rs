//! Writes scattered points as CSV or as a NumPy array.

use std::io::Write;
use std::path::Path;

use noisebake_core::Scatter;

use super::codecs::codec::Out;
use super::files::destination::{ReportFile, write_stream};
use crate::error::Result;
use crate::files::raw::npy_header;
use crate::progress::Observer;

/// The file format of a list of scattered points.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PointFormat {
    /// Text with a header, and one point a line.
    Csv,
    /// An array of f64, with one row a point.
    Npy,
}

impl PointFormat {
    /// The format that a file's extension stands for, if there is one.
    pub fn of_path(path: impl AsRef<Path>) -> Option<Self> {
        match path.as_ref().extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "csv" => Some(Self::Csv),
            "npy" => Some(Self::Npy),
            _ => None,
        }
    }

    /// Writes the points into a file, whole or not at all. Returns how many there are.
    pub fn save(
        self,
        scatter: &Scatter,
        file: &ReportFile,
        observer: &Observer<'_>,
    ) -> Result<u64> {
        let mut count: u64 = 0;
        file.write_with(self == Self::Npy, |out| self.encode(scatter, out, observer, &mut count))
            .map(|()| count)
    }

    /// Writes the points to a stream. Returns how many there are.
    pub fn write(
        self,
        scatter: &Scatter,
        stream: &mut dyn Write,
        observer: &Observer<'_>,
    ) -> Result<u64> {
        let mut count: u64 = 0;
        write_stream(stream, self == Self::Npy, |out| {
            self.encode(scatter, out, observer, &mut count)
        })
        .map(|()| count)
    }

    fn encode(
        self,
        scatter: &Scatter,
        out: &mut dyn Out,
        observer: &Observer<'_>,
        count: &mut u64,
    ) -> Result<()> {
        let width = scatter.columns().len();
        // The header of an array has the same length for any count, so it can be written again at the end.
        let header = |count: u64| match self {
            Self::Csv => (Vec::from_iter(scatter.columns().iter().map(|name| csv_field(name)))
                .join(",")
                + "\n")
                .into(),
            Self::Npy => npy_header("<f8", &[count, width as u64]),
        };
        out.write_all(&header(0))?;
        scatter.for_each(observer, &mut |rows| {
            *count += (rows.len() / width) as u64;
            match self {
                Self::Csv => rows.chunks(width).try_for_each(|row| csv_row(row, out))?,
                Self::Npy => out.write_all(bytemuck::cast_slice(rows))?,
            }
            Ok(())
        })?;
        if self == Self::Npy {
            out.rewind()?;
            out.write_all(&header(*count))?;
        }
        Ok(())
    }
}

fn csv_field(text: &str) -> String {
    if text.contains([',', '"', '\n', '\r']) {
        format!("\"{}\"", text.replace('"', "\"\""))
    } else {
        text.into()
    }
}

/// The values after the two coordinates are f32, and are written with only the digits that those have.
fn csv_row(row: &[f64], out: &mut dyn Out) -> std::io::Result<()> {
    write!(out, "{},{}", row[0], row[1])?;
    row[2..].iter().try_for_each(|&value| write!(out, ",{}", value as f32))?;
    writeln!(out)
}
