//! Applies the rewrites that were found for a function.

use super::simpler::Operand;
use crate::analysis::values::Bits;
use crate::analysis::{Pressure, count_uses};
use crate::cost::stack::{COMFORTABLE, CROWDED, CROWDED_FOR_FIXED_WORDS};
use crate::evm::Opcode;
use crate::ir::{
    Arena, Block, Definition, Edge, Function, Inst, Module, Operation, Replacements, Terminator,
    Value,
};

/// A constant with more significant bits takes more code than the load or parameter that held it.
const SHORT_CONSTANT_WIDTH: u32 = 64;

#[derive(Clone, Debug)]
pub(super) enum Rewrite {
    /// The value is always this constant.
    Constant(Value, Bits),
    /// The first value always equals the second, which it was computed from.
    Equal(Value, Value),
    /// The load or hash gives a value that exists already.
    Reuse(Inst, Value),
    /// The operand with this index may as well be this constant.
    Operand(Inst, usize, Bits),
    Operation(Inst, Opcode, [Operand; 2]),
    /// The store changes nothing.
    Remove(Inst),
    /// The block's terminator takes only the edges with these indices.
    Edges(Block, Vec<usize>),
    /// The first block's edge with this index may as well lead to the second block.
    Redirect(Block, usize, Block),
}

fn is_short(word: Bits) -> bool {
    let significant = |word: Bits| word.width().saturating_sub(word.trailing_zeros());
    significant(word).min(significant(!word)) <= SHORT_CONSTANT_WIDTH
}

/// Says whether the function changed.
pub(super) fn apply(function: &mut Function, module: &Module, rewrites: Vec<Rewrite>) -> bool {
    if rewrites.is_empty() {
        return false;
    }
    let mut replacements = Replacements::default();
    let mut pressure = None;
    let mut uses = None;
    let mut removed = Arena::filled(false, function.insts.len());
    let mut edges = Vec::new();
    let mut redirects = Vec::new();
    let mut changed = false;
    for rewrite in rewrites {
        match rewrite {
            Rewrite::Constant(value, word) => {
                let computation = match function.values[value] {
                    Definition::Result(inst) if function.as_opcode(value).is_some() => Some(inst),
                    _ => None,
                };
                if let Some(inst) = computation {
                    let operation = function.insts[inst].operation;
                    if operation == Operation::Opcode(Opcode::MLoad) && !is_short(word) {
                        continue;
                    }
                    if removed[inst] {
                        continue;
                    }
                    removed[inst] = module.memory().is_removable(operation);
                }
                let is_worthwhile = computation.is_some() || is_short(word);
                let is_removed = computation.is_some_and(|inst| removed[inst]);
                if is_removed
                    || is_worthwhile && uses.get_or_insert_with(|| count_uses(function))[value] > 0
                {
                    replacements.replace(value, function.constant(word.word()));
                }
            }
            Rewrite::Equal(value, earlier) => {
                if let Definition::Result(inst) = function.values[value] {
                    removed[inst] = true;
                }
                replacements.replace(value, earlier);
            }
            Rewrite::Reuse(inst, earlier) => {
                let (operation, result) = (
                    function.insts[inst].operation,
                    function.insts[inst].results[0],
                );
                let earlier = replacements.resolve(earlier);
                let is_load = operation == Operation::Opcode(Opcode::MLoad);
                let is_worthwhile = match function.values[earlier] {
                    _ if !module.memory().is_removable(operation) => false,
                    Definition::Constant(_) => false,
                    Definition::Symbol(_) => !is_load,
                    _ => {
                        let limit = match function.is_literal(function.insts[inst].arguments[0]) {
                            _ if !is_load => COMFORTABLE,
                            true => CROWDED_FOR_FIXED_WORDS,
                            false => CROWDED,
                        };
                        let pressure = pressure.get_or_insert_with(|| Pressure::new(function));
                        pressure.try_reuse(earlier, result, limit)
                    }
                };
                if is_worthwhile {
                    removed[inst] = true;
                    replacements.replace(result, earlier);
                }
            }
            Rewrite::Operand(inst, index, word) => {
                function.insts[inst].arguments[index] = function.constant(word.word());
                changed = true;
            }
            Rewrite::Operation(inst, opcode, operands) => {
                let arguments = operands.map(|operand| match operand {
                    Operand::Value(value) => value,
                    Operand::Constant(word) => function.constant(word.word()),
                });
                let data = &mut function.insts[inst];
                (data.operation, data.arguments) = (Operation::Opcode(opcode), arguments.into());
                changed = true;
            }
            Rewrite::Remove(inst) => removed[inst] = true,
            Rewrite::Edges(block, taken) => edges.push((block, taken)),
            Rewrite::Redirect(block, index, target) => redirects.push((block, index, target)),
        }
    }
    // Redirects go first: they name edges by the indices that dropping some would shift.
    for (block, index, target) in redirects {
        function.blocks[block].terminator.edges_mut()[index] = Edge::to(target);
        changed = true;
    }
    for (block, taken) in edges {
        keep_edges(&mut function.blocks[block].terminator, &taken);
        changed = true;
    }
    for block in &mut function.blocks.items {
        let before = block.insts.len();
        block.insts.retain(|&inst| !removed[inst]);
        changed |= block.insts.len() < before;
    }
    replacements.apply(function) || changed
}

/// The last of the edges that are `taken` becomes the default.
fn keep_edges(terminator: &mut Terminator, taken: &[usize]) {
    debug_assert!(taken.is_sorted() && !taken.is_empty());
    let kept: Vec<_> = taken
        .iter()
        .map(|&index| terminator.edges()[index].clone())
        .collect();
    match (&mut *terminator, taken) {
        (Terminator::Switch { cases, edges, .. }, [others @ .., _]) if !others.is_empty() => {
            *cases = others.iter().map(|&index| cases[index]).collect();
            *edges = kept;
        }
        _ => *terminator = Terminator::Jump(kept[0].clone()),
    }
}
