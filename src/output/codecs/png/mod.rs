//! Writes PNG and APNG. The `png` crate compresses on one thread, so it is not used here.

mod filter;

use rayon::prelude::*;
use zlib_rs::adler32::{adler32, adler32_combine};
use zlib_rs::crc32::crc32;

use self::filter::Filter;
use super::codec::{Codec, Out};
use super::deflate::{self, ZLIB_HEADER};
use crate::error::Result;
use crate::files::Sheet;
use crate::files::png::{END, SIGNATURE, depth_and_colour, recipe_prefix};
use crate::internals::*;
use crate::output::feed::Feed;
use crate::plan::Layout;
use crate::recipe::Compression;

/// The size of a piece: the texel bytes that one thread filters and compresses together. A piece stays in the
/// L2 cache.
const PIECE_BYTES: usize = 256 << 10;

pub(crate) struct PngWriter;

/// Builds a PNG chunk, with its length and CRC, around the data that `fill` appends.
fn chunk_with(kind: &[u8; 4], fill: impl FnOnce(&mut Vec<u8>) -> Result<()>) -> Result<Vec<u8>> {
    let mut chunk: Vec<u8> = [[0; 4], *kind].concat();
    fill(&mut chunk)?;
    let length = chunk.len() as u32 - 8;
    chunk[..4].copy_from_slice(&length.to_be_bytes());
    chunk.extend(crc32(0, &chunk[4..]).to_be_bytes());
    Ok(chunk)
}

fn chunk(kind: &[u8; 4], parts: &[&[u8]]) -> Result<Vec<u8>> {
    chunk_with(kind, |chunk| {
        chunk.extend(parts.concat());
        Ok(())
    })
}

/// Builds a chunk of image data: `IDAT` for the first frame, or `fdAT` with a `sequence` number for later
/// ones.
fn data_chunk(
    sequence: Option<u32>,
    fill: impl FnOnce(&mut Vec<u8>) -> Result<()>,
) -> Result<Vec<u8>> {
    chunk_with(if sequence.is_some() { b"fdAT" } else { b"IDAT" }, |chunk| {
        chunk.extend(sequence.into_iter().flat_map(u32::to_be_bytes));
        fill(chunk)
    })
}

/// A piece's rows as a finished chunk, with the Adler-32 checksum and the length of their filtered bytes.
struct CompressedPiece {
    chunk: Vec<u8>,
    adler: u32,
    length: u64,
}

impl CompressedPiece {
    fn new(
        rows: &[u8],
        above: &[u8],
        (layout, compression): (Layout, Compression),
        sequence: Option<u32>,
    ) -> Result<Self> {
        let with = |filter: Filter, compression: Compression| -> Result<Self> {
            let filtered = filter.apply(rows, above, layout);
            let chunk =
                data_chunk(sequence, |chunk| deflate::compress(&filtered, compression, chunk))?;
            Ok(Self { chunk, adler: adler32(1, &filtered), length: filtered.len() as u64 })
        };
        // Paeth leaves the least entropy, and Up leaves the most repeats for a search to find.
        let quick = with(Filter::Paeth, Compression::Fast)?;
        let searched = (compression == Compression::Small)
            .then(|| with(Filter::Up, compression))
            .transpose()?;
        Ok(searched.filter(|searched| searched.chunk.len() < quick.chunk.len()).unwrap_or(quick))
    }
}

/// The state of the image that is being written.
struct Encoder<'a> {
    sheet: &'a Sheet,
    pool: &'a rayon::ThreadPool,
    /// Finished chunks, which are written out while the next block is compressed.
    ready: Vec<Vec<u8>>,
    /// The last row of the previous block, from which the next block's first row is predicted.
    above: Vec<u8>,
    rows_done: u64,
    adler: u32,
    sequence: u32,
}

impl Encoder<'_> {
    /// Reserves `count` APNG sequence numbers and returns the first, or `None` in the first frame, whose data
    /// chunks have none.
    fn reserve_sequence(&mut self, count: usize) -> Option<u32> {
        let first = (self.rows_done >= self.sheet.height.into()).then_some(self.sequence)?;
        self.sequence += count as u32;
        Some(first)
    }

    fn queue_data(&mut self, data: &[u8]) -> Result<()> {
        let chunk = data_chunk(self.reserve_sequence(1), |chunk| {
            chunk.extend(data);
            Ok(())
        })?;
        self.ready.push(chunk);
        Ok(())
    }

    fn begin_image(&mut self) -> Result<()> {
        if let (Some(_), Some(time)) = (self.sheet.frames, self.sheet.recipe.window().time) {
            let place =
                [self.sequence, self.sheet.width, self.sheet.height, 0, 0].map(u32::to_be_bytes);
            self.ready.push(chunk(
                b"fcTL",
                &[place.as_flattened(), &[0, 1], &(time.fps as u16).to_be_bytes(), &[0, 0]],
            )?);
            self.sequence += 1;
        }
        self.above = vec![0; self.sheet.row_bytes()];
        self.adler = 1;
        self.queue_data(&ZLIB_HEADER)
    }

    fn block(&mut self, block: &[u8], out: &mut dyn Out) -> Result<()> {
        let (row_bytes, height) = (self.sheet.row_bytes(), u64::from(self.sheet.height));
        if self.rows_done.is_multiple_of(height) {
            self.begin_image()?;
        }
        let piece_bytes = self.sheet.rows_in(PIECE_BYTES) * row_bytes;
        let first = self.reserve_sequence(block.len().div_ceil(piece_bytes));
        let (top, encoding) = (&self.above, (self.sheet.layout, self.sheet.compression()));
        let piece = |(index, rows): (usize, &[u8])| {
            let above = if index == 0 {
                top
            } else {
                &block[index * piece_bytes - row_bytes..][..row_bytes]
            };
            CompressedPiece::new(rows, above, encoding, first.map(|first| first + index as u32))
        };
        let mut pieces: Result<Vec<CompressedPiece>> = Ok(Vec::new());
        self.pool.in_place_scope(|scope| {
            scope
                .spawn(|_| pieces = block.par_chunks(piece_bytes).enumerate().map(piece).collect());
            self.ready.drain(..).try_for_each(|chunk| out.write_all(&chunk))
        })?;

        for piece in pieces? {
            self.adler = adler32_combine(self.adler, piece.adler, piece.length);
            self.ready.push(piece.chunk);
        }
        self.above.copy_from_slice(&block[block.len() - row_bytes..]);
        let rows_done = self.rows_done + (block.len() / row_bytes) as u64;
        if rows_done.is_multiple_of(height) {
            self.queue_data(&[&deflate::END[..], &self.adler.to_be_bytes()].concat())?;
        }
        self.rows_done = rows_done;
        Ok(())
    }
}

impl Codec for PngWriter {
    fn write(&self, feed: &mut Feed<'_>, out: &mut dyn Out) -> Result<()> {
        let sheet = feed.sheet;
        let size = [sheet.width, sheet.height].map(u32::to_be_bytes);
        let mut ready: Vec<Vec<u8>> = vec![
            SIGNATURE.to_vec(),
            chunk(b"IHDR", &[size.as_flattened(), &depth_and_colour(sheet.layout), &[0; 3]])?,
            chunk(b"iTXt", &[&recipe_prefix(), sheet.recipe_text().as_bytes()])?,
        ];
        if sheet.is_srgb() {
            // The rendering intent 0 is "perceptual".
            ready.push(chunk(b"sRGB", &[&[0]])?);
        }
        if let Some(frames) = sheet.frames {
            ready.push(chunk(b"acTL", &[&frames.to_be_bytes(), &[0; 4]])?);
        }
        let mut encoder = Encoder {
            sheet,
            pool: feed.pool,
            ready,
            above: Vec::new(),
            rows_done: 0,
            adler: 1,
            sequence: 0,
        };
        feed.blocks(feed.rows_for_all_threads(sheet.rows_in(PIECE_BYTES)), &mut |block| {
            encoder.block(block, out)
        })?;
        encoder.ready.push(END.to_vec());
        Ok(encoder.ready.iter().try_for_each(|chunk| out.write_all(chunk))?)
    }
}
