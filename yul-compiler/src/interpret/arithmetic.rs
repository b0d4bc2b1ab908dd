//! The EVM's arithmetic, as the yellow paper words it.
//!
//! This repeats `evm::word` on purpose, by other methods: a slip in constant folding must not be a
//! slip here too.

use ruint::aliases::U512;

use crate::U256;
use crate::evm::Opcode;

const SIGN: U256 = U256::from_limbs([0, 0, 0, 1 << 63]);

/// The result of an arithmetic opcode; `None` for any other. Operands that it lacks are ignored.
pub(super) fn apply(opcode: Opcode, a: U256, b: U256, c: U256) -> Option<U256> {
    Some(match opcode {
        Opcode::Div | Opcode::SDiv | Opcode::Mod | Opcode::SMod if b.is_zero() => U256::ZERO,
        Opcode::AddMod | Opcode::MulMod if c.is_zero() => U256::ZERO,
        Opcode::Add => a.overflowing_add(b).0,
        Opcode::Sub => a.overflowing_sub(b).0,
        Opcode::Mul => a.overflowing_mul(b).0,
        Opcode::Div => a / b,
        Opcode::Mod => a % b,
        Opcode::SDiv => signed_quotient(a, b),
        Opcode::SMod => a.wrapping_sub(signed_quotient(a, b).wrapping_mul(b)),
        Opcode::AddMod => ((U512::from(a) + U512::from(b)) % U512::from(c)).to(),
        Opcode::MulMod => ((U512::from(a) * U512::from(b)) % U512::from(c)).to(),
        Opcode::Exp => power(a, b),
        Opcode::SignExtend => sign_extend(a.saturating_to(), b),
        Opcode::Lt => U256::from(a < b),
        Opcode::Gt => U256::from(a > b),
        Opcode::SLt => U256::from((a ^ SIGN) < (b ^ SIGN)),
        Opcode::SGt => U256::from((a ^ SIGN) > (b ^ SIGN)),
        Opcode::Eq => U256::from(a == b),
        Opcode::IsZero => U256::from(a.is_zero()),
        Opcode::And => a & b,
        Opcode::Or => a | b,
        Opcode::Xor => a ^ b,
        Opcode::Not => U256::MAX - a,
        Opcode::Byte => {
            let bytes = b.to_be_bytes::<32>();
            U256::from(*bytes.get(a.saturating_to::<usize>()).unwrap_or(&0))
        }
        Opcode::Shl => b.wrapping_mul(power_of_two(a)),
        Opcode::Shr => shift_right(a, b),
        Opcode::Sar if b >= SIGN => !shift_right(a, !b),
        Opcode::Sar => shift_right(a, b),
        Opcode::Clz => U256::from((0..256).rev().take_while(|&bit| !a.bit(bit)).count()),
        _ => return None,
    })
}

/// Rounds towards zero.
fn signed_quotient(dividend: U256, divisor: U256) -> U256 {
    let negate = |word: U256| U256::ZERO.wrapping_sub(word);
    match (dividend >= SIGN, divisor >= SIGN) {
        (false, false) => dividend / divisor,
        (true, false) => negate(negate(dividend) / divisor),
        (false, true) => negate(dividend / negate(divisor)),
        (true, true) => negate(dividend) / negate(divisor),
    }
}

fn power(base: U256, exponent: U256) -> U256 {
    let mut result = U256::ONE;
    for bit in (0..exponent.bit_len()).rev() {
        result = result.wrapping_mul(result);
        if exponent.bit(bit) {
            result = result.wrapping_mul(base);
        }
    }
    result
}

/// Zero from 2^256 on.
fn power_of_two(exponent: U256) -> U256 {
    let mut word = U256::ZERO;
    if exponent < U256::from(256) {
        word.set_bit(exponent.to(), true);
    }
    word
}

fn shift_right(bits: U256, value: U256) -> U256 {
    value.checked_div(power_of_two(bits)).unwrap_or(U256::ZERO)
}

fn sign_extend(sign_byte: usize, value: U256) -> U256 {
    let mut bytes = value.to_le_bytes::<32>();
    if let Some(&byte) = bytes.get(sign_byte) {
        bytes[sign_byte + 1..].fill(if byte < 0x80 { 0 } else { 0xff });
    }
    U256::from_le_bytes(bytes)
}
