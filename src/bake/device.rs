//! Lists the devices that can bake, and finds those that match a choice such as `--device`.

use std::fmt;
use std::str::FromStr;

use crate::cpu::SimdLevel;
use crate::error::{Error, Notation, Result, message, only_in, quoted};
use crate::gpu::{Backend, adapters, device_type, first_gpu, info_of};
use crate::internals::*;
use crate::recipe::named;

/// The error for a machine with no adapter. It says what to install if there is no GPU.
const NO_ADAPTER: &str = "no GPU adapter was found; install a driver (on Debian without a GPU: \
                          mesa-vulkan-drivers and libvulkan1), or use the device 'cpu'";

named! {
    /// The kind of a device: a GPU, a software adapter, the CPU engine or the reference.
    DeviceKind {
        /// A GPU, through wgpu.
        Hardware = "hardware",
        /// An adapter that runs the shaders on the CPU, such as lavapipe.
        Software = "software",
        /// The SIMD engine.
        Cpu = "cpu",
        /// The f64 reference.
        Reference = "reference",
    }
}

#[derive(Clone, Debug)]
pub(super) enum Handle {
    Adapter(wgpu::Adapter),
    Cpu(SimdLevel),
    Reference,
    /// A wgpu device that the caller opened.
    Adopted,
}

/// The description of one device that can bake, as `devices` and `Device::find` return it.
#[derive(Clone, Debug, serde::Serialize)]
pub struct DeviceInfo {
    name: String,
    kind: DeviceKind,
    backend: Option<Backend>,
    driver: String,
    #[serde(skip)]
    pub(super) handle: Handle,
}

impl DeviceInfo {
    /// The device's name. Adapters of two back ends may have the same one.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The device's kind, such as a hardware GPU or the CPU engine.
    pub fn kind(&self) -> DeviceKind {
        self.kind
    }

    /// The adapter's graphics API, or `None` for the CPU engine and the reference.
    pub fn backend(&self) -> Option<Backend> {
        self.backend
    }

    /// The name and version of an adapter's driver. For the CPU engine on x86-64, it is the processor's name.
    pub fn driver(&self) -> &str {
        &self.driver
    }

    pub(super) fn of_adapter(info: &wgpu::AdapterInfo, handle: Handle) -> Self {
        let software = device_type(info) == wgpu::DeviceType::Cpu;
        Self {
            name: info.name.clone(),
            kind: if software { DeviceKind::Software } else { DeviceKind::Hardware },
            backend: Backend::of(info),
            driver: format!("{} {}", info.driver, info.driver_info).trim().to_owned(),
            handle,
        }
    }

    fn adapter(adapter: wgpu::Adapter) -> Self {
        Self::of_adapter(&info_of(&adapter), Handle::Adapter(adapter))
    }

    fn cpu(level: SimdLevel) -> Self {
        Self {
            name: format!("cpu ({level})"),
            kind: DeviceKind::Cpu,
            backend: None,
            driver: processor(),
            handle: Handle::Cpu(level),
        }
    }

    fn reference() -> Self {
        Self {
            name: "reference".into(),
            kind: DeviceKind::Reference,
            backend: None,
            driver: String::new(),
            handle: Handle::Reference,
        }
    }
}

impl fmt::Display for DeviceInfo {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name: String = self.name.chars().filter(|letter| !letter.is_control()).collect();
        formatter.pad(&device_label(&name, self.backend.map(Backend::name), self.kind.name()))
    }
}

/// A device's label in reports, such as `llvmpipe [vulkan, software]`. `backend` and `kind` are the names of
/// its back end and its kind.
pub(crate) fn device_label(name: &str, backend: Option<&str>, kind: &str) -> String {
    match backend {
        Some(backend) if kind == DeviceKind::Software.name() => {
            format!("{name} [{backend}, software]")
        }
        Some(backend) => format!("{name} [{backend}]"),
        None => name.to_owned(),
    }
}

/// Lists every device: the adapters from best to worst, then the CPU engine at each SIMD level that this
/// machine has, then the reference. The environment variables `WGPU_BACKEND` and `WGPU_ADAPTER_NAME` filter
/// the adapters.
pub fn devices() -> Result<Vec<DeviceInfo>> {
    let adapters = adapters()?.into_iter().map(DeviceInfo::adapter);
    Ok(adapters
        .chain(SimdLevel::available().into_iter().map(DeviceInfo::cpu))
        .chain([DeviceInfo::reference()])
        .collect())
}

/// A choice of which device or devices to use. It can be parsed from the text that `--device` takes.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Device {
    /// A hardware GPU, or else the CPU engine, which is faster than any software adapter.
    #[default]
    Auto,
    /// Every adapter, and the CPU engine at every SIMD level. It is an error if there is no adapter.
    All,
    /// The best adapter, software ones included. It never falls back to the CPU engine.
    Gpu,
    /// The CPU engine at the best SIMD level. It loads no driver.
    Cpu,
    /// The CPU engine at one SIMD level.
    Simd(SimdLevel),
    /// The f64 reference.
    Reference,
    /// The adapters of one graphics API.
    Backend(Backend),
    /// The device at this index in the list from [`devices`].
    Index(usize),
    /// The devices whose name contains this text, ignoring case.
    Named(String),
}

impl Device {
    /// The devices that match, best first. It is an error if there are none.
    pub fn find(&self) -> Result<Vec<DeviceInfo>> {
        let among = |wanted: &dyn Fn(usize, &DeviceInfo) -> bool| -> Result<Vec<DeviceInfo>> {
            Ok(devices()?
                .into_iter()
                .enumerate()
                .filter(|(index, info)| wanted(*index, info))
                .map(|(_, info)| info)
                .collect())
        };
        let levels = SimdLevel::available().into_iter();
        let mut found: Vec<DeviceInfo> = match self {
            Self::Cpu => levels.map(DeviceInfo::cpu).collect(),
            Self::Simd(wanted) => {
                levels.filter(|level| level == wanted).map(DeviceInfo::cpu).collect()
            }
            Self::Reference => vec![DeviceInfo::reference()],
            Self::Auto => {
                let gpu = first_gpu()?.map(DeviceInfo::adapter);
                gpu.into_iter().chain(levels.map(DeviceInfo::cpu)).collect()
            }
            Self::All => Self::Gpu
                .find()
                .and_then(|_| among(&|_, info| info.kind != DeviceKind::Reference))?,
            Self::Gpu => among(&|_, info| info.backend.is_some())?,
            Self::Backend(backend) => among(&|_, info| info.backend == Some(*backend))?,
            Self::Index(wanted) => among(&|index, _| index == *wanted)?,
            Self::Named(part) => {
                among(&|_, info| info.name.to_lowercase().contains(&part.to_lowercase()))?
            }
        };
        if matches!(self, Self::Auto | Self::Gpu | Self::Cpu) {
            found.truncate(1);
        }
        if found.is_empty() { Err(self.not_found()) } else { Ok(found) }
    }

    pub(super) fn not_found(&self) -> Error {
        let unknown = |what: String| {
            Error::invalid(
                "device",
                message!(
                    "no device {}; use auto, gpu, cpu, reference, or one that {} lists",
                    what,
                    only_in(Notation::Python, "noisebake.devices()", "'noisebake devices'")
                ),
            )
        };
        match self {
            Self::Index(index) => unknown(format!("has the index {index}")),
            Self::Named(part) => unknown(format!("is named like {}", quoted(part))),
            Self::Simd(level) => level.not_available(),
            Self::Backend(backend) => {
                Error::Device(format!("no {backend} adapter was found; see 'noisebake devices'"))
            }
            _ => Error::Device(NO_ADAPTER.into()),
        }
    }
}

/// Writes the choice as `--device` takes it.
impl fmt::Display for Device {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Auto => formatter.pad("auto"),
            Self::All => formatter.pad("all"),
            Self::Gpu => formatter.pad("gpu"),
            Self::Cpu => formatter.pad("cpu"),
            Self::Reference => formatter.pad("reference"),
            Self::Backend(backend) => backend.fmt(formatter),
            Self::Simd(level) => level.fmt(formatter),
            Self::Index(index) => index.fmt(formatter),
            Self::Named(name) => formatter.pad(name),
        }
    }
}

impl FromStr for Device {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let text = text.trim();
        Ok(match text.to_lowercase().as_str() {
            "" => return Err(Self::Named(String::new()).not_found()),
            "auto" => Self::Auto,
            "all" => Self::All,
            "gpu" => Self::Gpu,
            "cpu" => Self::Cpu,
            "reference" => Self::Reference,
            _ => (text.parse().map(Self::Backend).or_else(|_| text.parse().map(Self::Simd)).ok())
                .or_else(|| text.parse().map(Self::Index).ok())
                .unwrap_or_else(|| Self::Named(text.to_owned())),
        })
    }
}

/// The processor's name for itself, or "" where it has none to give.
#[cfg(target_arch = "x86_64")]
fn processor() -> String {
    let parts = [2, 3, 4].map(|part| std::arch::x86_64::__cpuid(0x8000_0000 + part));
    let words = parts.map(|part| [part.eax, part.ebx, part.ecx, part.edx]);
    String::from_utf8_lossy(bytemuck::bytes_of(&words)).trim_matches(['\0', ' ']).into()
}

#[cfg(not(target_arch = "x86_64"))]
fn processor() -> String {
    String::new()
}
