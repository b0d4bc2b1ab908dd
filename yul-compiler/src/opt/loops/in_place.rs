//! Lets a loop's variable die where its next value is computed, so that the sum can take its slot.
//!
//! ```text
//! h(i): next = add(i, 2)                h(i): next = add(i, 2)
//!       mstore8(add(i, 1), …)     =>          mstore8(add(next, ~0), …)
//!       jump h(next)                          jump h(next)
//! ```
//!
//! Words wrap, so `i` is always `next` less the step. `expressions` would undo it.

use super::survey::{Survey, for_each_function};
use crate::U256;
use crate::cost::instructions::{BURIED_POP, INDEX_STEP, SHUFFLE};
use crate::evm::Opcode;
use crate::ir::{Arena, Block, Function, Inst, Module, Operation, Value};
use crate::opt::changes::Changes;

pub(crate) fn run(module: &mut Module, changes: &mut Changes) {
    for_each_function(module, changes, update);
}

/// A variable to which each turn adds a constant.
#[derive(Clone, Copy)]
struct Stepped {
    next: Value,
    step: U256,
    /// Where `next` is computed.
    home: Block,
    /// Whether the walk over the blocks has passed that instruction.
    is_passed: bool,
    /// What is gained if the variable dies there, in the cost model's unit.
    gain: f32,
}

fn update(function: &mut Function, module: &Module, survey: &Survey) -> bool {
    let (cost, frequencies) = (&module.cost, &survey.frequencies.blocks);
    let mut variables = Arena::filled(None, function.values.len());
    for &header in &survey.cfg.loops().headers {
        let &[_, latch] = survey.cfg.predecessors(header) else {
            continue;
        };
        let nexts = &function.blocks[latch.block].terminator.edges()[latch.edge].arguments;
        for (&value, &next) in function.blocks[header].parameters.iter().zip(nexts) {
            if let Some((Opcode::Add, &[base, step])) = function.as_opcode(next)
                && let (true, Some(&step)) = (base == value, function.as_constant(step))
                && let Some(home) = survey.home(function, next)
            {
                let frequency = frequencies[home];
                variables[value] = Some(Stepped {
                    next,
                    step,
                    home,
                    is_passed: false,
                    gain: cost.of(SHUFFLE, frequency) + cost.of(BURIED_POP, frequency),
                });
            }
        }
    }
    // The uses that come after the sum: each with its block, position and variable.
    let mut late = Vec::new();
    for &block in &survey.cfg.order {
        let data = &function.blocks[block];
        let mut note = |variables: &mut Arena<Value, Option<Stepped>>, position, value: Value| {
            if let Some(variable) = &mut variables[value]
                && variable.is_passed
                && survey.cfg.dominators().dominates(variable.home, block)
                && late.last() != Some(&(block, position, value))
            {
                late.push((block, position, value));
                let inst = data.insts.get(position);
                if inst.is_none_or(|&inst| addend(function, inst).is_none()) {
                    variable.gain -= cost.of(INDEX_STEP, frequencies[block]);
                }
            }
        };
        for (position, &inst) in data.insts.iter().enumerate() {
            let inst = &function.insts[inst];
            for &argument in &inst.arguments {
                note(&mut variables, position, argument);
                if let Some(variable) = &mut variables[argument] {
                    variable.is_passed |= *inst.results == [variable.next];
                }
            }
        }
        (data.terminator).for_each_use(|value| note(&mut variables, data.insts.len(), value));
    }
    late.retain(|&(_, _, value)| variables[value].is_some_and(|it| it.gain > 0.0));
    for uses in late.chunk_by(|first, second| first.0 == second.0) {
        let block = uses[0].0;
        let mut added = Vec::new();
        for &(_, position, value) in uses {
            let Stepped { next, step, .. } = variables[value].expect("it was noted");
            let data = &function.blocks[block];
            let user = data.insts.get(position).copied();
            let origin = user.map_or(data.origin, |user| function.insts[user].origin);
            if let Some((user, word)) = user.and_then(|it| Some((it, addend(function, it)?))) {
                let rest = function.constant(word.wrapping_sub(step));
                function.insts[user].arguments = [next, rest].into();
                continue;
            }
            let back = function.constant(step.wrapping_neg());
            let inst = function.add_opcode(Opcode::Add, &[next, back], origin);
            added.push((position, inst));
            let old = function.insts[inst].results[0];
            let replace = |it: Value| if it == value { old } else { it };
            match user {
                Some(user) => (function.insts[user].arguments.iter_mut())
                    .for_each(|argument| *argument = replace(*argument)),
                None => function.blocks[block].terminator.map_uses(replace),
            }
        }
        function.insert_insts(block, added);
    }
    !late.is_empty()
}

/// The constant that `inst` adds to its first operand.
fn addend(function: &Function, inst: Inst) -> Option<U256> {
    let data = &function.insts[inst];
    let is_sum = data.operation == Operation::Opcode(Opcode::Add);
    is_sum.then(|| function.as_constant(data.arguments[1]).copied())?
}

#[cfg(test)]
mod tests {
    use crate::opt::snapshot::snapshot;

    snapshot!(
        later_sums_start_from_the_next_value,
        "{simplify}{in-place}",
        "{
            for { let p := calldataload(0) } 1 {} {
                p := sub(p, 2)
                mstore8(add(p, 1), sload(p))
                if iszero(p) { break }
            }
        }"
    );
}
