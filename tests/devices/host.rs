//! A wgpu application of the tests' own.

use std::sync::{LazyLock, Mutex};

use noisebake::wgpu::util::DeviceExt;
use noisebake::wgpu::{self, BufferUsages as Usage};
use noisebake::{Baker, Bits, Recipe};

pub(crate) struct Application {
    pub(crate) device: wgpu::Device,
    pub(crate) queue: wgpu::Queue,
    pub(crate) baker: Baker,
}

/// Runs `test` with a device of its own on the same adapter as `like`, with default limits.
pub(crate) fn with_application(like: &Baker, test: impl FnOnce(&Application)) {
    static ADAPTERS: LazyLock<Mutex<Vec<wgpu::Adapter>>> = LazyLock::new(|| {
        let descriptor = wgpu::InstanceDescriptor {
            flags: wgpu::InstanceFlags::empty(),
            ..wgpu::InstanceDescriptor::new_without_display_handle()
        };
        Mutex::new(pollster::block_on(
            wgpu::Instance::new(descriptor).enumerate_adapters(wgpu::Backends::all()),
        ))
    });
    // One at a time, as GL's context demands.
    let adapters = ADAPTERS.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
    let is_same = |adapter: &&wgpu::Adapter| {
        let info = adapter.get_info();
        info.name == like.device().name()
            && info.backend.to_str() == like.device().backend().unwrap().name()
    };
    let adapter = adapters.iter().find(is_same).unwrap();
    let limits = wgpu::Limits {
        max_uniform_buffer_binding_size: 64 << 10,
        ..wgpu::Limits::downlevel_defaults()
    };
    let (device, queue) =
        pollster::block_on(adapter.request_device(&wgpu::DeviceDescriptor {
            required_limits: limits,
            ..Default::default()
        }))
        .unwrap();
    test(&Application { baker: Baker::from_wgpu(&device, &queue).unwrap(), device, queue });
}

impl Application {
    pub(crate) fn buffer(&self, size: usize, usage: Usage) -> wgpu::Buffer {
        self.device.create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size: size as u64,
            usage,
            mapped_at_creation: false,
        })
    }

    pub(crate) fn texture(&self, recipe: &Recipe, format: wgpu::TextureFormat) -> wgpu::Texture {
        let size = recipe.size();
        self.device.create_texture(&wgpu::TextureDescriptor {
            label: None,
            size: wgpu::Extent3d {
                width: size.width(),
                height: size.height(),
                depth_or_array_layers: size.depth().unwrap_or(1),
            },
            mip_level_count: 1,
            sample_count: 1,
            dimension: if size.depth().is_some() {
                wgpu::TextureDimension::D3
            } else {
                wgpu::TextureDimension::D2
            },
            format,
            usage: wgpu::TextureUsages::COPY_DST | wgpu::TextureUsages::COPY_SRC,
            view_formats: &[],
            texture_binding_view_dimension: None,
        })
    }

    /// The bytes that `record` copies into a readable buffer.
    pub(crate) fn read(
        &self,
        size: usize,
        record: impl FnOnce(&mut wgpu::CommandEncoder, &wgpu::Buffer),
    ) -> Vec<u8> {
        let readable = self.buffer(size, Usage::MAP_READ | Usage::COPY_DST);
        let mut encoder = self.device.create_command_encoder(&Default::default());
        record(&mut encoder, &readable);
        self.queue.submit([encoder.finish()]);
        readable.map_async(wgpu::MapMode::Read, .., Result::unwrap);
        self.device.poll(wgpu::PollType::wait_indefinitely()).unwrap();
        readable.get_mapped_range(..).unwrap().to_vec()
    }

    pub(crate) fn read_buffer(&self, buffer: &wgpu::Buffer) -> Vec<u8> {
        self.read(buffer.size() as usize, |encoder, readable| {
            encoder.copy_buffer_to_buffer(buffer, 0, readable, 0, None)
        })
    }

    pub(crate) fn streamed(&self, recipe: &Recipe, bits: Bits) -> Vec<u8> {
        let mut bytes = Vec::new();
        self.baker
            .bake_rows(recipe, bits, |rows| Ok(std::io::Write::write_all(&mut bytes, rows)?))
            .unwrap();
        bytes
    }

    /// Runs a compute shader that changes each of `positions` in place, at binding 0.
    pub(crate) fn run(
        &self,
        source: &str,
        positions: &[[f32; 4]],
        further: &[wgpu::BindingResource<'_>],
    ) -> Vec<[f32; 4]> {
        let device = &self.device;
        let pipeline = device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
            label: None,
            layout: None,
            module: &device.create_shader_module(wgpu::ShaderModuleDescriptor {
                label: None,
                source: wgpu::ShaderSource::Wgsl(source.into()),
            }),
            entry_point: None,
            compilation_options: Default::default(),
            cache: None,
        });
        let points = device.create_buffer_init(&wgpu::util::BufferInitDescriptor {
            label: None,
            contents: bytemuck::cast_slice(positions),
            usage: Usage::STORAGE | Usage::COPY_SRC,
        });
        let resources = [points.as_entire_binding()].into_iter().chain(further.iter().cloned());
        let entries = Vec::from_iter(
            (0..)
                .zip(resources)
                .map(|(binding, resource)| wgpu::BindGroupEntry { binding, resource }),
        );
        let group = device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout: &pipeline.get_bind_group_layout(0),
            entries: &entries,
        });
        bytemuck::pod_collect_to_vec(&self.read(size_of_val(positions), |encoder, readable| {
            let mut pass = encoder.begin_compute_pass(&Default::default());
            pass.set_pipeline(&pipeline);
            pass.set_bind_group(0, &group, &[]);
            pass.dispatch_workgroups(positions.len() as u32, 1, 1);
            drop(pass);
            encoder.copy_buffer_to_buffer(&points, 0, readable, 0, None);
        }))
    }
}
