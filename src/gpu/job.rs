//! A plan on the GPU: one noise kernel for each field, then the kernel that packs them.

use std::ops::Range;

use bytemuck::{bytes_of, cast_slice};

use super::coords;
use super::device::context::{Gpu, Pipeline, UNIFORM_BYTES};
use super::device::slot::{Destination, Timing};
use super::device::stream::Work;
use super::kernel::Kernel;
use super::shader::Shader;
use super::tables::TableMap;
use super::uniforms::{Band, Encoding, FieldUniform, Packing};
use crate::error::Result;
use crate::plan::{Budget, FieldPlan, Input, Job, Plan, Region, Sink};

/// Workgroups along x in the packing kernel, whose words may need a second dimension.
const PACKING_GROUPS: u32 = 1 << 15;

struct FieldKernel {
    kernel: Kernel,
    pipeline: Pipeline,
    settings: wgpu::Buffer,
    band: wgpu::Buffer,
    coords: wgpu::Buffer,
    tables: wgpu::Buffer,
    columns: wgpu::Buffer,
}

struct Packer {
    pipeline: Pipeline,
    encoding: wgpu::Buffer,
    packing: wgpu::Buffer,
    /// The fields' values and derivatives, between the kernels.
    planes: wgpu::Buffer,
}

pub(crate) struct GpuJob<'a> {
    pub(super) gpu: &'a Gpu,
    pub(super) plan: &'a Plan,
    fields: Vec<FieldKernel>,
    /// Absent when one field's values are the output as they are.
    packer: Option<Packer>,
    /// Rows of the output begin at multiples of this many bytes.
    row_alignment: u32,
    /// The columns whose positions have been uploaded.
    columns: Range<u32>,
}

impl<'a> GpuJob<'a> {
    pub(crate) fn new(gpu: &'a Gpu, plan: &'a Plan) -> Result<Self> {
        Self::with_row_alignment(gpu, plan, 1)
    }

    pub(super) fn with_row_alignment(
        gpu: &'a Gpu,
        plan: &'a Plan,
        row_alignment: u32,
    ) -> Result<Self> {
        let fields = plan
            .fields
            .iter()
            .map(|field| FieldKernel::new(gpu, plan, field))
            .collect::<Result<_>>()?;
        let packer =
            (!plan.is_plain() || row_alignment > 4).then(|| Packer::new(gpu, plan)).transpose()?;
        Ok(Self { gpu, plan, fields, packer, row_alignment, columns: 0..0 })
    }

    /// The bytes from one row of a band to the next.
    pub(super) fn pitch(&self, band: &Region) -> u32 {
        (band.len(0) * self.texel_bytes() as u32).next_multiple_of(self.row_alignment)
    }

    /// Planes for each field: its values, and perhaps three derivatives.
    fn planes(&self) -> u32 {
        if self.plan.needs_derivatives() { 4 } else { 1 }
    }

    fn plane_bytes(&self) -> u64 {
        4 * u64::from(self.planes()) * self.fields.len() as u64
    }

    fn upload_columns(&mut self, columns: &Range<u32>) {
        if self.plan.input == Input::Grid && self.columns != *columns {
            self.columns = columns.clone();
            for (kernel, field) in self.fields.iter_mut().zip(&self.plan.fields) {
                kernel.columns = self.gpu.storage(&coords::columns(self.plan, field, columns));
            }
        }
    }
}

impl FieldKernel {
    fn new(gpu: &Gpu, plan: &Plan, field: &FieldPlan) -> Result<Self> {
        let kernel = Kernel::new(plan, field, gpu.tuning);
        let pipeline = gpu.pipeline(&Shader::noise(plan, field, kernel, gpu.tuning))?;
        gpu.guarded(|| {
            Ok(Self {
                kernel,
                pipeline,
                settings: gpu.uniform(&FieldUniform::new(field)),
                band: gpu.uniform(&Band::default()),
                coords: gpu.buffer(
                    UNIFORM_BYTES,
                    wgpu::BufferUsages::UNIFORM | wgpu::BufferUsages::COPY_DST,
                ),
                tables: gpu.storage(&TableMap::packed(field).words(field)),
                columns: gpu.storage(&[0u64]),
            })
        })
    }
}

impl Packer {
    fn new(gpu: &Gpu, plan: &Plan) -> Result<Self> {
        let pipeline = gpu.pipeline(&Shader::store(plan, gpu.tuning))?;
        gpu.guarded(|| {
            let (encoding, packing) =
                (gpu.uniform(&Encoding::new(plan)), gpu.uniform(&Packing::default()));
            Ok(Self { pipeline, encoding, packing, planes: gpu.storage(&[0u32]) })
        })
    }
}

impl Work for GpuJob<'_> {
    fn texel_bytes(&self) -> u64 {
        self.plan.layout.texel_bytes() as u64
    }

    fn cost(&self) -> u64 {
        let cost = |plan: &FieldPlan| {
            (plan.field.traits().cost * plan.octaves.len() as u64)
                << plan.field.dims.saturating_sub(2)
        };
        self.plan.fields.iter().map(cost).sum()
    }

    fn budget(&self, bytes: u64) -> Budget {
        Budget {
            texels: bytes / self.texel_bytes().max(self.plane_bytes()),
            coords: self.plan.fields.iter().map(coords::room).min().unwrap_or(2),
            row_multiple: self
                .fields
                .iter()
                .map(|field| field.kernel.share()[1])
                .max()
                .unwrap_or(1),
        }
    }

    fn record(
        &mut self,
        pass: &mut wgpu::ComputePass<'_>,
        band: &Region,
        destination: &Destination,
    ) {
        let gpu = self.gpu;
        self.upload_columns(&band.0[0]);
        let plane_bytes = band.texels() * self.plane_bytes();
        if let Some(packer) =
            self.packer.as_mut().filter(|packer| packer.planes.size() < plane_bytes)
        {
            packer.planes = gpu.buffer(plane_bytes, wgpu::BufferUsages::STORAGE);
        }

        let workgroup = gpu.tuning.workgroup();
        let size: [u32; 3] = std::array::from_fn(|axis| band.len(axis));
        let planes = self.packer.as_ref().map_or(&destination.output, |packer| &packer.planes);
        for (index, (field, plan)) in (0u32..).zip(self.fields.iter().zip(&self.plan.fields)) {
            let walk = field.kernel.share()[1];
            let coords = coords::of_band(self.plan, plan, band, field.kernel);
            let uniform = Band {
                size,
                // Only the band's last kernel signs it off.
                serial: if self.packer.is_none() { destination.serial } else { 0 },
                first_value: index * self.planes() * band.texels() as u32,
                walk_rows: walk,
                unused: [0; 2],
            };
            gpu.queue.write_buffer(&field.band, 0, bytes_of(&uniform));
            gpu.queue.write_buffer(&field.coords, 0, cast_slice(&coords));
            let buffers = [
                &field.settings,
                &field.band,
                &field.coords,
                &field.tables,
                &field.columns,
                planes,
                &destination.status,
            ];
            gpu.dispatch(
                pass,
                &field.pipeline,
                &buffers,
                [size[0].div_ceil(workgroup), size[1].div_ceil(walk), size[2]],
            );
        }

        if let Some(packer) = &self.packer {
            let (rows, pitch) = (band.rows() as u32, self.pitch(band));
            let packing = Packing {
                width: size[0],
                rows,
                pitch: pitch / self.plan.layout.bits.bytes() as u32,
                serial: destination.serial,
            };
            gpu.queue.write_buffer(&packer.packing, 0, bytes_of(&packing));
            let groups = (rows * pitch).div_ceil(4 * workgroup);
            let buffers = [
                &packer.encoding,
                &packer.packing,
                planes,
                &destination.output,
                &destination.status,
            ];
            gpu.dispatch(
                pass,
                &packer.pipeline,
                &buffers,
                [groups.min(PACKING_GROUPS), groups.div_ceil(PACKING_GROUPS), 1],
            );
        }
    }
}

impl Job for GpuJob<'_> {
    fn stream(&mut self, region: &Region, sink: &mut Sink<'_>) -> Result<u64> {
        Ok(self.gpu.stream(self, region, Timing::Untimed, sink)?.clamped)
    }

    fn sample(&mut self, points: &[[f64; 4]], sink: &mut Sink<'_>) -> Result<()> {
        let gpu = self.gpu;
        // A point has a position on up to four axes, where a column has one.
        for batch in points.chunks(self.plan.widest() as usize / 4) {
            gpu.guarded(|| {
                for (kernel, field) in self.fields.iter_mut().zip(&self.plan.fields) {
                    kernel.columns = gpu.storage(&coords::points(field, batch));
                }
                Ok(())
            })?;
            gpu.stream(
                self,
                &Region([0..batch.len() as u32, 0..1, 0..1, 0..1]),
                Timing::Untimed,
                sink,
            )?;
        }
        Ok(())
    }
}
