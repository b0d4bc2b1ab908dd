//! Simpler instructions for the same result, where the ranges of the operands allow them.

use super::{Bits, Fact, Knowledge};
use crate::evm::Opcode;
use crate::ir::{Cfg, Definition, Value};

#[derive(Clone, Copy, Debug)]
pub(super) enum Operand {
    Value(Value),
    Constant(Bits),
}

pub(super) struct Simplifier<'a> {
    pub known: &'a Knowledge<'a>,
    pub cfg: &'a Cfg,
}

impl Simplifier<'_> {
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
    pub fn simpler(&self, opcode: Opcode, [a, b]: [Value; 2]) -> Option<(Opcode, [Operand; 2])> {
        use Operand::{Constant, Value};
        let (first, second) = (&self.known.fact(a), &self.known.fact(b));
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
                .kept_half(b, !Bits::ones(first.start.shift_count()))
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
