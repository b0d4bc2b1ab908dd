//! Gives each jump to a small block that ends the function a copy of its own.
//!
//! The optimizer lets many checks share one `revert`. Yul has no jump to reach it with, so all the
//! code between the checks would have to nest, or to be guarded by flags.

use rustc_hash::FxHashMap;

use crate::evm::Opcode;
use crate::ir::{Block, Cfg, Edge, Function, Operation, Terminator, Value};

/// Holds a revert with a short message.
const MAX_COPIED_INSTRUCTIONS: usize = 8;

pub(super) fn copy_shared(function: &mut Function) {
    let cfg = Cfg::new(function);
    for &block in &cfg.order {
        let predecessors = cfg.predecessors(block);
        if predecessors.len() > 1 && is_worth_copying(function, block) {
            for from in predecessors {
                let terminator = &function.blocks[from.block].terminator;
                let copy = copy_for(function, terminator.edges()[from.edge].clone());
                function.blocks[from.block].terminator.edges_mut()[from.edge] = Edge::to(copy);
            }
        }
    }
}

/// The code after an `if` is a shared ending too, and reads best where it is. So only a failure
/// is copied, or a block that does nothing but end.
fn is_worth_copying(function: &Function, block: Block) -> bool {
    let data = &function.blocks[block];
    let operations = || data.insts.iter().map(|&it| function.insts[it].operation);
    match (&data.terminator, operations().next_back()) {
        (Terminator::Return(_), last) => last.is_none() && data.parameters.is_empty(),
        (Terminator::Unreachable, Some(Operation::Opcode(Opcode::Revert | Opcode::Invalid))) => {
            data.insts.len() <= MAX_COPIED_INSTRUCTIONS
        }
        (Terminator::Unreachable, _) => data.insts.len() == 1,
        _ => false,
    }
}

/// A new block that does what the edge's target does with the edge's arguments.
fn copy_for(function: &mut Function, edge: Edge) -> Block {
    let mut data = function.blocks[edge.target].clone();
    let mut renamed: FxHashMap<Value, Value> =
        data.parameters.drain(..).zip(edge.arguments).collect();
    for inst in &mut data.insts {
        let old = function.insts[*inst].clone();
        let arguments = (old.arguments.iter())
            .map(|value| *renamed.get(value).unwrap_or(value))
            .collect();
        *inst = function.add_inst(old.operation, arguments, old.results.len(), old.origin);
        for (old, &new) in old.results.into_iter().zip(&function.insts[*inst].results) {
            function.names[new] = function.names[old];
            renamed.insert(old, new);
        }
    }
    (data.terminator).map_uses(|value| *renamed.get(&value).unwrap_or(&value));
    function.blocks.push(data)
}
