//! Puts in what is known once the sub-objects are compiled: their sizes, and the places of their
//! immutables.

use rustc_hash::FxHashMap;

use super::InstBuilder;
use crate::evm::{Opcode, word};
use crate::ir::{Definition, Function, Module, Operation, SymbolId};

/// What an object's symbols stand for. Those in none of the maps are placeholders, or its own size.
#[derive(Debug, Default)]
pub(crate) struct Resolved {
    pub numbers: FxHashMap<SymbolId, usize>,
    /// For each immutable, its offsets in the sub-object that loads it.
    pub immutables: FxHashMap<SymbolId, Vec<usize>>,
}

pub(in crate::codegen) fn resolved_copy(module: &Module, resolved: &Resolved) -> Module {
    let mut module = module.clone();
    for function in &mut module.functions.items {
        resolve(function, resolved);
    }
    module
}

pub(super) fn resolve(function: &mut Function, resolved: &Resolved) {
    for definition in &mut function.values.items {
        if let Definition::Symbol(symbol) = definition
            && let Some(&number) = resolved.numbers.get(symbol)
        {
            *definition = Definition::Constant(word::from_u64(number as u64));
        }
    }
    let sets = |inst: &crate::ir::InstData| matches!(inst.operation, Operation::SetImmutable(_));
    if !function.insts.items.iter().any(sets) {
        return;
    }
    for block in function.blocks.indices() {
        let old = std::mem::take(&mut function.blocks[block].insts);
        for inst in old {
            let data = &function.insts[inst];
            let Operation::SetImmutable(symbol) = data.operation else {
                function.blocks[block].insts.push(inst);
                continue;
            };
            let (base, value, origin) = (data.arguments[0], data.arguments[1], data.origin);
            let mut builder = InstBuilder {
                function,
                block,
                origin,
            };
            for &offset in resolved.immutables.get(&symbol).into_iter().flatten() {
                let offset = word::from_u64(offset as u64);
                let address = match builder.function.as_constant(base) {
                    Some(&base) => builder.function.constant(base.wrapping_add(offset)),
                    None => {
                        let offset = builder.function.constant(offset);
                        builder.value(Opcode::Add, base, offset)
                    }
                };
                builder.effect(Opcode::MStore, vec![address, value]);
            }
        }
    }
}
