//! Uploads rasters as textures, and keeps each for as long as the host has its samples.
//!
//! A texture holds far more than a storage buffer on most adapters, and takes none of their four bindings.

use std::sync::{Arc, Mutex, Weak};

use super::adapters::lock;
use super::context::Gpu;
use crate::error::Result;
use crate::plan::RasterPlan;

/// About the most bytes that are uploaded at once, which bounds the staging memory.
const UPLOAD_BYTES: usize = 64 << 20;

/// The rasters that are on a device.
#[derive(Default)]
pub(super) struct Textures(Mutex<Vec<(Weak<Vec<f32>>, wgpu::TextureView)>>);

impl Gpu {
    /// The texture of a raster, which is uploaded unless it is there already. `poll` can cancel that.
    pub(crate) fn texture_of(
        &self,
        plan: &RasterPlan,
        poll: &dyn Fn() -> Result<()>,
    ) -> Result<wgpu::TextureView> {
        let samples = Arc::downgrade(&plan.samples.0);
        let known = self.guarded(|| {
            let mut textures = lock(&self.textures.0);
            textures.retain(|(own, _)| own.strong_count() > 0);
            Ok(textures.iter().find(|(own, _)| own.ptr_eq(&samples)).map(|(_, view)| view.clone()))
        })?;
        if let Some(view) = known {
            return Ok(view);
        }
        let view = self.upload(plan, poll)?;
        lock(&self.textures.0).push((samples, view.clone()));
        Ok(view)
    }

    fn upload(
        &self,
        RasterPlan { raster, samples }: &RasterPlan,
        poll: &dyn Fn() -> Result<()>,
    ) -> Result<wgpu::TextureView> {
        let ([width, height], side) =
            (raster.size(), self.device.limits().max_texture_dimension_2d);
        if width.max(height) > side {
            return Err(self.fault(format!(
                "holds a raster of at most {side}x{side}, and that of {} is {width}x{height}, which needs the CPU",
                raster.describe()
            )));
        }
        let extent = |height: u32| wgpu::Extent3d { width, height, depth_or_array_layers: 1 };
        let texture = self.guarded(|| {
            Ok(self.device.create_texture(&wgpu::TextureDescriptor {
                label: Some("noisebake"),
                size: extent(height),
                mip_level_count: 1,
                sample_count: 1,
                dimension: wgpu::TextureDimension::D2,
                format: wgpu::TextureFormat::R32Float,
                usage: wgpu::TextureUsages::TEXTURE_BINDING | wgpu::TextureUsages::COPY_DST,
                view_formats: &[],
                texture_binding_view_dimension: None,
            }))
        })?;
        let rows = UPLOAD_BYTES / (4 * width as usize);
        for (y, piece) in (0..).step_by(rows).zip(samples.chunks(rows * width as usize)) {
            poll()?;
            self.guarded(|| {
                self.queue.write_texture(
                    wgpu::TexelCopyTextureInfo {
                        origin: wgpu::Origin3d { x: 0, y, z: 0 },
                        ..texture.as_image_copy()
                    },
                    bytemuck::cast_slice(piece),
                    wgpu::TexelCopyBufferLayout {
                        bytes_per_row: Some(4 * width),
                        ..Default::default()
                    },
                    extent(piece.len() as u32 / width),
                );
                self.queue.submit([]);
                Ok(())
            })?;
        }
        self.guarded(|| Ok(texture.create_view(&wgpu::TextureViewDescriptor::default())))
    }
}
