//! Which bits of an instruction's operands matter, given the bits of its result that do.

use super::Bits;
use super::transfer::{ADDRESS_WIDTH, extended_width};
use crate::evm::Opcode;
use crate::ir::{Function, InstData, Value};

fn constant(function: &Function, data: &InstData, index: usize) -> Option<Bits> {
    function
        .as_constant(data.arguments[index])
        .map(Bits::from_word)
}

/// The operand that agrees with the result on the `wanted` bits.
pub(crate) fn equivalent(
    function: &Function,
    opcode: Opcode,
    data: &InstData,
    wanted: Bits,
) -> Option<Value> {
    if !matches!(
        opcode,
        Opcode::And | Opcode::Or | Opcode::Xor | Opcode::SignExtend
    ) {
        return None;
    }
    let index = constant(function, data, 0).is_none() as usize;
    let word = constant(function, data, index)?;
    let unchanged = match opcode {
        Opcode::And => word,
        Opcode::SignExtend if index == 0 => Bits::ones(extended_width(word)),
        Opcode::SignExtend => return None,
        _ => !word,
    };
    wanted
        .is_within(unchanged)
        .then_some(data.arguments[1 - index])
}

/// The bits of one operand on which the `wanted` bits of the result, and the effects, depend.
pub(crate) fn needs(
    function: &Function,
    opcode: Opcode,
    data: &InstData,
    index: usize,
    wanted: Bits,
) -> Bits {
    let count = || constant(function, data, 0).map(|word| word.shift_count());
    let up_to_highest = Bits::ones(wanted.width());
    match (opcode, index) {
        (Opcode::Add | Opcode::Sub | Opcode::Mul, _) => up_to_highest,
        (Opcode::And, _) => wanted & constant(function, data, 1 - index).unwrap_or(Bits::MAX),
        (Opcode::Or | Opcode::Xor | Opcode::Not, _) => wanted,
        (Opcode::Shl, 1) => count().map_or(up_to_highest, |count| wanted >> count),
        (Opcode::Shr, 1) => count().map_or(Bits::MAX, |count| wanted << count),
        (Opcode::SignExtend, 1) => {
            constant(function, data, 0).map_or(Bits::MAX, |index| Bits::ones(extended_width(index)))
        }
        (Opcode::Byte, 1) => count().map_or(Bits::MAX, |index| {
            !(Bits::MAX >> Bits::BYTE_WIDTH) >> (Bits::BYTE_WIDTH * index)
        }),
        (Opcode::MStore8, 1) => Bits::ones(8),
        (call, 0) if call.call_after_gas().is_some() => Bits::ones(ADDRESS_WIDTH),
        (Opcode::Balance | Opcode::ExtCodeSize | Opcode::ExtCodeHash | Opcode::ExtCodeCopy, 0)
        | (Opcode::SelfDestruct, 0)
        | (Opcode::Call | Opcode::CallCode | Opcode::DelegateCall | Opcode::StaticCall, 1) => {
            Bits::ones(ADDRESS_WIDTH)
        }
        _ => Bits::MAX,
    }
}
