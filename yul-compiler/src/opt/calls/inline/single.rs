//! Inlines the functions that have one call, which always saves bytes and gas.
//!
//! Callers go first, so each instruction is copied once however long the chain of calls is. A
//! callee stays apart if its values and those that wait for it would crowd the stack. A cycle of
//! calls is entered somewhere, by a second call, so it is never inlined whole.

use crate::analysis::{CallGraph, Liveness};
use crate::cost::stack::COMFORTABLE;
use crate::ir::{Arena, FunctionId, Module, Operation, Restraint};
use crate::opt::calls::prune::live_calls;
use crate::opt::calls::splice::inline_calls;
use crate::opt::changes::Changes;

pub(crate) fn run(module: &mut Module, changes: &mut Changes) {
    let calls = live_calls(module);
    let is_single = |id: FunctionId| calls.call_count[id] == 1;
    if !calls.bottom_up.iter().any(|&id| is_single(id)) {
        return;
    }
    let absorbed = choose(module, &calls, is_single);
    for &id in &calls.bottom_up {
        let function = &module.functions[id];
        if !absorbed[id]
            && calls.sites[id]
                .iter()
                .any(|&(_, inst)| absorbed[function.callee(inst)])
        {
            module.edit(id, |function, module| {
                inline_calls(function, module, Restraint::Apart, |_, callee| {
                    absorbed[callee]
                });
            });
            changes.mark(id);
        }
    }
    live_calls(module);
}

fn choose(
    module: &Module,
    calls: &CallGraph,
    is_single: impl Fn(FunctionId) -> bool,
) -> Arena<FunctionId, bool> {
    let mut absorbed = Arena::filled(false, module.functions.len());
    // How many values of its callers would wait below a function that is absorbed.
    let mut waiting = Arena::filled(0, module.functions.len());
    for &id in calls.bottom_up.iter().rev() {
        let function = &module.functions[id];
        if !is_single(id)
            && !calls.sites[id]
                .iter()
                .any(|&(_, inst)| is_single(function.callee(inst)))
        {
            continue;
        }
        let mut sites = Vec::new();
        let peak = Liveness::new(function).measure(function, |inst, across| {
            if let Operation::Call(callee) = function.insts[inst].operation {
                sites.push((callee, across));
            }
        });
        absorbed[id] = is_single(id) && (waiting[id] == 0 || waiting[id] + peak <= COMFORTABLE);
        let below = if absorbed[id] { waiting[id] } else { 0 };
        for (callee, across) in sites {
            waiting[callee] = below + across;
        }
    }
    absorbed
}

#[cfg(test)]
mod tests {
    use crate::opt::snapshot::snapshot;

    snapshot!(
        a_chain_of_single_calls_goes_but_recursion_stays,
        "{inline-single}{simplify}",
        "{
            function outer(x) -> r { if x { r := inner(x) leave } r := 7 }
            function inner(x) -> r { r := sload(x) again(x) }
            function again(x) { if x { step(x) } }
            function step(x) { again(sload(x)) }
            sstore(0, outer(calldataload(0)))
        }"
    );
}
