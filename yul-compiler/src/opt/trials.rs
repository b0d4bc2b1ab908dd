//! Tries the inlining and unrolling that the cost model has turned down, and keeps what proves to pay.
//!
//! ```text
//! let p := allocate(32)   mstore(p, x)                  mstore(0, x)
//! let q := allocate(32)   mstore(q, mload(p))     =>    return(0, 32)
//! return(q, 32)
//! ```
//!
//! Those passes cannot foresee what ranges and the contents of memory will do to a copy. A trial
//! runs them on a copy of the object, with the passes that follow, and compares the estimates. It is
//! sound because they are. Trials share a budget, so a large object gets few or none.

use super::calls::inline;
use super::changes::Changes;
use super::steps::Steps;
use crate::analysis::CallGraph;
use crate::cost::estimate::{inst_count, object_cost, part_count};
use crate::ir::{CostModel, Function, FunctionId, Module};

/// What finds the gain of a trial.
const FOLLOW_UP: &str =
    "{inline-single} {simplify} {ranges} {output} {failures} {simplify} {unrolling} {dead-functions}
    {signatures} {simplify} {ranges} {output} {failures} {simplify} {dead-stores} {buffers} {first-store} {simplify} :";
/// Twice: unrolling an inner loop may make the outer one innermost.
const UNROLLING: &str = "{simplify} {ranges} {output} {failures} {unrolling} {simplify} {ranges} {output} {failures} {unrolling} :";
/// The late passes that share the most, without which every copy of a check looks costly.
const SHARING: &str =
    "{equal-blocks} {dispatch} {simplify} {merge-checks} {share-exits} {inline-single} :";
/// The instructions of the object, summed over all trials. Five times as many gained 0.2% more gas
/// on real libraries, for 40% more compile time.
const BUDGET: usize = 1_200;
/// An object with few instructions may yet be large, by its tables.
const MAX_PARTS: usize = 2 * BUDGET;
const MAX_TRIALS: usize = 6;
/// How many instructions a trial may copy, of one function and of all.
const MAX_COPIED: usize = 80;
const MAX_COPIED_IN_ALL: usize = 200;
/// Inlining everything may add this many bytes, as the inliner counts them.
const MAX_GROWTH: f32 = 2_000.0;
/// Gas is worth this many bytes at least while loops are unrolled on trial.
const EAGER_BYTES_PER_GAS: f32 = 4.0;
/// Estimates that are closer than this tell nothing.
const MIN_GAIN: f32 = 4.0;
/// Where inlining everything loses this much, inlining one function has not been seen to pay.
const HOPELESS_LOSS: f32 = 150.0;

#[derive(Clone, Copy)]
enum Trial {
    /// Inlines every call.
    Everything,
    Unrolling,
    Both,
    CallsOf(FunctionId),
}

pub(super) fn run(module: &mut Module, changes: &mut Changes) {
    let calls = CallGraph::new(module);
    let functions = || calls.bottom_up.iter().map(|&id| &module.functions[id]);
    let size: usize = functions().map(inst_count).sum();
    // The object as it is takes one share.
    let count = (BUDGET / size.max(1)).saturating_sub(1).min(MAX_TRIALS);
    if count == 0 || functions().map(part_count).sum::<usize>() > MAX_PARTS {
        return;
    }
    let mut trials = trials(module, &calls);
    trials.truncate(count);
    if trials.is_empty() {
        return;
    }
    let mut least = final_cost(module);
    // Whether `least` is that of the object after the follow-up, which is what a trial must beat.
    let mut is_followed_up = false;
    let mut is_inlining_hopeless = false;
    for trial in trials {
        if is_inlining_hopeless && matches!(trial, Trial::CallsOf(_)) {
            continue;
        }
        let mut other = module.functions.clone();
        let mut cost = f32::INFINITY;
        if trial.start(module) {
            apply(module, FOLLOW_UP);
            cost = final_cost(module);
            is_inlining_hopeless |=
                matches!(trial, Trial::Everything) && cost > least + HOPELESS_LOSS;
        }
        std::mem::swap(&mut module.functions, &mut other);
        if cost < least - MIN_GAIN && !std::mem::replace(&mut is_followed_up, true) {
            apply(module, FOLLOW_UP);
            least = final_cost(module);
        }
        if cost < least - MIN_GAIN {
            (module.functions, least) = (other, cost);
        }
    }
    if is_followed_up {
        module.functions.indices().for_each(|id| changes.mark(id));
    }
}

/// Says whether `steps` changed anything.
fn apply(module: &mut Module, steps: &str) -> bool {
    let steps: Steps = steps.parse().expect("the sequence is valid");
    super::optimize(module, Some(&steps), None)
}

fn final_cost(module: &mut Module) -> f32 {
    let functions = module.functions.clone();
    apply(module, SHARING);
    let cost = object_cost(module);
    module.functions = functions;
    cost
}

fn has_loop(function: &Function) -> bool {
    let cfg = function.cfg();
    cfg.order.iter().any(|&block| cfg.is_loop_header(block))
}

/// The likeliest first. A function that cannot return is as good as shared wherever it stands.
fn trials(module: &Module, calls: &CallGraph) -> Vec<Trial> {
    let mut callees = calls.bottom_up.clone();
    callees.retain(|&id| {
        let callee = &module.functions[id];
        calls.call_count[id] > 1 && !calls.is_recursive(id) && callee.may_return()
    });
    let copied =
        |id: FunctionId| inst_count(&module.functions[id]) * (calls.call_count[id] as usize - 1);
    callees.sort_by_key(|&id| copied(id));
    let total: usize = callees.iter().map(|&id| copied(id)).sum();
    let count = callees.len();
    // The inliner judges mere arithmetic well enough.
    callees.retain(|&id| copied(id) <= MAX_COPIED && !module.functions[id].effects.is_pure());
    let mut trials = Vec::new();
    if count > 1 && total <= MAX_COPIED_IN_ALL {
        trials.push(Trial::Everything);
    }
    trials.extend(callees.iter().copied().map(Trial::CallsOf));
    if (calls.bottom_up.iter()).any(|&id| has_loop(&module.functions[id])) {
        trials.push(Trial::Unrolling);
        trials.extend((count > 0 && total <= MAX_COPIED_IN_ALL).then_some(Trial::Both));
    }
    trials
}

impl Trial {
    /// Says whether it changed anything.
    fn start(self, module: &mut Module) -> bool {
        match self {
            Self::Everything => force_inlining(module, &|_| true),
            Self::CallsOf(id) => force_inlining(module, &|callee| callee == id),
            Self::Unrolling => unroll_eagerly(module),
            Self::Both => force_inlining(module, &|_| true) && unroll_eagerly(module),
        }
    }
}

fn force_inlining(module: &mut Module, wanted: &dyn Fn(FunctionId) -> bool) -> bool {
    let mut changes = Changes::new(module);
    let before = changes.now();
    inline::hot::force(module, &mut changes, wanted, MAX_GROWTH);
    changes.now() != before
}

fn unroll_eagerly(module: &mut Module) -> bool {
    let cost = module.cost;
    module.cost = CostModel::new(cost.fork, cost.bytes_per_gas.max(EAGER_BYTES_PER_GAS));
    let changed = apply(module, UNROLLING);
    module.cost = cost;
    changed
}

#[cfg(test)]
mod tests {
    use crate::EvmVersion;
    use crate::ir::CostModel;
    use crate::opt::snapshot::after_with;

    #[test]
    fn an_allocator_folds_away_but_a_hash_stays_a_call() {
        let source = "{
            function allocate(size) -> at {
                at := mload(64)
                let end := add(at, and(add(size, 31), not(31)))
                if or(lt(end, at), gt(end, 0xffffffffffffffff)) { invalid() }
                mstore(64, end)
                mstore(at, size)
                if gt(mload(at), 0xffffffff) { invalid() }
                calldatacopy(add(at, 32), calldatasize(), sub(mload(at), 32))
            }
            function mix(x) -> r {
                r := xor(mul(xor(mul(x, 0x123456789abcdef), shr(7, x)), 0xfedcba987654321), sload(x))
                r := xor(mul(xor(mul(r, 0x23456789abcdef1), shr(9, r)), 0xedcba987654321f), sload(r))
            }
            mstore(64, 128)
            sstore(allocate(32), mix(caller()))
            sstore(allocate(64), mix(origin()))
            sstore(allocate(96), mix(number()))
        }";
        let calls = |steps: &str| {
            let text = after_with(CostModel::for_runtime(EvmVersion::Osaka, 1), steps, source);
            ["@allocate", "@mix"].map(|call| text.matches(call).count())
        };
        assert_eq!(calls("{simplify}"), [3, 3]);
        assert_eq!(calls("{simplify}{trials}"), [0, 3]);
    }
}
