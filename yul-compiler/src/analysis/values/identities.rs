//! The result of a pure instruction, and the earlier value that it equals, if there is one.

use super::{Bits, Fact, Knowledge, transfer};
use crate::evm::Opcode;
use crate::ir::Value;

impl Knowledge<'_> {
    /// Defines the `result` of an opcode without effects. Gives an earlier value that it equals,
    /// unless it is a constant.
    pub fn compute(&mut self, opcode: Opcode, operands: &[Value], result: Value) -> Option<Value> {
        let (fact, same) = match *operands {
            [a, b] => {
                let facts = [self.fact(a), self.fact(b)];
                let mut fact = transfer::result(opcode, &facts);
                if opcode == Opcode::Or && (self.product_fits(a, b) || self.product_fits(b, a)) {
                    fact = Fact::ONE;
                }
                if fact.is_constant() {
                    (fact, None)
                } else if let Some(same) = self.equal_operand(opcode, [a, b], &facts) {
                    (fact, Some(same))
                } else {
                    self.define_binary(result, opcode, [a, b], &facts, fact);
                    return None;
                }
            }
            [a] => {
                let same = match self.function.as_opcode(a) {
                    Some((Opcode::IsZero, &[flag])) if opcode == Opcode::IsZero => {
                        Some(flag).filter(|&flag| self.fact(flag).max() <= Bits::ONE)
                    }
                    _ => None,
                };
                (transfer::result(opcode, &[self.fact(a)]), same)
            }
            [a, b, c] => {
                let facts = [self.fact(a), self.fact(b), self.fact(c)];
                (transfer::result(opcode, &facts), None)
            }
            _ => (transfer::result(opcode, &[]), None),
        };
        let same = if fact.is_constant() { None } else { same };
        match same {
            Some(same) => self.define_equal(result, same),
            None => self.define(result, fact),
        }
        same
    }

    /// The other factor, if `product` is a multiple of `factor` that cannot wrap.
    fn cofactor(&self, product: Value, factor: Value) -> Option<Value> {
        let (Opcode::Mul, &[a, b]) = self.function.as_opcode(product)? else {
            return None;
        };
        self.fact(a).max().checked_mul(self.fact(b).max())?;
        (a == factor).then_some(b).or((b == factor).then_some(a))
    }

    /// Whether these are the two halves of `or(iszero(x), eq(y, div(mul(x, y), x)))`, solc's test
    /// of a product, and it cannot fail.
    fn product_fits(&self, is_zero: Value, comparison: Value) -> bool {
        let function = self.function;
        let (Some((Opcode::IsZero, &[x])), Some((Opcode::Eq, &[left, right]))) =
            (function.as_opcode(is_zero), function.as_opcode(comparison))
        else {
            return false;
        };
        [(left, right), (right, left)]
            .into_iter()
            .any(|(y, quotient)| {
                matches!(function.as_opcode(quotient), Some((Opcode::Div, &[product, divisor]))
                if divisor == x && self.cofactor(product, x) == Some(y))
            })
    }

    /// An earlier value that the result equals.
    fn equal_operand(
        &self,
        opcode: Opcode,
        [a, b]: [Value; 2],
        facts: &[Fact; 2],
    ) -> Option<Value> {
        let [first, second] = facts;
        let is_flag = |fact: &Fact| fact.max() <= Bits::ONE;
        match opcode {
            Opcode::And if second.is_constant() && first.mask.is_within(second.start) => Some(a),
            Opcode::And if first.is_constant() && second.mask.is_within(first.start) => Some(b),
            Opcode::Or if first.is_zero() => Some(b),
            Opcode::Or if second.is_zero() => Some(a),
            Opcode::Mod if self.is_ordered(a, 1, b) => Some(a),
            Opcode::Eq if *second == Fact::ONE && is_flag(first) => Some(a),
            Opcode::Eq if *first == Fact::ONE && is_flag(second) => Some(b),
            Opcode::Lt if first.is_zero() && is_flag(second) => Some(b),
            Opcode::Gt if second.is_zero() && is_flag(first) => Some(a),
            Opcode::Byte
                if first.constant()? == Bits::new((Bits::WIDTH / Bits::BYTE_WIDTH - 1).into())
                    && second.mask.width() <= Bits::BYTE_WIDTH =>
            {
                Some(b)
            }
            Opcode::SignExtend => {
                let width = transfer::extended_width(first.constant()?);
                Some(b).filter(|_| Fact::of_signed_width(width).covers(second))
            }
            Opcode::Div if !second.contains(Bits::ZERO) => self.cofactor(a, b),
            Opcode::Shl | Opcode::Shr | Opcode::Sar => {
                let (inner, &[count, value]) = self.function.as_opcode(b)? else {
                    return None;
                };
                let (bits, fact) = (first.max().shift_count(), self.fact(value));
                let is_undone = match (opcode, inner) {
                    _ if count != a || bits == Bits::WIDTH => false,
                    (Opcode::Shr, Opcode::Shl) => fact.mask.width() + bits <= Bits::WIDTH,
                    (Opcode::Sar, Opcode::Shl) => {
                        Fact::of_signed_width(Bits::WIDTH - bits).covers(&fact)
                    }
                    (Opcode::Shl, Opcode::Shr | Opcode::Sar) => fact.mask.trailing_zeros() >= bits,
                    _ => false,
                };
                is_undone.then_some(value)
            }
            _ => None,
        }
    }
}
