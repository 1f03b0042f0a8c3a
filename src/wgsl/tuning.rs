//! The settings in which hardware GPUs and software adapters differ.

use crate::recipe::named;

named! {
    /// A family of kernel settings. Either is right on any adapter, and they differ in speed.
    Tuning {
        /// Few registers an invocation and large bands. The default on a GPU.
        Hardware = "hardware",
        /// Long, wide walks that spread the cost of each load.
        /// The default on a software adapter.
        Software = "software",
    }
}

impl Tuning {
    /// The workgroup size, when each invocation computes this many `columns`. 64 invocations fill a wave on
    /// every vendor's GPU.
    pub(crate) fn workgroup(self, columns: u32) -> u32 {
        match self {
            Self::Hardware => 64,
            Self::Software => 128 / columns,
        }
    }

    /// The number of rows that one invocation walks. A long walk spreads the cost of entering a cell of every
    /// octave at its top, but a GPU gains more from having many invocations.
    pub(crate) fn walk_rows(self) -> u32 {
        match self {
            Self::Hardware => 32,
            Self::Software => 128,
        }
    }

    /// The fewest invocations that keep the device busy, if it needs many. A large GPU holds about 130,000 at once.
    pub(crate) fn fewest_invocations(self) -> Option<u64> {
        match self {
            Self::Hardware => Some(1 << 17),
            Self::Software => None,
        }
    }

    /// The columns and rows that one invocation computes, in a formula's kernel with this many
    /// `operations` and no noise. Those texels share the loads of parameters and coordinates. Each column is another copy
    /// of the code, so only short kernels get several.
    pub(crate) fn formula_texels(self, operations: usize) -> [u32; 2] {
        match self {
            Self::Hardware => [1, 1],
            Self::Software => {
                [if operations <= 32 { self.walk_columns() } else { 1 }, self.walk_rows()]
            }
        }
    }

    /// The number of groups of four texels that one invocation of the packing kernel packs.
    pub(crate) fn packing_iterations(self) -> u32 {
        match self {
            Self::Hardware => 1,
            Self::Software => 16,
        }
    }

    /// The most columns that one invocation walks. Adjacent columns share the work on y, which a software
    /// adapter repeats in every SIMD lane, and together they fill whole cache lines.
    pub(crate) fn walk_columns(self) -> u32 {
        match self {
            Self::Hardware => 1,
            Self::Software => 8,
        }
    }

    /// Whether a kernel should keep a value rather than reload it. On a software adapter, values spill to the
    /// stack, and a load is a loop over the SIMD lanes. On a GPU, the register pressure would cost occupancy.
    pub(crate) fn has_registers_to_spare(self) -> bool {
        self == Self::Software
    }

    /// The most bytes that a band may take up once it is packed.
    pub(crate) fn band_bytes(self) -> u64 {
        match self {
            Self::Hardware => 32 << 20,
            Self::Software => 16 << 20,
        }
    }

    /// The most bytes of a band's planes. Every device allows a storage buffer of 128 MiB, and a margin needs some
    /// of that.
    pub(crate) fn plane_bytes(self) -> u64 {
        match self {
            Self::Hardware => 96 << 20,
            Self::Software => 16 << 20,
        }
    }

    /// The workgroups that cover texels of this `size`, if one invocation computes these columns and rows.
    pub(crate) fn groups(self, size: [u32; 3], [columns, rows]: [u32; 2]) -> [u32; 3] {
        [size[0].div_ceil(self.workgroup(columns) * columns), size[1].div_ceil(rows), size[2]]
    }
}
