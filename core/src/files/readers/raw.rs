//! Reads raw texels: `.f32`, `.r16` and `.r8`, and `.npy`, which puts a header before them.

use super::reader::{In, Reader, expect_shape, length, read_bare, take};
use crate::error::Result;
use crate::files::sheet::Sheet;
use crate::plan::Sink;
use crate::recipe::Format;

/// The header of an `.npy` file. It is empty for the other raw formats.
pub fn header(sheet: &Sheet) -> Vec<u8> {
    if sheet.format != Format::Npy {
        return Vec::new();
    }
    let channels = Some(sheet.layout.channels as u32).filter(|&channels| channels > 1);
    let axes = [
        sheet.frames,
        sheet.depth.or(sheet.faces),
        Some(sheet.height),
        Some(sheet.width),
        channels,
    ];
    npy_header("<f4", &Vec::from_iter(axes.into_iter().flatten().map(u64::from)))
}

/// The header of an array with two axes or more, in NumPy's format 1.0. `kind` is NumPy's name for its type. It is
/// padded so that the array begins at a multiple of 64 bytes.
pub fn npy_header(kind: &str, shape: &[u64]) -> Vec<u8> {
    let shape: Vec<String> = shape.iter().map(u64::to_string).collect();
    let fields =
        format!("{{'descr': '{kind}', 'fortran_order': False, 'shape': ({}), }}", shape.join(", "));
    let padded = (10 + fields.len() + 1).next_multiple_of(64) - 10;
    [
        b"\x93NUMPY\x01\x00",
        &(padded as u16).to_le_bytes()[..],
        format!("{fields:0$}\n", padded - 1).as_bytes(),
    ]
    .concat()
}

pub(super) struct RawReader;

impl Reader for RawReader {
    fn is_whole(&self, file: &mut In, sheet: &Sheet) -> Result<bool> {
        let whole = header(sheet).len() as u64 + sheet.bytes();
        expect_shape(length(file)? <= whole)?;
        Ok(length(file)? == whole)
    }

    fn read(&self, file: &mut In, sheet: &Sheet, sink: &mut Sink<'_>) -> Result<()> {
        let header = header(sheet);
        expect_shape(take(file, header.len())? == header)?;
        read_bare(file, &[header.len() as u64], sheet, sink)
    }
}
