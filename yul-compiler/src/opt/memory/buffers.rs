//! Moves the input of a log, a hash or a halt to the start of memory, if nothing there is needed.
//!
//! ```text
//! mstore(128, x)               =>   mstore(0, x)
//! log1(128, 32, topic)              log1(0, 32, topic)
//! ```
//!
//! The stores just before it must make up all of the input, and nothing may read the old place or
//! the new one afterwards, before writing it.

use crate::analysis::later::Place;
use crate::analysis::memory::TOUCH_MEMORY;
use crate::evm::Opcode;
use crate::ir::{Inst, Module, Operation};

/// Longer inputs stay, which bounds the work for each.
const MAX_WORDS: u64 = 8;
/// How many instructions back its stores are sought.
const LOOK_BACK: usize = 64;

/// If the instruction at `place` is such a reader, gives it and its stores, each with its new address.
pub(super) fn moves(module: &Module, place: &Place) -> Option<Vec<(Inst, u64)>> {
    use Opcode::{Keccak256, Log0, Log1, Log2, Log3, Log4, MStore, Return, Revert};
    let (function, later) = (place.function, &place.future.reads);
    let (&reader, before) = place.insts.split_last()?;
    let Operation::Opcode(Keccak256 | Log0 | Log1 | Log2 | Log3 | Log4 | Return | Revert) =
        function.insts[reader].operation
    else {
        return None;
    };
    let input = place.table.of(reader)?[0]?;
    let length = input.longest;
    if input.start == 0
        || !input.is_affordable()
        || input.shortest != length
        || !(1..=32 * MAX_WORDS).contains(&length)
        || !module
            .memory()
            .may_move_data_below(length.next_multiple_of(32))
        // The stores write whole words, at the new place and no longer at the old.
        || later.overlaps(0, length.next_multiple_of(32))
        || later.overlaps(input.start, input.end + length.wrapping_neg() % 32)
    {
        return None;
    }
    let mut moves = vec![(reader, 0)];
    let mut missing: u32 = (1 << length.div_ceil(32)) - 1;
    for &inst in before.iter().rev().take(LOOK_BACK) {
        let operation = function.insts[inst].operation;
        if !module.effects(operation).intersects(TOUCH_MEMORY) {
            continue;
        }
        let address = place.table.of(inst)?[0]?.address;
        let offset = (address.offset - input.address.offset) as u64;
        if operation != Operation::Opcode(MStore)
            || !address.shares_base(input.address)
            || offset >= length
            || !offset.is_multiple_of(32)
        {
            return None;
        }
        moves.push((inst, offset));
        missing &= !(1 << (offset / 32));
        if missing == 0 {
            return Some(moves);
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use crate::opt::snapshot::snapshot;

    snapshot!(
        an_input_moves_unless_either_place_is_read_later,
        "{simplify}{buffers}",
        "{
            mstore(128, caller())
            log0(128, 32)
            mstore(256, origin())
            log0(256, 32)
            sstore(0, mload(256))
        }"
    );
}
