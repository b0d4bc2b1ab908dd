//! Removes instructions and block parameters whose values nothing needs.
//!
//! ```text
//! v1 = mload(v0)              jump b1
//! jump b1(v1)           =>  b1:
//! b1(v2):                     stop()
//! stop()
//! ```
//!
//! An unused read could only have run out of gas, unless `msize` can see that it grew memory. Loops
//! stay: they may not end.

use crate::ir::{Function, Module, drop_unused};

pub(super) fn run(function: &mut Function, module: &mut Module) -> bool {
    drop_unused(function, |operation| {
        module.memory().is_removable(operation)
    })
}

#[cfg(test)]
mod tests {
    use crate::opt::snapshot::snapshot;

    snapshot!(
        a_variable_that_only_feeds_itself_goes_but_the_loop_stays,
        "{dead-code}",
        "{ let sum for { let i } lt(i, 9) { i := add(i, 1) } { sum := add(sum, mload(i)) } }"
    );
    snapshot!(
        msize_keeps_unused_loads,
        "{dead-code}",
        "{ pop(mload(64)) pop(sload(1)) sstore(0, msize()) }"
    );
}
