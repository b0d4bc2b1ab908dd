//! Removes instructions and block parameters whose values nothing needs.
//!
//! ```text
//! v1 = mload(v0)              jump b1
//! jump b1(v1)           =>  b1:
//! b1(v2):                     stop()
//! stop()
//! ```
//!
//! A value is needed if an instruction with an effect, a branch or a return needs it, however
//! indirectly, so a cycle of values that only feed each other goes too. An unused read could only
//! have run out of gas, unless `msize` can see that it grew memory. Loops stay: they may not end.

use crate::evm::{Effects, Opcode};
use crate::ir::{Arena, Block, Cfg, Definition, Function, Module, Operation, Value};

pub(super) fn run(function: &mut Function, module: &mut Module) -> bool {
    sweep(function, module, &Cfg::new(function))
}

/// Whether `operation` may be dropped when nothing uses its results.
pub(super) fn is_removable(module: &Module, operation: Operation) -> bool {
    let effects = module.effects(operation);
    let grows_memory = module.observes_memory_size
        && effects.intersects(Effects::READ_MEMORY)
        && operation != Operation::Opcode(Opcode::MSize);
    effects.is_removable() && !grows_memory
}

pub(super) fn sweep(function: &mut Function, module: &Module, cfg: &Cfg) -> bool {
    let (needed, kept) = mark(function, module, cfg);
    let mut changed = false;
    for &block in &cfg.order {
        let insts = &mut function.blocks[block].insts;
        let count = insts.len();
        insts.retain(|inst| kept[inst.0 as usize]);
        changed |= insts.len() < count;
        let parameters = &function.blocks[block].parameters;
        if block != Function::ENTRY && parameters.iter().any(|&value| !needed[value]) {
            let keep: Vec<bool> = parameters.iter().map(|&value| needed[value]).collect();
            retain_parameters(function, cfg, block, &keep);
            changed = true;
        }
    }
    changed
}

/// Which values are needed, and which instructions.
fn mark(function: &Function, module: &Module, cfg: &Cfg) -> (Arena<Value, bool>, Vec<bool>) {
    let mut needed = Arena::filled(false, function.values.len());
    let mut kept = vec![false; function.insts.len()];
    let mut positions: Arena<Value, u32> = Arena::filled(0, function.values.len());
    let mut open: Vec<Value> = Vec::with_capacity(function.values.len());
    for &block in &cfg.order {
        let data = &function.blocks[block];
        for (position, &parameter) in data.parameters.iter().enumerate() {
            positions[parameter] = position as u32;
        }
        for &inst in &data.insts {
            if !is_removable(module, function.insts[inst].operation) {
                kept[inst.0 as usize] = true;
                open.extend_from_slice(&function.insts[inst].arguments);
            }
        }
        open.extend_from_slice(data.terminator.operands());
    }
    while let Some(value) = open.pop() {
        if needed[value] {
            continue;
        }
        needed[value] = true;
        match function.values[value] {
            Definition::Result(inst) if !kept[inst.0 as usize] => {
                kept[inst.0 as usize] = true;
                open.extend_from_slice(&function.insts[inst].arguments);
            }
            Definition::Parameter(block) => {
                for from in cfg.predecessors(block) {
                    let edge = &function.blocks[from.block].terminator.edges()[from.edge];
                    open.push(edge.arguments[positions[value] as usize]);
                }
            }
            _ => {}
        }
    }
    (needed, kept)
}

/// Drops the parameters of `block` that `keep` does not mark, and their arguments on every edge.
pub(super) fn retain_parameters(function: &mut Function, cfg: &Cfg, block: Block, keep: &[bool]) {
    retain_marked(&mut function.blocks[block].parameters, keep);
    for from in cfg.predecessors(block) {
        let edge = &mut function.blocks[from.block].terminator.edges_mut()[from.edge];
        retain_marked(&mut edge.arguments, keep);
    }
}

pub(super) fn retain_marked(values: &mut Vec<Value>, keep: &[bool]) {
    let mut marks = keep.iter();
    values.retain(|_| marks.next() == Some(&true));
}

#[cfg(test)]
mod tests {
    use crate::opt::snapshot::snapshot;

    snapshot!(
        a_variable_that_only_feeds_itself_goes_but_the_loop_stays,
        "{dead-code}",
        "{ let sum for { let i } lt(i, 9) { i := add(i, 1) } { sum := add(sum, mload(i)) } }"
    );
    snapshot!(
        msize_keeps_unused_loads,
        "{dead-code}",
        "{ pop(mload(64)) pop(sload(1)) sstore(0, msize()) }"
    );
}
