//! Tests the bits of a complement, where each test only skips a block if its bit is clear.
//!
//! ```text
//! if and(x, 2) { … }          let n := not(x)
//! if and(x, 4) { … }    =>    if iszero(and(n, 2)) { … }
//! if and(x, 8) { … }          if iszero(and(n, 4)) { … }   if iszero(and(n, 8)) { … }
//! ```
//!
//! `JUMPI` skips where its condition holds, so the one `not` spares an `ISZERO` in each test.

use rustc_hash::FxHashMap;

use crate::analysis::count_uses;
use crate::evm::Opcode;
use crate::ir::{Block, Definition, Function, Inst, Module, Terminator, Value};

/// The complement takes two instructions, and may cost a third to drop.
const FEWEST_TESTS: usize = 3;

pub(crate) fn run(function: &mut Function, _: &mut Module) -> bool {
    let cfg = function.cfg();
    let mut tests = Vec::new();
    for &block in &cfg.order {
        tests.extend(test(function, block).map(|(value, inst)| (value, block, inst)));
    }
    if tests.len() < FEWEST_TESTS {
        return false;
    }
    let (uses, dominators) = (count_uses(function), cfg.dominators());
    // By value, the rows of its tests. The first of a row dominates the others.
    let mut rows: FxHashMap<Value, usize> = FxHashMap::default();
    let mut found: Vec<Vec<(Value, Block, Inst)>> = Vec::new();
    for test in tests {
        if uses[function.insts[test.2].results[0]] > 1 {
            continue;
        }
        match rows.get(&test.0) {
            Some(&row) if dominators.dominates(found[row][0].1, test.1) => found[row].push(test),
            _ => {
                rows.insert(test.0, found.len());
                found.push(vec![test]);
            }
        }
    }
    found.retain(|row| row.len() >= FEWEST_TESTS);
    for row in &found {
        let (value, block, first) = row[0];
        let complement = function.add_opcode(Opcode::Not, &[value], function.insts[first].origin);
        // As early as can be, so that it lies below what the skipped blocks work on.
        let insts = &mut function.blocks[block].insts;
        let defines = |&inst: &Inst| function.values[value] == Definition::Result(inst);
        insts.insert(
            insts.iter().position(defines).map_or(0, |at| at + 1),
            complement,
        );
        for &(_, block, inst) in row {
            function.insts[inst].arguments[0] = function.insts[complement].results[0];
            function.blocks[block].terminator.edges_mut().swap(0, 1);
        }
    }
    !found.is_empty()
}

/// The value and the `and`, if `block` computes a single bit and skips a block unless it is set.
fn test(function: &Function, block: Block) -> Option<(Value, Inst)> {
    let data = &function.blocks[block];
    let Terminator::Branch(condition, [set, clear]) = &data.terminator else {
        return None;
    };
    let (Definition::Result(inst), (Opcode::And, &[value, mask])) =
        (function.values[*condition], function.as_opcode(*condition)?)
    else {
        return None;
    };
    let rejoins = matches!(&function.blocks[set.target].terminator,
        Terminator::Jump(edge) if edge.target == clear.target);
    // Of several bits, some may be set both in a value and in its complement.
    let is_one_bit = function.as_constant(mask)?.is_power_of_two();
    (rejoins && is_one_bit && data.insts.contains(&inst)).then_some((value, inst))
}

#[cfg(test)]
mod tests {
    use crate::opt::snapshot::snapshot;

    snapshot!(
        single_bits_are_tested_in_the_complement_but_a_pair_is_not,
        "{simplify}{bit-tests}",
        "{
            let x := calldataload(0)
            if and(x, 1) { sstore(0, 1) }
            if and(x, 2) { sstore(1, 1) }
            if and(x, 12) { sstore(2, 1) }
            if and(x, 16) { sstore(3, 1) }
        }"
    );
}
