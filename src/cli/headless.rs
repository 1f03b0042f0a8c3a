//! Keeps drivers quiet on a machine without a display.

use noisebake::Device;

use super::args::Command;

impl Command {
    pub(super) fn loads_drivers(&self) -> bool {
        let device = match self {
            Self::Bake(arguments) => arguments.machine.device.as_ref(),
            #[cfg(feature = "preview")]
            Self::Preview(arguments) => arguments.machine.device.as_ref(),
            Self::Verify(arguments) => arguments.machine.device.as_ref(),
            Self::Bench(arguments) => arguments.machine.device.as_ref(),
            Self::Sample(arguments) => arguments.machine.device.as_ref().or(Some(&Device::Cpu)),
            Self::Devices { .. } => None,
            Self::Shader(_) | Self::Recipe(_) | Self::Presets | Self::Completions { .. } => {
                return false;
            }
        };
        !matches!(device, Some(Device::Cpu | Device::Simd(_) | Device::Reference))
    }
}

/// Mesa's device-select layer looks for a Wayland display, and prints an error if `XDG_RUNTIME_DIR`
/// is not set. Switching the layer off would change the order of real GPUs, so the variable is set
/// instead, to a place with no display. Safe Rust can do that only for a new process image.
pub(super) fn restart_quietly() {
    #[cfg(target_os = "linux")]
    if std::env::var_os("XDG_RUNTIME_DIR")
        .is_none_or(|folder| !std::path::Path::new(&folder).is_absolute())
        && let Ok(program) = std::env::current_exe()
    {
        use std::os::unix::process::CommandExt;
        // It returns only if it failed, which costs no more than the error's two lines.
        let _ = std::process::Command::new(program)
            .args(std::env::args_os().skip(1))
            .env("XDG_RUNTIME_DIR", "/nonexistent")
            .exec();
    }
}
