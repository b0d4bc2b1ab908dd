//! Moves the data of a `return` or a `revert` to the start of memory.
//!
//! ```text
//! let p := mload(64)
//! mstore(p, shl(224, 0x4e487b71))   =>   mstore(0, 0x4e487b71)
//! mstore(add(p, 4), code)                mstore(32, code)
//! revert(p, 36)                          revert(28, 36)
//! ```
//!
//! That needs no pointer and no fresh memory, and makes equal endings equal code. It applies when
//! the stores or the one copy just before the end make up all the data: nothing runs afterwards
//! that could miss what they now overwrite.

use super::Access;
use super::access::{AFFORDABLE, TOUCH_MEMORY, words};
use super::contents::FREE_POINTER;
use crate::evm::Opcode;
use crate::ir::{Inst, InstData, Operation, Value};
use crate::opt::ranges::{Bits, Rewrite, Term, Walk};

/// Longer data is left where it is, which bounds the work for each ending.
const MAX_STORES: usize = 24;

/// A pointer with lengths added to it, as the analysis widens it, has at most this many bits.
const POINTER_WIDTH: u32 = 128;

/// The stores of whole words in the current block since anything else touched memory.
#[derive(Default)]
pub(in crate::opt) struct LastStores {
    stores: Vec<(Inst, Term)>,
    /// The [`Access::words`] that may have been written before them.
    dirty: u64,
}

impl LastStores {
    pub fn clear(&mut self) {
        self.stores.clear();
    }

    pub(super) fn push(&mut self, inst: Inst, address: Term, dirty: u64) {
        if self.stores.len() == MAX_STORES {
            self.clear();
        }
        if self.stores.is_empty() {
            self.dirty = dirty;
        }
        self.stores.push((inst, address));
    }
}

impl Walk<'_, '_> {
    /// Looks at a `return` or `revert` of `output`.
    pub(super) fn move_output(&mut self, inst: Inst, data: &InstData, output: &Access) {
        if output.is_empty()
            || !self.module.memory().may_change_accesses()
            || !self.is_affordable(data, output)
            || self.move_copy(inst, data)
            || output.shortest != output.longest
        {
            return;
        }
        let length = output.longest as i64;
        let LastStores { stores: all, dirty } = &self.last_stores;
        let mut dirty = if all.is_empty() { self.dirty() } else { *dirty };
        // Offsets count from the start of the output.
        let mut stores: Vec<(Inst, i64)> = Vec::new();
        for &(store, address) in all {
            let offset = address.offset - output.address.offset;
            // A store that starts before the output may have wrapped below zero.
            let wraps = offset < 0 && self.is_wild(self.known.function.insts[store].arguments[0]);
            if address.shares_base(output.address) && -32 < offset && offset < length && !wraps {
                stores.push((store, offset));
            } else {
                // It stays, and may hit the output in its old place or its new one.
                (stores, dirty) = (Vec::new(), u64::MAX);
            }
        }
        let mut offsets: Vec<i64> = stores.iter().map(|store| store.1).collect();
        offsets.sort_unstable();
        let reach = |end: i64, &offset: &i64| if offset <= end { offset + 32 } else { end };
        let is_covered = offsets.iter().fold(0, reach) >= length;
        let mut start = -offsets.first().map_or(0, |&first| first.min(0));
        if !is_covered && dirty & (output.words() | words(0, (start + length) as u64)) != 0 {
            return;
        }

        // A constant of which only the first bytes show is shorter if they are its last.
        let shown = offsets.get(1).map_or(length, |&next| next.min(length));
        let mut shortened: Option<(Inst, Bits)> = None;
        if let [(first, 0), ..] = *stores.as_slice()
            && is_covered
            && (1..32).contains(&shown)
            && let Some(word) = self.stored_constant(first)
            && word.width() > 8 * (32 - shown as u32)
        {
            start = 32 - shown;
            shortened = Some((first, word >> (8 * start as u32)));
        } else if output.address == Term::constant(start) {
            return;
        }
        let end: i64 = start + offsets.last().map_or(length, |&last| length.max(last + 32));
        if !self.module.memory().may_move_data_below(end as u64) {
            return;
        }
        for (store, offset) in stores {
            let mut address = start + offset;
            if let Some((_, word)) = shortened.filter(|it| it.0 == store) {
                self.record(Rewrite::Operand(store, 1, word));
                address = 0;
            }
            self.record(Rewrite::Operand(store, 0, Bits::signed(address)));
        }
        self.record(Rewrite::Operand(inst, 0, Bits::signed(start)));
    }

    /// Moves output that one copy has just filled, as a constructor's or a forwarded error is.
    fn move_copy(&mut self, halt: Inst, data: &InstData) -> bool {
        use Opcode::{CodeCopy, ExtCodeCopy, ReturnDataCopy};
        let (function, known) = (self.known.function, &self.known);
        let [address, length] = [0, 1].map(|index| known.term(data.arguments[index]));
        if address == Term::constant(0) || !self.module.memory().may_move_data_below(u64::MAX) {
            return false;
        }
        let mut moved: Vec<(Inst, usize)> = vec![(halt, 0)];
        for &inst in function.blocks[self.block].insts.iter().rev().skip(1) {
            let InstData {
                operation,
                arguments,
                ..
            } = &function.insts[inst];
            let operand = match operation {
                Operation::SetImmutable(_) | Operation::Opcode(CodeCopy | ReturnDataCopy) => 0,
                Operation::Opcode(ExtCodeCopy) => 1,
                _ if self.module.effects(*operation).intersects(TOUCH_MEMORY) => return false,
                _ => continue,
            };
            if known.term(arguments[operand]) != address {
                return false;
            }
            moved.push((inst, operand));
            if let Operation::Opcode(_) = operation {
                if known.term(arguments[operand + 2]) != length {
                    return false;
                }
                for (inst, operand) in moved {
                    self.record(Rewrite::Operand(inst, operand, Bits::ZERO));
                }
                return true;
            }
        }
        false
    }

    fn stored_constant(&self, store: Inst) -> Option<Bits> {
        self.known
            .fact(self.known.function.insts[store].arguments[1])
            .constant()
    }

    /// Whether `offset` may be huge, and is no pointer to allocated memory. Code may choose such an
    /// offset to run out of gas on purpose.
    fn is_wild(&self, offset: Value) -> bool {
        let base = self.known.term(offset).base;
        let is_allocated = self.known.fact(offset).max().width() <= POINTER_WIDTH
            || matches!(self.known.definition(base), Some((Opcode::MLoad, &[address]))
                if self.known.term(address) == Term::constant(FREE_POINTER as i64));
        !is_allocated
    }

    /// Whether the output is at a small offset or in allocated memory.
    fn is_affordable(&self, data: &InstData, output: &Access) -> bool {
        output.start < AFFORDABLE && !self.is_wild(data.arguments[0])
    }
}

#[cfg(test)]
mod tests {
    use crate::opt::snapshot::snapshot;

    snapshot!(
        an_error_is_built_at_the_start_of_memory,
        "{simplify}{ranges}{simplify}",
        "{
            mstore(128, shl(224, 0x4e487b71))
            mstore(132, callvalue())
            revert(128, 36)
        }"
    );

    snapshot!(
        an_offset_that_is_meant_to_run_out_of_gas_stays,
        "{simplify}{ranges}{simplify}",
        "{
            let p := or(128, sub(0, iszero(callvalue())))
            mstore(p, 1)
            return(p, 32)
        }"
    );

    snapshot!(
        a_check_does_not_go_together_with_the_write_that_implies_it,
        "{simplify}{ranges}{simplify}{ranges}{simplify}",
        "{
            let p := and(calldataload(0), 0xffffffffffffffff)
            mstore(p, 1)
            if gt(p, 0xffffffffffff) { revert(0, 0) }
            sstore(0, p)
            return(p, 32)
        }"
    );

    snapshot!(
        a_write_does_not_stand_in_for_the_check_of_its_offset,
        "{simplify}{ranges}{simplify}{inline-small}{inline-hot}{simplify}{ranges}{simplify}",
        "{
            function put(p) { mstore(p, 1) if gt(p, 0xffffffffffff) { revert(0, 0) } }
            if callvalue() { put(calldataload(0)) stop() }
            let q := and(calldataload(0), 0xffffffffffffffff)
            put(q)
            return(q, 32)
        }"
    );

    snapshot!(
        a_copy_moves_only_with_the_same_length,
        "{simplify}{ranges}{simplify}",
        "{
            pop(call(gas(), 1, 0, 0, 0, 0, 0))
            returndatacopy(128, 0, returndatasize())
            if callvalue() { returndatacopy(128, 0, 4) revert(128, returndatasize()) }
            codecopy(128, 0, codesize())
            return(128, codesize())
        }"
    );
}
