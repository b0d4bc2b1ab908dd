//! What a glance at a value's definition tells of its bits.

use crate::U256;
use crate::evm::{Opcode, word};
use crate::ir::{Definition, Function, Value};

/// How many instructions deep to look. The range analysis finds the rest.
const DEPTH: u32 = 4;

/// Whether `value` is surely 0 or 1.
pub(crate) fn is_boolean(function: &Function, value: Value) -> bool {
    matches!(possible_bits(function, value).as_limbs(), [0 | 1, 0, 0, 0])
}

/// A word with every bit that may be set in `value`.
pub(crate) fn possible_bits(function: &Function, value: Value) -> U256 {
    bits_within(function, value, DEPTH)
}

fn low_bits(count: usize) -> U256 {
    if count < 256 {
        U256::MAX >> (256 - count)
    } else {
        U256::MAX
    }
}

fn bits_within(function: &Function, value: Value, depth: u32) -> U256 {
    if let Definition::Constant(word) = &function.values[value] {
        return *word;
    }
    let Some((opcode, operands)) = function.as_opcode(value) else {
        return U256::MAX;
    };
    let bits = |index: usize| bits_within(function, operands[index], depth - 1);
    match opcode {
        Opcode::Lt | Opcode::Gt | Opcode::SLt | Opcode::SGt | Opcode::Eq | Opcode::IsZero => {
            U256::ONE
        }
        call if call.is_message() => U256::ONE,
        Opcode::Byte => word::from_u64(0xff),
        // No call has the gas for 2^64 bytes.
        Opcode::CallDataSize | Opcode::ReturnDataSize | Opcode::CodeSize => {
            word::from_u64(u64::MAX)
        }
        Opcode::Address | Opcode::Caller | Opcode::Origin | Opcode::Coinbase => low_bits(160),
        _ if depth == 0 => U256::MAX,
        Opcode::And => bits(0) & bits(1),
        Opcode::Or | Opcode::Xor => bits(0) | bits(1),
        Opcode::Add => low_bits((bits(0) | bits(1)).bit_len() + 1),
        Opcode::Mul => low_bits(bits(0).bit_len() + bits(1).bit_len()),
        Opcode::Div => low_bits(bits(0).bit_len()),
        Opcode::Mod => low_bits(bits(1).bit_len()),
        Opcode::Shl | Opcode::Shr => function
            .as_constant(operands[0])
            .and_then(|&distance| word::fold(opcode, &[distance, bits(1)]))
            .unwrap_or(U256::MAX),
        _ => U256::MAX,
    }
}
