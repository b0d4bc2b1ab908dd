//! Gives each jump to a small block that ends the function a copy of its own.
//!
//! The optimizer lets many checks share one `revert`. Yul has no jump to reach it with, so all the
//! code between the checks would have to nest, or to be guarded by flags.

use rustc_hash::FxHashMap;

use crate::evm::Opcode;
use crate::ir::{Block, Edge, Function, Operation, Terminator, Value};

/// Holds a revert with a short message.
const MAX_COPIED_INSTRUCTIONS: usize = 8;

/// Copies the failures and the bare `leave`s, which always read best where they are reached.
pub(super) fn copy_failures(function: &mut Function) {
    copy_shared(function, |function, block| {
        let data = &function.blocks[block];
        let is_bare = data.insts.is_empty() && data.parameters.is_empty();
        is_failure(function, block) || is_bare && matches!(data.terminator, Terminator::Return(_))
    });
}

/// Copies the other small endings, and tells whether there were any. The code after an `if` is one
/// of those too, so the result may read worse.
pub(super) fn copy_others(function: &mut Function) -> bool {
    copy_shared(function, |function, block| {
        let data = &function.blocks[block];
        data.terminator.edges().is_empty() && data.insts.len() <= MAX_COPIED_INSTRUCTIONS
    })
}

/// Whether the block is a short way to revert, or only calls a function that never returns.
pub(super) fn is_failure(function: &Function, block: Block) -> bool {
    let data = &function.blocks[block];
    let last = data.insts.last().map(|&it| function.insts[it].operation);
    matches!(data.terminator, Terminator::Unreachable)
        && match last {
            Some(Operation::Opcode(Opcode::Revert | Opcode::Invalid)) => {
                data.insts.len() <= MAX_COPIED_INSTRUCTIONS
            }
            Some(Operation::Call(_)) => data.insts.len() == 1,
            _ => false,
        }
}

fn copy_shared(function: &mut Function, is_chosen: fn(&Function, Block) -> bool) -> bool {
    let cfg = function.cfg();
    let count = function.blocks.len();
    for &block in &cfg.order {
        let predecessors = cfg.predecessors(block);
        if predecessors.len() > 1 && is_chosen(function, block) {
            for from in predecessors {
                let terminator = &function.blocks[from.block].terminator;
                let copy = copy_for(function, terminator.edges()[from.edge].clone());
                function.blocks[from.block].terminator.edges_mut()[from.edge] = Edge::to(copy);
            }
        }
    }
    function.blocks.len() > count
}

/// A new block that does what the edge's target does with the edge's arguments.
fn copy_for(function: &mut Function, edge: Edge) -> Block {
    let mut data = function.blocks[edge.target].clone();
    let mut renamed: FxHashMap<Value, Value> = std::mem::take(&mut data.parameters)
        .into_iter()
        .zip(edge.arguments)
        .collect();
    for inst in &mut data.insts {
        let old = function.insts[*inst].clone();
        let arguments: Vec<Value> = (old.arguments.iter())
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
