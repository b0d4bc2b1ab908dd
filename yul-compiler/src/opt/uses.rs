//! How often each value is used.

use crate::ir::{Block, Function};

/// By value, its uses in `blocks`.
pub(super) fn count_uses(function: &Function, blocks: &[Block]) -> Vec<u32> {
    let mut uses = vec![0; function.values.len()];
    let counts = uses.as_mut_slice();
    for &block in blocks {
        function.for_each_use_in(block, |value| counts[value.0 as usize] += 1);
    }
    uses
}
