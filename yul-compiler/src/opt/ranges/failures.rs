//! Sends an edge straight to a bare `revert`, if the next check is sure to lead there.
//!
//! ```text
//! let n := 32                                     if lt(returndatasize(), 32) { revert(0, 0) }
//! if lt(returndatasize(), 32) { n := returndatasize() }
//! mstore(64, add(p, n))                      =>   mstore(64, add(p, 32))
//! if lt(n, 32) { revert(0, 0) }
//! ```
//!
//! What is skipped computes and writes memory, none of which such a `revert` shows.

use super::{Bits, Rewrite, Walk, transfer};
use crate::evm::Opcode;
use crate::ir::{Block, Edge, Function, Operation, Terminator, Value};

/// Longer blocks are not looked through.
const MAX_SKIPPED: usize = 12;

impl Walk<'_, '_> {
    /// Looks at the edge of `block` with this index, while what it teaches is known.
    pub(super) fn skip_to_failure(&mut self, block: Block, index: usize, edge: &Edge) {
        let function = self.known.function;
        let join = &function.blocks[edge.target];
        let Terminator::Branch(condition, onward) = &join.terminator else {
            return;
        };
        let Some((opcode, &[a, b])) = function.as_opcode(*condition) else {
            return;
        };
        let passed = |value: Value| match join.parameters.iter().position(|&it| it == value) {
            Some(position) => Some(self.known.fact(edge.arguments[position])),
            None => function.is_literal(value).then(|| self.known.fact(value)),
        };
        let (Some(first), Some(second)) = (passed(a), passed(b)) else {
            return;
        };
        let fact = transfer::result(opcode, &[first, second]);
        let taken = &onward[fact.is_zero() as usize];
        let is_hidden = |operation: Operation| {
            matches!(operation, Operation::Opcode(opcode) if opcode.facts().effects.is_pure()
                || opcode == Opcode::MStore && self.module.memory().may_change_accesses())
        };
        if (fact.is_zero() || !fact.holds(Bits::ZERO))
            && is_bare_revert(function, taken.target)
            && join.insts.len() <= MAX_SKIPPED
            && join
                .insts
                .iter()
                .all(|&inst| is_hidden(function.insts[inst].operation))
        {
            self.record(Rewrite::Redirect(block, index, taken.target));
        }
    }
}

/// Whether `block` is just `revert(0, 0)`.
pub(in crate::opt) fn is_bare_revert(function: &Function, block: Block) -> bool {
    let data = &function.blocks[block];
    let [inst] = *data.insts.as_slice() else {
        return false;
    };
    let inst = &function.insts[inst];
    let is_zero = |&value: &Value| {
        function
            .as_constant(value)
            .is_some_and(|word| word.is_zero())
    };
    data.parameters.is_empty()
        && inst.operation == Operation::Opcode(Opcode::Revert)
        && inst.arguments.iter().all(is_zero)
}

#[cfg(test)]
mod tests {
    use crate::opt::snapshot::snapshot;

    snapshot!(
        short_return_data_reverts_at_once,
        "{simplify}{ranges}{simplify}",
        "{
            pop(staticcall(gas(), caller(), 0, 0, 0, 32))
            let n := 32
            if lt(returndatasize(), 32) { n := returndatasize() }
            mstore(64, add(n, 128))
            if lt(n, 32) { revert(0, 0) }
            sstore(0, mload(0))
        }"
    );

    snapshot!(
        no_store_is_skipped_beside_msize,
        "{simplify}{ranges}{simplify}",
        "{
            let n := 32
            if lt(calldataload(32), 32) { n := calldataload(32) }
            mstore(calldataload(0), n)
            if lt(n, 32) { revert(0, 0) }
            sstore(0, msize())
        }"
    );
}
