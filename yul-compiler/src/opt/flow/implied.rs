//! Drops the parts of a merged check that its other parts imply.
//!
//! ```text
//! if or(or(gt(at, MAX), iszero(lt(add(at, 31), size))),          if or(gt(or(at, n), MAX),
//!       or(gt(n, MAX), gt(add(add(at, 32), n), size))) { … }  =>        gt(add(add(at, 32), n), size)) { … }
//! ```
//!
//! If a part that bounds a value holds, so does the whole condition, before and after. So the other
//! parts may be judged as if no bound were broken. Their sums then cannot wrap, and each says that a
//! linear form is positive. One implies another whose form is no smaller, term by term.

use super::linear::{Bounds, Linear};
use crate::U256;
use crate::analysis::count_uses;
use crate::evm::Opcode;
use crate::ir::{
    Arena, Block, Cfg, Definition, Function, Inst, Module, Replacements, Terminator, Value,
};
use crate::opt::dead_code;

/// Parts are compared in pairs. Beyond this many, the rest of a condition counts as one part.
const MAX_PARTS: usize = 24;
/// How many instructions before the branch a test of width is sought.
const MAX_DISTANCE: usize = 64;

/// An operand of one of a condition's `or`s.
#[derive(Clone, Copy)]
pub(super) struct Part {
    pub value: Value,
    pub user: Inst,
    pub operand: usize,
}

pub(crate) fn run(function: &mut Function, module: &mut Module) -> bool {
    if function.blocks.len() < 3 {
        return false;
    }
    let cfg = function.cfg();
    let dominators = cfg.dominators();
    let uses = count_uses(function);
    let mut bounds = Bounds::new(function, dominators);
    let mut changed = false;
    for &block in &dominators.preorder {
        bounds.block = block;
        if let &[from] = cfg.predecessors(block)
            && let Terminator::Branch(condition, _) = function.blocks[from.block].terminator
        {
            bounds.learn(function, condition, from.edge == 0);
        }
        if let Terminator::Branch(condition, _) = function.blocks[block].terminator {
            let mut parts = parts(function, &uses, condition);
            if parts.len() > 1 {
                changed |= drop_implied(function, &mut bounds, &mut parts);
                changed |= join_widths(function, &uses, block, &parts);
            }
        }
    }
    if changed {
        drop_zeros(function, &cfg);
        dead_code::run(function, module);
    }
    changed
}

/// The leaves of the tree of `or`s that only `condition` uses.
pub(super) fn parts(function: &Function, uses: &Arena<Value, u32>, condition: Value) -> Vec<Part> {
    let private_or = |value: Value| match (function.values[value], function.as_opcode(value)) {
        (Definition::Result(inst), Some((Opcode::Or, _)))
            if uses.items.get(value.0 as usize) == Some(&1) =>
        {
            Some(inst)
        }
        _ => None,
    };
    let mut parts = Vec::new();
    let mut open = Vec::from_iter(private_or(condition));
    let mut count = 2;
    while let Some(user) = open.pop() {
        for (operand, &value) in function.insts[user].arguments.iter().enumerate() {
            match private_or(value) {
                Some(inner) if count < MAX_PARTS => {
                    open.push(inner);
                    count += 1;
                }
                _ => parts.push(Part {
                    value,
                    user,
                    operand,
                }),
            }
        }
    }
    parts
}

pub(super) fn clear(function: &mut Function, part: Part) {
    function.insts[part.user].arguments[part.operand] = function.constant(U256::ZERO);
}

fn drop_implied(function: &mut Function, bounds: &mut Bounds<'_>, parts: &mut Vec<Part>) -> bool {
    let assumed: Vec<bool> = (parts.iter())
        .map(|part| bounds.assume_false(function, part.value))
        .collect();
    let mut forms: Vec<Option<Linear>> = (parts.iter().zip(assumed))
        .map(|(part, is_bound)| bounds.excess(function, part.value).filter(|_| !is_bound))
        .collect();
    bounds.forget_assumptions();
    let count = parts.len();
    for index in (0..count).rev() {
        let Some(form) = forms[index].take() else {
            continue;
        };
        if forms.iter().flatten().any(|other| other.is_at_least(&form)) {
            clear(function, parts.remove(index));
        } else {
            forms[index] = Some(form);
        }
    }
    parts.len() < count
}

/// Tests values for the same width at once, in the place of the last such test in `block`.
fn join_widths(
    function: &mut Function,
    uses: &Arena<Value, u32>,
    block: Block,
    parts: &[Part],
) -> bool {
    let width_test = |part: &Part| {
        let (Opcode::Lt, &[limit, _]) = function.as_opcode(part.value)? else {
            return None;
        };
        let word = function.as_constant(limit)?;
        let is_mask = word.trailing_ones() == word.bit_len();
        let mut recent = function.blocks[block].insts.iter().rev().take(MAX_DISTANCE);
        let distance = recent.position(|&inst| *function.insts[inst].results == [part.value])?;
        (is_mask && uses[part.value] == 1).then_some((limit, distance, *part))
    };
    let mut tests: Vec<(Value, usize, Part)> = parts.iter().filter_map(width_test).collect();
    tests.sort_by_key(|&(limit, distance, _)| (limit, std::cmp::Reverse(distance)));
    let mut added = Vec::new();
    for pair in tests.windows(2).filter(|pair| pair[0].0 == pair[1].0) {
        let insts = &function.blocks[block].insts;
        let [earlier, later] = [0, 1].map(|index| insts.len() - 1 - pair[index].1);
        let (first, second) = (insts[earlier], insts[later]);
        let operands = [second, first].map(|inst| function.insts[inst].arguments[1]);
        let either = function.add_opcode(Opcode::Or, &operands, function.insts[second].origin);
        function.insts[second].arguments[1] = function.insts[either].results[0];
        clear(function, pair[0].2);
        added.push((later, either));
    }
    function.insert_insts(block, added)
}

/// Skips each `or` with zero.
pub(super) fn drop_zeros(function: &mut Function, cfg: &Cfg) {
    let zero = function.constant(U256::ZERO);
    let mut replacements = Replacements::default();
    for &block in &cfg.order {
        for &inst in &function.blocks[block].insts {
            if let &[result] = function.insts[inst].results.as_slice()
                && let Some((Opcode::Or, &[left, right])) = function.as_opcode(result)
            {
                match [left, right].map(|value| replacements.resolve(value)) {
                    [kept, other] | [other, kept] if other == zero => {
                        replacements.replace(result, kept);
                    }
                    _ => {}
                }
            }
        }
    }
    replacements.apply(function);
}

#[cfg(test)]
mod tests {
    use crate::opt::snapshot::snapshot;

    snapshot!(
        the_end_of_the_data_vouches_for_its_start,
        "{simplify}{equal-blocks}{merge-checks}{simplify}{implied-checks}",
        "{
            if lt(calldatasize(), 36) { revert(0, 0) }
            let at := calldataload(4)
            if gt(at, 0xffffffffffffffff) { revert(0, 0) }
            if iszero(lt(add(at, 35), calldatasize())) { revert(0, 0) }
            let length := calldataload(add(at, 4))
            if gt(length, 0xffffffffffffffff) { revert(0, 0) }
            if gt(add(add(at, 36), length), calldatasize()) { revert(0, 0) }
        }"
    );
    snapshot!(
        a_sum_that_may_wrap_vouches_for_nothing,
        "{simplify}{equal-blocks}{merge-checks}{simplify}{implied-checks}",
        "{
            if lt(calldatasize(), 36) { revert(0, 0) }
            if gt(add(calldataload(4), 36), calldatasize()) { revert(0, 0) }
        }"
    );
}
