//! Turns a chain of comparisons of one value into a `switch`, which the back end can search.
//!
//! ```text
//!     branch eq(v0, 1), b5, b1
//! b1: branch eq(v0, 2), b6, b2      =>      switch v0, 1: b5, 2: b6, 3: b7, default: b3
//! b2: branch eq(v0, 3), b7, b3
//! ```
//!
//! The blocks of the chain hold nothing but their comparison, which nothing else uses. A case that
//! repeats an earlier one could never be taken, and is left out.

use rustc_hash::FxHashSet;

use crate::U256;
use crate::analysis::count_uses;
use crate::evm::Opcode;
use crate::ir::{Block, Edge, Function, Module, Terminator, Value};

/// Shorter chains would be lowered to the same comparisons again.
const MIN_CASES: usize = 4;

type Cases<'a> = Vec<(U256, &'a Edge)>;

/// A terminator as a `switch`: its value, its cases, and its default.
fn as_switch(function: &Function, block: Block) -> Option<(Value, Cases<'_>, &Edge)> {
    match &function.blocks[block].terminator {
        Terminator::Branch(condition, [taken, other]) => match function.as_opcode(*condition) {
            Some((Opcode::Eq, &[value, case])) => {
                Some((value, vec![(*function.as_constant(case)?, taken)], other))
            }
            _ => Some((*condition, vec![(U256::ZERO, other)], taken)),
        },
        Terminator::Switch {
            value,
            cases,
            edges,
        } => Some((
            *value,
            cases.iter().copied().zip(edges).collect(),
            edges.last()?,
        )),
        _ => None,
    }
}

pub(crate) fn run(function: &mut Function, module: &mut Module) -> bool {
    if function.blocks.len() <= MIN_CASES {
        return false;
    }
    let cfg = function.cfg();
    let uses = count_uses(function);
    let is_link = |function: &Function, block: Block| {
        let data = &function.blocks[block];
        let is_condition = |&inst| {
            let results = &function.insts[inst].results;
            matches!(data.terminator, Terminator::Branch(condition, _) if **results == [condition] && uses[condition] == 1)
                && matches!(function.as_opcode(results[0]), Some((Opcode::Eq, _)))
        };
        cfg.predecessors(block).len() == 1
            && data.parameters.is_empty()
            && data.insts.iter().all(is_condition)
    };
    let mut changed = false;
    for &block in &cfg.order {
        let Some((value, mut cases, mut default)) = as_switch(function, block) else {
            continue;
        };
        let mut links = Vec::new();
        while is_link(function, default.target)
            && let Some((same, more, next)) = as_switch(function, default.target)
            && same == value
        {
            links.push(default.target);
            cases.extend(more);
            default = next;
        }
        if links.is_empty() || cases.len() < MIN_CASES {
            continue;
        }
        let mut seen = FxHashSet::default();
        cases.retain(|(case, _)| seen.insert(*case));
        let edges = cases
            .iter()
            .map(|&(_, edge)| edge)
            .chain([default])
            .cloned()
            .collect();
        let cases = cases.iter().map(|&(case, _)| case).collect();
        function.blocks[block].terminator = Terminator::Switch {
            value,
            cases,
            edges,
        };
        for link in links {
            function.blocks[link].terminator = Terminator::Unreachable;
            function.blocks[block].origin = module
                .origins
                .shared(function.blocks[block].origin, function.blocks[link].origin);
        }
        changed = true;
    }
    changed
}

#[cfg(test)]
mod tests {
    use crate::opt::snapshot::snapshot;

    snapshot!(
        a_chain_becomes_a_switch_without_its_repeated_case,
        "{simplify}{switches}{dead-code}",
        "{
            let x := calldataload(0)
            if eq(x, 1) { return(0, 1) }
            if iszero(x) { return(0, 2) }
            if eq(x, 1) { return(0, 3) }
            if eq(7, x) { return(0, 4) }
            if eq(x, 9) { return(0, 5) }
        }"
    );
}
