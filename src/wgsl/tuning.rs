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
    /// Invocations a workgroup, if each has this many `columns`. 64 fill a wave on every vendor's GPU.
    pub(crate) fn workgroup(self, columns: u32) -> u32 {
        match self {
            Self::Hardware => 64,
            Self::Software => 128 / columns,
        }
    }

    /// Rows that one invocation walks. Each walk begins by entering a cell of every octave, but a
    /// GPU needs many invocations more than it needs long walks.
    pub(crate) fn walk_rows(self) -> u32 {
        match self {
            Self::Hardware => 32,
            Self::Software => 128,
        }
    }

    /// The columns and rows for which one invocation runs this many of a formula's operations. They
    /// share its loads of numbers and coordinates. Each column is a copy of the code.
    pub(crate) fn arithmetic_share(self, operations: usize) -> [u32; 2] {
        match self {
            Self::Hardware => [1, 1],
            Self::Software => {
                [if operations <= 32 { self.walk_columns() } else { 1 }, self.walk_rows()]
            }
        }
    }

    /// The groups of four texels that one invocation packs.
    pub(crate) fn packing_turns(self) -> u32 {
        match self {
            Self::Hardware => 1,
            Self::Software => 16,
        }
    }

    /// The most columns that one invocation walks. They share the work on y, which a CPU repeats in
    /// every lane, and they fill whole cache lines.
    pub(crate) fn walk_columns(self) -> u32 {
        match self {
            Self::Hardware => 1,
            Self::Software => 8,
        }
    }

    /// Whether to keep a value rather than load it again. On a CPU, spare values go to the stack,
    /// and a load is a loop over the lanes. On a GPU they would cost occupancy.
    pub(crate) fn has_registers_to_spare(self) -> bool {
        self == Self::Software
    }

    /// The most bytes that a band has in any one buffer.
    pub(crate) fn band_bytes(self) -> u64 {
        match self {
            Self::Hardware => 32 << 20,
            Self::Software => 16 << 20,
        }
    }
}
