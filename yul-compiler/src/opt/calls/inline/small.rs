//! Inlines the functions that are hardly longer than a call to them, callees first.
//!
//! Each function is simplified before it is judged, so a tower of wrappers comes down in one run.
//! Only small bodies are copied, so the code grows by a constant factor at most.

use crate::cost::estimate::inst_count;
use crate::cost::prices::{CALL_BYTES, FINAL_CALL_BYTES, INLINED_ARGUMENTS_BYTES, PASSING_BYTES};
use crate::ir::{Arena, Function, Module, Restraint};
use crate::opt::calls::body_cost::body_cost;
use crate::opt::calls::prune::live_calls;
use crate::opt::calls::splice::inline_calls;
use crate::opt::changes::Changes;
use crate::opt::scalar::simplify;

/// No longer function is even measured.
const MAX_INSTS: usize = 12;

pub(crate) fn run(module: &mut Module, changes: &mut Changes) {
    let calls = live_calls(module);
    let mut small = Arena::filled(false, module.functions.len());
    for &id in &calls.bottom_up {
        let changed = module.edit(id, |function, module| {
            let inlines = calls.sites[id]
                .iter()
                .any(|&(_, inst)| small[function.callee(inst)]);
            if inlines {
                inline_calls(function, module, Restraint::AsWritten, |_, callee| {
                    small[callee]
                });
            }
            // What has only just been lowered is judged unfairly by its size.
            let is_simplified =
                (inlines || changes.is_fresh(id)) && simplify::run(function, module);
            inlines || is_simplified
        });
        if changed {
            changes.mark(id);
        }
        small[id] = !calls.is_recursive(id) && is_small(module, &module.functions[id]);
    }
    live_calls(module);
}

fn is_small(module: &Module, function: &Function) -> bool {
    if inst_count(function) > MAX_INSTS {
        return false;
    }
    let cost = body_cost(module, function, &function.cfg(), &[], &|_| 1.0);
    let passed = function.parameters().len() + function.result_count;
    let call = if cost.returns {
        CALL_BYTES + INLINED_ARGUMENTS_BYTES
    } else {
        FINAL_CALL_BYTES
    };
    cost.copy_bytes() <= call + PASSING_BYTES * passed as f32
}

#[cfg(test)]
mod tests {
    use crate::opt::snapshot::snapshot;

    snapshot!(
        wrappers_go_and_arguments_keep_their_order,
        "{inline-small}",
        "{
            function next() -> n { n := gas() }
            function minus(a, b) -> r { r := sub(a, b) }
            function wrapper(a, b) -> r { r := minus(b, a) }
            sstore(wrapper(next(), sload(0)), wrapper(3, 5))
        }"
    );
}
