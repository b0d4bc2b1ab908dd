//! Removes jumps: to blocks that only jump on, and to blocks that nothing else reaches.
//!
//! ```text
//! a: X; jump b    b: jump c    c: Y      =>      a: X; Y
//! ```

use super::program::References;
use super::{Block, Exit, Label, Op, Program, Target};
use crate::ir::Arena;

/// A jump makes at most this many calls at once, which bounds the work on long call chains.
const MOST_CALLS: usize = 8;

pub(super) fn run(program: &mut Program) {
    skip_empty_blocks(program);
    let References { reachable, count } = program.references();
    for label in reachable {
        while let Exit::Jump(target) = &program.blocks[label].exit
            // Any other way into the block would find it empty.
            && count[target.label] == 1
            // A call must stay a step between two blocks, for the source map.
            && target.calls.is_empty()
            && target.label != Program::ENTRY
        {
            let next = target.label;
            let next = &mut program.blocks[next];
            let items = std::mem::take(&mut next.items);
            let exit = std::mem::replace(&mut next.exit, Exit::Halt);
            let (origin, chance) = (next.origin, next.chance);
            let block = &mut program.blocks[label];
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
    let mut ends = Arena::filled(None, program.blocks.len());
    let mut path = Vec::new();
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

    for entry in program
        .tables
        .iter_mut()
        .flatten()
        .chain(&mut program.slots)
    {
        *entry = end(*entry);
    }
    for label in program.blocks.indices() {
        for item in &mut program.blocks[label].items {
            if let Op::Label(pushed) = &mut item.op {
                *pushed = end(*pushed);
            }
        }
        for index in 0..program.blocks[label].exit.targets().len() {
            let mut next = end(program.blocks[label].exit.targets()[index].label);
            while let Some(further) = forward(&program.blocks[next])
                && !further.calls.is_empty()
                && program.blocks[label].exit.targets()[index].calls.len() < MOST_CALLS
            {
                let further = further.clone();
                next = end(further.label);
                program.blocks[label].exit.targets_mut()[index]
                    .calls
                    .extend(further.calls);
            }
            program.blocks[label].exit.targets_mut()[index].label = next;
        }
    }
}
