//! Orders the blocks.
//!
//! Edges are made to fall through in the order of what that saves, which strings blocks into
//! chains. A loop's back edge is its hottest, so the test lands at the bottom. The chains with the
//! most references for their size then go first, where a label takes one byte.

use super::program::{JUMP_BYTES, JUMP_GAS, References};
use super::{Block, Exit, Label, Program, inversion};
use crate::ir::Arena;

/// Addresses below this take one byte.
const SHORT_RANGE: u32 = 256;

struct Chain {
    labels: Vec<Label>,
    bytes: u32,
    /// How many pushes name its blocks.
    references: u32,
}

/// The reachable blocks in order. A branch that can fall through does so to its second target.
pub(super) fn run(program: &mut Program) -> Vec<Label> {
    let references: References = program.references();
    let next: Arena<Label, Option<Label>> = fall_throughs(program, &references);
    let mut is_head: Arena<Label, bool> = Arena::filled(true, program.blocks.len());
    for &follower in next.items.iter().flatten() {
        is_head[follower] = false;
    }
    let heads = references.reachable.iter().filter(|&&label| is_head[label]);
    let mut chains: Vec<Chain> = heads
        .map(|&head| {
            let labels = std::iter::successors(Some(head), |&label| next[label]);
            chain(program, &references, labels.collect())
        })
        .collect();
    cut_first_chain(program, &references, &mut chains);
    chains[1..].sort_by(|first, second| {
        let weigh = |one: &Chain, other: &Chain| u64::from(one.references) * u64::from(other.bytes);
        weigh(second, first).cmp(&weigh(first, second))
    });

    let order: Vec<Label> = chains.into_iter().flat_map(|chain| chain.labels).collect();
    for (index, &label) in order.iter().enumerate() {
        let block: &Block = &program.blocks[label];
        let Exit::Branch([first, second]) = &block.exit else {
            continue;
        };
        let follower: Option<Label> = order.get(index + 1).copied();
        // With neither target next, the second takes a further jump, so it should be the colder.
        let spared: f32 =
            program
                .cost
                .cost(0.0, JUMP_GAS * (1.0 - 2.0 * block.chance), block.frequency);
        if follower != Some(second.label)
            && (follower == Some(first.label) || spared > inversion_price(program, label))
        {
            inversion::invert(program, label);
        }
    }
    order
}

fn inversion_price(program: &Program, label: Label) -> f32 {
    if inversion::is_free(program, label) {
        0.0
    } else {
        program.cost.cost(1.0, 3.0, program.blocks[label].frequency)
    }
}

fn chain(program: &Program, references: &References, labels: Vec<Label>) -> Chain {
    let mut chain = Chain {
        labels: Vec::new(),
        bytes: 1,
        references: 1,
    };
    for &label in &labels {
        chain.bytes += block_bytes(program, label);
        chain.references += references.count[label] - 1;
    }
    chain.labels = labels;
    chain
}

fn block_bytes(program: &Program, label: Label) -> u32 {
    let block: &Block = &program.blocks[label];
    program.bytes_of(&block.items)
        + if matches!(block.exit, Exit::Branch(_)) {
            4
        } else {
            1
        }
}

/// The block that follows each.
fn fall_throughs(program: &Program, references: &References) -> Arena<Label, Option<Label>> {
    let mut edges: Vec<(f32, Label, Label)> = Vec::new();
    for &label in &references.reachable {
        let block: &Block = &program.blocks[label];
        let saving = |bytes: f32, gas: f32| program.cost.cost(bytes, gas, block.frequency);
        // A block that is only fallen into needs no `JUMPDEST`.
        let landing = |to: Label, share: f32| -> f32 {
            if references.count[to] == 1 {
                saving(1.0, share)
            } else {
                0.0
            }
        };
        match &block.exit {
            Exit::Jump(target) => {
                let gain: f32 = saving(JUMP_BYTES, JUMP_GAS - 1.0) + landing(target.label, 1.0);
                edges.push((gain, label, target.label));
            }
            Exit::Branch([first, second]) => {
                let colder: f32 = block.chance.min(1.0 - block.chance);
                let gain: f32 = saving(JUMP_BYTES, (JUMP_GAS - 1.0) * colder);
                let inverted: f32 = gain - inversion_price(program, label);
                edges.push((
                    gain + landing(second.label, 1.0 - block.chance),
                    label,
                    second.label,
                ));
                edges.push((
                    inverted + landing(first.label, block.chance),
                    label,
                    first.label,
                ));
            }
            Exit::Computed { .. } | Exit::Halt => {}
        }
    }
    edges.sort_by(|first, second| second.0.total_cmp(&first.0));

    let mut next: Arena<Label, Option<Label>> = Arena::filled(None, program.blocks.len());
    let mut taken: Arena<Label, bool> = Arena::filled(false, program.blocks.len());
    taken[Program::ENTRY] = true;
    // For the first and the last block of a chain, the other one.
    let mut other_end: Arena<Label, Label> = Arena::default();
    other_end.items = program.blocks.indices().collect();
    for (_, from, to) in edges {
        if next[from].is_none() && !taken[to] && other_end[from] != to {
            (next[from], taken[to]) = (Some(to), true);
            let (first, last) = (other_end[from], other_end[to]);
            (other_end[first], other_end[last]) = (last, first);
        }
    }
    next
}

/// A long first chain leaves no short addresses for blocks that many jumps name. This cuts it at
/// an early branch, which falls into its other target instead, if the shorter labels pay for that.
fn cut_first_chain(program: &Program, references: &References, chains: &mut Vec<Chain>) {
    let popular = |chain: &&Chain| chain.references > 1 && chain.references * 8 >= chain.bytes;
    let room: u32 = chains[1..]
        .iter()
        .filter(popular)
        .map(|chain| chain.bytes)
        .sum();
    if chains[0].bytes + room.min(SHORT_RANGE / 2) <= SHORT_RANGE {
        return;
    }
    let mut ranked: Vec<&Chain> = chains[1..].iter().filter(popular).collect();
    ranked.sort_by_key(|chain| (chain.bytes << 8) / chain.references);
    let shortened = |mut offset: u32| -> f32 {
        let mut count: u32 = 0;
        for chain in ranked.iter().take(SHORT_RANGE as usize) {
            count += if offset < SHORT_RANGE {
                chain.references
            } else {
                0
            };
            offset += chain.bytes;
        }
        count as f32
    };

    let mut best: (f32, Option<(usize, usize)>) = (shortened(chains[0].bytes), None);
    let mut offset: u32 = 0;
    for (index, pair) in chains[0].labels.windows(2).enumerate() {
        offset += block_bytes(program, pair[0]);
        if offset >= SHORT_RANGE {
            break;
        }
        let block: &Block = &program.blocks[pair[0]];
        let Exit::Branch(targets) = &block.exit else {
            continue;
        };
        let was_inverted: bool = targets[0].label == pair[1];
        let other: Label = targets[usize::from(was_inverted)].label;
        let Some(follower) = chains
            .iter()
            .skip(1)
            .position(|chain| chain.labels[0] == other)
        else {
            continue;
        };
        let inversion: f32 = inversion_price(program, pair[0]);
        let price: f32 = program.cost.cost(1.0, 1.0, block.frequency)
            + if was_inverted { -inversion } else { inversion };
        let follower: (usize, &Chain) = (follower + 1, &chains[follower + 1]);
        let added: u32 = if popular(&follower.1) {
            0
        } else {
            follower.1.bytes
        };
        let gain: f32 = shortened(offset + added) - price;
        if gain > best.0 {
            best = (gain, Some((index + 1, follower.0)));
        }
    }
    if let (_, Some((position, follower))) = best {
        let rest: Vec<Label> = chains[0].labels.split_off(position);
        let follower: Chain =
            std::mem::replace(&mut chains[follower], chain(program, references, rest));
        chains[0].labels.extend(follower.labels);
    }
}
