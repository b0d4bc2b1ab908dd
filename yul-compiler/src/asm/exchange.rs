//! Fuses swaps that leave the top of the stack as it was into `EXCHANGE`s.
//!
//! ```text
//! SWAP1; SWAP3; SWAP1         =>  EXCHANGE 1 3
//! SWAP1; SWAP3; SWAP2; SWAP1  =>  EXCHANGE 1 3; EXCHANGE 1 2
//! ```
//!
//! `EXCHANGE n m` is `SWAPn; SWAPm; SWAPn`, and between two of them the `SWAPn`s cancel. This runs
//! after the layout, so no other pass meets the instruction.

use super::{Item, Label, Op, Program};
use crate::cost::instructions::{DEEP_SHUFFLE, SHUFFLE};
use crate::evm::deep::Deep;

pub(super) fn run(program: &mut Program, order: &[Label]) {
    for &label in order {
        let old = std::mem::take(&mut program.blocks[label].items);
        let mut items = Vec::with_capacity(old.len());
        let mut rest = &old[..];
        while let [first, ..] = rest {
            let fused = exchanges(rest).filter(|fused| {
                let (swaps, frequency) =
                    (&rest[..fused.len() + 2], program.blocks[label].frequency);
                let before = (program.bytes_of(swaps), SHUFFLE.1 * swaps.len() as f32);
                fused.len() as f32 * program.cost.of(DEEP_SHUFFLE, frequency)
                    <= program.cost.of(before, frequency)
            });
            let Some(fused) = fused else {
                items.push(*first);
                rest = &rest[1..];
                continue;
            };
            items.extend(fused.iter().map(|&op| Item::new(op, first.origin)));
            let last = items.len() - 1;
            items[last].stack = rest[fused.len() + 1].stack;
            rest = &rest[fused.len() + 2..];
        }
        program.blocks[label].items = items;
    }
}

/// What equals the swaps that `items` starts with, up to the next that is as deep as the first.
fn exchanges(items: &[Item]) -> Option<Vec<Op>> {
    let mut depths = items.iter().map_while(|item| match item.op {
        Op::Swap(depth) => Some(depth),
        _ => None,
    });
    let first = depths.next()?;
    let mut fused = Vec::new();
    for depth in depths {
        if depth == first {
            return Some(fused).filter(|fused| !fused.is_empty());
        }
        Deep::exchange(first, depth)?;
        fused.push(Op::Exchange(first.min(depth), first.max(depth)));
    }
    None
}
