//! Moves into a function what all its callers do next, if that ends the call with success.
//!
//! ```text
//! case 1 { pay(a) stop() }                case 1 { pay(a) }
//! case 2 { pay(b) stop() }          =>    case 2 { pay(b) }
//! function pay(x) { … }                   function pay(x) { … stop() }
//! ```
//!
//! The function then needs no return address, and leaves its stack as it is. Every run executes the
//! same instructions as before. Nothing that can fail by itself is moved, so no stack trace gains a frame.

use rustc_hash::FxHashMap;

use super::prune::live_calls;
use crate::U256;
use crate::evm::{Effects, Opcode};
use crate::ir::{
    Arena, Block, Edge, Function, FunctionId, Inst, Module, Operation, Restraint, Terminator, Value,
};
use crate::opt::changes::Changes;
use crate::source_map::Origin;

/// How many instructions and jumps a continuation may have.
const MAX_STEPS: usize = 8;

#[derive(Clone, Copy, PartialEq)]
enum Operand {
    Constant(U256),
    /// The call's results are numbered first, and then those of the continuation's instructions.
    Computed(usize),
}

#[derive(Default)]
struct Continuation {
    code: Vec<(Opcode, Vec<Operand>)>,
    origins: Vec<Origin>,
}

pub(crate) fn run(module: &mut Module, changes: &mut Changes) {
    let calls = live_calls(module);
    let mut sites = Arena::filled(Vec::new(), module.functions.len());
    for &caller in &calls.bottom_up {
        for &(block, inst) in &calls.sites[caller] {
            sites[module.functions[caller].callee(inst)].push((caller, block, inst));
        }
    }
    // Callers go first: what moves into one may then follow its own last call.
    for &id in calls.bottom_up.iter().rev() {
        let callee = &module.functions[id];
        if calls.is_recursive(id) || callee.restraint != Restraint::None || !callee.may_return() {
            continue;
        }
        let Some(shared) = shared_continuation(module, &sites[id]) else {
            continue;
        };
        for &(caller, block, call) in &sites[id] {
            let data = &mut module.functions[caller].blocks[block];
            while data.insts.last() != Some(&call) {
                data.insts.pop();
            }
            data.terminator = Terminator::Unreachable;
            changes.mark(caller);
        }
        append(&mut module.functions[id], &shared);
        changes.mark(id);
    }
}

fn shared_continuation(
    module: &mut Module,
    sites: &[(FunctionId, Block, Inst)],
) -> Option<Continuation> {
    let mut all: Vec<Continuation> = Vec::new();
    for &(caller, block, call) in sites {
        let next = continuation(&module.functions[caller], block, call)?;
        if all.first().is_some_and(|first| first.code != next.code) {
            return None;
        }
        all.push(next);
    }
    let mut shared = all.pop()?;
    for other in all {
        for (origin, other) in shared.origins.iter_mut().zip(other.origins) {
            *origin = module.origins.shared(*origin, other);
        }
    }
    Some(shared)
}

/// What follows `call` in `block`, if it is short, uses only the results, and stops or returns.
fn continuation(function: &Function, block: Block, call: Inst) -> Option<Continuation> {
    const ALLOWED: Effects = Effects::READS
        .with(Effects::WRITE_MEMORY)
        .with(Effects::STOP);
    let mut data = &function.blocks[block];
    let after = (data.insts.iter().rev().take(MAX_STEPS + 1)).position(|&inst| inst == call)?;
    let mut insts = &data.insts[data.insts.len() - after..];
    let results = function.insts[call].results.iter().copied();
    let mut known: FxHashMap<Value, Operand> = results.zip((0..).map(Operand::Computed)).collect();
    let operand = |known: &FxHashMap<Value, Operand>, value: Value| {
        let constant = function.as_constant(value).copied().map(Operand::Constant);
        constant.or_else(|| known.get(&value).copied())
    };
    let mut count = known.len();
    let mut found = Continuation::default();
    let mut steps_left = MAX_STEPS;
    loop {
        steps_left = steps_left.checked_sub(insts.len() + 1)?;
        for &inst in insts {
            let data = &function.insts[inst];
            let Operation::Opcode(opcode) = data.operation else {
                return None;
            };
            if !opcode.facts().effects.without(ALLOWED).is_pure() || opcode.is_message() {
                return None;
            }
            let operands = data.arguments.iter().map(|&it| operand(&known, it));
            found.code.push((opcode, operands.collect::<Option<_>>()?));
            found.origins.push(data.origin);
            for &result in &data.results {
                known.insert(result, Operand::Computed(count));
                count += 1;
            }
        }
        let edge = match &data.terminator {
            Terminator::Jump(edge) => edge,
            // If it is empty, the callee does not return after all.
            Terminator::Unreachable => return Some(found).filter(|it| !it.code.is_empty()),
            _ => return None,
        };
        data = &function.blocks[edge.target];
        let passed: Vec<_> = (edge.arguments.iter().map(|&it| operand(&known, it))).collect();
        for (&parameter, passed) in data.parameters.iter().zip(passed) {
            known.insert(parameter, passed?);
        }
        insts = &data.insts;
    }
}

/// Makes each return of `function` go on with `continuation`.
fn append(function: &mut Function, continuation: &Continuation) {
    let target = function.add_block(continuation.origins[0]);
    let mut values: Vec<Value> = (0..function.result_count)
        .map(|_| function.add_parameter(target))
        .collect();
    for ((opcode, operands), &origin) in continuation.code.iter().zip(&continuation.origins) {
        let arguments: Vec<Value> = (operands.iter())
            .map(|operand| match *operand {
                Operand::Constant(word) => function.constant(word),
                Operand::Computed(index) => values[index],
            })
            .collect();
        let facts = opcode.facts();
        let inst = function.add_inst(Operation::Opcode(*opcode), arguments, facts.outputs, origin);
        values.extend(&function.insts[inst].results);
        function.blocks[target].insts.push(inst);
        function.effects |= facts.effects;
    }
    for block in &mut function.blocks.items {
        if let Terminator::Return(results) = &mut block.terminator {
            let arguments = std::mem::take(results);
            block.terminator = Terminator::Jump(Edge { target, arguments });
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::opt::snapshot::snapshot;

    snapshot!(
        only_what_every_caller_does_next_moves,
        "{simplify}{continuations}{simplify}",
        "{
            function read(x) -> r { r := sload(x) }
            function write(x) { sstore(x, 1) }
            switch calldataload(0)
            case 0 { mstore(0, read(1)) return(0, 32) }
            case 1 { mstore(0, read(2)) return(0, 32) }
            case 2 { write(1) }
            case 3 { write(2) return(0, 32) }
        }"
    );
}
