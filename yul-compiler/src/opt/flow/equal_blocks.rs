//! Merges blocks that do the same and go to the same place.
//!
//! ```text
//!     branch v0, b1, b2                   branch v0, b1, b2
//! b1: revert(0, 0)                =>  b1: revert(0, 0)
//! b2: branch v1, b3, b4               b2: branch v1, b1, b4
//! b3: revert(0, 0)
//! ```
//!
//! The two use the same outside values, whose definitions therefore dominate both. Neither
//! dominates a successor, since they share them, so no other block uses their values. Only blocks
//! that never return, or that are not in a loop, are merged: the back end shares the rest.

use rustc_hash::FxHashMap;

use crate::ir::{Arena, Function, Module, Terminator};
use crate::opt::shape::Shaper;

pub(crate) fn run(function: &mut Function, module: &mut Module) -> bool {
    if function.blocks.len() < 3 {
        return false;
    }
    let cfg = function.cfg();
    let mut representatives = Arena::default();
    representatives.items.extend(function.blocks.indices());
    let mut is_candidate = Arena::filled(false, function.blocks.len());
    let mut seen = FxHashMap::default();
    let mut merged = Vec::new();
    let mut shaper = Shaper::new(function);
    for &block in cfg.order[1..].iter().rev() {
        is_candidate[block] = match &function.blocks[block].terminator {
            Terminator::Unreachable => true,
            Terminator::Return(_) => false,
            other => other.edges().iter().all(|edge| is_candidate[edge.target]),
        };
        if is_candidate[block] {
            let shape = shaper.shape(&[block], |target| representatives[target].0);
            representatives[block] = *seen.entry(shape).or_insert(block);
            if representatives[block] != block {
                merged.push((representatives[block], block));
            }
        }
    }
    for &(kept, gone) in &merged {
        function.share_origins(&mut module.origins, kept, gone);
        for from in cfg.predecessors(gone) {
            function.blocks[from.block].terminator.edges_mut()[from.edge].target = kept;
        }
    }
    !merged.is_empty()
}

#[cfg(test)]
mod tests {
    use crate::opt::snapshot::snapshot;

    snapshot!(
        equal_reverts_become_one,
        "{equal-blocks}",
        "{
            if callvalue() { mstore(0, 1) revert(0, 32) }
            if caller() { mstore(0, 2) revert(0, 32) }
            if origin() { mstore(0, 1) revert(0, 32) }
        }"
    );
}
