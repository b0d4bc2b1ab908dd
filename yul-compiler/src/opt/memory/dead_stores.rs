//! Removes writes to memory that nothing reads.
//!
//! ```text
//! mstore(64, 128)
//! mstore(p, 0)          =>   mstore(p, x)
//! mstore(p, x)               return(p, 32)     // p is at least 128
//! return(p, 32)
//! ```
//!
//! A write that may be unaffordable goes only if every path on from it fails, or writes the same
//! place and so runs out of gas just as well.

use crate::analysis::later::{Intervals, Place};
use crate::analysis::memory::model::MEMORY_END;
use crate::evm::Opcode;
use crate::ir::Operation;

/// `all_reads` is all that any instruction may read.
pub(super) fn is_dead(place: &Place, all_reads: &Intervals) -> bool {
    use Opcode::{CallDataCopy, CodeCopy, MCopy, MStore, MStore8};
    let (inst, future) = (place.insts[place.insts.len() - 1], place.future);
    let write = match (place.function.insts[inst].operation, place.table.of(inst)) {
        // Nothing later stands in for the source.
        (Operation::Opcode(MCopy), Some([Some(source), Some(write)]))
            if source.is_affordable() || !future.may_succeed =>
        {
            write
        }
        (Operation::Opcode(MStore | MStore8 | CallDataCopy | CodeCopy), Some([Some(write), _])) => {
            write
        }
        _ => return false,
    };
    let is_read =
        future.reads.overlaps(write.start, write.end) && all_reads.overlaps(write.start, write.end);
    // Filling an array that is too large keeps its kind of failure, even before a `revert`.
    let may_fill_memory = place.is_in_loop || write.longest == MEMORY_END;
    let may_go = write.is_affordable() || !(future.may_succeed || may_fill_memory);
    !is_read && may_go || future.overwrites(write)
}

#[cfg(test)]
mod tests {
    use crate::opt::snapshot::snapshot;

    snapshot!(
        a_store_stays_if_any_of_its_bytes_may_be_read,
        "{simplify}{dead-stores}",
        "{
            function show() { log0(31, 2) }
            mstore(0, caller())
            mstore(32, caller())
            mstore(96, caller())
            show()
            mstore(0, 1)
            mstore(0, 2)
            return(0, 32)
        }"
    );

    snapshot!(
        the_output_range_of_a_call_hides_nothing,
        "{simplify}{dead-stores}",
        "{
            mstore(0, 1)
            pop(staticcall(gas(), caller(), 0, 0, 0, 32))
            sstore(0, mload(0))
        }"
    );

    snapshot!(
        filling_a_huge_array_still_runs_out_of_gas,
        "{simplify}{ranges}{dead-stores}",
        "{
            let n := calldataload(0)
            calldatacopy(128, calldatasize(), n)
            for { let p } lt(p, n) { p := add(p, 32) } { mstore(p, 1) }
            revert(0, 0)
        }"
    );

    snapshot!(
        msize_keeps_every_store,
        "{simplify}{dead-stores}",
        "{
            mstore(96, 1)
            sstore(0, msize())
        }"
    );

    snapshot!(
        a_copy_hides_all_that_lies_under_its_output,
        "{simplify}{dead-stores}",
        "{
            mstore(64, 128)
            codecopy(0, 0, codesize())
            return(0, codesize())
        }"
    );
}
