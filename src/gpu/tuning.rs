//! The settings in which hardware GPUs and software adapters differ.

use crate::recipe::named;

named! {
    /// A family of kernel settings. Either is right on any adapter, and they differ in speed.
    Tuning {
        /// Few registers an invocation and large bands. The default on a GPU.
        Hardware = "hardware",
        /// Long walks that spread the cost of each load, and bands that stay in the CPU's cache.
        /// The default on a software adapter.
        Software = "software",
    }
}

impl Tuning {
    pub(crate) fn of(info: &wgpu::AdapterInfo) -> Self {
        if info.device_type == wgpu::DeviceType::Cpu { Self::Software } else { Self::Hardware }
    }

    /// Invocations a workgroup, all along x. 64 fills a wave on every vendor's GPU.
    pub(super) fn workgroup(self) -> u32 {
        match self {
            Self::Hardware => 64,
            Self::Software => 128,
        }
    }

    /// Rows that one invocation walks. A warp holds two or three more numbers for each.
    pub(super) fn rows(self, warped: bool) -> u32 {
        match (self, warped) {
            (Self::Hardware, false) => 8,
            (Self::Hardware, true) => 4,
            (Self::Software, _) => 16,
        }
    }

    /// The most bytes that a band has in any one buffer.
    pub(super) fn band_bytes(self) -> u64 {
        match self {
            Self::Hardware => 32 << 20,
            Self::Software => 4 << 20,
        }
    }
}
