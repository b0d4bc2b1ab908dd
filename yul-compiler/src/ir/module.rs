//! The code of one object.

use std::rc::Rc;

use super::{Arena, Function, Operation, SelfCheck, index_type};
use crate::evm::Effects;
use crate::sema::tree::Symbol;
use crate::source_map::Origins;
use crate::{EvmVersion, Span, U256};

index_type!(
    /// An index into [`Module::functions`].
    FunctionId
);
index_type!(
    /// An index into [`Module::symbols`].
    SymbolId
);
index_type!(
    /// An index into [`Module::verbatims`].
    VerbatimId
);
index_type!(
    /// A word at the start of the spill area, which holds one variable of a function that is not
    /// recursive. It is stored before it is loaded.
    Cell
);

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Verbatim {
    pub code: Vec<u8>,
    pub outputs: usize,
}

/// What an object is optimized for. `cost` sets the rate and applies it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct CostModel {
    pub fork: EvmVersion,
    /// How many bytes it is worth to save one gas in every call.
    pub bytes_per_gas: f32,
    /// Whether a hash of constants is worth its bytes as a constant: outside loops, and in one.
    pub folds_hashes: [bool; 2],
}

/// The functions of one object, and the tables that they share.
#[derive(Clone, Debug)]
pub(crate) struct Module {
    /// A function that [`Module::MAIN`] cannot reach is ignored by every stage, and may be empty.
    pub functions: Arena<FunctionId, Function>,
    /// Distinct symbols, each with its first use.
    pub symbols: Arena<SymbolId, (Symbol, Span)>,
    /// Distinct verbatim blocks.
    pub verbatims: Arena<VerbatimId, Verbatim>,
    pub origins: Origins,
    /// The names of the source's variables, which [`Function::names`] refers to.
    pub variable_names: Vec<String>,
    /// The literal given to `memoryguard`. The builtin itself is lowered to a constant: when the
    /// back end needs room, the object is compiled again with a larger one.
    pub memory_guard: Option<U256>,
    /// How many bytes from that literal on are set aside for the back end.
    pub reserved_bytes: usize,
    /// How many [`Cell`]s there are.
    pub cells: u32,
    /// Whether code can see how much memory is in use, by `msize` or `verbatim`. Every access that
    /// could grow memory must then stay, in its order relative to those.
    pub observes_memory_size: bool,
    /// Whether each builtin must run once and in its place, even a pure one that nothing uses.
    pub keeps_builtins: bool,
    pub cost: CostModel,
    pub self_check: Option<Rc<SelfCheck>>,
}

impl Module {
    /// The top-level code. It has no parameters, never returns and is never called.
    pub const MAIN: FunctionId = FunctionId(0);

    /// What `operation` may do. For a call this is the callee's [`Function::effects`].
    pub fn effects(&self, operation: Operation) -> Effects {
        match operation {
            Operation::Opcode(opcode) => opcode.facts().effects,
            Operation::Call(callee) => self.functions[callee].effects,
            Operation::SetImmutable(_) => Effects::WRITE_MEMORY,
            Operation::Verbatim(_) => Effects::ALL,
            Operation::LoadCell(_) => Effects::READ_CELL,
            Operation::StoreCell(_) => Effects::WRITE_CELL,
            Operation::Copy => Effects::NONE,
        }
    }

    /// Lends out one function beside the module, which meanwhile holds a placeholder with the same
    /// effects and no blocks.
    pub fn edit<T>(
        &mut self,
        id: FunctionId,
        work: impl FnOnce(&mut Function, &mut Self) -> T,
    ) -> T {
        let slot = &mut self.functions[id];
        let mut placeholder = Function::new(String::new(), slot.name_span, slot.result_count);
        placeholder.effects = slot.effects;
        let mut function = std::mem::replace(slot, placeholder);
        let outcome = work(&mut function, self);
        self.functions[id] = function;
        outcome
    }
}
