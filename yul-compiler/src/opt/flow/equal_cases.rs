//! Merges the cases of a `switch` that are equal, or that differ only in a few constants.
//!
//! ```text
//! switch v0, 7: b1, 9: b2                 switch v0, 7: b1(3), 9: b1(5)
//! b1: …  sload(3)  …               =>     b1(v1): …  sload(v1)  …
//! b2: …  sload(5)  …
//! ```
//!
//! A case is all that its first block dominates, so nothing else uses its values. Two cases with
//! one shape use the same outside values and leave for the same blocks.

use rustc_hash::FxHashMap;

use crate::U256;
use crate::cost::block_frequencies;
use crate::cost::estimate::block_cost;
use crate::cost::prices::{MERGED_CASE_BYTES, MERGED_CASE_GAS, SHARED_ENDING_BYTES};
use crate::ir::{Arena, Block, Cfg, Dominators, Function, Module, Terminator};
use crate::opt::shape::{Differences, Shape, Shaper};

/// Larger cases are hardly ever alike, and this keeps nested switches linear.
const MAX_BLOCKS: usize = 24;
/// Each parameter is one more value to carry through the whole case.
const MAX_PARAMETERS: usize = 2;
/// How many groups of one shape a case is tried against, and how large one grows.
const MAX_GROUPS: usize = 4;
const MAX_MEMBERS: usize = 32;

struct Case<'a> {
    blocks: &'a [Block],
    constants: Vec<U256>,
}

pub(crate) fn run(function: &mut Function, module: &mut Module) -> bool {
    let is_switch = |terminator: &Terminator| matches!(terminator, Terminator::Switch { .. });
    if !(function.blocks.items.iter()).any(|block| is_switch(&block.terminator)) {
        return false;
    }
    let cfg = function.cfg();
    let dominators = cfg.dominators();
    let frequencies = block_frequencies(module, function);
    let mut changed = false;
    for group in groups(function, &cfg, dominators) {
        let Some(differences) = differences(&group, None).filter(|_| group.len() > 1) else {
            continue;
        };
        let blocks = group[0].blocks.iter();
        let bytes: f32 = blocks
            .map(|&block| block_cost(module, function, block).0)
            .sum();
        let passing = |case: &Case<'_>| {
            (module.cost).cost(
                MERGED_CASE_BYTES,
                MERGED_CASE_GAS,
                frequencies[case.blocks[0]],
            )
        };
        let saved = (bytes - SHARED_ENDING_BYTES) * (group.len() - 1) as f32;
        if differences.examples.is_empty() || saved > group.iter().map(passing).sum() {
            merge(function, module, &cfg, &group, &differences);
            changed = true;
        }
    }
    changed
}

/// Cases that could be merged. None lies within another.
fn groups<'a>(function: &Function, cfg: &Cfg, dominators: &'a Dominators) -> Vec<Vec<Case<'a>>> {
    let mut shaper = Shaper::new(function);
    // For the blocks of the current case their number in it, from 1 on.
    let mut numbers = Arena::filled(0, function.blocks.len());
    let mut kinds = FxHashMap::default();
    let mut groups = Vec::new();
    let mut rest = &dominators.preorder[1..];
    while let [first, others @ ..] = rest {
        let switch = dominators.parent(*first);
        let is_case = matches!(
            function.blocks[switch].terminator,
            Terminator::Switch { .. }
        ) && function.blocks[*first].parameters.is_empty()
            && (cfg.predecessors(*first).iter()).all(|from| from.block == switch);
        let is_within = |block: &&Block| is_case && dominators.dominates(*first, **block);
        let count = rest
            .iter()
            .take(MAX_BLOCKS + 1)
            .take_while(is_within)
            .count();
        if !(1..=MAX_BLOCKS).contains(&count) {
            rest = others;
            continue;
        }
        let blocks: &[Block];
        (blocks, rest) = rest.split_at(count);
        (blocks.iter().zip(1..)).for_each(|(&block, number)| numbers[block] = number);
        let label = |target: Block| match numbers[target] {
            0 => MAX_BLOCKS as u32 + 1 + target.0,
            number => number,
        };
        let Shape {
            tokens,
            constants,
            cases,
        } = shaper.shape(blocks, label);
        blocks.iter().for_each(|&block| numbers[block] = 0);
        let kind = *kinds.entry((switch, tokens, cases)).or_insert(groups.len());
        groups.resize_with(groups.len().max(kind + 1), Vec::new);
        let fits = |group: &&mut Vec<Case<'_>>| {
            group.len() < MAX_MEMBERS && differences(group, Some(&constants)).is_some()
        };
        match groups[kind].iter_mut().rev().take(MAX_GROUPS).find(fits) {
            Some(group) => group.push(Case { blocks, constants }),
            None => groups[kind].push(vec![Case { blocks, constants }]),
        }
    }
    groups.into_iter().flatten().collect()
}

fn differences(group: &[Case<'_>], newcomer: Option<&[U256]>) -> Option<Differences> {
    let constants = group.iter().map(|case| case.constants.as_slice());
    Differences::new(&Vec::from_iter(constants.chain(newcomer)), MAX_PARAMETERS)
}

fn merge(
    function: &mut Function,
    module: &mut Module,
    cfg: &Cfg,
    group: &[Case<'_>],
    differences: &Differences,
) {
    let kept = group[0].blocks;
    for case in &group[1..] {
        for (&block, &twin) in kept.iter().zip(case.blocks) {
            function.share_origins(&mut module.origins, block, twin);
        }
    }
    differences.parameterize(function, kept);
    for case in group {
        let passed = differences.examples.iter();
        let arguments: Vec<_> = passed
            .map(|&at| function.constant(case.constants[at]))
            .collect();
        for from in cfg.predecessors(case.blocks[0]) {
            let edge = &mut function.blocks[from.block].terminator.edges_mut()[from.edge];
            (edge.target, edge.arguments) = (kept[0], arguments.as_slice().into());
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::opt::snapshot::snapshot;

    snapshot!(
        two_getters_become_one_but_not_a_third_that_checks_less,
        "{simplify}{equal-blocks}{equal-cases}",
        "{
            let key := calldataload(4)
            switch calldataload(0)
            case 1 {
                if lt(calldatasize(), 36) { invalid() }
                if shr(160, key) { invalid() }
                mstore(0, key) mstore(32, 3) sstore(keccak256(0, 64), caller())
            }
            case 2 {
                if lt(calldatasize(), 36) { invalid() }
                if shr(160, key) { invalid() }
                mstore(0, key) mstore(32, 5) sstore(keccak256(0, 64), caller())
            }
            case 3 {
                if lt(calldatasize(), 36) { invalid() }
                mstore(0, key) mstore(32, 7) sstore(keccak256(0, 64), caller())
            }
        }"
    );
}
