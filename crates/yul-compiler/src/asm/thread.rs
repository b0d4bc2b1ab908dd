//! Removes jumps: to blocks that only jump on, to blocks that nothing else reaches, and to short
//! endings that are cheaper to repeat.
//!
//! ```text
//! a: X; jump b    b: jump c    c: Y      =>      a: X; Y
//! ```

use super::program::{JUMP_BYTES, JUMP_GAS, References};
use super::{Block, Exit, Item, Label, Op, Program, Target, inversion};
use crate::evm::Opcode;
use crate::ir::Arena;

/// A jump makes at most this many calls at once, which bounds the work on long call chains.
const MOST_CALLS: usize = 8;
/// However high `runs` is, a jump's 12 gas does not justify repeating more instructions than this.
const LONGEST_COPY: usize = 24;

pub(super) fn run(program: &mut Program) {
    skip_empty_blocks(program);
    let References { reachable, count } = program.references();
    for label in reachable {
        while let Exit::Jump(target) = &program.blocks[label].exit
            && count[target.label] == 1
            && target.calls.is_empty()
        {
            let next: Label = target.label;
            let next: &mut Block = &mut program.blocks[next];
            let items: Vec<Item> = std::mem::take(&mut next.items);
            let exit: Exit = std::mem::replace(&mut next.exit, Exit::Halt);
            let (origin, chance) = (next.origin, next.chance);
            let block: &mut Block = &mut program.blocks[label];
            block.items.extend(items);
            (block.exit, block.origin, block.chance) = (exit, origin, chance);
        }
    }
}

/// Where an empty block leads.
fn forward(block: &Block) -> Option<&Target> {
    match &block.exit {
        Exit::Jump(target) if block.items.is_empty() => Some(target),
        _ => None,
    }
}

fn skip_empty_blocks(program: &mut Program) {
    // The block that each one leads to without an instruction or a call. A cycle of empty blocks
    // ends at one of its members, and so stays an endless loop.
    let mut ends: Arena<Label, Option<Label>> = Arena::filled(None, program.blocks.len());
    let mut path: Vec<Label> = Vec::new();
    for mut label in program.blocks.indices() {
        while ends[label].is_none() {
            ends[label] = Some(label);
            path.push(label);
            match forward(&program.blocks[label]) {
                Some(target) if target.calls.is_empty() => label = target.label,
                _ => break,
            }
        }
        while let Some(passed) = path.pop() {
            ends[passed] = ends[label];
        }
    }
    let end = |label: Label| -> Label { ends[label].unwrap_or(label) };

    for entry in program.tables.iter_mut().flatten() {
        *entry = end(*entry);
    }
    for label in program.blocks.indices() {
        for item in &mut program.blocks[label].items {
            if let Op::Label(pushed) = &mut item.op {
                *pushed = end(*pushed);
            }
        }
        for index in 0..program.blocks[label].exit.targets().len() {
            let mut next: Label = end(program.blocks[label].exit.targets()[index].label);
            while let Some(further) = forward(&program.blocks[next])
                && !further.calls.is_empty()
                && program.blocks[label].exit.targets()[index].calls.len() < MOST_CALLS
            {
                let further: Target = further.clone();
                next = end(further.label);
                program.blocks[label].exit.targets_mut()[index]
                    .calls
                    .extend(further.calls);
            }
            program.blocks[label].exit.targets_mut()[index].label = next;
        }
        let block: &mut Block = &mut program.blocks[label];
        if let Exit::Branch([first, second]) = &block.exit
            && first == second
        {
            block.exit = Exit::Jump(first.clone());
            block
                .items
                .push(Item::new(Op::Opcode(Opcode::Pop), block.origin));
        }
    }
}

/// Gives a block its own copy of the ending that it goes to, where the bytes cost less than the
/// jump, or than inverting a branch. The hottest jump to an ending is left to fall into it.
pub(super) fn copy_short_endings(program: &mut Program) {
    let References { reachable, count } = program.references();
    let mut hottest: Arena<Label, Option<Label>> = Arena::filled(None, program.blocks.len());
    for &label in &reachable {
        let block: &Block = &program.blocks[label];
        if let Exit::Jump(target) = &block.exit
            && hottest[target.label]
                .is_none_or(|other| program.blocks[other].frequency < block.frequency)
        {
            hottest[target.label] = Some(label);
        }
    }
    for label in reachable {
        let block: &Block = &program.blocks[label];
        let (index, budget, share): (usize, f32, f32) = match &block.exit {
            Exit::Jump(target) if hottest[target.label] != Some(label) => (
                0,
                program
                    .cost
                    .cost(JUMP_BYTES - 1.0, JUMP_GAS, block.frequency),
                1.0,
            ),
            // Falling into the copy spares the hot side an `ISZERO`, and costs it a `JUMPDEST`.
            Exit::Branch(_) if block.chance > 0.5 && !inversion::is_free(program, label) => (
                1,
                program.cost.cost(0.0, 2.0, block.frequency),
                1.0 - block.chance,
            ),
            _ => continue,
        };
        let ending: Label = block.exit.targets()[index].label;
        let frequency: f32 = block.frequency * share;
        if count[ending] == 1 {
            continue;
        }
        let original: &Block = &program.blocks[ending];
        let exit_bytes: u32 = match original.exit {
            Exit::Halt => 0,
            Exit::Computed { .. } => 1,
            Exit::Jump(_) | Exit::Branch(_) => continue,
        };
        if original.items.len() <= LONGEST_COPY
            && (program.bytes_of(&original.items) + exit_bytes) as f32 <= budget
        {
            let copy: Label = program.blocks.push(Block {
                frequency,
                ..original.clone()
            });
            program.blocks[label].exit.targets_mut()[index].label = copy;
        }
    }
}
