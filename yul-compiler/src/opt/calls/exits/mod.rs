//! Moves the common ending of blocks that halt into a function, across the whole object.
//!
//! ```text
//! mstore(0, 7)  mstore(32, 17)  revert(0, 64)         @shared_exit(17)
//! mstore(0, 7)  mstore(32, v0)  revert(0, 64)   =>    @shared_exit(v0)
//! ```
//!
//! The endings have the same opcodes and calls, wired to each other in the same way. Every other
//! operand is a literal on which they all agree, or becomes a parameter. The new call never returns,
//! so it is a plain jump, and the function is a fragment: stack traces do not show it.

mod ending;
mod plan;

use super::prune::live_calls;
use crate::ir::Module;
use crate::opt::changes::Changes;
use ending::{Ending, Likeness, MAX_INSTS};
use plan::{Plan, Planner};

pub(crate) fn run(module: &mut Module, changes: &mut Changes) {
    let calls = live_calls(module);
    let mut endings = Ending::all(module, &calls);
    endings.sort_by(|first, second| first.operations.cmp(&second.operations));
    let mut candidates = candidates(Planner {
        module,
        calls: &calls,
        endings: &endings,
    });
    candidates.sort_by(|first, second| second.gain.total_cmp(&first.gain));
    let mut is_taken = vec![false; endings.len()];
    for mut candidate in candidates {
        candidate.members.retain(|&index| !is_taken[index]);
        let planner = Planner {
            module,
            calls: &calls,
            endings: &endings,
        };
        if let Some(plan) = planner.plan(candidate.members, candidate.length) {
            changes.mark(plan.apply(module, &endings));
            for &index in &plan.members {
                is_taken[index] = true;
                changes.mark(endings[index].function);
            }
        }
    }
}

/// Every plan that pays on its own. The endings are sorted by their operations.
fn candidates(planner: Planner<'_>) -> Vec<Plan> {
    let Planner {
        module, endings, ..
    } = planner;
    let mut plans = Vec::new();
    let all: Vec<usize> = (0..endings.len()).collect();
    let mut runs: Vec<&[usize]> = vec![&all];
    for length in 1..=MAX_INSTS {
        let operation = |index: usize| endings[index].operations.get(length - 1);
        let agree = |&first: &usize, &second: &usize| {
            operation(first).is_some() && operation(first) == operation(second)
        };
        runs = (runs.iter().flat_map(|run| run.chunk_by(agree)))
            .filter(|run| run.len() > 1)
            .collect();
        for run in runs.iter().filter(|_| length > 1) {
            let mut groups = split(run, |index| endings[index].wiring(module, length));
            plans.extend((groups.iter()).filter_map(|group| planner.plan(group.clone(), length)));
            // A smaller group has fewer parameters, so each of its members gains more.
            for likeness in [Likeness::Layout, Likeness::Constants] {
                for group in std::mem::take(&mut groups) {
                    let key = |index: usize| endings[index].constants(module, length, likeness);
                    for part in split(&group, key) {
                        if part.len() < group.len() {
                            plans.extend(planner.plan(part.clone(), length));
                        }
                        groups.push(part);
                    }
                }
            }
        }
    }
    plans
}

/// The groups of two or more with equal keys.
fn split<K: Ord>(members: &[usize], key: impl Fn(usize) -> K) -> Vec<Vec<usize>> {
    let mut keyed: Vec<(K, usize)> = members.iter().map(|&index| (key(index), index)).collect();
    keyed.sort();
    let groups = keyed.chunk_by(|first, second| first.0 == second.0);
    groups
        .filter(|group| group.len() > 1)
        .map(|group| group.iter().map(|member| member.1).collect())
        .collect()
}

#[cfg(test)]
mod tests {
    use crate::opt::snapshot::snapshot;

    snapshot!(
        reverts_in_two_functions_share_their_ending,
        "{simplify}{share-exits}",
        "{
            function check(x) { if x { mstore(0, 0x4e487b71) mstore(32, x) revert(28, 36) } }
            if callvalue() { log0(0, 0) mstore(0, 0x4e487b71) mstore(32, 17) revert(28, 36) }
            check(caller())
        }"
    );
    snapshot!(
        an_ending_takes_its_call_along,
        "{simplify}{share-exits}",
        "{
            function encode(at, x) -> end { mstore(at, sload(x)) end := add(at, mload(x)) }
            if callvalue() { let at := mload(64) return(at, sub(encode(at, caller()), at)) }
            let at := mload(64)
            return(at, sub(encode(at, origin()), at))
        }"
    );
}
