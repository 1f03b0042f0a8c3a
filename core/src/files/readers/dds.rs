//! Reads DirectDraw Surface textures, and defines the DX10 and legacy headers and the mip level offsets that
//! the writer shares.

use std::io::Seek;

use ddsfile::{
    AlphaMode, Caps, Caps2, D3D10ResourceDimension, D3DFormat, DxgiFormat as Format, Header,
    Header10, PixelFormatFlags,
};

use super::reader::{In, Reader, expect_shape, length, read_bare, take};
use crate::error::{Result, failed};
use crate::files::sheet::Sheet;
use crate::files::texture::BlockFormat;
use crate::plan::Sink;
use crate::recipe::{Bits, DdsHeader};

/// The DXGI format of a sheet's texels.
pub fn format(sheet: &Sheet) -> Format {
    match (linear_format(sheet), sheet.is_srgb()) {
        (Format::R8G8B8A8_UNorm, true) => Format::R8G8B8A8_UNorm_sRGB,
        (Format::BC1_UNorm, true) => Format::BC1_UNorm_sRGB,
        (Format::BC3_UNorm, true) => Format::BC3_UNorm_sRGB,
        (Format::BC7_UNorm, true) => Format::BC7_UNorm_sRGB,
        // DXGI has no other sRGB format that noisebake writes.
        (linear, _) => linear,
    }
}

fn linear_format(sheet: &Sheet) -> Format {
    let by_channels = match sheet.layout.bits {
        Bits::U8 => [Format::R8_UNorm, Format::R8G8_UNorm, Format::R8G8B8A8_UNorm],
        Bits::U16 => [Format::R16_UNorm, Format::R16G16_UNorm, Format::R16G16B16A16_UNorm],
        Bits::Half => [Format::R16_Float, Format::R16G16_Float, Format::R16G16B16A16_Float],
        Bits::F32 => [Format::R32_Float, Format::R32G32_Float, Format::R32G32B32A32_Float],
    };
    match sheet.blocks {
        None => by_channels[sheet.layout.channels / 2],
        Some(BlockFormat::Bc1) => Format::BC1_UNorm,
        Some(BlockFormat::Bc3) => Format::BC3_UNorm,
        Some(BlockFormat::Bc4) => Format::BC4_UNorm,
        Some(BlockFormat::Bc5) => Format::BC5_UNorm,
        Some(BlockFormat::Bc7) => Format::BC7_UNorm,
    }
}

/// All the bytes of a DDS file that come before the texels. A legacy header ignores `format`.
pub fn header(sheet: &Sheet, format: Format) -> Result<Vec<u8>> {
    // `ddsfile` marks a depth only above 1, so a volume of one slice is written as a 2D texture.
    let depth = sheet.depth.filter(|&depth| depth > 1);
    let dimension = if depth.is_some() {
        D3D10ResourceDimension::Texture3D
    } else {
        D3D10ResourceDimension::Texture2D
    };
    let levels = Some(sheet.mip_sizes().len() as u32);
    let caps = depth.map(|_| Caps2::VOLUME);
    let caps = caps.or(sheet.faces.map(|_| Caps2::CUBEMAP | Caps2::CUBEMAP_ALLFACES));
    let (height, width) = (sheet.height, sheet.width);
    let is_legacy = sheet.recipe.settings.dds_header == Some(DdsHeader::Legacy);
    let mut header = if is_legacy {
        let format = match sheet.blocks {
            None => D3DFormat::A8R8G8B8,
            Some(BlockFormat::Bc1) => D3DFormat::DXT1,
            Some(_) => D3DFormat::DXT5,
        };
        Header::new_d3d(height, width, depth, format, levels, caps).map_err(failed)?
    } else {
        let mut header =
            Header::new_dxgi(height, width, depth, format, levels, None, caps).map_err(failed)?;
        // `ddsfile` also flags the legacy RGB masks, which some readers then trust over the DX10 header.
        header.spf.flags = PixelFormatFlags::FOURCC;
        header.spf.rgb_bit_count = None;
        header
    };
    if sheet.faces.is_some() {
        header.caps.insert(Caps::COMPLEX);
    }
    let mut bytes = b"DDS ".to_vec();
    header.write(&mut bytes).map_err(failed)?;
    if !is_legacy {
        Header10::new(format, sheet.faces.is_some(), dimension, 1, AlphaMode::Unknown)
            .write(&mut bytes)
            .map_err(failed)?;
    }
    Ok(bytes)
}

/// The file offset of each mip level, indexed by face and then by level, and the offset at which the last
/// level ends. DDS stores each face's whole mip chain before the next face.
pub fn offsets(sheet: &Sheet) -> Result<(Vec<Vec<u64>>, u64)> {
    let mut end = header(sheet, format(sheet))?.len() as u64;
    let mut place = |size: [u32; 3]| {
        end += sheet.level_bytes(size);
        end - sheet.level_bytes(size)
    };
    let offsets = (0..sheet.chains())
        .map(|_| sheet.mip_sizes().into_iter().map(&mut place).collect())
        .collect();
    Ok((offsets, end))
}

pub(super) struct DdsReader;

impl Reader for DdsReader {
    fn is_whole(&self, file: &mut In, sheet: &Sheet) -> Result<bool> {
        Ok(offsets(sheet)?.1 <= length(file)?)
    }

    fn read(&self, file: &mut In, sheet: &Sheet, sink: &mut Sink<'_>) -> Result<()> {
        let faces = Vec::from_iter(self.level_offsets(file, sheet)?.iter().map(|levels| levels[0]));
        let mut rgba: Vec<u8> = Vec::new();
        read_bare(file, &faces, sheet, &mut |rows| {
            rows.clone_into(&mut rgba);
            sheet.swap_red_and_blue(&mut rgba);
            sink(&rgba)
        })
    }

    fn level_offsets(&self, file: &mut In, sheet: &Sheet) -> Result<Vec<Vec<u64>>> {
        // The linear format is accepted too, because the sRGB mark does not change the stored texels.
        let headers = [header(sheet, format(sheet))?, header(sheet, linear_format(sheet))?];
        file.rewind()?;
        expect_shape(headers.contains(&take(file, headers[0].len())?))?;
        Ok(offsets(sheet)?.0)
    }
}
