//! Writes a ZIP archive whose files are stored as they are, since most baked formats are compressed already.
//!
//! The records are those of PKWARE's APPNOTE, section 4.3, without ZIP64.

use std::io::{self, BufRead, BufReader, Read, Seek, Write};
use std::path::{Component, Path};

use zlib_rs::crc32::crc32;

use crate::error::{Error, Result};
use crate::internals::*;

/// Version 2.0 of the format.
const VERSION: u16 = 20;
/// The flag that says that a name is in UTF-8.
const UTF8: u16 = 1 << 11;
/// The earliest date that the format has, 1 January 1980. A fixed one gives the same files the same archive.
const DATE: u16 = 1 << 5 | 1;
const BUFFER_BYTES: usize = 1 << 18;

pub(super) struct Zip<'a> {
    out: &'a mut dyn Write,
    /// The bytes that have gone to `out`.
    written: u64,
    files: u64,
    /// The central directory, which follows the last file.
    directory: Vec<u8>,
}

/// A file's name in an archive. It has no root and no `..`, so that it unpacks inside the chosen folder.
pub(super) fn entry_name(path: &Path) -> String {
    let parts = path.components().filter(|part| matches!(part, Component::Normal(_)));
    Vec::from_iter(parts.map(|part| part.as_os_str().to_string_lossy())).join("/")
}

/// A size, an offset or a count as the integer of its field.
fn field<T: TryFrom<u64>>(number: u64) -> Result<T> {
    T::try_from(number).map_err(|_| {
        Error::unreadable("this is too much for a ZIP of 4 GiB; bake it on the command line")
    })
}

impl<'a> Zip<'a> {
    pub(super) fn new(out: &'a mut dyn Write) -> Self {
        Self { out, written: 0, files: 0, directory: Vec::new() }
    }

    /// Adds a file with all of `contents`. They are read twice, because their checksum goes in front of them.
    pub(super) fn add(&mut self, path: &Path, contents: impl Read + Seek) -> Result<()> {
        let mut contents = BufReader::with_capacity(BUFFER_BYTES, contents);
        let (name, mut checksum, mut size) = (entry_name(path), 0, 0);
        contents.rewind()?;
        while let piece @ [_, ..] = contents.fill_buf()? {
            let length = piece.len();
            (checksum, size) = (crc32(checksum, piece), size + length as u64);
            contents.consume(length);
        }
        // What both headers say: the version, flags, method, time and date; the checksum and the size, packed
        // and unpacked; and the lengths of the name and of the extra field.
        let shared = [
            [VERSION, UTF8, 0, 0, DATE].map(u16::to_le_bytes).as_flattened(),
            [checksum, field(size)?, field(size)?].map(u32::to_le_bytes).as_flattened(),
            [field(name.len() as u64)?, 0].map(u16::to_le_bytes).as_flattened(),
        ]
        .concat();
        let offset = field::<u32>(self.written)?.to_le_bytes();
        // The zeros stand for no comment, the first disk and no attributes.
        let listed: [&[u8]; 6] =
            [b"PK\x01\x02", &VERSION.to_le_bytes(), &shared, &[0; 10], &offset, name.as_bytes()];
        self.directory.extend(listed.concat());

        let header = [b"PK\x03\x04", &shared[..], name.as_bytes()].concat();
        self.out.write_all(&header)?;
        contents.rewind()?;
        self.written += header.len() as u64 + io::copy(&mut contents, self.out)?;
        self.files += 1;
        Ok(())
    }

    pub(super) fn finish(self) -> Result<()> {
        let (files, length) = (field(self.files)?, field(self.directory.len() as u64)?);
        let counts = [0, 0, files, files].map(u16::to_le_bytes);
        let place = [length, field(self.written)?].map(u32::to_le_bytes);
        let end: [&[u8]; 5] =
            [&self.directory, b"PK\x05\x06", counts.as_flattened(), place.as_flattened(), &[0; 2]];
        Ok(self.out.write_all(&end.concat())?)
    }
}
