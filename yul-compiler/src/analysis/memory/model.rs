//! What a pass may do to accesses of memory. Every guard about memory asks this model.

use crate::U256;
use crate::evm::{Effects, Opcode};
use crate::ir::{Module, Operation};

/// The rules for one object.
#[derive(Clone, Copy)]
pub(crate) struct MemoryModel<'a>(&'a Module);

impl Module {
    pub fn memory(&self) -> MemoryModel<'_> {
        MemoryModel(self)
    }
}

impl MemoryModel<'_> {
    /// Whether accesses may be dropped, moved or reordered at all. `msize`, and `verbatim`, which
    /// may hold one, see each access that grows memory.
    pub fn may_change_accesses(self) -> bool {
        !self.0.observes_memory_size
    }

    /// Whether `operation` may be dropped when nothing uses its results.
    pub fn is_removable(self, operation: Operation) -> bool {
        let effects = self.0.effects(operation);
        let is_access = effects.intersects(Effects::READ_MEMORY)
            && operation != Operation::Opcode(Opcode::MSize);
        effects.is_removable() && (!is_access || self.may_change_accesses())
    }

    /// Whether a pass may put data in the bytes from 0 to `end`. Spills do not show in the IR, but
    /// may be in use until the very last instruction.
    pub fn may_move_data_below(self, end: u64) -> bool {
        let module = self.0;
        module.reserved_bytes == 0
            || module
                .memory_guard
                .is_none_or(|size| U256::from(end) <= size)
    }
}
