//! Checks an offset into the call data with one comparison, where Solidity takes two.
//!
//! ```text
//! if or(lt(calldatasize(), 68),                              if or(lt(calldatasize(), 68),
//!    or(gt(at, MAX),                                   =>          gt(at, sub(calldatasize(), 36))) { … }
//!       iszero(lt(add(at, 35), calldatasize())))) { … }
//! ```
//!
//! The test against `MAX` is only there so that the sum cannot wrap. The difference cannot, where the
//! same check or an earlier one demands that much call data, and no size exceeds `MAX`. With no such
//! demand the sum stays, and only its negation goes. The result tells the range analysis less.

use super::implied::{Part, clear, drop_zeros, parts};
use crate::analysis::count_uses;
use crate::evm::{Opcode, word};
use crate::ir::{Arena, Block, Function, Module, Terminator, Value};
use crate::opt::dead_code;
use crate::opt::rules::possible_bits;

pub(crate) fn run(function: &mut Function, module: &mut Module) -> bool {
    if function.blocks.len() < 3 {
        return false;
    }
    let cfg = function.cfg();
    let uses = count_uses(function);
    // By block, the least size of the call data: on entry, and if its branch's condition is zero.
    let mut least = Arena::filled((0, 0), function.blocks.len());
    let mut changed = false;
    for &block in &cfg.order {
        let on_entry = match *cfg.predecessors(block) {
            [] => 0,
            [from] if from.edge == 1 => least[from.block].1,
            _ => least[cfg.dominators().parent(block)].0,
        };
        least[block] = (on_entry, on_entry);
        let Terminator::Branch(condition, _) = function.blocks[block].terminator else {
            continue;
        };
        let parts = parts(function, &uses, condition);
        let values = parts.iter().map(|part| part.value).chain([condition]);
        let demands = values.filter_map(|value| match function.as_opcode(value)? {
            (Opcode::Lt, &[size, demand]) if is_size(function, size) => number(function, demand),
            _ => None,
        });
        least[block].1 = demands.fold(on_entry, u64::max);
        changed |= (parts.iter())
            .any(|&part| rewrite(function, block, &uses, (part, &parts), least[block].1).is_some());
    }
    if changed {
        drop_zeros(function, &cfg);
        dead_code::run(function, module);
    }
    changed
}

fn is_size(function: &Function, value: Value) -> bool {
    matches!(function.as_opcode(value), Some((Opcode::CallDataSize, _)))
}

fn number(function: &Function, value: Value) -> Option<u64> {
    word::small(function.as_constant(value)?)
}

/// Rewrites `part` if it holds an offset against the size. Unless some part of the condition holds,
/// the call data has `least` bytes.
fn rewrite(
    function: &mut Function,
    block: Block,
    uses: &Arena<Value, u32>,
    (part, parts): (Part, &[Part]),
    least: u64,
) -> Option<()> {
    let (Opcode::IsZero, &[fits]) = function.as_opcode(part.value)? else {
        return None;
    };
    let (Opcode::Lt, &[sum, size]) = function.as_opcode(fits)? else {
        return None;
    };
    let (Opcode::Add, &[offset, addend]) = function.as_opcode(sum)? else {
        return None;
    };
    let length = number(function, addend)?.checked_add(1)?;
    let is_private = [part.value, fits, sum].iter().all(|&it| uses[it] == 1);
    let (bound, limit) =
        parts
            .iter()
            .find_map(|other| match function.as_opcode(other.value)? {
                (Opcode::Lt, &[limit, value]) if value == offset => {
                    Some((other, number(function, limit)?))
                }
                _ => None,
            })?;
    // The new instructions stand just before the `or` that takes them.
    let position = (function.blocks[block].insts.iter()).rposition(|&inst| inst == part.user)?;
    if !is_private || !is_size(function, size) {
        return None;
    }
    let origin = function.insts[part.user].origin;
    let mut added = Vec::new();
    let mut add = |function: &mut Function, opcode: Opcode, operands: [Value; 2]| {
        let inst = function.add_opcode(opcode, &operands, origin);
        added.push((position, inst));
        function.insts[inst].results[0]
    };
    let constant = function.constant(word::from_u64(length));
    let operands = if length <= least && possible_bits(function, size) <= word::from_u64(limit) {
        clear(function, *bound);
        [add(function, Opcode::Sub, [size, constant]), offset]
    } else {
        [size, add(function, Opcode::Add, [offset, constant])]
    };
    let exceeds = add(function, Opcode::Lt, operands);
    function.insts[part.user].arguments[part.operand] = exceeds;
    function.insert_insts(block, added);
    Some(())
}

#[cfg(test)]
mod tests {
    use crate::opt::snapshot::snapshot;

    snapshot!(
        the_bound_goes_only_with_enough_call_data,
        "{simplify}{offset-checks}",
        "{
            let a := calldataload(4)
            if or(lt(calldatasize(), 35), or(gt(a, 0xffffffffffffffff), iszero(lt(add(a, 35), calldatasize())))) {
                revert(0, 0)
            }
            if lt(calldatasize(), 36) { revert(0, 0) }
            let b := calldataload(36)
            if or(gt(b, 0xffffffffffffffff), iszero(lt(add(b, 35), calldatasize()))) { revert(0, 0) }
        }"
    );
}
