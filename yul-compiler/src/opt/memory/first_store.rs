//! Moves the store with which solc's code begins into the cases of the dispatcher that need it.
//!
//! ```text
//! mstore(64, 128)                       switch selector
//! switch selector                  =>   case 1 { sstore(0, 1) }
//! case 1 { sstore(0, 1) }               case 2 { mstore(64, 128)  allocate() }
//! case 2 { allocate() }
//! ```
//!
//! The store passes only code that leaves memory alone, and ends up on every path that may read it.

use crate::analysis::later::Future;
use crate::analysis::memory::TOUCH_MEMORY;
use crate::analysis::memory::model::AFFORDABLE;
use crate::cost::Frequencies;
use crate::cost::estimate::inst_bytes;
use crate::cost::prices::FIRST_STORE_GAS;
use crate::evm::{Opcode, word};
use crate::ir::{Arena, Block, Function, Inst, Module, Operation};

/// `futures` holds what may be read from the start of each block on. Says whether it moved.
pub(super) fn sink(
    function: &mut Function,
    module: &Module,
    futures: &Arena<Block, Future>,
) -> bool {
    let cfg = function.cfg();
    let touches = |inst: &&Inst| {
        module
            .effects(function.insts[**inst].operation)
            .intersects(TOUCH_MEMORY)
    };
    let mut first = function.blocks[Function::ENTRY]
        .insts
        .iter()
        .filter(touches);
    let (Some(&store), None) = (first.next(), first.next()) else {
        return false;
    };
    let data = function.insts[store].clone();
    if data.operation != Operation::Opcode(Opcode::MStore)
        || !function.is_literal(data.arguments[1])
    {
        return false;
    }
    let address = function
        .as_constant(data.arguments[0])
        .and_then(word::small);
    let Some(address) = address.filter(|&address| address < AFFORDABLE) else {
        return false;
    };
    let bytes = inst_bytes(module, function, store);
    let is_needed = |block: Block| futures[block].reads.overlaps(address, address + 32);
    let is_private = |block: Block| cfg.predecessors(block).len() == 1;

    let mut frequencies = Frequencies::new(module, function).blocks;
    // By block, what it costs to make the store there or further on, and whether that is further.
    let mut plans = Arena::filled((0.0, false), function.blocks.len());
    for &block in cfg.order.iter().rev() {
        let data = &function.blocks[block];
        let mut may_pass = block == Function::ENTRY || data.insts.iter().find(touches).is_none();
        let (mut further, mut onward) = (0.0, 0.0);
        for edge in data.terminator.edges() {
            if is_private(edge.target) {
                onward += frequencies[edge.target];
            }
            if is_needed(edge.target) {
                may_pass &= is_private(edge.target);
                further += plans[edge.target].0;
            }
        }
        // The estimates of a dispatcher's cases add up to more than its own.
        frequencies[block] = frequencies[block].max(onward);
        let here = module.cost.cost(bytes, FIRST_STORE_GAS, frequencies[block]);
        plans[block] = if may_pass && further < here {
            (further, true)
        } else {
            (here, false)
        };
    }
    if !plans[Function::ENTRY].1 {
        return false;
    }

    function.blocks[Function::ENTRY]
        .insts
        .retain(|&inst| inst != store);
    let mut open = vec![Function::ENTRY];
    while let Some(block) = open.pop() {
        if plans[block].1 {
            let targets = function.blocks[block]
                .terminator
                .edges()
                .iter()
                .map(|edge| edge.target);
            open.extend(targets.filter(|&target| is_needed(target)));
        } else {
            let copy = function.add_inst(data.operation, data.arguments.clone(), 0, data.origin);
            function.blocks[block].insts.insert(0, copy);
        }
    }
    true
}

#[cfg(test)]
mod tests {
    use crate::opt::snapshot::snapshot;

    snapshot!(
        only_the_case_that_allocates_sets_the_pointer,
        "{simplify}{first-store}",
        "{
            mstore(64, 128)
            switch calldataload(0)
            case 1 { sstore(0, 1) }
            case 2 { sstore(0, 2) }
            case 3 { sstore(0, mload(64)) }
        }"
    );
}
