//! Pure instructions that the ranges of their operands make needless, or simpler.

use super::{Bits, Fact, Operand, Rewrite, Walk, transfer};
use crate::evm::Opcode;
use crate::ir::{Definition, Inst, InstData, Value};

impl Walk<'_, '_> {
    /// Steps over an opcode without effects.
    pub(super) fn compute(&mut self, inst: Inst, opcode: Opcode, data: &InstData) {
        let (known, result) = (&self.known, data.results[0]);
        let (fact, same) = match *data.arguments.as_slice() {
            [a, b] => {
                let facts = [known.fact(a), known.fact(b)];
                let mut fact = transfer::result(opcode, &facts);
                if opcode == Opcode::Or && (self.product_fits(a, b) || self.product_fits(b, a)) {
                    fact = Fact::ONE;
                }
                if fact.is_constant() {
                    return self.known.define(result, fact);
                }
                let same = self.equal_operand(opcode, [a, b], &facts);
                if same.is_none() {
                    self.known
                        .define_binary(result, opcode, [a, b], &facts, fact);
                    if !self.is_trial
                        && let Some(simpler) = self.simpler(opcode, [a, b], &facts)
                    {
                        self.record(Rewrite::Operation(inst, simpler.0, simpler.1));
                    }
                    return;
                }
                (fact, same)
            }
            [a] => {
                let same = match known.function.as_opcode(a) {
                    Some((Opcode::IsZero, &[flag])) if opcode == Opcode::IsZero => {
                        Some(flag).filter(|&flag| known.fact(flag).max() <= Bits::ONE)
                    }
                    _ => None,
                };
                (transfer::result(opcode, &[known.fact(a)]), same)
            }
            [a, b, c] => {
                let facts = [known.fact(a), known.fact(b), known.fact(c)];
                (transfer::result(opcode, &facts), None)
            }
            _ => (transfer::result(opcode, &[]), None),
        };
        match same {
            Some(same) if !fact.is_constant() => {
                self.known.define_equal(result, same);
                self.record(Rewrite::Equal(result, same));
            }
            _ => self.known.define(result, fact),
        }
    }

    /// The other factor, if `product` is a multiple of `factor` that cannot wrap.
    fn cofactor(&self, product: Value, factor: Value) -> Option<Value> {
        let (Opcode::Mul, &[a, b]) = self.known.function.as_opcode(product)? else {
            return None;
        };
        self.known
            .fact(a)
            .max()
            .checked_mul(self.known.fact(b).max())?;
        (a == factor).then_some(b).or((b == factor).then_some(a))
    }

    /// Whether these are the two halves of `or(iszero(x), eq(y, div(mul(x, y), x)))`, solc's test
    /// of a product, and it cannot fail.
    fn product_fits(&self, is_zero: Value, comparison: Value) -> bool {
        let function = self.known.function;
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
            Opcode::Mod if self.known.is_ordered(a, 1, b) => Some(a),
            Opcode::Eq if *second == Fact::ONE && is_flag(first) => Some(a),
            Opcode::Eq if *first == Fact::ONE && is_flag(second) => Some(b),
            Opcode::Lt if first.is_zero() && is_flag(second) => Some(b),
            Opcode::Gt if second.is_zero() && is_flag(first) => Some(a),
            Opcode::Byte if first.constant()? == Bits::new(31) && second.mask.width() <= 8 => {
                Some(b)
            }
            Opcode::SignExtend => {
                let width = 8 * first.constant()?.capped(31) as u32 + 8;
                Some(b).filter(|_| Fact::of_signed_width(width).covers(second))
            }
            Opcode::Div if !second.holds(Bits::ZERO) => self.cofactor(a, b),
            Opcode::Shl | Opcode::Shr | Opcode::Sar => {
                let (inner, &[count, value]) = self.known.function.as_opcode(b)? else {
                    return None;
                };
                let (bits, fact) = (first.max().capped(256) as u32, self.known.fact(value));
                let is_undone = match (opcode, inner) {
                    _ if count != a || bits == 256 => false,
                    (Opcode::Shr, Opcode::Shl) => fact.mask.width() + bits <= 256,
                    (Opcode::Sar, Opcode::Shl) => Fact::of_signed_width(256 - bits).covers(&fact),
                    (Opcode::Shl, Opcode::Shr | Opcode::Sar) => fact.mask.trailing_zeros() >= bits,
                    _ => false,
                };
                is_undone.then_some(value)
            }
            _ => None,
        }
    }

    /// `value` as another value plus a constant.
    fn as_sum(&self, value: Value) -> Option<(Value, Bits)> {
        let constant = |value: Value| self.known.fact(value).constant();
        match self.known.function.as_opcode(value)? {
            (Opcode::Add, &[a, b]) => match constant(b) {
                Some(amount) => Some((a, amount)),
                None => Some((b, constant(a)?)),
            },
            (Opcode::Sub, &[a, b]) => Some((a, Bits::ZERO - constant(b)?)),
            _ => None,
        }
    }

    /// The one operand of an `or` that has any of the `kept` bits.
    fn kept_half(&self, value: Value, kept: Bits) -> Option<Value> {
        let (Opcode::Or | Opcode::Xor, &[a, b]) = self.known.function.as_opcode(value)? else {
            return None;
        };
        let is_lost = |value: Value| (self.known.fact(value).mask & kept).is_zero();
        if is_lost(a) {
            Some(b)
        } else {
            is_lost(b).then_some(a)
        }
    }

    /// An instruction that gives the same result with less work, or that more rules know.
    fn simpler(
        &self,
        opcode: Opcode,
        [a, b]: [Value; 2],
        [first, second]: &[Fact; 2],
    ) -> Option<(Opcode, [Operand; 2])> {
        use Operand::{Constant, Value};
        let are_natural = first.is_natural() && second.is_natural();
        let unsigned = match opcode {
            Opcode::SLt if are_natural => Opcode::Lt,
            Opcode::SGt if are_natural => Opcode::Gt,
            Opcode::SDiv if are_natural => Opcode::Div,
            Opcode::SMod if are_natural => Opcode::Mod,
            Opcode::Sar if second.is_natural() => Opcode::Shr,
            _ => opcode,
        };
        let simpler = match unsigned {
            Opcode::Lt | Opcode::Gt if second.is_constant() => self
                .unshifted(a, second.start)
                .map(|(base, bound)| (unsigned, [Value(base), Constant(bound)])),
            Opcode::Lt | Opcode::Gt if first.is_constant() => self
                .unshifted(b, first.start)
                .map(|(base, bound)| (unsigned, [Constant(bound), Value(base)])),
            Opcode::And if second.is_constant() => self.simpler_mask(a, first, second.start),
            Opcode::And if first.is_constant() => self.simpler_mask(b, second, first.start),
            Opcode::Shr if first.is_constant() => self
                .kept_half(b, !Bits::ones(first.start.capped(256) as u32))
                .map(|half| (unsigned, [Value(a), Value(half)])),
            _ => None,
        };
        simpler.or((unsigned != opcode).then_some((unsigned, [Value(a), Value(b)])))
    }

    /// Moves the constant of a sum that cannot wrap to the other side of a comparison with `bound`.
    fn unshifted(&self, sum: Value, bound: Bits) -> Option<(Value, Bits)> {
        let (base, amount) = self.as_sum(sum)?;
        // A loop's next value is needed anyway, and the old one would have to live on beside it.
        if let Definition::Parameter(block) = self.known.function.values[base]
            && self.cfg.is_loop_header(block)
        {
            return None;
        }
        let (fact, moved) = (self.known.fact(base), bound - amount);
        let is_exact = if amount < Bits::SIGN {
            fact.max() <= !amount && amount <= bound
        } else {
            fact.min() >= Bits::ZERO - amount && bound <= moved
        };
        // A bound just below a power of two is cheap to push, and would cease to be.
        (is_exact && moved.width() <= 32).then_some((base, moved))
    }

    fn simpler_mask(
        &self,
        value: Value,
        fact: &Fact,
        mask: Bits,
    ) -> Option<(Opcode, [Operand; 2])> {
        use Operand::{Constant, Value};
        if let Some(half) = self.kept_half(value, mask) {
            return Some((Opcode::And, [Value(half), Constant(mask)]));
        }
        // Rounding an aligned value plus a constant rounds only the constant.
        let low = Bits::ones(mask.trailing_zeros());
        let (base, amount) = self.as_sum(value)?;
        (fact.mask.is_within(mask | low) && (self.known.fact(base).mask & low).is_zero())
            .then_some((Opcode::Add, [Value(base), Constant(amount & !low)]))
    }
}
