//! An open wgpu device. It caches pipelines and buffers between bakes, and turns wgpu's faults into errors.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use wgpu::BufferUsages as Usage;

use super::adapters::{DRIVER, default_tuning, device_type, info_of, lock};
use super::recent::RecentlyUsed;
use super::slot::Slot;
use super::textures::Textures;
use crate::error::{Error, Result};
use crate::platform::{block_on, completed};
use crate::wgsl::shader::{Binding, Shader};
use crate::wgsl::tuning::Tuning;

/// The size of the uniform buffer that holds a band's positions. WebGPU guarantees this much.
pub(crate) const UNIFORM_BYTES: u64 = 64 << 10;
/// The capacity of the pipeline cache. A preview compiles a new shader for most edits of a formula, and a
/// large recipe needs a few dozen.
const MOST_PIPELINES: usize = 256;

/// A compiled shader.
#[derive(Clone)]
pub(crate) struct Pipeline {
    pipeline: wgpu::ComputePipeline,
    layout: wgpu::BindGroupLayout,
}

/// An open device and its queue, with the caches that last from one bake to the next.
pub(crate) struct Gpu {
    pub(crate) device: wgpu::Device,
    pub(crate) queue: wgpu::Queue,
    pub(crate) info: wgpu::AdapterInfo,
    pub(crate) tuning: Tuning,
    /// The most threads that compile shaders at once.
    pub(super) compiler_threads: usize,
    /// Whether the host maps the kernel's own buffer, rather than a staging copy of it.
    pub(crate) maps_output: bool,
    /// The reason why the device was lost, once it has been. It stays `None` on a device that the caller
    /// owns.
    lost: Arc<Mutex<Option<String>>>,
    /// Whether `guarded` has ever caught a wgpu error, such as running out of memory.
    has_refused: AtomicBool,
    pipelines: Mutex<RecentlyUsed<Shader, Pipeline>>,
    /// Read-back buffers kept from earlier bakes.
    pub(crate) spare_slots: Mutex<Vec<Slot>>,
    /// Buffers for the planes between kernels, kept from earlier bakes. A new buffer has to be paged in and
    /// cleared.
    spare_planes: Mutex<Vec<wgpu::Buffer>>,
    pub(super) textures: Textures,
}

impl Gpu {
    pub(crate) fn open(
        adapter: &wgpu::Adapter,
        tuning: Option<Tuning>,
        threads: usize,
    ) -> Result<Self> {
        let info = info_of(adapter);
        let tuning = tuning.unwrap_or(default_tuning(&info));
        // Mapping the output saves a copy where the GPU shares the CPU's memory, but is slow across a bus.
        let shares_memory = match device_type(&info) {
            wgpu::DeviceType::IntegratedGpu => true,
            kind => kind == wgpu::DeviceType::Cpu && tuning == Tuning::Software,
        };
        let mut wanted = wgpu::Features::TIMESTAMP_QUERY;
        wanted.set(wgpu::Features::MAPPABLE_PRIMARY_BUFFERS, shares_memory);
        let descriptor = wgpu::DeviceDescriptor {
            label: Some("noisebake"),
            required_features: wanted & adapter.features(),
            required_limits: adapter.limits(),
            memory_hints: wgpu::MemoryHints::MemoryUsage,
            ..Default::default()
        };
        let opened = {
            let _driver = lock(&DRIVER);
            block_on(adapter.request_device(&descriptor))
        };
        let (device, queue) =
            opened.map_err(|error| fault(&info, format!("cannot be opened: {error}")))?;

        let mut gpu = Self::adopt(device, queue, Some(tuning), threads)?;
        gpu.maps_output =
            descriptor.required_features.contains(wgpu::Features::MAPPABLE_PRIMARY_BUFFERS);
        let lost = Arc::clone(&gpu.lost);
        gpu.device.set_device_lost_callback(move |reason, message| {
            *lock(&lost) = Some(format!("{reason:?} {message}"))
        });
        Ok(gpu)
    }

    /// Wraps a device that is already open. The caller may own it, so this installs no handlers on it.
    pub(crate) fn adopt(
        device: wgpu::Device,
        queue: wgpu::Queue,
        tuning: Option<Tuning>,
        compiler_threads: usize,
    ) -> Result<Self> {
        let info = completed(device.adapter_info());
        let limits = device.limits();
        if limits.max_uniform_buffer_binding_size < UNIFORM_BYTES
            || limits.max_storage_buffers_per_shader_stage < 4
        {
            return Err(fault(
                &info,
                "needs 64 KiB uniform buffers and 4 storage buffers, as in wgpu's default limits",
            ));
        }
        Ok(Self {
            device,
            queue,
            tuning: tuning.unwrap_or(default_tuning(&info)),
            compiler_threads,
            info,
            maps_output: false,
            lost: Arc::default(),
            has_refused: AtomicBool::new(false),
            pipelines: Mutex::new(RecentlyUsed::new(MOST_PIPELINES)),
            spare_slots: Mutex::default(),
            spare_planes: Mutex::default(),
            textures: Textures::default(),
        })
    }

    /// Runs the wgpu calls in `work` under error scopes, so that a fault is returned as an error and does not
    /// panic. It is not re-entrant: on GL it holds the `DRIVER` lock.
    pub(crate) fn guarded<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        use wgpu::ErrorFilter::{Internal, OutOfMemory, Validation};
        let _driver = (self.info.backend == wgpu::Backend::Gl).then(|| lock(&DRIVER));
        self.check_alive()?;
        let scopes =
            [Validation, Internal, OutOfMemory].map(|filter| self.device.push_error_scope(filter));
        let outcome = work();
        // In a browser each answer takes a round trip, so all are asked for at once.
        let answers = Vec::from_iter(scopes.into_iter().rev().map(wgpu::ErrorScopeGuard::pop));
        let errors: Vec<wgpu::Error> = answers.into_iter().filter_map(block_on).collect();
        if !errors.is_empty() {
            // A lost device first shows up as invalid buffers. The loss itself is reported only by a poll.
            let _ = catch_unwind(AssertUnwindSafe(|| self.device.poll(wgpu::PollType::Poll)));
        }
        self.check_alive()?;
        self.has_refused.fetch_or(!errors.is_empty(), Ordering::Relaxed);
        match errors.first() {
            Some(wgpu::Error::OutOfMemory { .. }) => {
                Err(self.fault("is out of memory; close other programs or use the device 'cpu'"))
            }
            Some(error) => Err(self.fault(format!("refused the work: {error}"))),
            None => outcome,
        }
    }

    /// Waits for a submission to finish. wgpu panics if the device is lost during the wait, so that panic is
    /// caught and returned as an error.
    pub(crate) fn wait(&self, submission: wgpu::SubmissionIndex, timeout: Duration) -> Result<()> {
        let wait =
            wgpu::PollType::Wait { submission_index: Some(submission), timeout: Some(timeout) };
        match catch_unwind(AssertUnwindSafe(|| self.device.poll(wait))) {
            Ok(waited) => {
                waited.map(drop).map_err(|error| self.fault(format!("did not finish: {error}")))
            }
            Err(_) => Err(self.fault("failed, and was probably lost")),
        }
    }

    fn check_alive(&self) -> Result<()> {
        lock(&self.lost)
            .as_ref()
            .map_or(Ok(()), |reason| Err(self.fault(format!("was lost ({})", reason.trim()))))
    }

    pub(crate) fn fault(&self, what: impl AsRef<str>) -> Error {
        fault(&self.info, what)
    }

    pub(super) fn has_pipeline(&self, shader: &Shader) -> bool {
        lock(&self.pipelines).get(shader).is_some()
    }

    /// Returns the shader's pipeline from the cache, or compiles and caches it.
    pub(crate) fn pipeline(&self, shader: &Shader) -> Result<Pipeline> {
        if let Some(pipeline) = lock(&self.pipelines).get(shader) {
            return Ok(pipeline);
        }
        let module = shader
            .module()
            .map_err(|error| self.fault(format!("was given a faulty shader: {error}")))?;
        let pipeline = self.guarded(|| Ok(self.compile(module, shader.bindings)))?;
        let evicted = lock(&self.pipelines).insert(shader.clone(), pipeline.clone());
        // On GL, deleting a program needs the single context, so the evicted pipeline is dropped under the
        // lock.
        self.guarded(|| {
            drop(evicted);
            Ok(())
        })?;
        Ok(pipeline)
    }

    fn compile(&self, module: naga::Module, bindings: &[Binding]) -> Pipeline {
        let buffer = |ty: wgpu::BufferBindingType| wgpu::BindingType::Buffer {
            ty,
            has_dynamic_offset: false,
            min_binding_size: None,
        };
        let entry = |(binding, kind): (u32, &Binding)| wgpu::BindGroupLayoutEntry {
            binding,
            visibility: wgpu::ShaderStages::COMPUTE,
            ty: match kind {
                Binding::Uniform => buffer(wgpu::BufferBindingType::Uniform),
                Binding::Read => buffer(wgpu::BufferBindingType::Storage { read_only: true }),
                Binding::Write => buffer(wgpu::BufferBindingType::Storage { read_only: false }),
                Binding::Texture => wgpu::BindingType::Texture {
                    sample_type: wgpu::TextureSampleType::Float { filterable: false },
                    view_dimension: wgpu::TextureViewDimension::D2,
                    multisampled: false,
                },
            },
            count: None,
        };
        let (device, label) = (&self.device, Some("noisebake"));
        let entries: Vec<wgpu::BindGroupLayoutEntry> = (0..).zip(bindings).map(entry).collect();
        let layout = device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
            label,
            entries: &entries,
        });
        let pipeline_layout = device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            label,
            bind_group_layouts: &[Some(&layout)],
            immediate_size: 0,
        });
        let source = wgpu::ShaderSource::Naga(std::borrow::Cow::Owned(module));
        let pipeline = device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
            label,
            layout: Some(&pipeline_layout),
            module: &device.create_shader_module(wgpu::ShaderModuleDescriptor { label, source }),
            entry_point: Some("main"),
            compilation_options: Default::default(),
            cache: None,
        });
        Pipeline { pipeline, layout }
    }

    pub(crate) fn buffer(&self, bytes: u64, usage: Usage) -> wgpu::Buffer {
        let size = bytes.max(4).next_multiple_of(4);
        self.device.create_buffer(&wgpu::BufferDescriptor {
            label: Some("noisebake"),
            size,
            usage,
            mapped_at_creation: false,
        })
    }

    /// Takes a spare storage buffer for planes, or creates a minimal one. Its size and contents are
    /// arbitrary.
    pub(crate) fn take_planes(&self) -> wgpu::Buffer {
        lock(&self.spare_planes).pop().unwrap_or_else(|| self.buffer(0, Usage::STORAGE))
    }

    /// Keeps a buffer for [`take_planes`](Self::take_planes) to reuse. It may still be in use, because the
    /// queue runs later work after the current work.
    pub(crate) fn keep_planes(&self, planes: &wgpu::Buffer) {
        // After an error the buffer may be one whose allocation failed, which would fail every later bake.
        if !self.has_refused.load(Ordering::Relaxed) {
            lock(&self.spare_planes).push(planes.clone());
        }
    }

    /// A uniform buffer that holds `data`.
    pub(crate) fn uniform<T: bytemuck::Pod>(&self, data: &T) -> wgpu::Buffer {
        self.filled(bytemuck::bytes_of(data), Usage::UNIFORM)
    }

    /// A storage buffer that holds `data`.
    pub(crate) fn storage<T: bytemuck::Pod>(&self, data: &[T]) -> wgpu::Buffer {
        self.filled(bytemuck::cast_slice(data), Usage::STORAGE)
    }

    fn filled(&self, bytes: &[u8], usage: Usage) -> wgpu::Buffer {
        let buffer = self.buffer(bytes.len() as u64, usage | Usage::COPY_DST);
        self.queue.write_buffer(&buffer, 0, bytes);
        buffer
    }

    /// Records a dispatch, with `buffers` at bindings 0, 1 and so on.
    pub(crate) fn dispatch(
        &self,
        pass: &mut wgpu::ComputePass<'_>,
        pipeline: &Pipeline,
        buffers: &[&wgpu::Buffer],
        groups: [u32; 3],
    ) {
        self.dispatch_with(
            pass,
            pipeline,
            buffers.iter().map(|buffer| buffer.as_entire_binding()),
            groups,
        );
    }

    /// Like [`dispatch`](Self::dispatch), with any kind of resources.
    pub(crate) fn dispatch_with<'a>(
        &self,
        pass: &mut wgpu::ComputePass<'_>,
        pipeline: &Pipeline,
        resources: impl Iterator<Item = wgpu::BindingResource<'a>>,
        groups: [u32; 3],
    ) {
        let entries = Vec::from_iter(
            (0..)
                .zip(resources)
                .map(|(binding, resource)| wgpu::BindGroupEntry { binding, resource }),
        );
        let group = self.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout: &pipeline.layout,
            entries: &entries,
        });
        pass.set_pipeline(&pipeline.pipeline);
        pass.set_bind_group(0, &group, &[]);
        pass.dispatch_workgroups(groups[0], groups[1], groups[2]);
    }
}

/// An error that names the device. It is put on one line like all of ours, since a driver's message can span
/// several.
fn fault(info: &wgpu::AdapterInfo, what: impl AsRef<str>) -> Error {
    let message = format!("the device {} ({}) {}", info.name, info.backend, what.as_ref());
    Error::Device(message.split_whitespace().collect::<Vec<&str>>().join(" "))
}
