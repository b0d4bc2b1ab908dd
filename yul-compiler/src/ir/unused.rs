//! Drops the instructions and block parameters whose values nothing needs.
//!
//! A value is needed if an instruction with an effect, a branch or a return needs it, however
//! indirectly, so a cycle of values that only feed each other goes too.

use super::{Arena, Block, Cfg, Definition, Function, Operation, Value};

/// Keeps every instruction whose operation `may_go` refuses. Says whether it dropped anything.
pub(crate) fn drop_unused(function: &mut Function, may_go: impl Fn(Operation) -> bool) -> bool {
    let cfg = &*function.cfg();
    let (needed, kept) = mark(function, cfg, may_go);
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
fn mark(
    function: &Function,
    cfg: &Cfg,
    may_go: impl Fn(Operation) -> bool,
) -> (Arena<Value, bool>, Vec<bool>) {
    let mut needed = Arena::filled(false, function.values.len());
    let mut kept = vec![false; function.insts.len()];
    let mut positions = Arena::filled(0, function.values.len());
    let mut open = Vec::with_capacity(function.values.len());
    for &block in &cfg.order {
        let data = &function.blocks[block];
        for (position, &parameter) in data.parameters.iter().enumerate() {
            positions[parameter] = position as u32;
        }
        for &inst in &data.insts {
            if !may_go(function.insts[inst].operation) {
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
pub(crate) fn retain_parameters(function: &mut Function, cfg: &Cfg, block: Block, keep: &[bool]) {
    debug_assert_eq!(keep.len(), function.blocks[block].parameters.len());
    function.blocks[block].parameters.retain_marked(keep);
    for from in cfg.predecessors(block) {
        let edge = &mut function.blocks[from.block].terminator.edges_mut()[from.edge];
        edge.arguments.retain_marked(keep);
    }
}
