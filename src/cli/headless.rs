//! Keeps drivers quiet on a machine without a display.

use noisebake::Device;

use super::args::Command;

impl Command {
    /// Whether this command may load graphics drivers.
    pub(super) fn loads_drivers(&self) -> bool {
        let device = match self {
            Self::Bake(arguments) => arguments.machine.device.as_ref(),
            #[cfg(feature = "preview")]
            Self::Preview(arguments) => arguments.machine.device.as_ref(),
            Self::Verify(arguments) => arguments.machine.device.as_ref(),
            Self::Bench(arguments) => arguments.machine.device.as_ref(),
            Self::Report(arguments) => arguments.machine.device.as_ref(),
            Self::Sample(arguments) => arguments.machine.device.as_ref().or(Some(&Device::Cpu)),
            Self::Devices { .. } => None,
            Self::Scatter(_)
            | Self::Shader(_)
            | Self::Recipe(_)
            | Self::Presets
            | Self::Completions { .. } => {
                return false;
            }
        };
        !matches!(device, Some(Device::Cpu | Device::Simd(_) | Device::Reference))
    }
}

/// On Linux, restarts the program with `XDG_RUNTIME_DIR` set, unless it already holds an absolute path.
///
/// Mesa's device-select layer looks for a Wayland display, and prints an error if the variable is not set.
/// Switching the layer off would change the order of real GPUs, so the variable is pointed at a folder with
/// no display instead. Safe Rust can set a variable only for a new process image, hence the `exec`.
pub(super) fn restart_quietly() {
    #[cfg(target_os = "linux")]
    if std::env::var_os("XDG_RUNTIME_DIR")
        .is_none_or(|folder| !std::path::Path::new(&folder).is_absolute())
        && let Ok(program) = std::env::current_exe()
    {
        use std::os::unix::process::CommandExt;
        // `exec` returns only if it failed. Carrying on is harmless: Mesa just prints its two lines of error.
        let _ = std::process::Command::new(program)
            .args(std::env::args_os().skip(1))
            .env("XDG_RUNTIME_DIR", "/nonexistent")
            .exec();
    }
}
