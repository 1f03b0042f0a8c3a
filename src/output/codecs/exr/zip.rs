//! A faster encoder for OpenEXR's ZIP compression than the `exr` crate's, whose search for matches is slow.

use zlib_rs::adler32::adler32;

use crate::error::Result;
use crate::output::codecs::deflate::{self, ZLIB_HEADER};

/// Compresses one chunk of rows. If that does not make it smaller, the rows are returned as they are, which
/// is how EXR stores such a chunk.
pub(super) fn compress(rows: Vec<u8>) -> Result<Vec<u8>> {
    // EXR's predictor: the even bytes and then the odd ones, each as its difference from the one before, plus
    // 128.
    let (pairs, mut deltas) = (rows.as_chunks::<2>().0, vec![0u8; rows.len()]);
    let (evens, odds) = deltas.split_at_mut(pairs.len());
    let mut last: u8 = 128;
    for (shift, deltas) in [(0, evens), (8, odds)] {
        let byte = |pair: [u8; 2]| (u16::from_le_bytes(pair) >> shift) as u8;
        let (Some(&first), Some(&end)) = (pairs.first(), pairs.last()) else { break };
        deltas[0] = byte(first).wrapping_sub(last) ^ 128;
        for ((delta, &pair), &before) in deltas[1..].iter_mut().zip(&pairs[1..]).zip(pairs) {
            *delta = byte(pair).wrapping_sub(byte(before)) ^ 128;
        }
        last = byte(end);
    }
    let mut stream: Vec<u8> = ZLIB_HEADER.into();
    deflate::compress_with_selective_search(deltas.split_at(pairs.len()).into(), &mut stream)?;
    stream.extend(deflate::END.into_iter().chain(adler32(1, &deltas).to_be_bytes()));
    Ok(if stream.len() < rows.len() { stream } else { rows })
}
