//! Shares equal endings of blocks.
//!
//! ```text
//! a: X; Z; jump c    b: Y; Z; jump c      =>      a: X; jump z    b: Y; jump z    z: Z; jump c
//! ```
//!
//! Equal instructions with equal exits do the same to any stack, so this is sound across
//! functions. Blocks are sorted by exit and then by their instructions from the last backwards,
//! which puts those with the longest common endings side by side.

use std::cmp::Ordering;

use super::program::{JUMP_BYTES, JUMP_GAS, References};
use super::{Block, Exit, Label, Program};
use crate::ir::Arena;

/// Merges what pays, and tells whether anything did.
pub(super) fn run(program: &mut Program) -> bool {
    let References { mut reachable, .. } = program.references();
    let mut falls_in: Arena<Label, bool> = fallen_into(program, &reachable);
    reachable.sort_by(|&first, &second| compare(&program.blocks[first], &program.blocks[second]));

    // Each pair of neighbours with a common ending, by the first one's index, longest first.
    let mut pairs: Vec<(usize, usize)> = Vec::new();
    for index in 1..reachable.len() {
        let (first, second) = (
            &program.blocks[reachable[index - 1]],
            &program.blocks[reachable[index]],
        );
        if compare_exits(&first.exit, &second.exit).is_eq() {
            let length: usize = common_ending(first, second);
            if length > 0 || !matches!(first.exit, Exit::Jump(_)) {
                pairs.push((index - 1, length));
            }
        }
    }
    pairs.sort_by_key(|&(_, length)| std::cmp::Reverse(length));

    // Neighbours that were compared form a run. Both ends of a run hold the index of its other
    // end, and the block that stands for it.
    let mut runs: Vec<(usize, Label)> = reachable.into_iter().enumerate().collect();
    let mut changed: bool = false;
    for (index, length) in pairs {
        let ((start, first), (end, second)) = (runs[index], runs[index + 1]);
        let price = |label: Label| -> f32 {
            let block: &Block = &program.blocks[label];
            if block.items.len() == length && !falls_in[label] {
                -1.0
            } else {
                program.cost.cost(JUMP_BYTES, JUMP_GAS, block.frequency)
            }
        };
        // The guest gives up its ending, and pays for a jump to the host's.
        let (host, guest) = if price(first) >= price(second) {
            (first, second)
        } else {
            (second, first)
        };
        let block: &Block = &program.blocks[host];
        let position: usize = block.items.len() - length;
        let landing: f32 = if position > 0 || falls_in[host] {
            program.cost.cost(1.0, 1.0, block.frequency)
        } else {
            0.0
        };
        let saved = (program.bytes_of(&block.items[position..]) + exit_bytes(&block.exit)) as f32;
        let mut survivor: Label = guest;
        if saved > price(guest) + landing {
            survivor = host;
            if position > 0 {
                survivor = program.split(host, position);
                falls_in.push(true);
            }
            absorb(program, survivor, guest);
            changed = true;
        }
        (runs[start], runs[end]) = ((end, survivor), (start, survivor));
    }
    changed
}

/// The blocks that the layout is likely to reach without a jump.
fn fallen_into(program: &Program, reachable: &[Label]) -> Arena<Label, bool> {
    let mut falls_in: Arena<Label, bool> = Arena::filled(false, program.blocks.len());
    falls_in[Program::ENTRY] = true;
    for &label in reachable {
        let block: &Block = &program.blocks[label];
        match &block.exit {
            Exit::Jump(target) => falls_in[target.label] = true,
            Exit::Branch(targets) => {
                falls_in[targets[usize::from(block.chance <= 0.5)].label] = true
            }
            Exit::Computed { .. } | Exit::Halt => {}
        }
    }
    falls_in
}

fn exit_bytes(exit: &Exit) -> u32 {
    match exit {
        Exit::Halt => 0,
        Exit::Computed { .. } => 1,
        Exit::Jump(_) => 4,
        // Of two branches to the same blocks only one can fall through.
        Exit::Branch(_) => 7,
    }
}

/// Replaces the end of `guest` by a jump to `host`, which then stands for both in the source map.
fn absorb(program: &mut Program, host: Label, guest: Label) {
    let position: usize = program.blocks[guest].items.len() - program.blocks[host].items.len();
    program.split(guest, position);
    let ending: Block = program.blocks.items.pop().expect("the split added it");
    program.blocks[guest].exit = Exit::Jump(host.into());

    let (block, origins) = (&mut program.blocks[host], &mut program.origins);
    for (item, other) in block.items.iter_mut().zip(&ending.items) {
        item.origin = origins.shared(item.origin, other.origin);
        item.stack = None;
    }
    block.origin = origins.shared(block.origin, ending.origin);
    for (target, other) in block
        .exit
        .targets_mut()
        .iter_mut()
        .zip(ending.exit.targets())
    {
        for (call, other) in target.calls.iter_mut().zip(&other.calls) {
            call.origin = origins.shared(call.origin, other.origin);
        }
    }
    block.frequency += ending.frequency;
}

fn common_ending(first: &Block, second: &Block) -> usize {
    let (mut first, mut second) = (first.items.as_slice(), second.items.as_slice());
    let mut length: usize = 0;
    while let ([first_rest @ .., one], [second_rest @ .., other]) = (first, second)
        && one.op == other.op
    {
        (first, second, length) = (first_rest, second_rest, length + 1);
    }
    length
}

fn compare(first: &Block, second: &Block) -> Ordering {
    compare_exits(&first.exit, &second.exit).then_with(|| {
        let length: usize = common_ending(first, second);
        let before = |block: &Block| {
            block.items[..block.items.len() - length]
                .last()
                .map(|item| item.op)
        };
        before(first).cmp(&before(second))
    })
}

/// Exits are equal if they go to the same blocks, and make the same kinds of call on the way.
fn compare_exits(first: &Exit, second: &Exit) -> Ordering {
    let kind = |exit: &Exit| -> u8 {
        match exit {
            Exit::Halt => 0,
            Exit::Computed { returns } => 1 + u8::from(*returns),
            Exit::Jump(_) => 3,
            Exit::Branch(_) => 4,
        }
    };
    let mut order: Ordering = kind(first).cmp(&kind(second));
    let (mut first, mut second) = (first.targets(), second.targets());
    while let (Ordering::Equal, [one, first_rest @ ..], [other, second_rest @ ..]) =
        (order, first, second)
    {
        order = one.label.0.cmp(&other.label.0).then_with(|| {
            let tails = one.calls.iter().map(|call| call.is_tail);
            tails.cmp(other.calls.iter().map(|call| call.is_tail))
        });
        (first, second) = (first_rest, second_rest);
    }
    order
}
