//! The dispatch that evaluates one leaf of a tape: a noise, or a read of a raster.

use std::ops::Range;

use bytemuck::{bytes_of, cast_slice};
use wgpu::BufferUsages as Usage;

use super::coords;
use super::device::context::{Gpu, Pipeline, UNIFORM_BYTES};
use crate::error::Result;
use crate::plan::{FieldPlan, LeafSource, Plan, Region};
use crate::recipe::Raster;
use crate::wgsl::kernel::Kernel;
use crate::wgsl::passes::LeafPass;
use crate::wgsl::tables::TableMap;
use crate::wgsl::uniforms::{Band, FieldUniform, RasterAxes};

/// The buffers that all leaves of one field share.
#[derive(Clone)]
pub(super) struct FieldBuffers {
    settings: wgpu::Buffer,
    tables: wgpu::Buffer,
}

impl FieldBuffers {
    pub(super) fn new(gpu: &Gpu, field: &FieldPlan) -> Self {
        Self {
            settings: gpu.uniform(&FieldUniform::new(field)),
            tables: gpu.storage(&TableMap::for_baking(field).words(field)),
        }
    }
}

struct NoiseInputs<'a> {
    field: &'a FieldPlan,
    shared: FieldBuffers,
    /// The lattice coordinates along y, z and w.
    coords: wgpu::Buffer,
    /// The columns whose lattice coordinates are in the dispatch's `positions`.
    columns: Range<u32>,
}

struct RasterInputs<'a> {
    raster: &'a Raster,
    axes: wgpu::Buffer,
    texture: wgpu::TextureView,
}

pub(super) struct LeafDispatch<'a> {
    gpu: &'a Gpu,
    plan: &'a Plan,
    pub(super) pass: LeafPass,
    pub(super) kernel: Kernel,
    pipeline: Pipeline,
    band: wgpu::Buffer,
    /// The positions that the kernel reads from a storage buffer.
    positions: wgpu::Buffer,
    inputs: LeafSource<NoiseInputs<'a>, RasterInputs<'a>>,
}

impl<'a> LeafDispatch<'a> {
    /// `fields` has the buffers of each of the plan's fields. `poll` can cancel the upload of a raster.
    pub(super) fn new(
        gpu: &'a Gpu,
        plan: &'a Plan,
        pass: LeafPass,
        pipeline: Pipeline,
        fields: &[FieldBuffers],
        poll: &dyn Fn() -> Result<()>,
    ) -> Result<Self> {
        let inputs = match plan.tape.leaves[pass.leaf].source {
            LeafSource::Field(field) => LeafSource::Field(NoiseInputs {
                field: &plan.fields[field],
                shared: fields[field].clone(),
                coords: gpu
                    .guarded(|| Ok(gpu.buffer(UNIFORM_BYTES, Usage::UNIFORM | Usage::COPY_DST)))?,
                columns: 0..0,
            }),
            LeafSource::Raster(number) => {
                let (raster, texture) =
                    (&plan.rasters[number].raster, gpu.texture_of(&plan.rasters[number], poll)?);
                let axes = gpu.guarded(|| Ok(gpu.uniform(&RasterAxes::new(raster))))?;
                LeafSource::Raster(RasterInputs { raster, axes, texture })
            }
        };
        let kernel = Kernel::new(plan, pass.leaf, gpu.tuning);
        let (band, positions) =
            gpu.guarded(|| Ok((gpu.uniform(&Band::default()), gpu.storage(&[0u64]))))?;
        Ok(Self { gpu, plan, pass, kernel, pipeline, band, positions, inputs })
    }

    /// Uploads the positions of a band of the grid.
    pub(super) fn locate_band(&mut self, band: &Region) {
        let Self { gpu, plan, pass: LeafPass { leaf, .. }, .. } = *self;
        match &mut self.inputs {
            LeafSource::Field(noise) => {
                if std::mem::replace(&mut noise.columns, band.0[0].clone()) != band.0[0] {
                    self.positions = gpu.storage(&coords::columns(plan, leaf, band));
                }
            }
            LeafSource::Raster(own) => {
                self.positions = gpu.storage(&coords::in_raster(plan, own.raster, leaf, band))
            }
        }
    }

    pub(super) fn locate_points(&mut self, points: &[[f64; 4]]) {
        let Self { gpu, plan, pass: LeafPass { leaf, .. }, .. } = *self;
        self.positions = match &self.inputs {
            LeafSource::Field(noise) => {
                gpu.storage(&coords::points(plan, noise.field, leaf, points))
            }
            LeafSource::Raster(own) => {
                gpu.storage(&coords::points_in_raster(plan, own.raster, leaf, points))
            }
        };
    }

    /// Records the dispatch for a `band`, which `uniform` describes to the kernel.
    pub(super) fn record(
        &self,
        pass: &mut wgpu::ComputePass<'_>,
        band: &Region,
        uniform: &Band,
        [planes, status]: [&wgpu::Buffer; 2],
    ) {
        let (gpu, kernel) = (self.gpu, self.kernel.fitted_to(uniform.size, self.gpu.tuning));
        let groups = gpu.tuning.groups(uniform.size, kernel.share());
        gpu.queue.write_buffer(&self.band, 0, bytes_of(uniform));
        match &self.inputs {
            LeafSource::Field(NoiseInputs { field, shared, coords, .. }) => {
                let quads = coords::of_band(self.plan, field, self.pass.leaf, band, kernel);
                gpu.queue.write_buffer(coords, 0, cast_slice(&quads));
                let buffers = [
                    &shared.settings,
                    &self.band,
                    coords,
                    &shared.tables,
                    &self.positions,
                    planes,
                    status,
                ];
                gpu.dispatch(pass, &self.pipeline, &buffers, groups);
            }
            LeafSource::Raster(RasterInputs { axes, texture, .. }) => {
                let buffers = [axes, &self.band, &self.positions, planes, status]
                    .map(wgpu::Buffer::as_entire_binding);
                let resources =
                    buffers.into_iter().chain([wgpu::BindingResource::TextureView(texture)]);
                gpu.dispatch_with(pass, &self.pipeline, resources, groups);
            }
        }
    }
}
