//! Shares endings that halt and differ only in a few constants, such as reverts with error codes.
//!
//! ```text
//! a: PUSH s; PUSH0; MSTORE; PUSH 0x11; PUSH 4; MSTORE; …        a: PUSH 0x11; jump z
//! b: PUSH s; PUSH0; MSTORE; PUSH 0x32; PUSH 4; MSTORE; …   =>   b: PUSH 0x32; jump z
//!                                                               z: PUSH s; PUSH0; MSTORE; …
//! ```
//!
//! Each block pushes its own constants and jumps. The ending takes no slot from below itself, so
//! the constants stay in place until they are used, and those that are left do no harm.

use std::collections::BTreeMap;

use super::stack::{Footprint, over_added_slots};
use super::{Block, Exit, Item, Label, Op, Program};
use crate::cost::instructions::BARE_JUMP_GAS;
use crate::cost::prices::SHUFFLE_GAS;
use crate::evm::byte::REACH;

const MOST_PARAMETERS: usize = 3;
const LONGEST_ENDING: usize = 48;

/// Blocks whose endings have one shape.
struct Group {
    members: Vec<Label>,
    /// The positions in the ending at which their constants differ.
    parameters: Vec<usize>,
    gain: f32,
}

/// Merges what pays, and tells whether anything did.
pub(super) fn run(program: &mut Program) -> bool {
    let mut shapes: BTreeMap<Vec<u64>, Vec<Label>> = BTreeMap::new();
    for label in program.references().reachable {
        let block = &program.blocks[label];
        let ending = self_contained_ending(block);
        if program.bytes_of(ending) > program.jump_cost(block.frequency) {
            let code = |item: &Item| {
                if let Op::Word(_) = item.op {
                    u64::MAX
                } else {
                    item.op.code()
                }
            };
            shapes
                .entry(ending.iter().map(code).collect())
                .or_default()
                .push(label);
        }
    }
    let mut changed = false;
    for (shape, members) in shapes {
        for group in divide(program, members, shape.len()) {
            merge(program, &group, shape.len());
            changed = true;
        }
    }
    changed
}

/// The longest ending of a halting block that takes no slot from below itself.
fn self_contained_ending(block: &Block) -> &[Item] {
    let (mut needed, mut start): (usize, usize) = (0, block.items.len());
    if let Exit::Halt = block.exit {
        for (index, item) in block.items.iter().enumerate().rev().take(LONGEST_ENDING) {
            needed = match (item.op, item.op.arity()) {
                (Op::Swap(_), _) => needed.max(1),
                (op, Some((inputs, outputs))) if !op.reads_own_address() => {
                    needed.saturating_sub(outputs) + inputs
                }
                _ => break,
            };
            if needed == 0 {
                start = index;
            }
        }
    }
    &block.items[start..]
}

fn ending(program: &Program, label: Label, length: usize) -> &[Item] {
    let items = &program.blocks[label].items;
    &items[items.len() - length..]
}

/// The groups among `members` that gain most: all of them, or those that agree on a constant.
fn divide(program: &Program, members: Vec<Label>, length: usize) -> Vec<Group> {
    if members.len() < 2 {
        return Vec::new();
    }
    let mut parameters = Vec::new();
    let mut coarsest: Option<BTreeMap<u64, Vec<Label>>> = None;
    for position in 0..length {
        let code = |label: Label| ending(program, label, length)[position].op.code();
        if members.iter().any(|&label| code(label) != code(members[0])) {
            parameters.push(position);
            let mut parts: BTreeMap<u64, Vec<Label>> = BTreeMap::new();
            for &label in &members {
                parts.entry(code(label)).or_default().push(label);
            }
            if coarsest
                .as_ref()
                .is_none_or(|known| parts.len() < known.len())
            {
                coarsest = Some(parts);
            }
        }
    }
    let parts = coarsest.into_iter().flat_map(BTreeMap::into_values);
    let apart: Vec<Group> = parts
        .flat_map(|part| divide(program, part, length))
        .collect();
    match gain(program, &members, length, &parameters) {
        Some(gain) if gain > apart.iter().map(|group| group.gain).sum() => vec![Group {
            members,
            parameters,
            gain,
        }],
        _ => apart,
    }
}

/// What sharing gains beyond tail merging, which takes all after the last parameter anyway.
fn gain(program: &Program, members: &[Label], length: usize, parameters: &[usize]) -> Option<f32> {
    let (&last, true) = (parameters.last()?, parameters.len() <= MOST_PARAMETERS) else {
        return None;
    };
    let items = ending(program, members[0], length);
    let fetches = (body(items, parameters)?.len() + parameters.len() - length) as f32;
    let frequencies = || members.iter().map(|&label| program.blocks[label].frequency);
    let total: f32 = frequencies().sum();
    let (others, hottest) = (
        (members.len() - 1) as f32,
        frequencies().fold(0.0, f32::max),
    );
    let jumps = program.cost.cost(
        others * program.jump_bytes(),
        BARE_JUMP_GAS,
        total - hottest,
    ) + program.jumpdest_cost(total);
    let own: f32 = parameters
        .iter()
        .map(|&position| program.bytes(items[position].op))
        .sum();
    let shared = others * (program.bytes_of(items) - own)
        - jumps
        - program.cost.cost(fetches, SHUFFLE_GAS * fetches, total);
    let anyway = others * program.bytes_of(&items[last + 1..]) - jumps;
    Some(shared - anyway.max(0.0))
}

/// Rewrites an ending to take its parameters from the top of the stack, the first one highest.
fn body(items: &[Item], parameters: &[usize]) -> Option<Vec<Item>> {
    let mut body = Vec::with_capacity(items.len());
    let mut own = Footprint::default();
    // How many parameters have been used up where they lay.
    let mut gone = 0;
    for (position, &item) in items.iter().enumerate() {
        let op = match parameters.iter().position(|&other| other == position) {
            None => Some(over_added_slots(
                item.op,
                own.height,
                (parameters.len() - gone) as u8,
            )?),
            Some(index) if index == gone && own.height <= 1 => {
                gone += 1;
                (own.height == 1).then_some(Op::Swap(1))
            }
            Some(index) => {
                let depth = own.height as usize + index - gone + 1;
                Some(Op::Dup((depth <= REACH).then_some(depth as u8)?))
            }
        };
        body.extend(op.map(|op| Item::new(op, item.origin)));
        own.step(item.op);
    }
    Some(body)
}

fn merge(program: &mut Program, group: &Group, length: usize) {
    let mut kept = None;
    for &label in &group.members {
        let tail = program.split(label, program.blocks[label].items.len() - length);
        for &position in group.parameters.iter().rev() {
            let item = program.blocks[tail].items[position];
            program.blocks[label]
                .items
                .push(Item::new(item.op, item.origin));
        }
        match kept {
            Some(kept) => program.absorb(kept, tail),
            None => kept = Some(tail),
        }
    }
    let items = &mut program.blocks[kept.expect("a group has members")].items;
    *items = body(items, &group.parameters).expect("the gain was worked out from it");
}
