//! Ranges: finds what every value, and every word of memory and storage, can be, and drops the
//! masks, checks, loads and stores that this makes needless.
//!
//! ```text
//! if lt(calldatasize(), 68) { revert(0, 0) }        if lt(calldatasize(), 68) { revert(0, 0) }
//! if lt(calldatasize(), 36) { revert(0, 0) }   =>   sstore(caller(), 1)
//! sstore(and(caller(), sub(shl(160, 1), 1)), 1)
//! ```
//!
//! Ranges and memory are one analysis because each needs the other: a store misses the free-memory
//! pointer only if its address has a lower bound, which came from that pointer.
//!
//! Every fact holds in all runs that reach its place. Beyond the meaning of each opcode, this rests
//! on gas being a 64-bit number, which bounds sizes and the turns of a loop.

mod assume;
mod bits;
pub(super) mod demanded;
mod fact;
mod failures;
mod identities;
mod knowledge;
mod order;
mod program;
#[cfg(test)]
mod properties;
mod rewrite;
mod rounds;
mod transfer;
mod walk;

pub(super) use bits::Bits;
pub(super) use fact::Fact;
pub(super) use failures::is_bare_revert;
pub(super) use knowledge::{Knowledge, Term};
pub(super) use program::{Limit, Reached, analyze};
pub(super) use rewrite::{Operand, Rewrite};
pub(super) use transfer::{SIZE_WIDTH, are_distinct};
pub(super) use walk::Walk;

use super::changes::Changes;
use crate::evm::Effects;
use crate::ir::{FunctionId, Module, Restraint};

pub(super) fn run(module: &mut Module, changes: &mut Changes) {
    for (index, reached) in analyze(module).items.into_iter().enumerate() {
        let id = FunctionId(index as u32);
        if let Some(reached) = reached
            && module.functions[id].restraint != Restraint::AsWritten
            && module.edit(id, |function, module| {
                rewrite::apply(function, module, reached)
            })
        {
            changes.mark(id);
        }
    }
}

/// Unrolling and rotation show much that is new, but code without loops is spared another analysis.
pub(super) fn run_after_loops(module: &mut Module, changes: &mut Changes) {
    if module.functions[Module::MAIN]
        .effects
        .intersects(Effects::DIVERGE)
    {
        run(module, changes);
    }
}

#[cfg(test)]
mod tests {
    use crate::opt::snapshot::snapshot;

    snapshot!(
        implied_checks_and_masks_go,
        "{simplify}{ranges}{simplify}",
        "{
            if lt(calldatasize(), 68) { revert(0, 0) }
            if slt(sub(calldatasize(), 4), 32) { invalid() }
            let x := calldataload(4)
            if gt(x, 255) { revert(0, 0) }
            if lt(add(x, 1), x) { invalid() }
            sstore(and(x, 0xff), and(x, 0x7f))
        }"
    );

    snapshot!(
        a_sum_that_may_wrap_keeps_its_check,
        "{simplify}{ranges}{simplify}",
        "{
            let x := calldataload(0)
            let y := calldataload(32)
            if lt(x, y) { sstore(lt(x, add(x, 1)), lt(x, add(x, 2))) }
        }"
    );

    snapshot!(
        a_rotated_loop_keeps_the_length_of_its_array,
        "{simplify}{rotation}{simplify}{loop-ranges}{simplify}",
        "{
            mstore(0, 5)
            let items := keccak256(0, 32)
            for { let i } lt(i, sload(5)) { i := add(i, 1) } { sstore(add(items, i), 1) }
        }"
    );

    snapshot!(
        facts_hold_for_every_call_of_a_function,
        "{simplify}{ranges}{simplify}",
        "{
            function store(x) { sstore(lt(x, 256), lt(x, 16)) }
            store(and(calldataload(0), 15))
            store(and(calldataload(32), 255))
        }"
    );

    snapshot!(
        a_counter_cannot_overflow_but_a_square_can,
        "{simplify}{ranges}{simplify}",
        "{
            let square := 2
            for { let i } sload(i) { i := add(i, 1) } {
                if eq(i, not(0)) { invalid() }
                square := mul(square, square)
                if iszero(square) { revert(0, 0) }
            }
        }"
    );
}
