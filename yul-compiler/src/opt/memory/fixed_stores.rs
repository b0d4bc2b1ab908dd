//! Tidies a block's stores to fixed addresses, once the dead ones between them are gone.
//!
//! ```text
//! x = mload(0)                 x = mload(0)
//! sstore(1, x)                 sstore(1, x)
//! mstore(0, x)          =>     log0(0, 32)
//! log0(0, 32)                  mstore(32, a)
//! mstore(64, b)                mstore(64, b)
//! mstore(32, a)                return(0, 96)
//! return(0, 96)
//! ```
//!
//! A word that is written back to where it was loaded from is still there. The stores before a halt
//! go in ascending order, in which `MSIZE` is often the cheapest push of each address.

use crate::analysis::memory::model::AFFORDABLE;
use crate::evm::{Effects, Opcode, word};
use crate::ir::{Function, Inst, Module, Operation, Terminator, Value};

pub(crate) fn run(function: &mut Function, module: &mut Module) -> bool {
    if !module.memory().may_change_accesses() {
        return false;
    }
    let mut changed = function.remove_insts(&write_backs(function, module));
    for block in function.blocks.indices() {
        let data = &function.blocks[block];
        let (Terminator::Unreachable, [insts @ .., _]) = (&data.terminator, &data.insts[..]) else {
            continue;
        };
        let mut stores: Vec<_> = (insts.iter().rev())
            .map_while(|&inst| Some((fixed_address(function, inst, Opcode::MStore)?, inst)))
            .collect();
        let places = insts.len() - stores.len()..insts.len();
        stores.sort_by_key(|&(address, _)| address);
        let sorted = stores.iter().map(|&(_, inst)| inst);
        let are_disjoint = stores.windows(2).all(|pair| pair[0].0 + 32 <= pair[1].0);
        if are_disjoint && !sorted.clone().eq(insts[places.clone()].iter().copied()) {
            function.blocks[block].insts.splice(places, sorted);
            changed = true;
        }
    }
    changed
}

/// The stores of what the last load gave to that load's address, with no write to memory between.
fn write_backs(function: &Function, module: &Module) -> Vec<Inst> {
    let mut found = Vec::new();
    for block in &function.blocks.items {
        let mut loaded: Option<(u64, Value)> = None;
        for &inst in &block.insts {
            let data = &function.insts[inst];
            if let Some(address) = fixed_address(function, inst, Opcode::MLoad) {
                loaded = Some((address, data.results[0]));
            } else if fixed_address(function, inst, Opcode::MStore)
                .is_some_and(|address| loaded == Some((address, data.arguments[1])))
            {
                found.push(inst);
            } else if (module.effects(data.operation)).intersects(Effects::WRITE_MEMORY) {
                loaded = None;
            }
        }
    }
    found
}

/// The address of an instruction with this opcode, if it is a constant that cannot run out of gas.
fn fixed_address(function: &Function, inst: Inst, opcode: Opcode) -> Option<u64> {
    let data = &function.insts[inst];
    if data.operation != Operation::Opcode(opcode) {
        return None;
    }
    let address = word::small(function.as_constant(data.arguments[0])?)?;
    (address < AFFORDABLE).then_some(address)
}

#[cfg(test)]
mod tests {
    use crate::opt::snapshot::snapshot;

    snapshot!(
        a_word_is_written_back_only_after_another_write,
        "{fixed-stores}",
        "{
            let x := mload(0)
            sstore(1, x)
            mstore(0, x)
            mstore8(31, 1)
            log0(0, 32)
            mstore(0, x)
            let y := mload(32)
            mstore(64, y)
            log0(0, 96)
        }"
    );

    snapshot!(
        only_stores_that_do_not_overlap_are_sorted,
        "{fixed-stores}",
        "{
            let x := caller()
            if x { mstore(32, x) mstore(1, 7) return(0, 64) }
            mstore(32, x) mstore(0, 7) return(0, 64)
        }"
    );
}
