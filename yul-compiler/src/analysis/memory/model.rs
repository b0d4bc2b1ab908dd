//! What a pass may do to accesses of memory. Every guard about memory asks this model.

use super::{Access, FREE_POINTER};
use crate::U256;
use crate::analysis::values::{Knowledge, SIZE_WIDTH, Term};
use crate::evm::{Effects, Opcode};
use crate::ir::{Module, Operation, Value};

/// An access that ends below this is no way to run out of gas: a mebibyte costs two million.
pub(crate) const AFFORDABLE: u64 = 1 << 20;
/// An access that ends beyond this costs over 500 million gas.
pub(crate) const UNAFFORDABLE: u64 = 1 << 24;
/// No access that a run pays for goes beyond this.
pub(crate) const MEMORY_END: u64 = 1 << SIZE_WIDTH;
/// A pointer with lengths added to it, as the analysis widens it, has at most this many bits.
const POINTER_WIDTH: u32 = 128;

impl Access {
    pub fn is_affordable(&self) -> bool {
        self.end < AFFORDABLE
    }

    /// Whether it is sure to be so far out that it may be meant to fail.
    pub fn is_far_out(&self) -> bool {
        self.start >= AFFORDABLE
    }

    /// Whether its operands are known to be small. Any other may be meant to run out of gas.
    pub fn is_bounded(&self) -> bool {
        self.end < MEMORY_END
    }
}

/// Whether `offset` is small, or a pointer to allocated memory. Code may choose any other offset to
/// run out of gas on purpose.
pub(crate) fn is_allocated(known: &Knowledge, offset: Value) -> bool {
    known.fact(offset).max().width() <= POINTER_WIDTH
        || matches!(known.definition(known.term(offset).base), Some((Opcode::MLoad, &[address]))
            if known.term(address) == Term::constant(FREE_POINTER as i64))
}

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
