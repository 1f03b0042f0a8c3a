//! Bakes into a caller's buffer or texture, with no read-back.

use wgpu::TextureFormat as Format;

use super::device::context::Gpu;
use super::device::slot::Destination;
use super::device::stream::Work;
use super::job::GpuJob;
use crate::error::{Error, Result, require};
use crate::internals::*;
use crate::plan::{Bands, Budget, Layout, Plan, Region};
use crate::recipe::{Bits, Recipe};

/// The layout of a texture's texels, or an error if the texture cannot hold the recipe's output.
pub(crate) fn texture_layout(recipe: &Recipe, texture: &wgpu::Texture) -> Result<Layout> {
    let bits = match texture.format() {
        Format::R8Unorm | Format::Rg8Unorm | Format::Rgba8Unorm | Format::Rgba8UnormSrgb => {
            Bits::U8
        }
        Format::R16Unorm | Format::Rg16Unorm | Format::Rgba16Unorm => Bits::U16,
        Format::R16Float | Format::Rg16Float | Format::Rgba16Float => Bits::Half,
        Format::R32Float | Format::Rg32Float | Format::Rgba32Float => Bits::F32,
        other => {
            return Err(Error::invalid(
                "bits",
                format!("{other:?} cannot be filled; use an R, Rg or Rgba format, Unorm or Float"),
            ));
        }
    };
    let channels = usize::from(texture.format().components());
    let reason =
        format!("the texture has {channels} channels, and the recipe gives {}", recipe.channels());
    require(channels >= recipe.channels(), "map", reason)?;

    let region = Region::of(recipe);
    let needed: [u64; 3] = [region.len(0).into(), region.len(1).into(), region.images()];
    let found = [texture.width(), texture.height(), texture.depth_or_array_layers()].map(u64::from);
    require(
        needed == found,
        "size",
        format!("the texture measures {found:?}, and the recipe {needed:?}"),
    )?;
    require(
        texture.usage().contains(wgpu::TextureUsages::COPY_DST),
        "device",
        "the texture needs the COPY_DST usage",
    )?;
    Ok(Layout { bits, channels })
}

impl Gpu {
    /// Bakes into the start of `buffer`. Each row is padded to a multiple of 4 bytes, as
    /// buffer copies require.
    pub(crate) fn fill_buffer(&self, plan: &Plan, buffer: &wgpu::Buffer) -> Result<()> {
        let region = Region::of(plan.recipe());
        let left = region.0[0].start;
        let texel = plan.texel_bytes() as u64;
        let pitch =
            (u64::from(region.len(0)) * texel).next_multiple_of(wgpu::COPY_BUFFER_ALIGNMENT);
        let reason = format!(
            "the buffer has {} bytes, and the recipe needs {}",
            buffer.size(),
            pitch * region.rows()
        );
        require(buffer.size() >= pitch * region.rows(), "size", reason)?;
        require(
            buffer.usage().contains(wgpu::BufferUsages::COPY_DST),
            "device",
            "the buffer needs the COPY_DST usage",
        )?;

        self.fill(
            plan,
            wgpu::COPY_BUFFER_ALIGNMENT as u32,
            |encoder, source, band, first_row, band_pitch| {
                let start = first_row * pitch + u64::from(band.0[0].start - left) * texel;
                let band_pitch = u64::from(band_pitch);
                if band_pitch == pitch {
                    return encoder.copy_buffer_to_buffer(
                        source,
                        0,
                        buffer,
                        start,
                        band.rows() * pitch,
                    );
                }
                for row in 0..band.rows() {
                    encoder.copy_buffer_to_buffer(
                        source,
                        row * band_pitch,
                        buffer,
                        start + row * pitch,
                        band_pitch,
                    );
                }
            },
        )
    }

    /// Fills mip level 0 of a texture that [`texture_layout`] has accepted.
    pub(crate) fn fill_texture(&self, plan: &Plan, texture: &wgpu::Texture) -> Result<()> {
        let [left, top, ..] = Region::of(plan.recipe()).texel(0);
        self.fill(
            plan,
            wgpu::COPY_BYTES_PER_ROW_ALIGNMENT,
            |encoder, buffer, band, first_row, pitch| {
                let layout = wgpu::TexelCopyBufferLayout {
                    offset: 0,
                    bytes_per_row: Some(pitch),
                    rows_per_image: Some(band.len(1)),
                };
                let origin = wgpu::Origin3d {
                    x: band.0[0].start - left,
                    y: band.0[1].start - top,
                    z: (first_row / u64::from(texture.height())) as u32,
                };
                encoder.copy_buffer_to_texture(
                    wgpu::TexelCopyBufferInfo { buffer, layout },
                    wgpu::TexelCopyTextureInfo { origin, ..texture.as_image_copy() },
                    wgpu::Extent3d {
                        width: band.len(0),
                        height: band.len(1),
                        depth_or_array_layers: band.len(2),
                    },
                );
            },
        )
    }

    /// Submits each band, followed by the commands that `copy` records. The arguments of `copy` are the
    /// encoder, the buffer that holds the band, the band, the index of its first row, and its row
    /// stride in bytes.
    fn fill(
        &self,
        plan: &Plan,
        row_alignment: u32,
        copy: impl Fn(&mut wgpu::CommandEncoder, &wgpu::Buffer, &Region, u64, u32),
    ) -> Result<()> {
        let mut job = GpuJob::with_row_alignment(self, plan, row_alignment, &|| Ok(()))?;
        for strip in Region::of(plan.recipe()).strips(plan.widest()) {
            // No band is waited for, so the speed is unknown, and every band keeps the cautious size of a
            // first one.
            let first = job.first_budget();
            let pitch = job.row_bytes(strip.len(0)) as u32;
            let rows = (first.texels * plan.texel_bytes() as u64 / u64::from(pitch))
                .clamp(1, strip.rows());
            let budget = Budget { texels: rows * u64::from(strip.len(0)), ..first };
            self.guarded(|| {
                let destination =
                    Destination::new(self, rows * u64::from(pitch), wgpu::BufferUsages::COPY_SRC);
                let mut bands = Bands::new(&strip);
                let mut first_row: u64 = 0;
                while let Some(band) = bands.next(budget) {
                    let mut encoder = self.device.create_command_encoder(&Default::default());
                    job.record(
                        &mut encoder.begin_compute_pass(&Default::default()),
                        &band,
                        &destination,
                    );
                    copy(&mut encoder, &destination.output, &band, first_row, pitch);
                    self.queue
                        .submit([encoder.finish()])
                        .ok_or_else(|| self.fault("took no work, and was probably lost"))?;
                    first_row += band.rows();
                }
                Ok(())
            })?;
        }
        Ok(())
    }
}
