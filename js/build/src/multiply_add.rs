//! Makes a module's variants, which differ only in how they multiply and add.
//!
//! Standard WebAssembly has no fused multiply-add, so the kernels call an emulation in `core/src/simd/fused.rs`. Replacing
//! those calls takes a second, where compiling again would take minutes. It also keeps out the other instructions
//! of relaxed SIMD, whose results differ between processors.

use anyhow::{Context, Result};
use walrus::ir::{
    BinaryOp, Binop, Instr, InstrSeq, LocalGet, LocalSet, TernOp, TernaryOp, VisitorMut,
    dfs_pre_order_mut,
};
use walrus::{FunctionId, LocalId, ModuleConfig, ValType};

#[derive(Clone, Copy)]
pub(crate) enum MultiplyAdd {
    /// The instruction of relaxed SIMD. It is exact if the engine fuses it, which `js/lib/load.js` checks.
    Fused,
    /// The emulation, which is exact everywhere, and slow.
    Emulated,
    /// A multiplication and an addition, which round twice.
    Unfused,
}

/// The emulation for one type of vector, and the instructions that can take its place.
struct Emulation {
    name: &'static str,
    fused: TernaryOp,
    multiply: BinaryOp,
    add: BinaryOp,
}

const EMULATIONS: [Emulation; 2] = [
    Emulation {
        name: "emulated_f32x4_madd",
        fused: TernaryOp::F32x4RelaxedMadd,
        multiply: BinaryOp::F32x4Mul,
        add: BinaryOp::F32x4Add,
    },
    Emulation {
        name: "emulated_f64x2_madd",
        fused: TernaryOp::F64x2RelaxedMadd,
        multiply: BinaryOp::F64x2Mul,
        add: BinaryOp::F64x2Add,
    },
];

impl MultiplyAdd {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Fused => "fused",
            Self::Emulated => "emulated",
            Self::Unfused => "unfused",
        }
    }

    /// This variant of a module that has the names of its functions. The result has none.
    pub(crate) fn apply(self, module: &[u8]) -> Result<Vec<u8>> {
        let mut module = ModuleConfig::new().generate_name_section(false).parse(module)?;
        let spare = module.locals.add(ValType::V128);
        for emulation in &EMULATIONS {
            let is_it = |name: &String| name.contains(emulation.name);
            let found =
                module.funcs.iter().find(|function| function.name.as_ref().is_some_and(is_it));
            let callee = found
                .context(
                    "the module has no vectors; unset RUSTFLAGS, which hides .cargo/config.toml",
                )?
                .id();
            let mut replacer =
                CallReplacer { callee, instructions: self.instructions(emulation, callee, spare) };
            for (_, function) in module.funcs.iter_local_mut() {
                dfs_pre_order_mut(&mut replacer, function, function.entry_block());
            }
        }
        walrus::passes::gc::run(&mut module);
        Ok(module.emit_wasm())
    }

    /// What turns `a`, `b` and `c` on the stack into `a * b + c`.
    fn instructions(self, emulation: &Emulation, func: FunctionId, local: LocalId) -> Vec<Instr> {
        match self {
            Self::Fused => vec![TernOp { op: emulation.fused }.into()],
            Self::Emulated => vec![walrus::ir::Call { func }.into()],
            Self::Unfused => vec![
                LocalSet { local }.into(),
                Binop { op: emulation.multiply }.into(),
                LocalGet { local }.into(),
                Binop { op: emulation.add }.into(),
            ],
        }
    }
}

struct CallReplacer {
    callee: FunctionId,
    instructions: Vec<Instr>,
}

impl VisitorMut for CallReplacer {
    fn start_instr_seq_mut(&mut self, sequence: &mut InstrSeq) {
        for (instruction, place) in std::mem::take(&mut sequence.instrs) {
            match instruction {
                Instr::Call(call) if call.func == self.callee => {
                    sequence
                        .instrs
                        .extend(self.instructions.iter().map(|own| (own.clone(), place)));
                }
                other => sequence.instrs.push((other, place)),
            }
        }
    }
}
