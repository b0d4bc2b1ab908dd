//! Moves out of a loop what gives the same result in every turn.
//!
//! ```text
//! for {} lt(i, sload(0)) { i := add(i, 1) } {   =>   let n := sload(0)  let p := add(a, 32)
//!     mstore(add(add(a, 32), i), 1)                  for {} lt(i, n) { i := add(i, 1) } {
//! }                                                      mstore(add(p, i), 1) }
//! ```
//!
//! Arithmetic may be done needlessly. A read moves only if nothing in the loop writes what it reads,
//! and if the first turn makes it before anything else can happen, so that no run gains an access.

use super::survey::{Survey, block_on, for_each_function};
use crate::analysis::Pressure;
use crate::cost::prices::{LOOP_VALUE_BYTES, LOOP_VALUE_GAS, OPERAND_GAS, SHUFFLE_GAS};
use crate::cost::stack::COMFORTABLE;
use crate::evm::Effects;
use crate::ir::{Arena, Function, Module, Operation, Value};
use crate::opt::changes::Changes;

pub(crate) fn run(module: &mut Module, changes: &mut Changes) {
    for_each_function(module, changes, hoist);
}

fn hoist(function: &mut Function, module: &Module, survey: &Survey) -> bool {
    let members = survey.members();
    let mut effects = Arena::filled(Effects::NONE, function.blocks.len());
    for (header, blocks) in members.iter().rev() {
        for &inst in blocks
            .iter()
            .flat_map(|&block| &function.blocks[block].insts)
        {
            effects[*header] |= module.effects(function.insts[inst].operation);
        }
        if let Some(outer) = survey.cfg.loops().parent(*header) {
            effects[outer] = effects[outer] | effects[*header];
        }
    }
    let mut pressure = Pressure::new(function);
    // The loop that each value has been moved out of.
    let mut left = Arena::filled(None, function.values.len());
    let mut changed = false;
    let mut moves = Vec::new();
    for (header, blocks) in &members {
        if survey.entrance(*header).is_none() {
            continue;
        }
        let (mut moved, entries) = (Vec::new(), survey.entries(*header));
        for &block in blocks {
            // Whether every run that enters the loop gets here.
            let mut is_certain = block == *header;
            for &inst in &function.blocks[block].insts {
                let data = &function.insts[inst];
                let own = module.effects(data.operation);
                is_certain &= !own.intersects(Effects::EXITS);
                let (Operation::Opcode(opcode), &[result]) =
                    (data.operation, data.results.as_slice())
                else {
                    continue;
                };
                // A read may cost gas or fail, so it moves only if the first turn is sure to make it.
                let is_invariant = own.is_pure()
                    || (is_certain
                        && own.without(Effects::READS).is_pure()
                        && !effects[*header].intersects(own.clobbered_by())
                        && module.memory().may_change_accesses());
                let is_fixed = |&value: &Value| {
                    left[value] == Some(*header) || !survey.is_inside(function, *header, value)
                };
                if !is_invariant || !data.arguments.iter().all(is_fixed) {
                    continue;
                }
                // Keeping the value takes a `DUP` in each turn, and dropping it after the loop.
                let gas = opcode.facts().gas as f32 + OPERAND_GAS * data.arguments.len() as f32;
                let saved = (gas - SHUFFLE_GAS) * survey.frequencies.blocks[block];
                let cost = module.cost.cost(
                    LOOP_VALUE_BYTES,
                    (gas + LOOP_VALUE_GAS) * entries - saved,
                    1.0,
                );
                if cost < 0.0 && pressure.try_add_to_loop(*header, COMFORTABLE) {
                    left[result] = Some(*header);
                    moved.push(inst);
                }
            }
        }
        if !moved.is_empty() {
            for &block in blocks {
                function.blocks[block]
                    .insts
                    .retain(|inst| !moved.contains(inst));
            }
            moves.push((*header, moved));
        }
    }
    for (header, moved) in moves {
        if let Some(entrance) = survey.entrance(header) {
            let before = block_on(function, entrance);
            function.blocks[before].insts.extend(moved);
            changed = true;
        }
    }
    changed
}

#[cfg(test)]
mod tests {
    use crate::opt::snapshot::snapshot;

    snapshot!(
        a_read_moves_only_if_the_first_turn_makes_it,
        "{simplify}{invariants}",
        "{
            let a := calldataload(0)
            for { let i } lt(i, sload(0)) { i := add(i, 1) } {
                log2(0, 0, mulmod(a, a, 7), sload(1))
            }
        }"
    );
}
