//! What a pass may do to accesses of memory. Every guard about memory asks this model.
//!
//! **A call that fails in the source because of its memory fails in our code too.** An access that
//! ends beyond [`UNAFFORDABLE`] counts as failing. A write, a copy, or the data of a `return`,
//! `revert`, log, hash or call is dropped or moved only if
//!
//! - its end is provably below [`AFFORDABLE`], or
//! - on every path that goes on to succeed, an access that stays reaches about as far.
//!
//! The gap between the two bounds is the room for "about". A read whose result nothing uses may go,
//! so a read never counts as an access that stays. A failure may turn into another failure.
//!
//! Nothing is taken on trust from the free-memory pointer or any other convention. Two more things
//! hold a pass back: code that can see the size of memory, and the spill area.

use super::Access;
use crate::U256;
use crate::analysis::values::{Fact, SIZE_WIDTH};
use crate::evm::{Effects, Opcode};
use crate::ir::{Module, Operation};

/// An access that ends below this is no way to run out of gas: a mebibyte costs two million.
pub(crate) const AFFORDABLE: u64 = 1 << 20;
/// An access that ends beyond this costs over 500 million gas.
pub(crate) const UNAFFORDABLE: u64 = 1 << 24;
/// How much further than an access that stays a dropped one may reach. That access may itself go in
/// a later pass, so this must fit into the gap between the bounds thousands of times.
pub(crate) const SLACK: i64 = 256;
/// Stands for the end of an access of which nothing is known. No run gets past one that reaches it.
pub(crate) const MEMORY_END: u64 = 1 << SIZE_WIDTH;

impl Access {
    pub fn is_affordable(&self) -> bool {
        self.end < AFFORDABLE || self.is_empty()
    }
}

/// Whether an offset or a length is provably small.
pub(crate) fn is_small(fact: &Fact) -> bool {
    fact.max().capped(AFFORDABLE) < AFFORDABLE
}

/// Whether the accesses of `opcode` stay, whatever becomes of its result.
pub(crate) fn is_lasting(opcode: Opcode) -> bool {
    !opcode.facts().effects.is_removable()
}

/// Whether `offset` may be chosen to run out of gas: it is sure to be large, or may be anything.
/// Before a `revert` the promise would let such an access go. Keeping it costs next to nothing, and
/// keeps the kind of failure too.
pub(crate) fn may_be_meant_to_fail(offset: &Fact) -> bool {
    offset.min().capped(AFFORDABLE) == AFFORDABLE || !offset.is_natural()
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
        effects.is_removable()
            && !self.0.keeps_builtins
            && (!is_access || self.may_change_accesses())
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
