//! The deflate encoder for PNG and EXR. It compresses the pieces of one stream independently, so that threads
//! can share the work.
//!
//! Filtered noise has almost no repeats, and all the gain is in the entropy coding. So the fast path skips
//! the LZ77 search for matches, and fits one Huffman code to each piece.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use zlib_rs::{Deflate, DeflateConfig, DeflateFlush, Strategy};

use crate::error::{Result, failed};
use crate::recipe::Compression;

pub(crate) const ZLIB_HEADER: [u8; 2] = [0x78, 0x01];
/// An empty final block, which ends a stream of pieces.
pub(crate) const END: [u8; 2] = [0x03, 0x00];
/// The size of the alphabet: 256 literals and the end-of-block symbol.
const SYMBOLS: usize = 257;
/// The length limit of a Huffman code, in bits. Four codes and seven pending bits fit in a u64.
const LONGEST_CODE: u32 = 14;
/// The fewest bytes for which fitting a Huffman code pays.
const LEAST_FOR_HUFFMAN: usize = 1 << 14;
/// The fewest bytes that `searched_cost` probes. Shorter pieces always get the search for matches.
const LEAST_FOR_PROBE: usize = 1 << 15;
/// The zlib level of the search for matches in `compress_with_selective_search`.
const SEARCH_LEVEL: i32 = 4;
/// The fraction by which the output may grow for the sake of speed.
const SLACK: f64 = 0.03;

/// Compresses `data` and appends it to `out`, as non-final deflate blocks that end on a byte boundary.
pub(crate) fn compress(data: &[u8], compression: Compression, out: &mut Vec<u8>) -> Result<()> {
    if compression == Compression::Small {
        return zlib(data, 8, Strategy::Default, out);
    }
    let counts = sampled_counts(data);
    // A Huffman code spends at least a bit a byte and 130 bytes on its table, which is too much for
    // flat or tiny pieces.
    if data.len() < LEAST_FOR_HUFFMAN || 5 * counts[0] > 4 * counts.iter().sum::<u32>() {
        return zlib(data, 1, Strategy::Rle, out);
    }
    huffman(data, &counts, out);
    Ok(())
}

/// Like `compress`, but for pieces with different statistics, which it weighs against each other.
///
/// The search for matches is slow. So it is skipped where it gains least, for as long as a probe of each
/// piece predicts that the output grows by less than [`SLACK`]. On fBM in f32, always searching takes 3.6
/// times as long for a file that is 5% smaller. On half floats, never searching makes the file 43% larger.
pub(crate) fn compress_with_selective_search<const N: usize>(
    pieces: [&[u8]; N],
    out: &mut Vec<u8>,
) -> Result<()> {
    // For each piece, in output bytes per input byte: the cost with the search, and the extra cost without
    // it.
    let mut costs: [(f64, f64); N] = [(0.0, 1.0); N];
    for (cost, piece) in
        costs.iter_mut().zip(pieces).filter(|(_, piece)| piece.len() >= LEAST_FOR_PROBE)
    {
        let (counts, searched) = (sampled_counts(piece), searched_cost(piece)?);
        let bits = counts
            .iter()
            .zip(code_lengths(&counts))
            .map(|(&count, length)| f64::from(count) * f64::from(length));
        let plain = bits.sum::<f64>() / 8.0 / f64::from(counts.iter().sum::<u32>());
        *cost = (searched, (plain - searched).max(0.0));
    }
    let (mut slack, mut skipped) = (SLACK * costs.iter().map(|cost| cost.0).sum::<f64>(), [0.0; N]);
    let mut order: [usize; N] = std::array::from_fn(|number| number);
    order.sort_by(|&a, &b| costs[a].1.total_cmp(&costs[b].1));
    for number in order {
        skipped[number] = if costs[number].1 <= slack { 1.0 } else { slack / costs[number].1 };
        slack = (slack - costs[number].1).max(0.0);
    }
    for ((piece, share), (cost, _)) in pieces.into_iter().zip(skipped).zip(costs) {
        // Matches in flat data are long, so a thorough search is quick there.
        let level = if cost < 0.05 && piece.len() >= LEAST_FOR_PROBE { 7 } else { SEARCH_LEVEL };
        let length = Some((share * piece.len() as f64) as usize)
            .filter(|&length| length >= LEAST_FOR_HUFFMAN);
        let (searched, plain) = piece.split_at(piece.len() - length.unwrap_or(0));
        if !searched.is_empty() {
            zlib(searched, level, Strategy::Default, out)?;
        }
        if !plain.is_empty() {
            huffman(plain, &sampled_counts(plain), out);
        }
    }
    Ok(())
}

/// Estimates the output bytes per input byte with the search for matches. It treats `data` as sixteen rows,
/// as in an EXR chunk, and measures one after priming the window with the row before.
fn searched_cost(data: &[u8]) -> Result<f64> {
    let (row, mut deflate) = (data.len() / 16, deflater(SEARCH_LEVEL, Strategy::Default));
    let mut out: Vec<u8> = Vec::new();
    for row in data[8 * row..].chunks(row).take(2) {
        out.clear();
        append(&mut deflate, row, &mut out)?;
    }
    Ok(out.len() as f64 / row as f64)
}

fn zlib(data: &[u8], level: i32, strategy: Strategy, out: &mut Vec<u8>) -> Result<()> {
    append(&mut deflater(level, strategy), data, out)
}

fn deflater(level: i32, strategy: Strategy) -> Deflate {
    Deflate::new_with_config(DeflateConfig {
        level,
        strategy,
        window_bits: -15,
        ..Default::default()
    })
}

fn append(deflate: &mut Deflate, data: &[u8], out: &mut Vec<u8>) -> Result<()> {
    let (start, before) = (out.len(), deflate.total_out());
    out.resize(start + zlib_rs::compress_bound(data.len()) + 16, 0);
    deflate
        .compress(data, &mut out[start..], DeflateFlush::SyncFlush)
        .map_err(|error| failed(error.as_str()))?;
    out.truncate(start + (deflate.total_out() - before) as usize);
    Ok(())
}

/// A histogram of the symbols, sampled from an eighth of the data. Every count is at least 1, so that a byte
/// which the sample missed still gets a code.
fn sampled_counts(data: &[u8]) -> [u32; SYMBOLS] {
    let mut counts: [u32; SYMBOLS] = [0; SYMBOLS];
    for sample in data.chunks(60).step_by(8) {
        sample.iter().for_each(|&byte| counts[usize::from(byte)] += 4);
    }
    counts.map(|count| count.max(1))
}

/// The length of each symbol's Huffman code. The counts of rare symbols are raised until no code is longer
/// than `LONGEST_CODE`.
fn code_lengths(counts: &[u32; SYMBOLS]) -> [u32; SYMBOLS] {
    let mut least = (counts.iter().sum::<u32>() >> LONGEST_CODE).max(1);
    loop {
        let mut trees: BinaryHeap<Reverse<(u32, usize)>> =
            (0..).zip(counts).map(|(symbol, &count)| Reverse((count.max(least), symbol))).collect();
        let mut parents: [usize; 2 * SYMBOLS - 1] = [0; 2 * SYMBOLS - 1];
        let mut node = SYMBOLS;
        while let (Some(Reverse(a)), Some(Reverse(b))) = (trees.pop(), trees.pop()) {
            (parents[a.1], parents[b.1]) = (node, node);
            trees.push(Reverse((a.0 + b.0, node)));
            node += 1;
        }
        let mut depths: [u32; 2 * SYMBOLS - 1] = [0; 2 * SYMBOLS - 1];
        for node in (0..2 * SYMBOLS - 2).rev() {
            depths[node] = depths[parents[node]] + 1;
        }
        if depths.iter().all(|&depth| depth <= LONGEST_CODE) {
            return std::array::from_fn(|symbol| depths[symbol]);
        }
        least *= 2;
    }
}

/// The canonical Huffman codes of RFC 1951 for these lengths, bit-reversed so that the first bit is lowest.
fn codes(lengths: &[u32; SYMBOLS]) -> [u32; SYMBOLS] {
    let mut codes: [u32; SYMBOLS] = [0; SYMBOLS];
    let mut next: u32 = 0;
    for length in 1..=LONGEST_CODE {
        next <<= 1;
        for symbol in (0..SYMBOLS).filter(|&symbol| lengths[symbol] == length) {
            codes[symbol] = next.reverse_bits() >> (32 - length);
            next += 1;
        }
    }
    codes
}

struct BitWriter<'a> {
    bytes: &'a mut [u8],
    written: usize,
    waiting: u64,
    count: u32,
}

impl BitWriter<'_> {
    /// Writes up to 56 bits. It always stores a whole word, and keeps the bits of an unfinished byte pending,
    /// so it never branches.
    #[inline(always)]
    fn put(&mut self, bits: u64, count: u32) {
        self.waiting |= bits << self.count;
        self.count += count;
        self.bytes[self.written..][..8].copy_from_slice(&self.waiting.to_le_bytes());
        self.written += self.count as usize / 8;
        self.waiting >>= self.count & !7;
        self.count &= 7;
    }
}

/// Appends one dynamic Huffman block of literals, then an empty stored block to reach a byte boundary.
fn huffman(data: &[u8], counts: &[u32; SYMBOLS], out: &mut Vec<u8>) {
    let lengths = code_lengths(counts);
    let codes = codes(&lengths);
    let start = out.len();
    out.resize(start + data.len() * LONGEST_CODE as usize / 8 + 256, 0);
    let mut writer = BitWriter { bytes: &mut out[start..], written: 0, waiting: 0, count: 0 };

    // Not the last block; dynamic; 257 literal codes, 2 distance codes and 19 code-length codes.
    writer.put(0b100 | 1 << 8 | 15 << 13, 17);
    // The three repeat codes come first and go unused. The lengths 0 to 15 take four bits each.
    (0..19).for_each(|place| writer.put(if place < 3 { 0 } else { 4 }, 3));
    lengths
        .iter()
        .chain(&[1, 1])
        .for_each(|length| writer.put((length.reverse_bits() >> 28).into(), 4));

    let (quads, rest) = data.as_chunks::<4>();
    fearless_simd::dispatch!(fearless_simd::Level::new(), _simd => put_quads(quads, &codes, &lengths, &mut writer));
    for symbol in rest.iter().map(|&byte| usize::from(byte)).chain([SYMBOLS - 1]) {
        writer.put(codes[symbol].into(), lengths[symbol]);
    }
    writer.put(0, 3);
    writer.put(0, (8 - writer.count) % 8);
    writer.put(0xffff_0000, 32);
    let written = writer.written;
    out.truncate(start + written);
}

/// Writes the codes of four bytes at a time. This is the hot loop, so the caller dispatches on the
/// instruction set to get BMI2's shifts where they exist.
#[inline(always)]
fn put_quads(
    quads: &[[u8; 4]],
    codes: &[u32; SYMBOLS],
    lengths: &[u32; SYMBOLS],
    writer: &mut BitWriter<'_>,
) {
    let mut local = BitWriter { bytes: &mut *writer.bytes, ..*writer };
    for quad in quads {
        let (mut bits, mut count): (u64, u32) = (0, 0);
        for &byte in quad {
            bits |= u64::from(codes[usize::from(byte)]) << count;
            count += lengths[usize::from(byte)];
        }
        local.put(bits, count);
    }
    (writer.written, writer.waiting, writer.count) = (local.written, local.waiting, local.count);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_most_skewed_counts_still_give_a_complete_code_within_the_limit() {
        let lengths =
            code_lengths(&std::array::from_fn(|symbol| 1 << 24usize.saturating_sub(symbol)));
        assert_eq!(lengths.iter().max(), Some(&LONGEST_CODE));
        // Kraft's sum is 1 for a code that wastes nothing, and a decoder takes no other.
        assert_eq!(
            lengths.iter().map(|length| 1 << (LONGEST_CODE - length)).sum::<u32>(),
            1 << LONGEST_CODE
        );
    }

    #[test]
    fn pieces_inflate_as_one_stream_also_with_bytes_that_the_sample_missed() {
        let data: Vec<u8> = (0..40_003u32)
            .map(|at| if at % 480 == 100 { (at / 480) as u8 } else { (at % 3) as u8 })
            .collect();
        let mut stream: Vec<u8> = Vec::new();
        for piece in data.chunks(20_001) {
            huffman(piece, &sampled_counts(piece), &mut stream);
        }
        stream.extend(END);
        let mut inflated: Vec<u8> = vec![0; data.len()];
        let config = zlib_rs::InflateConfig { window_bits: -15 };
        let (written, status) = zlib_rs::decompress_slice(&mut inflated, &stream, config);
        assert_eq!((&*written, status), (&data[..], zlib_rs::ReturnCode::Ok));
    }
}
