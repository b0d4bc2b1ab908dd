//! Removes instructions that undo each other, mostly where two blocks were joined.
//!
//! ```text
//! SWAP2; SWAP2  =>               DUP1; POP  =>               SWAP1; LT  =>  GT
//! ```

use super::{Exit, Item, Op, Program};
use crate::evm::Opcode;

const POP: Op = Op::Opcode(Opcode::Pop);

pub(super) fn run(program: &mut Program) {
    for block in &mut program.blocks.items {
        let mut items: Vec<Item> = Vec::with_capacity(block.items.len());
        for &item in &block.items {
            items.push(item);
            while shorten(&mut items) {}
        }
        if let Exit::Halt = block.exit {
            drop_final_shuffle(&mut items);
        }
        block.items = items;
    }
}

/// Rewrites the end of `items`, and tells whether it did.
fn shorten(items: &mut Vec<Item>) -> bool {
    let [earlier @ .., first, second] = items.as_slice() else {
        return false;
    };
    let (removed, added): (usize, Option<Item>) = match (first.op, second.op) {
        (Op::Swap(one), Op::Swap(other)) if one == other => (2, None),
        (Op::Dup(_) | Op::Word(_), Op::Opcode(Opcode::Pop)) => (2, None),
        (Op::Dup(one), Op::Swap(other)) if one == other => (1, None),
        (Op::Swap(1), Op::Opcode(opcode)) => match opcode.mirrored() {
            Some(mirrored) => (
                2,
                Some(Item {
                    op: Op::Opcode(mirrored),
                    ..*second
                }),
            ),
            None => return false,
        },
        (POP, POP)
            if matches!(
                earlier,
                [
                    ..,
                    Item {
                        op: Op::Swap(1),
                        ..
                    }
                ]
            ) =>
        {
            items.remove(earlier.len() - 1);
            return false;
        }
        _ => return false,
    };
    items.truncate(items.len() - removed);
    items.extend(added);
    true
}

/// Drops the `POP`s and `SWAP`s before a final run of instructions that uses nothing below it.
fn drop_final_shuffle(items: &mut Vec<Item>) {
    // How many slots from before it the run needs.
    let mut needed: usize = 0;
    let mut index: usize = items.len();
    while index > 0 {
        index -= 1;
        let op: Op = items[index].op;
        needed = match (op, op.arity()) {
            (POP | Op::Swap(_), _) if needed == 0 => {
                items.remove(index);
                0
            }
            (Op::Swap(depth), _) => needed.max(usize::from(depth) + 1),
            (Op::Dup(depth), _) => needed.saturating_sub(1).max(depth.into()),
            (_, Some((inputs, outputs))) => needed.saturating_sub(outputs) + inputs,
            (_, None) => return,
        };
        // Further back, the pops are what keeps a long block's stack low.
        if items.len() - index > 32 {
            return;
        }
    }
}
