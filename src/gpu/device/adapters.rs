//! Finds the wgpu adapters.

use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use crate::error::{Error, Result, quoted};
use crate::internals::*;
use crate::platform;
use crate::recipe::named;
use crate::wgsl::Tuning;

named! {
    /// A graphics API.
    Backend {
        /// Vulkan.
        Vulkan = "vulkan",
        /// Metal.
        Metal = "metal",
        /// Direct3D 12.
        Dx12 = "dx12",
        /// OpenGL or OpenGL ES.
        Gl = "gl",
    } further {
        /// WebGPU, in a browser.
        WebGpu = "webgpu",
    }
}

impl Backend {
    pub(crate) fn of(info: &wgpu::AdapterInfo) -> Option<Self> {
        Self::every().find(|backend| backend.wgpu() == info.backend)
    }

    fn every() -> impl Iterator<Item = Self> {
        Self::ALL.iter().chain(Self::FURTHER).copied()
    }

    fn wgpu(self) -> wgpu::Backend {
        match self {
            Self::Vulkan => wgpu::Backend::Vulkan,
            Self::Metal => wgpu::Backend::Metal,
            Self::Dx12 => wgpu::Backend::Dx12,
            Self::Gl => wgpu::Backend::Gl,
            Self::WebGpu => wgpu::Backend::BrowserWebGpu,
        }
    }
}

/// The description of an adapter.
pub(crate) fn info_of(adapter: &wgpu::Adapter) -> wgpu::AdapterInfo {
    platform::completed(adapter.get_info())
}

/// What kind of device an adapter is. wgpu's GL back end knows only three software drivers by name,
/// and takes the others for hardware.
pub(crate) fn device_type(info: &wgpu::AdapterInfo) -> wgpu::DeviceType {
    const SOFTWARE: [&str; 8] = [
        "softpipe",
        "llvmpipe",
        "swiftshader",
        "software rasterizer",
        "software renderer",
        "swr (llvm",
        "microsoft basic render",
        "gdi generic",
    ];
    let name = info.name.to_lowercase();
    if SOFTWARE.iter().any(|known| name.contains(known)) {
        wgpu::DeviceType::Cpu
    } else {
        info.device_type
    }
}

/// Locks a mutex whose data stays sound if a holder panics.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The lock that serialises calls into drivers. It is held while a device is created, because some loaders
/// crash when several threads do that at once. It is also held for all work on GL, whose single context
/// panics when a thread waits long for it.
pub(crate) static DRIVER: Mutex<()> = Mutex::new(());

/// The adapters that can run compute shaders, best first, filtered by `WGPU_BACKEND` and `WGPU_ADAPTER_NAME`.
pub(crate) fn adapters() -> Result<Vec<wgpu::Adapter>> {
    search(|_| false)
}

/// The best hardware GPU of the first back end that has one. Later back ends are not loaded, which can save seconds:
/// Direct3D 12 opens a device to describe each adapter.
pub(crate) fn first_gpu() -> Result<Option<wgpu::Adapter>> {
    let is_hardware =
        |adapter: &wgpu::Adapter| device_type(&info_of(adapter)) != wgpu::DeviceType::Cpu;
    Ok(search(is_hardware)?.into_iter().find(is_hardware))
}

/// Lists the adapters of one back end after another, until one `is_enough`. The environment variables are read here
/// because wgpu's own helpers panic on a name that matches nothing.
fn search(is_enough: impl Fn(&wgpu::Adapter) -> bool) -> Result<Vec<wgpu::Adapter>> {
    static FOUND: [OnceLock<Vec<wgpu::Adapter>>; Backend::ALL.len() + Backend::FURTHER.len()] =
        [const { OnceLock::new() }; _];
    let (allowed, name) = (backends()?, variable("WGPU_ADAPTER_NAME"));
    let is_named = |adapter: &&wgpu::Adapter| {
        name.iter().all(|name| info_of(adapter).name.to_lowercase().contains(name))
    };
    let mut adapters: Vec<wgpu::Adapter> = Vec::new();
    for (backend, found) in Backend::every().map(|own| wgpu::Backends::from(own.wgpu())).zip(&FOUND)
    {
        if allowed.contains(backend) && !adapters.iter().any(&is_enough) {
            adapters
                .extend(found.get_or_init(|| enumerate(backend)).iter().filter(is_named).cloned());
        }
    }
    if let Some(name) = name.filter(|_| adapters.is_empty()) {
        let reason =
            format!("WGPU_ADAPTER_NAME is {}, which names no adapter; unset it", quoted(&name));
        return Err(Error::invalid("device", reason));
    }
    adapters.sort_by_cached_key(|adapter| rank(&info_of(adapter)));
    Ok(adapters)
}

fn variable(name: &str) -> Option<String> {
    let value = std::env::var_os(name)?.to_string_lossy().trim().to_lowercase();
    (!value.is_empty()).then_some(value)
}

fn backends() -> Result<wgpu::Backends> {
    let Some(list) = variable("WGPU_BACKEND") else { return Ok(wgpu::Backends::all()) };
    let backend = |name: &str| match name.trim() {
        "vk" => Ok(Backend::Vulkan),
        "mtl" => Ok(Backend::Metal),
        "d3d12" => Ok(Backend::Dx12),
        "opengl" | "gles" => Ok(Backend::Gl),
        name => name
            .parse()
            .map_err(|error: Error| Error::invalid("device", format!("WGPU_BACKEND: {error}"))),
    };
    list.split(',').map(|name| Ok(wgpu::Backends::from(backend(name)?.wgpu()))).collect()
}

fn enumerate(backends: wgpu::Backends) -> Vec<wgpu::Adapter> {
    let _driver = lock(&DRIVER);
    let mut adapters = platform::adapters(backends);
    adapters.retain(|adapter| {
        adapter.get_downlevel_capabilities().flags.contains(wgpu::DownlevelFlags::COMPUTE_SHADERS)
    });
    adapters
}

/// A key that is less for a better adapter.
fn rank(info: &wgpu::AdapterInfo) -> impl Ord + use<> {
    let kind = match device_type(info) {
        wgpu::DeviceType::DiscreteGpu => 0,
        wgpu::DeviceType::IntegratedGpu => 1,
        wgpu::DeviceType::VirtualGpu | wgpu::DeviceType::Other => 2,
        wgpu::DeviceType::Cpu => 3,
    };
    // SwiftShader is the slowest of the software adapters.
    (kind, info.name.contains("SwiftShader"), info.backend == wgpu::Backend::Gl)
}

/// The kernel settings that suit this adapter.
pub(super) fn default_tuning(info: &wgpu::AdapterInfo) -> Tuning {
    if device_type(info) == wgpu::DeviceType::Cpu { Tuning::Software } else { Tuning::Hardware }
}
