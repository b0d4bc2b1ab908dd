//! Removes the functions that nothing calls, and the code after calls that never return.
//!
//! ```text
//! @fail()                   @fail()
//! @log()              =>    // `log` is gone, if this was its last call
//! stop()
//! ```
//!
//! A function never returns if each path to a `leave` passes a call that never returns. The pass
//! also infers every function's effects afresh.

use crate::analysis::{CallGraph, infer_effects};
use crate::evm::Effects;
use crate::ir::{Arena, Function, Module, Operation, Terminator};
use crate::opt::changes::Changes;

pub(crate) fn run(module: &mut Module, changes: &mut Changes) {
    let mut calls = CallGraph::new(module);
    if cut_after_final_calls(module, &calls, changes) {
        calls = CallGraph::new(module);
    }
    remove_uncalled(module, &calls);
    let before: Vec<Effects> = module
        .functions
        .items
        .iter()
        .map(|function| function.effects)
        .collect();
    infer_effects(module, &calls);
    for &caller in &calls.bottom_up {
        let function = &module.functions[caller];
        let mut callees = calls.sites[caller]
            .iter()
            .map(|&(_, inst)| function.callee(inst));
        if callees.any(|callee| module.functions[callee].effects != before[callee.0 as usize]) {
            changes.mark(caller);
        }
    }
    renumber(module, &calls, changes);
}

/// Takes the emptied functions out of the table if they are most of it, as in solc's IR after
/// inlining. The others keep their order.
fn renumber(module: &mut Module, calls: &CallGraph, changes: &mut Changes) {
    if module.functions.len() < 2 * calls.bottom_up.len() + 32 {
        return;
    }
    let mut kept = calls.bottom_up.clone();
    kept.sort_unstable();
    let mut new_ids = Arena::filled(Module::MAIN, module.functions.len());
    for (&old, new) in kept.iter().zip(module.functions.indices()) {
        new_ids[old] = new;
        module.functions.items.swap(new.0 as usize, old.0 as usize);
    }
    module.functions.items.truncate(kept.len());
    let functions = module.functions.items.iter_mut();
    for inst in functions.flat_map(|function| &mut function.insts.items) {
        if let Operation::Call(callee) = &mut inst.operation {
            *callee = new_ids[*callee];
        }
    }
    changes.keep_only(&kept);
}

/// The call graph, after emptying the functions that are not in it. A pass that changes a
/// function's signature starts with this, so that no stale call to it is left anywhere.
pub(super) fn live_calls(module: &mut Module) -> CallGraph {
    let calls = CallGraph::new(module);
    remove_uncalled(module, &calls);
    calls
}

fn remove_uncalled(module: &mut Module, calls: &CallGraph) {
    for id in module.functions.indices() {
        let function = &mut module.functions[id];
        if id != Module::MAIN && calls.call_count[id] == 0 && function.blocks.len() > 0 {
            *function = Function::new(String::new(), function.name_span, function.result_count);
        }
    }
}

fn cut_after_final_calls(module: &mut Module, calls: &CallGraph, changes: &mut Changes) -> bool {
    // Within a cycle, a callee that is still to be seen is taken to return.
    let mut returns = Arena::filled(true, module.functions.len());
    let start = changes.now();
    for &id in &calls.bottom_up {
        let function = &mut module.functions[id];
        let is_final = |function: &Function, inst| matches!(function.insts[inst].operation, Operation::Call(callee) if !returns[callee]);
        let mut last_cut = None;
        for &(block, inst) in &calls.sites[id] {
            if !is_final(function, inst) || last_cut.replace(block) == Some(block) {
                continue;
            }
            let data = &mut function.blocks[block];
            if let Some(position) = data.insts.iter().position(|&other| other == inst)
                && (position + 1 < data.insts.len() || data.terminator != Terminator::Unreachable)
            {
                data.insts.truncate(position + 1);
                data.terminator = Terminator::Unreachable;
                changes.mark(id);
            }
        }
        let leaves = |&block| matches!(function.blocks[block].terminator, Terminator::Return(_));
        returns[id] = leaves(&Function::ENTRY) || function.cfg().order.iter().any(leaves);
    }
    changes.now() != start
}

#[cfg(test)]
mod tests {
    use crate::opt::snapshot::snapshot;

    snapshot!(
        code_after_a_call_that_never_returns_goes,
        "{dead-functions}",
        "{
            function fail() { abort() }
            function abort() { revert(0, 0) }
            function record() { log0(0, 0) }
            if callvalue() { fail() record() }
        }"
    );
}
