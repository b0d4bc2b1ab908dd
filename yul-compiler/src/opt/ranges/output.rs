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
//! that could miss what they now overwrite. A `return` moves only from an offset that is small or
//! paid for already, so that it could not have run out of gas there.

use super::rewrite::Rewrite;
use crate::analysis::memory::model::{is_small, may_be_meant_to_fail};
use crate::analysis::memory::{Access, TOUCH_MEMORY, words};
use crate::analysis::propagation::{Propagator, Step};
use crate::analysis::values::{Bits, Term};
use crate::evm::Opcode;
use crate::ir::{Inst, InstData, Operation};

/// Longer data is left where it is, which bounds the work for each ending.
const MAX_STORES: usize = 24;

#[derive(Clone, Default)]
pub(super) struct OutputMover {
    /// The stores of whole words in the current block since anything else touched memory, each with
    /// its address and its [`Step::is_paid_for`].
    stores: Vec<(Inst, Term, bool)>,
    /// That flag of the last opcode that touched memory in another way.
    is_copy_paid_for: bool,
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
                self.stores.push((inst, access.address, step.is_paid_for));
            }
            (Operation::Opcode(Opcode::Return | Opcode::Revert), Some(output)) => {
                if !output.is_empty()
                    && at.module.memory().may_change_accesses()
                    && !move_copy(at, inst, self.is_copy_paid_for, rewrites)
                    && output.shortest == output.longest
                {
                    self.move_stores(at, inst, output, step.is_paid_for, rewrites);
                }
            }
            (Operation::Opcode(_), None) => {}
            (Operation::Opcode(_), Some(_)) => {
                self.is_copy_paid_for = step.is_paid_for;
                self.clear();
            }
            _ => self.clear(),
        }
    }

    fn move_stores(
        &self,
        at: &Propagator,
        inst: Inst,
        output: &Access,
        is_paid_for: bool,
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
        // The first access that moves, and whether others had paid for it.
        let mut first = (0, is_paid_for);
        for &(store, address, is_store_paid_for) in &self.stores {
            let offset = address.offset - output.address.offset;
            if address.shares_base(output.address) && -32 < offset && offset < length {
                if stores.is_empty() {
                    first = (offset, is_store_paid_for);
                }
                stores.push((store, offset));
            } else {
                // It stays, and may hit the output in its old place or its new one.
                (stores, dirty, first) = (Vec::new(), u64::MAX, (0, is_paid_for));
            }
        }
        // What lies below that access may have wrapped below zero, which sets the sign bit.
        let is_near = |&(inst, offset): &(Inst, i64)| {
            offset >= first.0 || known.fact(insts[inst].arguments[0]).is_natural()
        };
        if !may_leave(at, inst, first.1) || !stores.iter().chain([&(inst, 0)]).all(is_near) {
            return;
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

/// Whether the output of `halt` may leave its old place, which `is_paid_for` or not.
fn may_leave(at: &Propagator, halt: Inst, is_paid_for: bool) -> bool {
    let data = &at.known.function.insts[halt];
    let offset = at.known.fact(data.arguments[0]);
    is_paid_for
        || data.operation == Operation::Opcode(Opcode::Revert) && !may_be_meant_to_fail(&offset)
}

/// Moves output that one copy has just filled, as a constructor's or a forwarded error is.
fn move_copy(at: &Propagator, halt: Inst, is_paid_for: bool, rewrites: &mut Vec<Rewrite>) -> bool {
    use Opcode::{CodeCopy, ExtCodeCopy, ReturnDataCopy};
    let (function, known) = (at.known.function, &at.known);
    let [address, length] = [0, 1].map(|index| known.term(function.insts[halt].arguments[index]));
    // The copy keeps its length, so it reaches about as far if either that or its offset is small.
    let [small_offset, small_length] =
        [0, 1].map(|index| is_small(&known.fact(function.insts[halt].arguments[index])));
    if address == Term::constant(0)
        || !may_leave(at, halt, small_offset || is_paid_for && small_length)
        || !at.module.memory().may_move_data_below(u64::MAX)
    {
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
    use crate::opt::snapshot::{after, snapshot};

    snapshot!(
        an_error_is_built_at_the_start_of_memory,
        "{simplify}{ranges}{output}{simplify}",
        "{
            mstore(128, shl(224, 0x4e487b71))
            mstore(132, callvalue())
            revert(128, 36)
        }"
    );

    #[test]
    fn a_return_moves_only_from_where_memory_is_paid_for() {
        let moves = |before: &str, offset: &str| {
            let source = format!(
                "{{ let p := calldataload(0) let n := calldataload(32) {before} log0(0, 32)
                    let at := {offset} mstore(at, 1) return(at, 32) }}"
            );
            after("{simplify}{ranges}{output}", &source).contains("return(0, 32)")
        };
        let rounded = "add(p, and(add(n, 31), not(31)))";
        for (before, offset, expected) in [
            ("", "and(p, 0xffff)", true),
            ("", "and(p, 0xffffffff)", false),
            ("mstore(p, 2)", "add(p, 64)", true),
            ("mstore(p, 2)", "add(p, 0x1000000)", false),
            ("mstore(p, 2)", "sub(p, 1)", false),
            ("sstore(0, mload(p))", "p", false),
            ("if n { mstore(p, 2) }", "p", false),
            ("mstore(add(p, n), 0)", rounded, true),
            ("calldatacopy(p, 0, n)", rounded, false),
            ("calldatacopy(128, 0, n)", "add(n, 128)", true),
        ] {
            assert_eq!(moves(before, offset), expected, "{before} {offset}");
        }
    }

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
