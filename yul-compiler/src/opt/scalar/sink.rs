//! Moves pure instructions down to the blocks that use them.
//!
//! ```text
//!     v1 = add(v0, 4)                 branch v2, b1, b2
//!     branch v2, b1, b2       =>  b1: v1 = add(v0, 4)
//! b1: revert(v1, 32)                  revert(v1, 32)
//! ```
//!
//! The new place dominates every use and is dominated by the old, and is in no loop that the old
//! is not in. So the instruction sees the same operands, and runs no more often.

use crate::analysis::Liveness;
use crate::cost::Frequencies;
use crate::ir::{Arena, Block, Function, Module, Operation, Value};

/// An instruction that makes several operands wait in its place must run this much less often.
const RARER: f32 = 0.6;

pub(crate) fn run(function: &mut Function, module: &mut Module) -> bool {
    let cfg = function.cfg();
    if cfg.order.len() == 1 {
        return false;
    }
    let dominators = cfg.dominators();
    let loops = cfg.loops();
    let frequencies = Frequencies::new(module, function).blocks;
    let liveness = Liveness::new(function);
    // By value, the deepest block that dominates all its uses so far.
    let mut users = Arena::filled(None, function.values.len());
    let note = |users: &mut Arena<Value, Option<Block>>, value: Value, block: Block| {
        if !function.is_literal(value) {
            users[value] =
                Some(users[value].map_or(block, |other| dominators.common(other, block)));
        }
    };
    // By block, what moves there, last first.
    let mut arrivals = Arena::filled(Vec::new(), function.blocks.len());
    let mut moved = Arena::filled(false, function.insts.len());
    for &block in cfg.order.iter().rev() {
        function.blocks[block]
            .terminator
            .for_each_use(|value| note(&mut users, value, block));
        for &inst in function.blocks[block].insts.iter().rev() {
            let data = &function.insts[inst];
            let mut place = block;
            if let Operation::Opcode(opcode) = data.operation
                && opcode.facts().effects.is_pure()
                && let Some(mut target) = users[data.results[0]]
            {
                while let Some(header) = loops
                    .innermost(target)
                    .filter(|&header| !loops.contains(header, block))
                {
                    target = dominators.parent(header);
                }
                let waits = |&&value: &&Value| {
                    !function.is_literal(value) && !liveness.live_in[target].contains(&value)
                };
                let is_rarer = frequencies[target] < RARER * frequencies[block];
                if target != block
                    && data.arguments.iter().filter(waits).count() <= 1 + usize::from(is_rarer)
                {
                    place = target;
                    arrivals[target].push(inst);
                    moved[inst] = true;
                }
            }
            data.arguments
                .iter()
                .for_each(|&value| note(&mut users, value, place));
        }
    }
    for &block in &cfg.order {
        let insts = &mut function.blocks[block].insts;
        insts.retain(|&inst| !moved[inst]);
        insts.splice(0..0, arrivals[block].drain(..).rev());
    }
    moved.items.contains(&true)
}

#[cfg(test)]
mod tests {
    use crate::opt::snapshot::snapshot;

    snapshot!(
        sinks_into_a_revert_but_not_into_a_loop,
        "{simplify}{sink}",
        "{
            let x := calldataload(0)
            let offset := add(x, 4)
            let step := mul(x, 3)
            if callvalue() { revert(offset, 32) }
            for { let i } lt(i, x) { i := add(i, 1) } { sstore(i, step) }
        }"
    );
}
