//! Arithmetic on 256-bit words: the one home of constant folding.

use tiny_keccak::{Hasher, Keccak};

use super::Opcode;
use crate::U256;

pub(crate) fn keccak256(bytes: &[u8]) -> [u8; 32] {
    let mut hash = [0; 32];
    let mut hasher = Keccak::v256();
    hasher.update(bytes);
    hasher.finalize(&mut hash);
    hash
}

/// The word as a `u64`, if it fits.
pub(crate) const fn small(word: &U256) -> Option<u64> {
    match word.as_limbs() {
        [low, 0, 0, 0] => Some(*low),
        _ => None,
    }
}

pub(crate) const fn from_u64(value: u64) -> U256 {
    U256::from_limbs([value, 0, 0, 0])
}

/// The result of an arithmetic opcode on known operands; `None` for any other opcode.
pub(crate) fn fold(opcode: Opcode, operands: &[U256]) -> Option<U256> {
    let truth = |holds: bool| from_u64(u64::from(holds));
    Some(match (opcode, operands) {
        (Opcode::Add, &[a, b]) => a.wrapping_add(b),
        (Opcode::Sub, &[a, b]) => a.wrapping_sub(b),
        (Opcode::Mul, &[a, b]) => a.wrapping_mul(b),
        (Opcode::Div, &[a, b]) => a.checked_div(b).unwrap_or_default(),
        (Opcode::Mod, &[a, b]) => a.checked_rem(b).unwrap_or_default(),
        (Opcode::SDiv, &[a, b]) => negated_if(
            is_negative(a) != is_negative(b),
            magnitude(a).checked_div(magnitude(b)).unwrap_or_default(),
        ),
        (Opcode::SMod, &[a, b]) => negated_if(
            is_negative(a),
            magnitude(a).checked_rem(magnitude(b)).unwrap_or_default(),
        ),
        (Opcode::AddMod, &[a, b, modulus]) => a.add_mod(b, modulus),
        (Opcode::MulMod, &[a, b, modulus]) => a.mul_mod(b, modulus),
        (Opcode::Exp, &[base, exponent]) => base.wrapping_pow(exponent),
        (Opcode::SignExtend, &[index, value]) => match below(index, 31) {
            Some(index) => {
                let unused = 248 - 8 * index;
                (value << unused).arithmetic_shr(unused)
            }
            None => value,
        },
        (Opcode::Lt, &[a, b]) => truth(a < b),
        (Opcode::Gt, &[a, b]) => truth(a > b),
        (Opcode::SLt, &[a, b]) => truth(signed_less(a, b)),
        (Opcode::SGt, &[a, b]) => truth(signed_less(b, a)),
        (Opcode::Eq, &[a, b]) => truth(a == b),
        (Opcode::IsZero, &[a]) => truth(a.is_zero()),
        (Opcode::And, &[a, b]) => a & b,
        (Opcode::Or, &[a, b]) => a | b,
        (Opcode::Xor, &[a, b]) => a ^ b,
        (Opcode::Not, &[a]) => !a,
        (Opcode::Byte, &[index, value]) => below(index, 32).map_or(U256::ZERO, |index| {
            from_u64(u64::from(value.byte(31 - index)))
        }),
        (Opcode::Shl, &[bits, value]) => below(bits, 256).map_or(U256::ZERO, |bits| value << bits),
        (Opcode::Shr, &[bits, value]) => below(bits, 256).map_or(U256::ZERO, |bits| value >> bits),
        (Opcode::Sar, &[bits, value]) => value.arithmetic_shr(below(bits, 256).unwrap_or(255)),
        (Opcode::Clz, &[a]) => from_u64(a.leading_zeros() as u64),
        _ => return None,
    })
}

fn below(word: U256, limit: u64) -> Option<usize> {
    small(&word)
        .filter(|&value| value < limit)
        .map(|value| value as usize)
}

fn is_negative(word: U256) -> bool {
    word.bit(255)
}

fn negated_if(condition: bool, word: U256) -> U256 {
    if condition { word.wrapping_neg() } else { word }
}

fn magnitude(word: U256) -> U256 {
    negated_if(is_negative(word), word)
}

fn signed_less(a: U256, b: U256) -> bool {
    if is_negative(a) == is_negative(b) {
        a < b
    } else {
        is_negative(a)
    }
}
