//! Improves each block on its own, mostly where two blocks were joined.
//!
//! ```text
//! PUSH 1; SWAP1; SUB  =>  PUSH0; NOT; ADD             SWAP1; LT  =>  GT
//! PUSH n; X; PUSH n   =>  PUSH n; DUP1; X             where X takes the first and nothing below
//! ```

use super::stack::{Footprint, over_added_slots, pass_over_slot};
use super::{Item, Op, Program};
use crate::U256;
use crate::evm::{Opcode, word};

/// How far ahead to look for the next push of a constant.
const LONGEST_CARRY: usize = 16;

/// Runs before code is shared, and again afterwards.
pub(super) fn run(program: &mut Program) {
    let (zero, one) = (program.word(U256::ZERO), program.word(U256::ONE));
    for label in program.references().reachable {
        let block = &mut program.blocks[label];
        drop_needless_swaps(&mut block.items);
        if program.cost.fork.has_push0() {
            add_minus_one(&mut block.items, zero, one);
        }
    }
}

/// Folds arithmetic on constants. The optimizer could not, where one is the size of a sub-object.
pub(super) fn fold_constants(program: &mut Program) {
    for label in program.references().reachable {
        let old = std::mem::take(&mut program.blocks[label].items);
        let mut items = Vec::with_capacity(old.len());
        for item in old {
            items.push(item);
            let [
                ..,
                Item {
                    op: Op::Word(second),
                    ..
                },
                Item {
                    op: Op::Word(first),
                    ..
                },
                Item {
                    op: Op::Opcode(opcode),
                    ..
                },
            ] = items[..]
            else {
                continue;
            };
            let operands = [first, second].map(|word| program.words[word].value);
            // A wider result may be a constant that the optimizer chose to compute.
            if let Some(result) =
                word::fold(opcode, &operands).filter(|result| result.byte_len() <= 3)
            {
                items.truncate(items.len() - 3);
                items.push(Item {
                    op: program.word(result),
                    ..item
                });
            }
        }
        program.blocks[label].items = items;
    }
}

/// Drops two equal swaps in a row, a swap of two copies, and a `SWAP1` before an opcode that has a
/// mirror image.
fn drop_needless_swaps(items: &mut Vec<Item>) {
    for mut item in std::mem::take(items) {
        // `SWAP1; PUSH; SWAP2` puts a modulus below two operands, whose order does not matter.
        if let (Op::Opcode(Opcode::AddMod | Opcode::MulMod), [.., first, push, last]) =
            (item.op, &items[..])
            && matches!(
                [first.op, push.op, last.op],
                [Op::Swap(1), Op::Word(_), Op::Swap(2)]
            )
        {
            items.remove(items.len() - 3);
            // The slots that the next two name have changed places.
            items
                .iter_mut()
                .rev()
                .take(2)
                .for_each(|item| item.stack = None);
        }
        match (items.last().map(|last| last.op), item.op) {
            (Some(Op::Swap(first)), Op::Swap(second)) if first == second => {
                items.pop();
                continue;
            }
            (Some(Op::Dup(first)), Op::Swap(second)) if first == second => continue,
            (Some(Op::Swap(1)), Op::Opcode(opcode)) => {
                if let Some(mirrored) = opcode.mirrored() {
                    items.pop();
                    item.op = Op::Opcode(mirrored);
                }
            }
            _ => {}
        }
        items.push(item);
    }
}

fn add_minus_one(mut items: &mut [Item], zero: Op, one: Op) {
    while let [first, rest @ ..] = items {
        if let [
            swap @ Item {
                op: Op::Swap(1), ..
            },
            sub @ Item {
                op: Op::Opcode(Opcode::Sub),
                ..
            },
            ..,
        ] = rest
            && first.op == one
        {
            *first = Item::new(zero, first.origin);
            *swap = Item::new(Op::Opcode(Opcode::Not), swap.origin);
            sub.op = Op::Opcode(Opcode::Add);
        }
        items = rest;
    }
}

/// Copies a constant when it is first pushed, if the copy is on top just when it is wanted again.
pub(super) fn carry_constants(program: &mut Program) {
    for label in program.references().reachable {
        let mut items = std::mem::take(&mut program.blocks[label].items);
        // Carries do not overlap, so they raise the stack by one slot at most.
        let mut index = 0;
        while index < items.len() {
            if let Op::Word(word) = items[index].op
                && program.words[word].bytes > 1
                && let Some(length) = distance_to_repeat(&items[index..])
            {
                let between = &mut items[index + 1..=index + length];
                between.rotate_right(1);
                pass_over_slot(&mut between[1..], 1).expect("they were found to be in reach");
                items[index + 1] = Item::new(Op::Dup(1), items[index].origin);
                index += length;
            }
            index += 1;
        }
        program.blocks[label].items = items;
    }
}

fn distance_to_repeat(items: &[Item]) -> Option<usize> {
    let mut footprint = Footprint::default();
    let mut index = 0;
    while index < items.len() && index <= LONGEST_CARRY {
        let op = items[index].op;
        if index > 0 && footprint.height == 0 && op == items[0].op {
            return Some(index);
        }
        over_added_slots(op, footprint.height, 1)?;
        if !footprint.step(op) || footprint.taken > 0 {
            return None;
        }
        index += 1;
    }
    None
}
