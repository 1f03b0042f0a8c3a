//! Reads the data window of an OpenEXR's first part, from scan lines or from the largest level of tiles.

use exr::block::reader::ChunksReader;
use exr::meta::attribute::{ChannelDescription, SampleType as ExrType};
use exr::prelude::Vec2;

use super::samples::{ByteOrder, Number, SampleType};
use super::{Decoded, checked_size, unsupported};
use crate::error::{Error, Result};
use crate::files::readers::reader::{In, damaged};
use crate::plan::Layout;
use crate::recipe::{Bits, Format};

fn refusal(error: exr::error::Error) -> Error {
    match error {
        exr::error::Error::NotSupported(feature) => unsupported(feature),
        other => damaged(other),
    }
}

/// For each channel of the image, its index in the file. Blue is `None` in a file with only red and green.
///
/// Renderers put a layer's name before a channel's, as in `ViewLayer.Combined.R`. Channels without one are
/// preferred, and then those of the first layer.
fn pick_channels(channels: &[ChannelDescription]) -> Vec<Option<usize>> {
    let names =
        Vec::from_iter(channels.iter().map(|channel| channel.name.to_string().to_uppercase()));
    let parts =
        Vec::from_iter(names.iter().map(|name| name.rsplit_once('.').unwrap_or(("", name))));
    let layers =
        parts.iter().filter(|(_, name)| matches!(*name, "R" | "Y")).map(|&(layer, _)| layer);
    let Some(layer) = layers.min() else { return vec![Some(0)] };
    let [red, green, blue, grey, alpha] =
        ["R", "G", "B", "Y", "A"].map(|name| parts.iter().position(|&part| part == (layer, name)));
    let colors = if green.or(blue).is_some() { vec![red, green, blue] } else { vec![grey.or(red)] };
    colors.into_iter().chain(alpha.map(Some)).collect()
}

fn sample_type(channel: &ChannelDescription) -> SampleType {
    let number = if channel.sample_type == ExrType::U32 { Number::Unsigned } else { Number::Float };
    SampleType { number, bytes: channel.sample_type.bytes_per_sample(), order: ByteOrder::NATIVE }
}

pub(super) fn read(file: &mut In) -> Result<Decoded> {
    let reader = exr::block::read(file, false).map_err(refusal)?;
    // The tables of chunks that follow the headers grow with the size of every part.
    let size_of = |header: &exr::meta::header::Header| {
        [header.layer_size.0 as u64, header.layer_size.1 as u64]
    };
    reader.headers().iter().try_for_each(|header| checked_size(size_of(header)).map(drop))?;
    let header = reader.headers().first().ok_or_else(Error::cut_short)?.clone();
    let channels = &header.channels.list;
    if header.deep || channels.iter().any(|channel| channel.sampling != Vec2(1, 1)) {
        return Err(unsupported("deep or subsampled channels"));
    }
    let picked = pick_channels(channels);
    let is_half =
        |&index: &usize| channels.get(index).is_some_and(|own| own.sample_type == ExrType::F16);
    let bits = if picked.iter().flatten().all(is_half) { Bits::Half } else { Bits::F32 };
    let layout = Layout { bits, channels: picked.len() };
    let mut image = Decoded::blank(Format::Exr, size_of(&header), layout)?;

    let chunks =
        reader.filter_chunks(false, |_, _, block| block.layer == 0 && block.level == Vec2(0, 0));
    let mut texels_read: usize = 0;
    for block in chunks.map_err(refusal)?.sequential_decompressor(false) {
        let block = block.map_err(refusal)?;
        let Vec2(width, height) = block.index.pixel_size;
        if block.data.len() != width * height * header.channels.bytes_per_pixel {
            return Err(damaged("a chunk has the wrong size"));
        }
        texels_read += width * height;
        for line in block.lines(&header.channels) {
            let (index, Vec2(x, y)) = (line.location.channel, line.location.position);
            let Some(channel) = picked.iter().position(|&own| own == Some(index)) else { continue };
            let start = (y * header.layer_size.0 + x) * layout.texel_bytes();
            let texels =
                image.bytes.get_mut(start..).ok_or_else(|| damaged("a chunk lies outside"))?;
            let kind = sample_type(&channels[index]);
            for (sample, texel) in
                line.value.chunks(kind.bytes).zip(texels.chunks_mut(layout.texel_bytes()))
            {
                kind.convert(sample, &mut texel[channel * bits.bytes()..][..bits.bytes()]);
            }
        }
    }
    if texels_read == header.layer_size.area() { Ok(image) } else { Err(Error::cut_short()) }
}
