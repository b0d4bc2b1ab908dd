//! Moves all of a program's memory up, so that the spill area can take the bottom.
//!
//! ```text
//! mload(x)         =>  pop(mload(x));  mload(add(x, S))
//! keccak256(x, n)  =>  keccak256(or(add(x, S), shr(64, x)), n)
//! msize()          =>  sub(msize(), S)
//! ```
//!
//! An offset near 2^256 must not wrap into the spill area. Before an access that is never empty, a
//! load at the old offset fails wherever the access would have, and grows memory no further than
//! the moved access does. For other accesses a huge offset is kept huge, which is harmless with an
//! empty range. Neither is needed for an offset that is known to be small: by its form, or because
//! an access at it has already succeeded.
//!
//! A program that reads `msize` touches the spill area's last word first, so that the difference
//! never goes below zero.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::InstBuilder;
use crate::analysis::CallGraph;
use crate::evm::{MemoryRange, Opcode, word};
use crate::ir::{Block, Cfg, Function, Inst, Module, Operation, Value, drop_unused};
use crate::{EvmVersion, U256};

/// How many instructions deep to look for a proof that an offset is small.
const PROOF_DEPTH: usize = 4;
/// Gas is a 64-bit number, so no access succeeds at an offset of more bits.
const OFFSET_BITS: usize = 64;

struct Relocation {
    distance: u64,
    fork: EvmVersion,
    cfg: Rc<Cfg>,
    /// For a base, the latest access that has succeeded at it plus a small number: its block, and
    /// the number.
    reached: FxHashMap<Value, (Block, u64)>,
    reads_size: bool,
}

/// `distance` is a multiple of 32.
pub(super) fn run(module: &mut Module, calls: &CallGraph, distance: usize) {
    debug_assert!(distance.is_multiple_of(32));
    let mut reads_size = false;
    for &id in &calls.bottom_up {
        let function = &mut module.functions[id];
        let mut relocation = Relocation {
            distance: distance as u64,
            fork: module.cost.fork,
            cfg: function.cfg(),
            reached: FxHashMap::default(),
            reads_size,
        };
        for block in relocation.cfg.dominators().preorder.clone() {
            for inst in std::mem::take(&mut function.blocks[block].insts) {
                let origin = function.insts[inst].origin;
                relocation.relocate(
                    &mut InstBuilder {
                        function,
                        block,
                        origin,
                    },
                    inst,
                );
                function.blocks[block].insts.push(inst);
            }
        }
        reads_size = relocation.reads_size;
        // The sums that the moved offsets have replaced. The added loads are unused too, and stay.
        drop_unused(function, |operation| {
            matches!(operation, Operation::Opcode(Opcode::Add))
        });
    }
    if reads_size {
        let function = &mut module.functions[Module::MAIN];
        let (block, origin) = (Function::ENTRY, function.blocks[Function::ENTRY].origin);
        let mut builder = InstBuilder {
            function,
            block,
            origin,
        };
        let last_word = builder.number(distance as u64 - 32);
        builder.effect(Opcode::MLoad, vec![last_word]);
        function.blocks[block].insts.rotate_right(1);
    }
}

/// `value` as a base and a number of up to 32 bits that is added to it.
fn split(function: &Function, value: Value) -> (Value, u64) {
    let small = |value: Value| {
        function
            .as_constant(value)
            .and_then(word::small)
            .filter(|number| number >> 32 == 0)
    };
    match function.as_opcode(value) {
        Some((Opcode::Add, &[first, second])) => match (small(first), small(second)) {
            (_, Some(number)) => (first, number),
            (Some(number), _) => (second, number),
            _ => (value, 0),
        },
        _ => (value, 0),
    }
}

impl Relocation {
    /// Rewrites `inst`, and appends what must run before it.
    fn relocate(&mut self, builder: &mut InstBuilder<'_>, inst: Inst) {
        let Operation::Opcode(opcode) = builder.function.insts[inst].operation else {
            return;
        };
        if opcode == Opcode::MSize {
            let real = builder.effect(Opcode::MSize, Vec::new());
            let operands = [
                builder.function.insts[real].results[0],
                builder.number(self.distance),
            ];
            let data = &mut builder.function.insts[inst];
            (data.operation, data.arguments) = (Operation::Opcode(Opcode::Sub), operands.into());
            self.reads_size = true;
        }
        for range in opcode.memory_ranges() {
            builder.function.insts[inst].arguments[range.offset] = self.moved(builder, inst, range);
        }
    }

    fn moved(&mut self, builder: &mut InstBuilder<'_>, inst: Inst, range: &MemoryRange) -> Value {
        let arguments = &builder.function.insts[inst].arguments;
        let offset = arguments[range.offset];
        let length = builder.function.constant_length(range, arguments);
        if length == Some(U256::ZERO) {
            return offset;
        }
        if let Some(&known) = builder.function.as_constant(offset) {
            return builder
                .function
                .constant(known.saturating_add(word::from_u64(self.distance)));
        }
        let (base, number) = split(builder.function, offset);
        let is_small = self.bits(builder, offset, PROOF_DEPTH) < 256;
        if length.is_some() && !is_small {
            builder.effect(Opcode::MLoad, vec![offset]);
            self.reached.insert(base, (builder.block, number));
        }
        let distance = builder.number(number + self.distance);
        let sum = builder.value(Opcode::Add, base, distance);
        if length.is_some() || is_small {
            return sum;
        }
        let high_bits = if Opcode::Shr.exists_in(self.fork) {
            let bits = builder.number(OFFSET_BITS as u64);
            builder.value(Opcode::Shr, bits, offset)
        } else {
            let divisor = builder.number(1 << 32);
            builder.value(Opcode::Div, offset, divisor)
        };
        builder.value(Opcode::Or, sum, high_bits)
    }

    /// A bound on how many bits `value` takes in the builder's block. 256 or more says nothing.
    fn bits(&self, builder: &InstBuilder<'_>, value: Value, depth: usize) -> usize {
        if let Some(word) = builder.function.as_constant(value) {
            return word.bit_len();
        }
        let (base, number) = split(builder.function, value);
        if let Some(&(block, reached)) = self.reached.get(&base)
            && reached <= number
            && self.cfg.dominators().dominates(block, builder.block)
        {
            return OFFSET_BITS + 1;
        }
        let of = |operand: Value| self.bits(builder, operand, depth - 1);
        let constant = |operand: Value| {
            builder
                .function
                .as_constant(operand)
                .map(|word| word.saturating_to::<u16>() as usize)
        };
        match builder.function.as_opcode(value) {
            _ if depth == 0 => 256,
            Some((Opcode::And, &[first, second])) => of(first).min(of(second)),
            Some((Opcode::Add, &[first, second])) => of(first).max(of(second)) + 1,
            Some((Opcode::Mul, &[first, second])) => of(first) + of(second),
            Some((Opcode::Shl, &[shift, word])) => of(word) + constant(shift).unwrap_or(256),
            Some((Opcode::Shr, &[shift, word])) => of(word)
                .min(256)
                .saturating_sub(constant(shift).unwrap_or(0)),
            Some((Opcode::Mod, &[_, modulus])) => of(modulus),
            Some((Opcode::Byte, _)) => 8,
            Some((Opcode::Lt | Opcode::Gt | Opcode::Eq | Opcode::IsZero, _)) => 1,
            Some((Opcode::CallDataSize | Opcode::ReturnDataSize | Opcode::CodeSize, _)) => {
                OFFSET_BITS
            }
            _ => 256,
        }
    }
}
