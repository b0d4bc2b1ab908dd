//! Removes the parameters and results that are unused or always the same.
//!
//! ```text
//! v1, v2 = @f(4, v0)                    @f(v0)
//! function f(a, b) {              =>    function f(b) {
//!     sstore(a, b)  leave b, 1              sstore(4, b)  leave
//! }                                     }     // v1 is v0, and v2 is 1
//! ```
//!
//! A parameter goes if nothing uses it, or if every call passes one value that means the same in
//! any function: a literal, or an opcode such as `caller()`. A result goes if no caller uses it, or
//! if it is always the same literal or the same parameter.

use super::prune::live_calls;
use crate::analysis::{CallGraph, count_uses};
use crate::evm::Opcode;
use crate::ir::{
    Arena, Definition, Function, FunctionId, Inst, Module, Operation, Replacements, Terminator,
    Value, Values,
};
use crate::opt::changes::Changes;

/// What a value is, in terms that mean the same in every function.
#[derive(Clone, Copy, PartialEq)]
enum Fixed {
    Literal(Definition),
    Environment(Opcode),
}

fn fixed(function: &Function, value: Value) -> Option<Fixed> {
    match function.as_opcode(value) {
        Some((opcode, [])) if opcode.facts().effects.is_pure() => Some(Fixed::Environment(opcode)),
        _ => function
            .is_literal(value)
            .then(|| Fixed::Literal(function.values[value])),
    }
}

/// The literal that `definition` describes, in `function`.
pub(super) fn literal_in(function: &mut Function, definition: Definition) -> Value {
    match definition {
        Definition::Constant(word) => function.constant(word),
        Definition::Symbol(symbol) => function.symbol(symbol),
        _ => unreachable!("{definition:?} is no literal"),
    }
}

pub(crate) fn run(module: &mut Module, changes: &mut Changes) {
    let calls = live_calls(module);
    if calls.bottom_up.len() == 1 {
        return;
    }
    let mut trimmer = Trimmer::new(module, &calls, changes);
    for &id in calls.bottom_up.iter().rev().skip(1) {
        trimmer.fix_parameters(id);
    }
    for &id in calls.bottom_up.iter().filter(|&&id| id != Module::MAIN) {
        trimmer.trim_results(id);
        trimmer.trim_parameters(id);
    }
    for &id in &calls.bottom_up {
        trimmer.settle(id);
    }
}

struct Trimmer<'a> {
    module: &'a mut Module,
    changes: &'a mut Changes,
    /// By callee, each call to it.
    sites: Arena<FunctionId, Vec<(FunctionId, Inst)>>,
    /// By function and value, no fewer than its uses.
    uses: Arena<FunctionId, Arena<Value, u32>>,
    /// By function, the replacements that are still to be applied.
    pending: Arena<FunctionId, Replacements>,
}

impl<'a> Trimmer<'a> {
    fn new(module: &'a mut Module, calls: &CallGraph, changes: &'a mut Changes) -> Self {
        let count = module.functions.len();
        let mut sites = Arena::filled(Vec::new(), count);
        let mut uses = Arena::filled(Arena::default(), count);
        for &id in &calls.bottom_up {
            let function = &module.functions[id];
            uses[id] = count_uses(function);
            for &(_, inst) in &calls.sites[id] {
                sites[function.callee(inst)].push((id, inst));
            }
        }
        let pending = Arena::filled(Replacements::default(), count);
        Self {
            module,
            changes,
            sites,
            uses,
            pending,
        }
    }

    fn settle(&mut self, id: FunctionId) {
        if std::mem::take(&mut self.pending[id]).apply(&mut self.module.functions[id]) {
            self.changes.mark(id);
        }
    }

    fn replace(&mut self, id: FunctionId, old: Value, new: Value) {
        let new = self.pending[id].resolve(new);
        let uses = &mut self.uses[id];
        uses.items.resize(self.module.functions[id].values.len(), 0);
        uses[new] += std::mem::take(&mut uses[old]);
        self.pending[id].replace(old, new);
    }

    /// Uses within the function what all calls pass.
    fn fix_parameters(&mut self, id: FunctionId) {
        for (index, parameter) in self.module.functions[id]
            .parameters()
            .to_vec()
            .into_iter()
            .enumerate()
        {
            let mut passed = self.sites[id].iter().filter_map(|&(caller, inst)| {
                let function = &self.module.functions[caller];
                let argument = function.insts[inst].arguments[index];
                (caller != id || argument != parameter).then(|| fixed(function, argument))
            });
            let Some(Some(first)) = passed.next() else {
                continue;
            };
            if self.uses[id][parameter] == 0 || !passed.all(|other| other == Some(first)) {
                continue;
            }
            let function = &mut self.module.functions[id];
            let value = match first {
                Fixed::Literal(definition) => literal_in(function, definition),
                Fixed::Environment(opcode) => {
                    let origin = function.blocks[Function::ENTRY].origin;
                    let inst = function.add_inst(Operation::Opcode(opcode), Vec::new(), 1, origin);
                    function.blocks[Function::ENTRY].insts.insert(0, inst);
                    function.insts[inst].results[0]
                }
            };
            self.replace(id, parameter, value);
        }
        self.settle(id);
    }

    fn trim_results(&mut self, id: FunctionId) {
        self.settle(id);
        let function = &self.module.functions[id];
        if function.result_count == 0 {
            return;
        }
        let mut exits = function.cfg().order.clone();
        exits.retain(|&block| matches!(function.blocks[block].terminator, Terminator::Return(_)));
        let mut keep = vec![true; function.result_count];
        for (index, keep) in keep.iter_mut().enumerate() {
            let function = &self.module.functions[id];
            let mut returned = exits
                .iter()
                .map(|&block| function.blocks[block].terminator.operands()[index]);
            let only = returned
                .next()
                .filter(|&first| returned.all(|other| other == first));
            let forwarded = only.is_some_and(|value| self.forward_result(id, index, value));
            *keep = !forwarded
                && self.sites[id].iter().any(|&(caller, inst)| {
                    let result = self.module.functions[caller].insts[inst].results[index];
                    self.uses[caller][result] > 0
                });
        }
        if !keep.contains(&false) {
            return;
        }
        let function = &mut self.module.functions[id];
        function.result_count = keep.iter().filter(|&&keep| keep).count();
        for block in exits {
            if let Terminator::Return(values) = &mut function.blocks[block].terminator {
                release(&mut self.uses[id], &mut self.pending[id], values, &keep);
            }
        }
        for &(caller, inst) in &self.sites[id] {
            self.module.functions[caller].insts[inst]
                .results
                .retain_marked(&keep);
            self.changes.mark(caller);
        }
        self.changes.mark(id);
    }

    /// Lets the callers do without result `index`, which is always `value`, if they can.
    fn forward_result(&mut self, id: FunctionId, index: usize, value: Value) -> bool {
        let function = &self.module.functions[id];
        let definition = function.values[value];
        let position = function
            .parameters()
            .iter()
            .position(|&parameter| parameter == value);
        if position.is_none() && !function.is_literal(value) {
            return false;
        }
        for (caller, inst) in self.sites[id].clone() {
            let function = &mut self.module.functions[caller];
            let result = function.insts[inst].results[index];
            let known = match position {
                Some(position) => function.insts[inst].arguments[position],
                None => literal_in(function, definition),
            };
            self.replace(caller, result, known);
        }
        true
    }

    fn trim_parameters(&mut self, id: FunctionId) {
        self.settle(id);
        let function = &self.module.functions[id];
        let is_needed = |(index, &parameter): (usize, &Value)| {
            let handed_on = self.sites[id].iter().filter(|&&(caller, inst)| {
                caller == id && function.insts[inst].arguments[index] == parameter
            });
            self.uses[id][parameter] as usize > handed_on.count()
        };
        let keep: Vec<bool> = function
            .parameters()
            .iter()
            .enumerate()
            .map(is_needed)
            .collect();
        if !keep.contains(&false) {
            return;
        }
        self.module.functions[id].blocks[Function::ENTRY]
            .parameters
            .retain_marked(&keep);
        for &(caller, inst) in &self.sites[id] {
            let arguments = &mut self.module.functions[caller].insts[inst].arguments;
            release(
                &mut self.uses[caller],
                &mut self.pending[caller],
                arguments,
                &keep,
            );
            self.changes.mark(caller);
        }
        self.changes.mark(id);
    }
}

/// Drops the values that `keep` does not mark, and one use of each.
fn release(
    uses: &mut Arena<Value, u32>,
    pending: &mut Replacements,
    values: &mut Values,
    keep: &[bool],
) {
    for (&value, _) in values.iter().zip(keep).filter(|&(_, &keep)| !keep) {
        uses[pending.resolve(value)] -= 1;
    }
    values.retain_marked(keep);
}

#[cfg(test)]
mod tests {
    use crate::opt::snapshot::snapshot;

    snapshot!(
        fixed_and_unused_parameters_and_results_go,
        "{signatures}",
        "{
            function f(slot, who, word, idle) -> same, one, unread {
            sstore(slot, add(who, word)) same := word one := 1 unread := sload(9)
            }
            let a, b, c := f(4, caller(), calldataload(0), gas())
            let d, e, g := f(4, caller(), add(a, b), gas())
            sstore(d, e)
        }"
    );
    snapshot!(
        a_parameter_that_recursion_changes_stays,
        "{signatures}",
        "{
            function count(n, step) { if n { sstore(n, step) count(sub(n, step), step) } }
            count(9, 3)
        }"
    );
}
