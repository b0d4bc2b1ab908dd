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

use super::chains::Chains;
use super::{Block, Exit, Label, Program};

/// A block, and how the layout would treat it.
#[derive(Clone, Copy)]
struct Candidate {
    label: Label,
    /// What it costs if its start is not fallen into.
    entry_jump_cost: f32,
    has_jumpdest: bool,
    /// The bytes and the gas of the jump that it ends with.
    final_jump: (f32, f32),
}

/// Merges what pays, and tells whether anything did.
pub(super) fn run(program: &mut Program) -> bool {
    let chains = Chains::new(program);
    let mut sorted = chains.references.reachable.clone();
    sorted.sort_by(|&first, &second| compare(&program.blocks[first], &program.blocks[second]));

    // Each pair of neighbours with a common ending, by the first one's index, longest first.
    let mut pairs = Vec::new();
    for index in 1..sorted.len() {
        let (first, second) = (
            &program.blocks[sorted[index - 1]],
            &program.blocks[sorted[index]],
        );
        if compare_exits(&first.exit, &second.exit).is_eq() {
            pairs.push((index - 1, common_ending(first, second)));
        }
    }
    pairs.sort_by_key(|&(_, length)| std::cmp::Reverse(length));

    // Neighbours that were compared form a run. Both ends of a run hold the index of its other
    // end, and the block that stands for it.
    let candidate = |label: Label| Candidate {
        label,
        entry_jump_cost: chains.entry_jump_cost(program, label),
        has_jumpdest: chains.has_jumpdest(label),
        final_jump: chains.final_jump(program, label),
    };
    let mut runs: Vec<(usize, Candidate)> = sorted.into_iter().map(candidate).enumerate().collect();
    let mut changed = false;
    for (index, _) in pairs {
        let ((start, first), (end, second)) = (runs[index], runs[index + 1]);
        let (survivor, did_merge) = merge(program, first, second);
        changed |= did_merge;
        (runs[start], runs[end]) = ((end, survivor), (start, survivor));
    }
    changed
}

/// Merges two endings if that pays. It gives the block that others are best compared with.
fn merge(program: &mut Program, first: Candidate, second: Candidate) -> (Candidate, bool) {
    let length = shareable_ending(&program.blocks[first.label], &program.blocks[second.label]);
    // An ending that is cut from its block is fallen into, and has no `JUMPDEST`.
    let ending = |whole: Candidate| -> Candidate {
        let block = &program.blocks[whole.label];
        if block.items.len() == length {
            return whole;
        }
        Candidate {
            entry_jump_cost: program.jump_cost(block.frequency),
            has_jumpdest: false,
            ..whole
        }
    };
    let (mut kept, mut merged) = (ending(first), ending(second));
    let mut cheaper = second;
    if kept.entry_jump_cost < merged.entry_jump_cost {
        (kept, merged, cheaper) = (merged, kept, first);
    }

    let block = &program.blocks[kept.label];
    let position = block.items.len() - length;
    // The shared exit falls through if either did.
    let final_jump = if kept.final_jump.0 == 0.0 {
        kept.final_jump
    } else {
        merged.final_jump
    };
    let mut gain = program.bytes_of(&block.items[position..]) + program.exit_bytes(&block.exit)
        - merged.entry_jump_cost
        - final_jump.0
        - 1.0;
    for side in [kept, merged] {
        let bytes = side.final_jump.0 + f32::from(side.has_jumpdest);
        let gas = side.final_jump.1 - final_jump.1 - f32::from(!side.has_jumpdest);
        gain += program
            .cost
            .cost(bytes, gas, program.blocks[side.label].frequency);
    }
    if gain <= 0.0 || (length == 0 && matches!(block.exit, Exit::Jump(_))) {
        return (cheaper, false);
    }

    let mut cut = |label: Label| match program.blocks[label].items.len() - length {
        0 => label,
        position => program.split(label, position),
    };
    let (label, absorbed) = (cut(kept.label), cut(merged.label));
    program.absorb(label, absorbed);
    (
        Candidate {
            label,
            entry_jump_cost: kept.entry_jump_cost,
            has_jumpdest: true,
            final_jump,
        },
        true,
    )
}

fn common_ending(first: &Block, second: &Block) -> usize {
    let (mut first, mut second) = (first.items.as_slice(), second.items.as_slice());
    let mut length = 0;
    while let ([first_rest @ .., one], [second_rest @ .., other]) = (first, second)
        && one.op == other.op
    {
        (first, second, length) = (first_rest, second_rest, length + 1);
    }
    length
}

/// How many of the last instructions two blocks may share.
pub(super) fn shareable_ending(first: &Block, second: &Block) -> usize {
    let common = &first.items[first.items.len() - common_ending(first, second)..];
    common
        .iter()
        .rev()
        .take_while(|item| !item.op.reads_own_address())
        .count()
}

fn compare(first: &Block, second: &Block) -> Ordering {
    compare_exits(&first.exit, &second.exit).then_with(|| {
        let length = common_ending(first, second);
        let before = |block: &Block| {
            block.items[..block.items.len() - length]
                .last()
                .map(|item| item.op.code())
        };
        before(first).cmp(&before(second))
    })
}

/// Exits are equal if they go to the same blocks, and make the same kinds of call on the way.
fn compare_exits(first: &Exit, second: &Exit) -> Ordering {
    let mut order = first.kind().cmp(&second.kind());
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
