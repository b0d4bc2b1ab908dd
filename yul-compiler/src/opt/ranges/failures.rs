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

use crate::analysis::propagation::Propagator;
use crate::analysis::values::{Bits, transfer};
use crate::evm::Opcode;
use crate::ir::{Block, Operation, Terminator, Value};

/// Longer blocks are not looked through.
const MAX_SKIPPED: usize = 12;

/// The `revert` that the current block's edge with this index is sure to lead to.
pub(super) fn certain_revert(at: &Propagator, index: usize) -> Option<Block> {
    let (known, function) = (&at.known, at.known.function);
    let edge = &function.blocks[at.block].terminator.edges()[index];
    let join = &function.blocks[edge.target];
    let Terminator::Branch(condition, onward) = &join.terminator else {
        return None;
    };
    let (opcode, &[a, b]) = function.as_opcode(*condition)? else {
        return None;
    };
    let passed = |value: Value| match join.parameters.iter().position(|&it| it == value) {
        Some(position) => Some(known.fact(edge.arguments[position])),
        None => function.is_literal(value).then(|| known.fact(value)),
    };
    let fact = transfer::result(opcode, &[passed(a)?, passed(b)?]);
    let taken = onward[fact.is_zero() as usize].target;
    let is_skippable = |operation: Operation| {
        matches!(operation, Operation::Opcode(opcode) if opcode.facts().effects.is_pure()
            || opcode == Opcode::MStore && at.module.memory().may_change_accesses())
    };
    let is_certain = (fact.is_zero() || !fact.contains(Bits::ZERO))
        && function.is_bare_revert(taken)
        && join.insts.len() <= MAX_SKIPPED
        && (join.insts.iter()).all(|&inst| is_skippable(function.insts[inst].operation));
    is_certain.then_some(taken)
}

#[cfg(test)]
mod tests {
    use crate::opt::snapshot::snapshot;

    snapshot!(
        short_return_data_reverts_at_once,
        "{simplify}{ranges}{failures}{simplify}",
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
        "{simplify}{ranges}{failures}{simplify}",
        "{
            let n := 32
            if lt(calldataload(32), 32) { n := calldataload(32) }
            mstore(calldataload(0), n)
            if lt(n, 32) { revert(0, 0) }
            sstore(0, msize())
        }"
    );
}
