//! Moves all of a program's memory up, so that the spill area can take the bottom.
//!
//! ```text
//! mload(x)  =>  t := add(x, S);  mload(or(t, sub(0, lt(t, S))))
//! msize()   =>  sub(msize(), S)
//! ```
//!
//! An offset that would wrap becomes the largest word: it fails as it would have, and is harmless
//! with an empty range. A program that reads `msize` touches the spill area's last word first, so
//! that the difference never goes below zero.

use super::Builder;
use crate::evm::{Opcode, word};
use crate::ir::{CallGraph, Definition, Function, Inst, Module, Operation, Value};

/// How many instructions deep to look for a proof that an offset is small.
const PROOF_DEPTH: usize = 4;

/// `distance` is a multiple of 32.
pub(super) fn run(module: &mut Module, calls: &CallGraph, distance: usize) {
    let mut reads_size: bool = false;
    for &id in &calls.bottom_up {
        let function: &mut Function = &mut module.functions[id];
        for block in function.blocks.indices() {
            for inst in std::mem::take(&mut function.blocks[block].insts) {
                let origin = function.insts[inst].origin;
                reads_size |= relocate(
                    &mut Builder {
                        function,
                        block,
                        origin,
                    },
                    inst,
                    distance as u64,
                );
            }
        }
    }
    if reads_size {
        let function: &mut Function = &mut module.functions[Module::MAIN];
        let (block, origin) = (Function::ENTRY, function.blocks[Function::ENTRY].origin);
        let mut builder = Builder {
            function,
            block,
            origin,
        };
        let last_word: Value = builder.number(distance as u64 - 32);
        builder.effect(Opcode::MLoad, vec![last_word]);
        function.blocks[block].insts.rotate_right(1);
    }
}

/// Appends `inst` as it must now be, and tells whether it is `msize`.
fn relocate(builder: &mut Builder<'_>, inst: Inst, distance: u64) -> bool {
    if let Operation::Opcode(opcode) = builder.function.insts[inst].operation {
        if opcode == Opcode::MSize {
            let real: Inst = builder.effect(Opcode::MSize, Vec::new());
            let operands = vec![
                builder.function.insts[real].results[0],
                builder.number(distance),
            ];
            let data = &mut builder.function.insts[inst];
            (data.operation, data.arguments) = (Operation::Opcode(Opcode::Sub), operands);
            builder.function.blocks[builder.block].insts.push(inst);
            return true;
        }
        for range in opcode.memory_ranges() {
            let offset: Value = builder.function.insts[inst].arguments[range.offset];
            builder.function.insts[inst].arguments[range.offset] = moved(builder, offset, distance);
        }
    }
    builder.function.blocks[builder.block].insts.push(inst);
    false
}

fn moved(builder: &mut Builder<'_>, offset: Value, distance: u64) -> Value {
    if let Some(&known) = builder.function.as_constant(offset) {
        return builder
            .function
            .constant(known.saturating_add(word::from_u64(distance)));
    }
    let distance: Value = builder.number(distance);
    let sum: Value = builder.value(Opcode::Add, offset, distance);
    if bits(builder.function, offset, PROOF_DEPTH) < 256 {
        return sum;
    }
    let wrapped: Value = builder.value(Opcode::Lt, sum, distance);
    let zero: Value = builder.number(0);
    let mask: Value = builder.value(Opcode::Sub, zero, wrapped);
    builder.value(Opcode::Or, sum, mask)
}

/// A bound on how many bits `value` takes. 256 or more says nothing.
fn bits(function: &Function, value: Value, depth: usize) -> usize {
    if let Definition::Constant(word) = &function.values[value] {
        return word.bit_len();
    }
    let of = |operand: Value| bits(function, operand, depth - 1);
    match function.as_opcode(value) {
        _ if depth == 0 => 256,
        Some((Opcode::And, &[first, second])) => of(first).min(of(second)),
        Some((Opcode::Add, &[first, second])) => of(first).max(of(second)) + 1,
        Some((Opcode::Mul, &[first, second])) => of(first) + of(second),
        Some((Opcode::Mod, &[_, modulus])) => of(modulus),
        Some((Opcode::Byte, _)) => 8,
        _ => 256,
    }
}
