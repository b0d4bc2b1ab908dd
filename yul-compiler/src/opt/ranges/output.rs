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

use super::rewrite::Rewrite;
use crate::analysis::memory::model::is_allocated;
use crate::analysis::memory::{Access, TOUCH_MEMORY, words};
use crate::analysis::propagation::{Propagator, Step};
use crate::analysis::values::{Bits, Term};
use crate::evm::Opcode;
use crate::ir::{Inst, InstData, Operation};

/// Longer data is left where it is, which bounds the work for each ending.
const MAX_STORES: usize = 24;

#[derive(Clone, Default)]
pub(super) struct OutputMover {
    /// The stores of whole words in the current block since anything else touched memory.
    stores: Vec<(Inst, Term)>,
    /// The [`words`] that may have been written before them.
    dirty: u64,
    /// Those that may have been written before the current instruction.
    dirty_so_far: u64,
}

impl OutputMover {
    pub fn clear(&mut self) {
        self.stores.clear();
    }

    pub fn before(&mut self, at: &Propagator) {
        self.dirty_so_far = at.dirty();
    }

    /// `is_gone` says that another pass removes the instruction.
    pub fn after(
        &mut self,
        at: &Propagator,
        inst: Inst,
        step: &Step,
        is_gone: bool,
        rewrites: &mut Vec<Rewrite>,
    ) {
        let data = &at.known.function.insts[inst];
        match (data.operation, &step.accesses[0]) {
            (Operation::Opcode(Opcode::MStore), _) if is_gone => {}
            (Operation::Opcode(Opcode::MStore), Some(access)) => {
                if self.stores.len() == MAX_STORES {
                    self.clear();
                }
                if self.stores.is_empty() {
                    self.dirty = self.dirty_so_far;
                }
                self.stores.push((inst, access.address));
            }
            (Operation::Opcode(Opcode::Return | Opcode::Revert), Some(output)) => {
                let may_move = !output.is_empty()
                    && at.module.memory().may_change_accesses()
                    && !output.is_far_out()
                    && is_allocated(&at.known, data.arguments[0]);
                if may_move && !move_copy(at, inst, rewrites) && output.shortest == output.longest {
                    self.move_stores(at, inst, output, rewrites);
                }
            }
            (Operation::Opcode(_), None) => {}
            _ => self.clear(),
        }
    }

    fn move_stores(
        &self,
        at: &Propagator,
        inst: Inst,
        output: &Access,
        rewrites: &mut Vec<Rewrite>,
    ) {
        let (known, insts) = (&at.known, &at.known.function.insts);
        let length = output.longest as i64;
        let mut dirty = if self.stores.is_empty() {
            at.dirty()
        } else {
            self.dirty
        };
        // Offsets count from the start of the output.
        let mut stores = Vec::new();
        for &(store, address) in &self.stores {
            let offset = address.offset - output.address.offset;
            // A store that starts before the output may have wrapped below zero.
            let wraps = offset < 0 && !is_allocated(known, insts[store].arguments[0]);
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
        let mut shortened = None;
        if let [(first, 0), ..] = *stores.as_slice()
            && is_covered
            && (1..32).contains(&shown)
            && let Some(word) = known.fact(insts[first].arguments[1]).constant()
            && word.width() > 8 * (32 - shown as u32)
        {
            start = 32 - shown;
            shortened = Some((first, word >> (8 * start as u32)));
        } else if output.address == Term::constant(start) {
            return;
        }
        let end = start + offsets.last().map_or(length, |&last| length.max(last + 32));
        if !at.module.memory().may_move_data_below(end as u64) {
            return;
        }
        for (store, offset) in stores {
            let mut address = start + offset;
            if let Some((_, word)) = shortened.filter(|it| it.0 == store) {
                rewrites.push(Rewrite::Operand(store, 1, word));
                address = 0;
            }
            rewrites.push(Rewrite::Operand(store, 0, Bits::signed(address)));
        }
        rewrites.push(Rewrite::Operand(inst, 0, Bits::signed(start)));
    }
}

/// Moves output that one copy has just filled, as a constructor's or a forwarded error is.
fn move_copy(at: &Propagator, halt: Inst, rewrites: &mut Vec<Rewrite>) -> bool {
    use Opcode::{CodeCopy, ExtCodeCopy, ReturnDataCopy};
    let (function, known) = (at.known.function, &at.known);
    let [address, length] = [0, 1].map(|index| known.term(function.insts[halt].arguments[index]));
    if address == Term::constant(0) || !at.module.memory().may_move_data_below(u64::MAX) {
        return false;
    }
    let mut moved = vec![(halt, 0)];
    for &inst in function.blocks[at.block].insts.iter().rev().skip(1) {
        let InstData {
            operation,
            arguments,
            ..
        } = &function.insts[inst];
        let operand = match operation {
            Operation::SetImmutable(_) | Operation::Opcode(CodeCopy | ReturnDataCopy) => 0,
            Operation::Opcode(ExtCodeCopy) => 1,
            _ if at.module.effects(*operation).intersects(TOUCH_MEMORY) => return false,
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
                rewrites.push(Rewrite::Operand(inst, operand, Bits::ZERO));
            }
            return true;
        }
    }
    false
}

#[cfg(test)]
mod tests {
    use crate::opt::snapshot::snapshot;

    snapshot!(
        an_error_is_built_at_the_start_of_memory,
        "{simplify}{ranges}{output}{simplify}",
        "{
            mstore(128, shl(224, 0x4e487b71))
            mstore(132, callvalue())
            revert(128, 36)
        }"
    );

    snapshot!(
        an_offset_that_is_meant_to_run_out_of_gas_stays,
        "{simplify}{ranges}{output}{simplify}",
        "{
            let p := or(128, sub(0, iszero(callvalue())))
            mstore(p, 1)
            return(p, 32)
        }"
    );

    snapshot!(
        a_check_does_not_go_together_with_the_write_that_implies_it,
        "{simplify}{ranges}{output}{simplify}{ranges}{output}{simplify}",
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
        "{simplify}{ranges}{output}{simplify}{inline-small}{inline-hot}{simplify}{ranges}{output}{simplify}",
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
        "{simplify}{ranges}{output}{simplify}",
        "{
            pop(call(gas(), 1, 0, 0, 0, 0, 0))
            returndatacopy(128, 0, returndatasize())
            if callvalue() { returndatacopy(128, 0, 4) revert(128, returndatasize()) }
            codecopy(128, 0, codesize())
            return(128, codesize())
        }"
    );
}
