//! Finds a chain of calls that needs more stack than the EVM has.

use super::stack::StackUse;
use crate::Diagnostic;
use crate::codegen::{Scheduled, title};
use crate::ir::{Arena, FunctionId, Module};

const STACK_LIMIT: usize = 1024;

/// A warning, if the deepest chain leaves fewer than `spare` slots free. No function stands twice in
/// a chain: how deep a recursion goes is up to the program's input.
pub(crate) fn overflow(
    scheduled: &Scheduled,
    usages: &Arena<FunctionId, StackUse>,
    spare: usize,
) -> Option<Diagnostic> {
    let (module, calls) = (&scheduled.prepared.module, &scheduled.prepared.calls);
    // The slots that each function needs with all that it calls, and the callee that needs most.
    let mut needs = Arena::filled((0, None), module.functions.len());
    for &id in &calls.bottom_up {
        needs[id].0 = usages[id].height;
        for &(call, below) in &usages[id].calls {
            let callee = module.functions[id].callee(call);
            // A call that closes a cycle leads to a function that needs nothing yet.
            if callee != id && needs[callee].0 > 0 && below + needs[callee].0 > needs[id].0 {
                needs[id] = (below + needs[callee].0, Some(callee));
            }
        }
    }
    let total = needs[Module::MAIN].0;
    if total + spare <= STACK_LIMIT {
        return None;
    }
    let chain: Vec<FunctionId> =
        std::iter::successors(Some(Module::MAIN), |&id| needs[id].1).collect();
    let first = &module.functions[chain[1.min(chain.len() - 1)]];
    let last = &module.functions[chain[chain.len() - 1]];
    let message = format!(
        "{} needs {total} stack slots, and the EVM has {STACK_LIMIT}",
        title(first)
    );
    let mut warning = Diagnostic::warning("stack_overflow", first.name_span, message)
        .with_help("a call that goes this way fails; nest fewer calls, or pass data in memory");
    if chain.len() > 2 {
        warning = warning.with_note(
            last.name_span,
            format!("its deepest chain of {} calls ends here", chain.len() - 1),
        );
    }
    Some(warning)
}
