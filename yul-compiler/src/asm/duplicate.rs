//! Gives a block its own copy of the code that it jumps to, where that costs less than the jump.
//!
//! ```text
//! a: X; jump c    b: Y; c: Z; RETURN      =>      a: X; Z; RETURN    b: Y; Z; RETURN
//! ```
//!
//! The copy follows the chain of its original, and stops where it has gained most. A copy of a
//! loop's test rotates the loop, and a copy of a revert spares a hot branch its `ISZERO`.

use super::chains::{Chains, exit_costs};
use super::{Block, Label, Program};
use crate::cost::instructions::DUPLICATION_DISCOUNT;
use crate::cost::prices::JUMPDEST_GAS;

/// However high `runs` is, one jump does not justify repeating more instructions than this.
const LONGEST_COPY: usize = 28;

/// Copies what pays, and tells whether anything did.
pub(super) fn run(program: &mut Program) -> bool {
    let cost = program.cost;
    program.cost.bytes_per_gas *= DUPLICATION_DISCOUNT;
    let chains = Chains::new(program);
    let mut changed = false;
    for &label in &chains.references.reachable {
        let targets = program.blocks[label].exit.targets().len();
        let options = (0..targets)
            .filter_map(|index| Some((index, best_copy(program, &chains, label, index)?)));
        if let Some((index, (_, length))) =
            options.max_by(|one, other| one.1.0.total_cmp(&other.1.0))
        {
            copy(program, &chains, label, index, length);
            changed = true;
        }
    }
    program.cost = cost;
    changed
}

/// The index of the target that follows `label`.
fn successor(program: &Program, chains: &Chains, label: Label) -> Option<usize> {
    let next = chains.next[label]?;
    program.blocks[label]
        .exit
        .targets()
        .iter()
        .position(|target| target.label == next)
}

/// The gain of the best copy of the target at `index`, and how many blocks it has.
fn best_copy(
    program: &Program,
    chains: &Chains,
    from: Label,
    index: usize,
) -> Option<(f32, usize)> {
    let block = &program.blocks[from];
    let mut label = block.exit.targets()[index].label;
    let count = chains.references.count[label];
    if chains.next[from] == Some(label) || count == 1 {
        return None;
    }
    let mut frequency = block.frequency * block.share(index);
    let costs = exit_costs(program, from, block.frequency);
    let mut gain = costs[2] - costs[index] - chains.gain(program, from, chains.next[from])
        + program.cost.cost(0.0, JUMPDEST_GAS, frequency);
    if count == 2 && chains.previous[label].is_some() {
        gain += program.jumpdest_cost((program.blocks[label].frequency - frequency).max(0.0));
    }

    let mut best: Option<(f32, usize)> = None;
    let mut items = 0;
    for length in 1.. {
        let original = &program.blocks[label];
        items += original.items.len() + 1;
        if label == from
            || items > LONGEST_COPY
            || original
                .items
                .iter()
                .any(|item| item.op.reads_own_address())
        {
            break;
        }
        gain -= program.bytes_of(&original.items) + program.exit_bytes(&original.exit);
        let step = successor(program, chains, label);
        let costs = exit_costs(program, label, frequency);
        let mut stopping = step.map_or(chains.final_jump(program, label).0, |_| costs[2]);
        if let Some(step) = step {
            let next = original.exit.targets()[step].label;
            if Chains::other_target(program, label, next).is_some_and(|other| {
                matches!(chains.previous.items.get(other.0 as usize), Some(None))
            }) {
                stopping = stopping.min(costs[1 - step]);
            }
            if !chains.has_jumpdest(next) {
                stopping += program.jumpdest_cost(program.blocks[next].frequency);
            }
        }
        if gain - stopping > best.map_or(0.0, |best| best.0) {
            best = Some((gain - stopping, length));
        }
        let Some(step) = step else {
            break;
        };
        frequency *= original.share(step);
        label = original.exit.targets()[step].label;
    }
    best
}

fn copy(program: &mut Program, chains: &Chains, mut from: Label, mut index: usize, length: usize) {
    for _ in 0..length {
        let block = &program.blocks[from];
        let (label, share) = (
            block.exit.targets()[index].label,
            block.frequency * block.share(index),
        );
        let original = &mut program.blocks[label];
        let copy = Block {
            frequency: share,
            ..original.clone()
        };
        // The estimates do not add up exactly, and the original must not come to look dead.
        original.frequency = (original.frequency - share).max(original.frequency / 4.0);
        let copy = program.blocks.push(copy);
        program.blocks[from].exit.targets_mut()[index].label = copy;
        (from, index) = (copy, successor(program, chains, label).unwrap_or(0));
    }
}
