//! Orders the blocks around a padded jump table, whose entries stand at fixed addresses.
//!
//! ```text
//! 0000  …  MOD; PUSH1 0x3f; OR; JUMP
//! 003f  JUMPDEST  the start of a case, as much as fits
//! 007f  JUMPDEST  PUSH fail; JUMP      other short code
//! 00bf  JUMPDEST  the start of the next case
//! ```
//!
//! Sizes are upper bounds here, and the assembler fills what is left of each slot with `INVALID`.

use super::chains::Chains;
use super::{Exit, Label, Op, Program};
use crate::ir::SLOT_BYTES;

/// `PUSH2; JUMP`.
const JUMP_BYTES: u32 = 4;
/// `PUSH2; JUMPI`, and what inverting the condition may add.
const BRANCH_BYTES: u32 = 5;
/// How many of the chains that are left are tried in one slot.
const MOST_TRIED: usize = 256;

/// The reachable blocks in order. Each of the program's slots gets a block that nothing else names.
pub(super) fn order(program: &mut Program) -> Vec<Label> {
    let count = program.references().count;
    for index in 0..program.slots.len() {
        let label = program.slots[index];
        if count[label] > 1 || bytes(program, label) + JUMP_BYTES > SLOT_BYTES as u32 {
            program.slots[index] = program.add_jump_to(label);
        }
    }
    // No slot's code may reach into the next, and the code's start has one byte less.
    if bytes(program, Program::ENTRY) + JUMP_BYTES >= SLOT_BYTES as u32 {
        program.split(Program::ENTRY, 0);
    }
    let mut chains = Chains::new(program);
    let starts = Vec::from_iter([Program::ENTRY].into_iter().chain(program.slots.clone()));
    let mut rooms = Vec::new();
    for &start in &starts[..starts.len() - 1] {
        let mut room = SLOT_BYTES as u32 - u32::from(start == Program::ENTRY);
        let mut last = start;
        room -= bytes(program, start);
        while let Some(next) = chains.next[last]
            && bytes(program, next) + final_bytes(program, next) <= room
        {
            (room, last) = (room - bytes(program, next), next);
        }
        chains.link(last, None);
        rooms.push(room.saturating_sub(final_bytes(program, last)));
    }

    let chain = |head: Label| std::iter::successors(Some(head), |&label| chains.next[label]);
    let heads = (chains.references.reachable.iter().copied())
        .filter(|&label| chains.previous[label].is_none() && !starts.contains(&label));
    let size = |head: Label| {
        let last = chain(head).last().unwrap_or(head);
        chain(head).map(|label| bytes(program, label)).sum::<u32>() + final_bytes(program, last)
    };
    let mut rest: Vec<(Label, u32)> = heads.map(|head| (head, size(head))).collect();
    // What is named most goes first, where labels are short.
    rest.sort_by_key(|&(head, bytes)| (bytes << 8) / chains.references.count[head]);
    let mut order = Vec::new();
    for (index, &start) in starts.iter().enumerate() {
        order.extend(chain(start));
        let mut room = rooms.get(index).copied().unwrap_or(0);
        let tried = ..rest.len().min(MOST_TRIED);
        let fits = |(_, bytes): &mut (Label, u32)| {
            room.checked_sub(*bytes).map(|left| room = left).is_some()
        };
        order.extend(
            rest.extract_if(tried, fits)
                .flat_map(|(head, _)| chain(head)),
        );
    }
    order.extend(rest.into_iter().flat_map(|(head, _)| chain(head)));
    order
}

/// The most bytes that a block takes if it falls into the next, in code of up to 64 KiB.
fn bytes(program: &Program, label: Label) -> u32 {
    let block = &program.blocks[label];
    let item = |op: Op| match op {
        Op::Label(_) | Op::Table(_) => program.least_bytes(op) + 1,
        Op::DataOffset(_) | Op::OwnSize => program.least_bytes(op) + 3,
        _ => program.least_bytes(op),
    };
    let exit = match &block.exit {
        // A call may keep its jump, for the source map.
        Exit::Jump(target) if !target.calls.is_empty() => JUMP_BYTES,
        Exit::Halt | Exit::Jump(_) => 0,
        Exit::Computed(_) => 1,
        Exit::Branch([first, second]) if first.label == second.label => BRANCH_BYTES + JUMP_BYTES,
        Exit::Branch(_) => BRANCH_BYTES,
    };
    1 + block.items.iter().map(|it| item(it.op)).sum::<u32>() + exit
}

/// What a block takes more at the end of a chain.
fn final_bytes(program: &Program, label: Label) -> u32 {
    JUMP_BYTES * u32::from(!program.blocks[label].exit.targets().is_empty())
}
