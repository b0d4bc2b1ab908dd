//! Merges consecutive branches that leave by the same edge.
//!
//! ```text
//!     branch v0, b9, b1               v1 = lt(v2, 36)
//! b1: v1 = lt(v2, 36)         =>      v3 = or(v0, v1)
//!     branch v1, b9, b2               branch v3, b9, b2
//! ```
//!
//! What stands between the two is pure or loads from the start of memory, so running it once more
//! than before costs only gas. The merged condition teaches the range analysis less, so this belongs after it.

use crate::cost::Frequencies;
use crate::cost::prices::{
    BRANCH_GAS, MERGED_CHECK_BYTES, MERGED_CHECK_GAS, OPERAND_GAS, SHUFFLE_GAS,
};
use crate::evm::{Opcode, word};
use crate::ir::{Block, Cfg, Function, Module, Operation, Terminator, Value};

/// The first condition waits on the stack meanwhile, in the way of these instructions' results.
const MAX_INSTS: usize = 8;
/// A load up to this offset, such as that of the free-memory pointer, grows memory by next to nothing.
const HIGHEST_LOAD: u64 = 128;

pub(crate) fn run(function: &mut Function, module: &mut Module) -> bool {
    if function.blocks.len() < 3 {
        return false;
    }
    let cfg = function.cfg();
    let loops = cfg.loops();
    let frequencies = Frequencies::new(module, function);
    let mut chances = Vec::new();
    let mut changed = false;
    for &block in &cfg.order {
        while let Some(pair) = find_pair(function, &cfg, block) {
            frequencies.edge_chances(function, loops, block, &mut chances);
            let may_load = module.memory().may_change_accesses();
            let Some(between) = early_gas(function, pair.second, may_load) else {
                break;
            };
            let negations = [(block, pair.first_exit), (pair.second, pair.second_exit)];
            let negations = negations
                .iter()
                .filter(|&&(at, exit)| exit == 1 && !is_negated_freely(function, at));
            let negations = negations.count() as f32;
            let leaves = chances[pair.first_exit];
            let gas = (1.0 - leaves) * BRANCH_GAS
                - leaves * between
                - MERGED_CHECK_GAS
                - SHUFFLE_GAS * negations;
            if module.cost.cost(
                MERGED_CHECK_BYTES - negations,
                gas,
                frequencies.blocks[block],
            ) <= 0.0
            {
                break;
            }
            merge(function, module, block, &pair);
            changed = true;
        }
    }
    changed
}

/// A block that only a branch leads to, and which edge of each is the one that they share.
struct Pair {
    second: Block,
    first_exit: usize,
    second_exit: usize,
}

fn find_pair(function: &Function, cfg: &Cfg, block: Block) -> Option<Pair> {
    let Terminator::Branch(_, edges) = &function.blocks[block].terminator else {
        return None;
    };
    (0..2).find_map(|first_exit| {
        let second = edges[1 - first_exit].target;
        let data = &function.blocks[second];
        let Terminator::Branch(_, onward) = &data.terminator else {
            return None;
        };
        let second_exit = onward.iter().position(|edge| *edge == edges[first_exit])?;
        let is_private = cfg.predecessors(second).len() == 1 && data.parameters.is_empty();
        (is_private && data.insts.len() <= MAX_INSTS).then_some(Pair {
            second,
            first_exit,
            second_exit,
        })
    })
}

/// The gas of the block's instructions, if they may run where they did not before.
pub(super) fn pure_gas(function: &Function, block: Block) -> Option<f32> {
    early_gas(function, block, false)
}

/// The same, where they `may_load` from the start of memory too.
fn early_gas(function: &Function, block: Block, may_load: bool) -> Option<f32> {
    let gas = function.blocks[block].insts.iter().map(|&inst| {
        let data = &function.insts[inst];
        let Operation::Opcode(opcode) = data.operation else {
            return None;
        };
        let is_harmless = match opcode {
            // The gas of `exp` depends on its operand, and can be large.
            Opcode::Exp => false,
            Opcode::MLoad => {
                let offset = function
                    .as_constant(data.arguments[0])
                    .and_then(word::small);
                may_load && offset.is_some_and(|it| it <= HIGHEST_LOAD)
            }
            _ => opcode.facts().effects.is_pure(),
        };
        is_harmless.then(|| opcode.facts().gas as f32 + OPERAND_GAS * opcode.facts().inputs as f32)
    });
    gas.sum()
}

/// Whether the opposite of the block's condition takes no more instructions.
fn is_negated_freely(function: &Function, block: Block) -> bool {
    match function.as_opcode(function.blocks[block].terminator.operands()[0]) {
        Some((Opcode::Eq | Opcode::IsZero, _)) => true,
        Some((Opcode::Lt, operands)) => operands
            .iter()
            .any(|&value| function.as_constant(value).is_some()),
        _ => false,
    }
}

fn merge(function: &mut Function, module: &mut Module, block: Block, pair: &Pair) {
    let second = &mut function.blocks[pair.second];
    let (insts, origin) = (std::mem::take(&mut second.insts), second.origin);
    let last = std::mem::replace(&mut second.terminator, Terminator::Unreachable);
    let failure = |function: &mut Function, condition: Value, exit: usize| match exit {
        0 => condition,
        _ => function.append(block, Opcode::IsZero, &[condition]),
    };
    let first = failure(
        function,
        function.blocks[block].terminator.operands()[0],
        pair.first_exit,
    );
    function.blocks[block].insts.extend(insts);
    function.blocks[block].origin = module.origins.shared(function.blocks[block].origin, origin);
    let second = failure(function, last.operands()[0], pair.second_exit);
    let either = function.append(block, Opcode::Or, &[second, first]);
    let edges = [pair.second_exit, 1 - pair.second_exit].map(|index| last.edges()[index].clone());
    function.blocks[block].terminator = Terminator::Branch(either, edges);
}

#[cfg(test)]
mod tests {
    use crate::opt::snapshot::snapshot;

    snapshot!(
        checks_merge_across_pure_code_only,
        "{simplify}{equal-blocks}{merge-checks}{simplify}",
        "{
            if callvalue() { revert(0, 0) }
            if iszero(gt(calldatasize(), 35)) { revert(0, 0) }
            if mload(calldataload(4)) { revert(0, 0) }
        }"
    );
}
