//! Reads a NumPy array of the shape `(rows, columns)` or `(rows, columns, channels)`.

use std::io::{Read, Seek};

use super::samples::{ByteOrder, Number, SampleType, Strided, checked_channels};
use super::{Decoded, checked_size, zeros};
use crate::error::{Error, Result, quoted};
use crate::files::readers::reader::{In, array, damaged, length, take};
use crate::recipe::Format;

pub(super) const SIGNATURE: &[u8] = b"\x93NUMPY";

/// The text of a key's value in the header, which is a Python dict, up to the first `end`.
fn value_of<'a>(header: &'a str, key: &str, end: char) -> Result<&'a str> {
    let value = header.split_once(key).and_then(|(_, rest)| rest.split_once(':'));
    let value = value.and_then(|(_, rest)| rest.split(end).next());
    let value = value.ok_or_else(|| damaged(format_args!("its header has no {key}")))?;
    Ok(value.trim_matches([' ', '\'', '"', '(', '}']))
}

fn sample_type(description: &str) -> Result<SampleType> {
    let order = if description.starts_with('>') { ByteOrder::Big } else { ByteOrder::Little };
    let (number, digit) = match *description.trim_start_matches(['<', '>', '|', '=']).as_bytes() {
        [b'u', digit @ (b'1' | b'2' | b'4' | b'8')] => (Number::Unsigned, digit),
        // False and true are the signed integers 0 and 1.
        [b'i' | b'b', digit @ (b'1' | b'2' | b'4' | b'8')] => (Number::Signed, digit),
        [b'f', digit @ (b'2' | b'4' | b'8')] => (Number::Float, digit),
        _ => {
            return Err(Error::unreadable(format!(
                "an array of the type {} is no image; save floats or integers",
                quoted(description)
            )));
        }
    };
    Ok(SampleType { number, bytes: usize::from(digit - b'0'), order })
}

pub(super) fn read(file: &mut In) -> Result<Decoded> {
    let [.., major_version, _] = array::<8>(file)?;
    let header_bytes = match major_version {
        1 => u16::from_le_bytes(array(file)?).into(),
        _ => u32::from_le_bytes(array(file)?),
    };
    let header = String::from_utf8_lossy(&take(file, header_bytes as usize)?).into_owned();
    let (kind, shape) =
        (sample_type(value_of(&header, "descr", ',')?)?, value_of(&header, "shape", ')')?);
    let sides = shape.split(',').map(str::trim).filter(|side| !side.is_empty()).map(str::parse);
    let (size, channels) = match sides.collect::<Result<Vec<u64>, _>>().map_err(damaged)?[..] {
        [rows, columns] => (checked_size([columns, rows])?, 1),
        [rows, columns, channels] => (checked_size([columns, rows])?, checked_channels(channels)?),
        _ => {
            return Err(Error::unreadable(format!(
                "an array of the shape ({shape}) is no image; save (rows, columns) or (rows, columns, channels)"
            )));
        }
    };

    let total = u64::from(size[0]) * u64::from(size[1]) * (channels * kind.bytes) as u64;
    if length(file)? < file.stream_position()? + total {
        return Err(Error::cut_short());
    }
    let mut bytes = zeros(total)?;
    file.read_exact(&mut bytes)?;
    let [width, height] = size.map(|side| side as usize);
    let strides = match value_of(&header, "fortran_order", ',')? {
        "True" => [height, 1, width * height],
        _ => [channels, width * channels, 1],
    };
    let strides = strides.map(|samples| samples * kind.bytes);
    Strided { bytes: &bytes, kind, size, channels, strides }.to_image(Format::Npy)
}
