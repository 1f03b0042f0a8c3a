//! What KTX2 and DDS share: bare texels, in mip levels.
//!
//! The loops over rows are flat, so that the compiler vectorises them.

use std::io::SeekFrom;

use fearless_simd::Level;
use half::f16;
use half::slice::HalfFloatSliceExt;

use super::codec::Out;
use crate::cpu::vectorized;
use crate::error::Result;
use crate::output::feed::Feed;
use crate::output::mips::Chain;
use crate::output::sheet::Sheet;
use crate::recipe::{Bits, Mapping};

/// The bytes of a level that are gathered before they are written.
const GATHERED_BYTES: usize = 1 << 18;

/// One level of all faces.
struct MipWriter {
    /// By face.
    offsets: Vec<u64>,
    face_bytes: u64,
    written: u64,
    gathered: Vec<u8>,
}

impl MipWriter {
    fn flush_if_due(&mut self, out: &mut dyn Out) -> Result<()> {
        let (face, within) = (self.written / self.face_bytes, self.written % self.face_bytes);
        let length = self.gathered.len() as u64;
        if self.gathered.len() >= GATHERED_BYTES || within + length == self.face_bytes {
            out.seek(SeekFrom::Start(self.offsets[face as usize] + within))?;
            out.write_all(&self.gathered)?;
            self.written += length;
            self.gathered.clear();
        }
        Ok(())
    }
}

/// Writes the texels of every face and level at its offset. With mips, the feed gives f32.
pub(super) fn write_levels(
    feed: &mut Feed<'_, '_, '_>,
    offsets: Vec<Vec<u64>>,
    out: &mut dyn Out,
) -> Result<()> {
    let sheet = feed.sheet;
    if !sheet.has_mips() {
        return feed.rows(&mut |rows| Ok(out.write_all(rows)?));
    }
    let sizes = sheet.levels();
    let level = |(level, &size): (usize, &[u32; 3])| MipWriter {
        offsets: offsets.iter().map(|face| face[level]).collect(),
        face_bytes: sheet.level_bytes(size),
        written: 0,
        gathered: Vec::new(),
    };
    let mut levels: Vec<MipWriter> = sizes.iter().enumerate().map(level).collect();
    let mut normals: Vec<f32> = Vec::new();
    let mut store = |level: usize, row: &[f32]| {
        let mut row = row;
        if level > 0 && matches!(sheet.recipe.mapping, Mapping::Normal(_)) {
            row.clone_into(&mut normals);
            for texel in normals.chunks_mut(sheet.layout.channels) {
                let scale = sheet.mip_scale(texel);
                texel[..3].iter_mut().for_each(|part| *part *= scale);
            }
            row = &normals;
        }
        encode(sheet, row, &mut levels[level].gathered);
        levels[level].flush_if_due(out)
    };

    let (mut chain, mut clamped) = (Chain::new(sheet), 0);
    let mut values: Vec<f32> = vec![0.0; sheet.width as usize * sheet.layout.channels];
    feed.rows(&mut |rows| {
        rows.chunks(size_of_val(&values[..])).try_for_each(|row| {
            clamped += fit(sheet, row.as_chunks().0, &mut values);
            chain.push(&values, &mut store)
        })
    })?;
    feed.source.clamped += clamped;
    Ok(())
}

/// Brings a row of floats into an integer format's range, so that the means are of what is stored.
/// Returns how many texels had to be clamped.
fn fit(sheet: &Sheet, row: &[[u8; 4]], values: &mut [f32]) -> u64 {
    let (range, channels, given) =
        (sheet.recipe.range(), sheet.layout.channels, sheet.recipe.channels());
    let Some(top) = sheet.layout.bits.top() else {
        bytemuck::cast_slice_mut(values).copy_from_slice(row);
        return 0;
    };
    let (low, high, half_step) =
        (range.low() as f32, range.high() as f32, (range.width() / top / 2.0) as f32);
    let is_outside = move |bytes: [u8; 4]| {
        let value = f32::from_le_bytes(bytes);
        (value < low - half_step) | (value >= high + half_step)
    };
    let outside: u32 = vectorized!(Level::new(), _simd => {
        let mut outside: u32 = 0;
        for (value, &bytes) in values.iter_mut().zip(row) {
            *value = f32::from_le_bytes(bytes).max(low).min(high);
            outside += u32::from(is_outside(bytes));
        }
        outside
    });
    if channels == 1 {
        return outside.into();
    }
    if given < channels {
        values.chunks_exact_mut(channels).for_each(|texel| texel[channels - 1] = high);
    }
    let is_clamped = |texel: &&[[u8; 4]]| texel[..given].iter().copied().any(is_outside);
    if outside == 0 { 0 } else { row.chunks_exact(channels).filter(is_clamped).count() as u64 }
}

/// Appends the bytes of values, rounded as the engines round them.
fn encode(sheet: &Sheet, values: &[f32], bytes: &mut Vec<u8>) {
    /// Added to a small whole number, this leaves it in the low bits of the f32.
    const ALIGNER: f32 = (1 << 23) as f32;
    let (bits, range, start) = (sheet.layout.bits, sheet.recipe.range(), bytes.len());
    bytes.resize(start + values.len() * bits.bytes(), 0);
    let (bytes, top) = (&mut bytes[start..], bits.top().unwrap_or(1.0));
    let (low, scale, top) = (range.low() as f32, (top / range.width()) as f32, top as f32);
    let integer = move |value: f32| {
        (((value - low) * scale + 0.5).floor().max(0.0).min(top) + ALIGNER).to_bits()
    };
    match bits {
        Bits::U8 => {
            vectorized!(Level::new(), _simd => for (byte, &value) in bytes.iter_mut().zip(values) {
                *byte = integer(value) as u8;
            })
        }
        Bits::U16 => {
            vectorized!(Level::new(), _simd => for (pair, &value) in bytes.as_chunks_mut().0.iter_mut().zip(values) {
                *pair = (integer(value) as u16).to_le_bytes();
            })
        }
        Bits::Half => {
            let largest = f16::MAX.to_f32();
            let held: Vec<f32> =
                values.iter().map(|value| value.clamp(-largest, largest)).collect();
            let mut halves: Vec<f16> = vec![f16::ZERO; values.len()];
            halves.convert_from_f32_slice(&held);
            bytes.copy_from_slice(bytemuck::cast_slice(&halves));
        }
        Bits::F32 => bytes.copy_from_slice(bytemuck::cast_slice(values)),
    }
}
