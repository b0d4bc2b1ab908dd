//! Pushes an operand before the code that computes the one above it, which spares a `SWAP`.
//!
//! ```text
//! X; DUP5; SWAP1        =>  DUP4; X          where X only adds one slot
//! X; Y; PUSH q; SWAP2; MULMOD  =>  PUSH q; X; Y; MULMOD
//! ```
//!
//! The scheduler cannot do this where X has effects or several uses, as when a product is stored and
//! then multiplied again.

use super::stack::pass_over_slot;
use super::{Exit, Item, Op, Program};
use crate::evm::Opcode;

/// How far back an operand may move. It also bounds how much higher the stack gets.
const LONGEST_MOVE: usize = 32;

pub(super) fn run(program: &mut Program) {
    for label in program.references().reachable {
        // The byte checker needs a place in each cycle at which the stack is as planned.
        let jumps = |label| matches!(&program.blocks[label].exit, Exit::Jump(_));
        if matches!(&program.blocks[label].exit, Exit::Jump(it) if it.calls.is_empty() && jumps(it.label))
        {
            continue;
        }
        let items = &mut program.blocks[label].items;
        let mut index = 1;
        while index < items.len() {
            let takes_modulus =
                |it: &Item| matches!(it.op, Op::Opcode(Opcode::AddMod | Opcode::MulMod));
            let slots = match items[index].op {
                Op::Swap(1) => 1,
                // The two above it change places, which these opcodes do not mind.
                Op::Swap(2) if items.get(index + 1).is_some_and(takes_modulus) => 2,
                _ => 0,
            };
            if slots > 0 && move_up(&mut items[..index], slots).is_some() {
                items.remove(index);
            } else {
                index += 1;
            }
        }
    }
}

/// Moves the last of `items`, if it only pushes, before those that make the top `slots` below it.
fn move_up(items: &mut [Item], slots: u8) -> Option<()> {
    let (&mut pushed, before) = items.split_last_mut()?;
    let op = match pushed.op {
        Op::Dup(depth) if depth > slots => Op::Dup(depth - slots),
        Op::Word(_) | Op::Label(_) | Op::Placeholder(..) => pushed.op,
        _ => return None,
    };
    // Going back: how many of those slots, and of what they are made from, are still to be made.
    let (mut start, mut open) = (before.len(), usize::from(slots));
    while open > 0 {
        start = start
            .checked_sub(1)
            .filter(|start| before.len() - start <= LONGEST_MOVE)?;
        let (inputs, outputs) = before[start].op.arity()?;
        // A swap with an older slot could change the one that is copied.
        if matches!(before[start].op, Op::Swap(depth) if usize::from(depth) >= open) {
            return None;
        }
        open = open - outputs + inputs;
    }
    let mut moved = before[start..].to_vec();
    pass_over_slot(&mut moved, 0)?;
    items[start] = Item::new(op, pushed.origin);
    items[start + 1..].copy_from_slice(&moved);
    Some(())
}
