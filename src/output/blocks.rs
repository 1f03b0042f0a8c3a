//! Compresses rows of 8-bit texels into BCn blocks, and decodes them again, with the `dds` crate.

use std::io::Read;

use dds::{ColorFormat, DecodeOptions, EncodeOptions, ImageView, ImageViewMut, Size};
use rayon::ThreadPool;
use rayon::prelude::*;

use crate::error::{Error, Result, failed};
use crate::files::{BLOCK_SIDE, BlockFormat};
use crate::internals::*;

/// The texels in one thread's share of a batch. The threads wait for each other after each batch.
const TEXELS_A_THREAD: usize = 1 << 17;

/// The most columns in the piece of a row of blocks that one thread compresses at a time.
const PIECE_COLUMNS: usize = 512;

fn in_dds_terms(format: BlockFormat) -> dds::Format {
    match format {
        BlockFormat::Bc1 => dds::Format::BC1_UNORM,
        BlockFormat::Bc3 => dds::Format::BC3_UNORM,
        BlockFormat::Bc4 => dds::Format::BC4_UNORM,
        BlockFormat::Bc5 => dds::Format::BC5_UNORM,
        BlockFormat::Bc7 => dds::Format::BC7_UNORM,
    }
}

/// Compresses one mip level as its rows come in. Each block depends only on its own texels, so the bytes do not
/// depend on the batches or the threads.
pub(crate) struct BlockEncoder<'a> {
    format: BlockFormat,
    pool: &'a ThreadPool,
    /// The channels of a texel that comes in: 1 or 4.
    channels: usize,
    width: usize,
    /// The rows of one slice or face. Blocks never span two.
    height: usize,
    /// The rows of the current slice that have come in.
    rows_seen: usize,
    waiting: Vec<u8>,
}

impl<'a> BlockEncoder<'a> {
    pub(crate) fn new(
        format: BlockFormat,
        channels: usize,
        [width, height, _]: [u32; 3],
        pool: &'a ThreadPool,
    ) -> Self {
        Self {
            format,
            pool,
            channels,
            width: width as usize,
            height: height as usize,
            rows_seen: 0,
            waiting: Vec::new(),
        }
    }

    /// Takes whole rows, and appends to `blocks` any that they complete a batch of.
    pub(crate) fn push(&mut self, rows: &[u8], blocks: &mut Vec<u8>) -> Result<()> {
        let batch_bytes = TEXELS_A_THREAD * self.channels * self.pool.current_num_threads();
        for row in rows.chunks(self.width * self.channels) {
            self.waiting.extend_from_slice(row);
            self.rows_seen = (self.rows_seen + 1) % self.height;
            let is_full = self.waiting.len() >= batch_bytes
                && self.rows_seen.is_multiple_of(BLOCK_SIDE as usize);
            if is_full || self.rows_seen == 0 {
                blocks.extend(self.pool.install(|| self.compressed())?.concat());
                self.waiting.clear();
            }
        }
        Ok(())
    }

    /// The blocks of the waiting rows, in pieces.
    fn compressed(&self) -> Result<Vec<Vec<u8>>> {
        let row_bytes = self.width * self.channels;
        let strips = self.waiting.chunks(BLOCK_SIDE as usize * row_bytes);
        let pieces = strips.flat_map(|strip| {
            (0..self.width).step_by(PIECE_COLUMNS).map(move |column| (strip, column))
        });
        let compress = |(strip, column): (&[u8], usize)| {
            let width = PIECE_COLUMNS.min(self.width - column);
            let rows = Vec::from_iter(
                strip
                    .chunks(row_bytes)
                    .map(|row| &row[column * self.channels..][..width * self.channels]),
            );
            let color =
                if self.channels == 1 { ColorFormat::GRAYSCALE_U8 } else { ColorFormat::RGBA_U8 };
            let (texels, size, mut blocks) =
                (rows.concat(), Size::new(width as u32, rows.len() as u32), Vec::<u8>::new());
            let image =
                ImageView::new(&texels, size, color).ok_or_else(|| failed("a row is cut short"))?;
            dds::encode(
                &mut blocks,
                image,
                in_dds_terms(self.format),
                None,
                &EncodeOptions::default(),
            )
            .map_err(failed)?;
            Ok(blocks)
        };
        Vec::from_iter(pieces).into_par_iter().with_max_len(1).map(compress).collect()
    }
}

/// Reads one row of blocks, and returns its first `rows` rows of `width` texels as 8-bit RGBA.
pub(crate) fn decode_strip(
    file: &mut dyn Read,
    format: BlockFormat,
    [width, rows]: [u32; 2],
) -> Result<Vec<u8>> {
    let mut texels: Vec<u8> = vec![0; 4 * width as usize * rows as usize];
    let image = ImageViewMut::new(&mut texels, Size::new(width, rows), ColorFormat::RGBA_U8);
    let decoded = image.and_then(|image| {
        dds::decode(file, image, in_dds_terms(format), &DecodeOptions::default()).ok()
    });
    decoded.map(|()| texels).ok_or_else(|| Error::unreadable("the file is damaged or cut short"))
}
