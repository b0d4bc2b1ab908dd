//! Simplifies the checks around a `switch`, above all a contract's dispatcher.
//!
//! ```text
//! if gt(calldatasize(), 3) {
//!     switch shr(224, calldataload(0))            if callvalue() { revert(0, 0) }
//!     case 0x11 { if callvalue() { revert(0, 0) } … }     switch shr(224, calldataload(0))
//!     case 0x22 { if callvalue() { revert(0, 0) } … }  =>  case 0x11 { … }
//! }                                                       case 0x22 { … }
//! revert(0, 0)                                            default { revert(0, 0) }
//! ```
//!
//! Short call data is padded with zeros, so it matches no selector whose last byte is set, and
//! takes the default edge without a test of its length, before the `switch` or in a case. The range
//! analysis then no longer knows that there are four bytes, so this belongs after it.
//!
//! A check that every case starts with can come first if the default starts with it too, or fails in
//! the same way. Both changes need `equal-blocks` to have run.

use super::checks::pure_gas;
use crate::U256;
use crate::evm::{Opcode, word};
use crate::ir::{Block, Cfg, Definition, Edge, Function, Module, Operation, Terminator, Value};

/// A call without data must now pass every case, which matters unless it fails anyway.
const MAX_CASES_BEFORE_FALLBACK: usize = 4;
/// A case without the check is tested before all others. This many cases with it pay for that.
const CHECKS_PER_EXCEPTION: usize = 6;
/// This many cases are tested one after the other anyway, so an exception costs nothing.
const MAX_CASES_IN_A_ROW: usize = 4;

pub(crate) fn run(function: &mut Function, module: &mut Module) -> bool {
    if function.blocks.len() < 3 {
        return false;
    }
    let cfg = function.cfg();
    let mut changed = false;
    for &block in &cfg.order {
        changed |= drop_length_check(function, &cfg, block).is_some();
        changed |= drop_checks_in_cases(function, &cfg, block);
    }
    for &block in &cfg.order {
        changed |= hoist_check(function, module, &cfg, block).is_some();
    }
    changed
}

fn small_constant(function: &Function, value: Value) -> Option<u64> {
    word::small(function.as_constant(value)?)
}

/// The edges for four bytes of call data or more, and for fewer, if that is what `block` asks.
fn length_check(function: &Function, block: Block) -> Option<(&Edge, &Edge)> {
    let Terminator::Branch(condition, [taken, other]) = &function.blocks[block].terminator else {
        return None;
    };
    let (Opcode::Lt, &[left, right]) = function.as_opcode(*condition)? else {
        return None;
    };
    let is_size = |value| matches!(function.as_opcode(value), Some((Opcode::CallDataSize, _)));
    match [left, right].map(|value| small_constant(function, value)) {
        [Some(3), _] if is_size(right) => Some((taken, other)),
        [_, Some(4)] if is_size(left) => Some((other, taken)),
        _ => None,
    }
}

fn drop_checks_in_cases(function: &mut Function, cfg: &Cfg, block: Block) -> bool {
    let Terminator::Switch {
        value,
        cases,
        edges,
    } = &function.blocks[block].terminator
    else {
        return false;
    };
    let jump = |(case, edge): (&U256, &Edge)| {
        let (long, _) = length_check(function, edge.target)?;
        let is_long = case.byte(0) != 0 && cfg.predecessors(edge.target).len() == 1;
        (is_long && is_selector(function, *value)).then(|| (edge.target, long.clone()))
    };
    let jumps: Vec<(Block, Edge)> = cases.iter().zip(edges).filter_map(jump).collect();
    let changed = !jumps.is_empty();
    for (case, long) in jumps {
        function.blocks[case].terminator = Terminator::Jump(long);
    }
    changed
}

fn drop_length_check(function: &mut Function, cfg: &Cfg, block: Block) -> Option<()> {
    let (long, short) = length_check(function, block)?;
    pure_gas(function, long.target)?;
    let next = &function.blocks[long.target].terminator;
    let (selector, cases): (Value, &[U256]) = match next {
        Terminator::Switch { value, cases, .. } => (*value, cases),
        Terminator::Branch(condition, _) => match function.as_opcode(*condition)? {
            (Opcode::Eq, &[value, case]) => {
                (value, std::slice::from_ref(function.as_constant(case)?))
            }
            _ => return None,
        },
        _ => return None,
    };
    let fails = function.blocks[short.target]
        .insts
        .last()
        .is_some_and(|&last| {
            matches!(
                function.insts[last].operation,
                Operation::Opcode(Opcode::Revert | Opcode::Invalid)
            )
        });
    let is_needless = is_selector(function, selector)
        && cfg.predecessors(long.target).len() == 1
        && next.edges().last() == Some(short)
        && cases.iter().all(|case| case.byte(0) != 0)
        && (fails || cases.len() <= MAX_CASES_BEFORE_FALLBACK);
    let jump = Terminator::Jump(long.clone());
    is_needless.then(|| function.blocks[block].terminator = jump)
}

/// Whether `value` is the first four bytes of the call data.
fn is_selector(function: &Function, value: Value) -> bool {
    let first_word = match function.as_opcode(value) {
        Some((Opcode::Shr, &[bits, word])) if small_constant(function, bits) == Some(224) => word,
        Some((Opcode::Div, &[word, divisor]))
            if function.as_constant(divisor) == Some(&(U256::ONE << 224)) =>
        {
            word
        }
        _ => return false,
    };
    matches!(function.as_opcode(first_word), Some((Opcode::CallDataLoad, &[at])) if small_constant(function, at) == Some(0))
}

/// A branch on one pure instruction, at the start of a case.
#[derive(Clone, PartialEq)]
struct Check {
    opcode: Opcode,
    operands: Vec<Value>,
    /// The index of the edge that fails, and the block that it leads to.
    exit: usize,
    failure: Block,
}

/// The check that `edge` leads to. Its operands are defined above the switch.
fn first_check(function: &Function, cfg: &Cfg, switch: Block, edge: &Edge) -> Option<Check> {
    let data = &function.blocks[edge.target];
    let Terminator::Branch(condition, edges) = &data.terminator else {
        return None;
    };
    pure_gas(function, edge.target)?;
    let (opcode, operands) = function.as_opcode(*condition)?;
    let is_own = |&value: &Value| matches!(function.values[value], Definition::Result(inst) if data.insts.contains(&inst));
    // `hoist_check` needs two cases with this failure, so it uses the values of neither.
    let exit = edges.iter().position(|edge| {
        edge.arguments.is_empty()
            && cfg.predecessors(edge.target).len() > 1
            && function.blocks[edge.target].terminator == Terminator::Unreachable
    })?;
    let sources = cfg.predecessors(edge.target);
    let is_private = edge.arguments.is_empty()
        && sources[0].block == switch
        && sources[sources.len() - 1].block == switch;
    (is_private && opcode.facts().effects.is_pure() && !operands.iter().any(is_own)).then(|| {
        Check {
            opcode,
            operands: operands.to_vec(),
            exit,
            failure: edges[exit].target,
        }
    })
}

fn hoist_check(
    function: &mut Function,
    module: &mut Module,
    cfg: &Cfg,
    block: Block,
) -> Option<()> {
    let Terminator::Switch {
        value,
        cases,
        edges,
    } = &function.blocks[block].terminator
    else {
        return None;
    };
    let checks: Vec<Option<Check>> = edges
        .iter()
        .map(|edge| first_check(function, cfg, block, edge))
        .collect();
    // The first case may be an exception.
    let check = checks[checks.len() / 2..].iter().flatten().next()?.clone();
    let has_check = |index: usize| checks[index].as_ref() == Some(&check);
    let is_covered = |&index: &usize| has_check(index) || edges[index] == Edge::to(check.failure);
    let (covered, exceptions): (Vec<usize>, Vec<usize>) = (0..cases.len()).partition(is_covered);
    let mut checked: Vec<Block> = (0..edges.len())
        .filter(|&index| has_check(index))
        .map(|index| edges[index].target)
        .collect();
    checked.sort_unstable();
    checked.dedup();
    let needed = if cases.len() <= MAX_CASES_IN_A_ROW {
        2
    } else {
        2 + CHECKS_PER_EXCEPTION * exceptions.len()
    };
    if !is_covered(&cases.len()) || checked.len() < needed {
        return None;
    }
    let switch = |chosen: &[usize], default: Edge| match chosen {
        [] => Terminator::Jump(default),
        _ => Terminator::Switch {
            value: *value,
            cases: chosen.iter().map(|&index| cases[index]).collect(),
            edges: chosen
                .iter()
                .map(|&index| edges[index].clone())
                .chain([default])
                .collect(),
        },
    };
    let guard = Block(function.blocks.len() as u32);
    let outer = switch(&exceptions, Edge::to(guard));
    let inner = switch(&covered, edges[cases.len()].clone());

    let mut origin = function.blocks[checked[0]].origin;
    for &case in &checked {
        let data = &mut function.blocks[case];
        origin = module.origins.shared(origin, data.origin);
        data.terminator = Terminator::Jump(data.terminator.edges()[1 - check.exit].clone());
    }
    function.add_block(origin);
    let rest = function.add_block(function.blocks[block].origin);
    function.blocks[block].terminator = outer;
    function.blocks[rest].terminator = inner;
    let condition = function.append(guard, check.opcode, &check.operands);
    let mut edges = [Edge::to(check.failure), Edge::to(rest)];
    edges.swap(0, check.exit);
    function.blocks[guard].terminator = Terminator::Branch(condition, edges);
    Some(())
}

#[cfg(test)]
mod tests {
    use crate::opt::snapshot::snapshot;

    snapshot!(
        both_checks_move_out_of_the_way,
        "{simplify}{equal-blocks}{dispatch}{simplify}",
        "{
            if gt(calldatasize(), 3) {
            switch shr(224, calldataload(0))
            case 0x11111111 { if callvalue() { revert(0, 0) } return(0, 1) }
            case 0x22222222 { if callvalue() { revert(0, 0) } return(0, 2) }
            }
            revert(0, 0)
        }"
    );
    snapshot!(
        a_selector_that_ends_in_zero_and_a_payable_fallback_keep_them,
        "{simplify}{equal-blocks}{dispatch}{simplify}",
        "{
            if gt(calldatasize(), 3) {
            switch shr(224, calldataload(0))
            case 0x11111100 { if callvalue() { revert(0, 0) } return(0, 1) }
            case 0x22222222 { if callvalue() { revert(0, 0) } return(0, 2) }
            }
            sstore(0, callvalue())
        }"
    );
}
