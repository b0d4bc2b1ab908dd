//! How often each value is used.

use crate::ir::{Block, Function};

/// By value, its uses in `blocks`.
pub(super) fn count_uses(function: &Function, blocks: &[Block]) -> Vec<u32> {
    let mut uses = vec![0; function.values.len()];
    let counts = uses.as_mut_slice();
    for &block in blocks {
        let data = &function.blocks[block];
        for &inst in &data.insts {
            let mut arguments = function.insts[inst].arguments.as_slice();
            while let [argument, rest @ ..] = arguments {
                counts[argument.0 as usize] += 1;
                arguments = rest;
            }
        }
        data.terminator
            .for_each_use(|value| counts[value.0 as usize] += 1);
    }
    uses
}
