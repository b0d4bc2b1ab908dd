//! What follows for other values from learning something of one, as when a branch is taken.

use super::{Bits, Fact, Knowledge, Term};
use crate::evm::Opcode;
use crate::ir::{Terminator, Value};

/// How many instructions back an assumption is followed. solc's checks are at most this deep.
const DEPTH: u32 = 6;

impl Knowledge<'_> {
    /// Learns what holds on the edge of `terminator` that has this index.
    pub fn assume_edge(&mut self, terminator: &Terminator, edge: usize) {
        match terminator {
            Terminator::Branch(condition, _) if edge == 0 => {
                self.assume(*condition, &Fact::NOT_ZERO);
            }
            Terminator::Branch(condition, _) => self.assume(*condition, &Fact::ZERO),
            Terminator::Switch { value, cases, .. } => match cases.get(edge) {
                Some(case) => self.assume(*value, &Fact::exactly(Bits::from_word(case))),
                // Only cases at an end of the value's range teach anything, and those are few.
                None => {
                    for case in cases.iter().take(4) {
                        self.exclude(*value, Bits::from_word(case), DEPTH);
                    }
                }
            },
            Terminator::Jump(_) | Terminator::Return(_) | Terminator::Unreachable => {}
            Terminator::JumpTable(..) => unreachable!("only the back end makes it"),
        }
    }

    /// Learns that `value` is within `fact` from here on.
    pub fn assume(&mut self, value: Value, fact: &Fact) {
        self.narrow(value, fact, DEPTH);
    }

    fn exclude(&mut self, value: Value, word: Bits, depth: u32) {
        self.narrow(
            value,
            &Fact::between(word + Bits::ONE, word - Bits::ONE),
            depth,
        );
    }

    fn narrow(&mut self, value: Value, fact: &Fact, depth: u32) {
        let old = self.fact(value);
        let new = old.and(fact);
        if old.is_constant() || new == old {
            return;
        }
        let term = self.term(value);
        if term != Term::of(value) {
            // A base has no base, so this goes one step deep.
            self.narrow(term.base, &new.plus(Bits::signed(-term.offset)), depth);
        }
        self.replace_fact(value, new);
        if depth > 0
            && value != self.call_data_size()
            && let Some((opcode, operands)) = self.function.as_opcode(value)
        {
            match *operands {
                [a] if opcode == Opcode::IsZero => {
                    let fact = if new.is_zero() {
                        Fact::NOT_ZERO
                    } else {
                        Fact::ZERO
                    };
                    self.narrow(a, &fact, depth - 1);
                }
                [a, b] => self.narrow_operands(opcode, a, b, &new, depth - 1),
                _ => {}
            }
        }
    }

    fn narrow_operands(&mut self, opcode: Opcode, a: Value, b: Value, result: &Fact, depth: u32) {
        let is_true = !result.contains(Bits::ZERO);
        let (first, second) = (self.fact(a), self.fact(b));
        match opcode {
            Opcode::Lt | Opcode::SLt if is_true => self.order(opcode, a, 1, b, depth),
            Opcode::Gt | Opcode::SGt if is_true => self.order(opcode, b, 1, a, depth),
            Opcode::Lt | Opcode::SLt if result.is_zero() => self.order(opcode, b, 0, a, depth),
            Opcode::Gt | Opcode::SGt if result.is_zero() => self.order(opcode, a, 0, b, depth),
            Opcode::Eq if is_true => self.equate(a, b, depth),
            Opcode::Eq if result.is_zero() => self.separate(a, b, depth),
            Opcode::Sub | Opcode::Xor if result.is_zero() => self.equate(a, b, depth),
            Opcode::Sub | Opcode::Xor if is_true => self.separate(a, b, depth),
            Opcode::Or => {
                let within = Fact::new(Bits::ZERO, result.max(), result.mask);
                self.narrow(a, &within, depth);
                self.narrow(b, &within, depth);
            }
            Opcode::And | Opcode::Mul
                if is_true && !(first.is_constant() || second.is_constant()) =>
            {
                self.narrow(a, &Fact::NOT_ZERO, depth);
                self.narrow(b, &Fact::NOT_ZERO, depth);
            }
            Opcode::And if first.is_constant() => self.unmask(b, first.start, result, depth),
            Opcode::And if second.is_constant() => self.unmask(a, second.start, result, depth),
            Opcode::Add if first.max() <= !second.max() => {
                let most = result.max();
                self.narrow(a, &Fact::at_most(most - second.min().lesser(most)), depth);
                self.narrow(b, &Fact::at_most(most - first.min().lesser(most)), depth);
            }
            Opcode::Mul if first.max().width() + second.max().width() <= Bits::WIDTH => {
                for (factor, other) in [(a, second.min()), (b, first.min())] {
                    if !other.is_zero() {
                        self.narrow(
                            factor,
                            &Fact::at_most(result.max().divided_by(other)),
                            depth,
                        );
                    }
                }
            }
            Opcode::Shl | Opcode::Shr if first.is_constant() => {
                let count = first.start.shift_count();
                let (least, most) = (result.min(), result.max());
                if opcode == Opcode::Shr && most.width() + count <= Bits::WIDTH {
                    let end = most << count | Bits::ones(count);
                    self.narrow(b, &Fact::between(least << count, end), depth);
                } else if opcode == Opcode::Shl && second.max().width() + count <= Bits::WIDTH {
                    self.narrow(b, &Fact::between(least >> count, most >> count), depth);
                }
            }
            _ => {}
        }
    }

    /// `value` and `mask` give `result`.
    fn unmask(&mut self, value: Value, mask: Bits, result: &Fact, depth: u32) {
        let end = result.max().checked_add(!mask).unwrap_or(Bits::MAX);
        self.narrow(
            value,
            &Fact::new(result.min(), end, result.mask | !mask),
            depth,
        );
    }

    /// `lower` plus `distance` is at most `upper`, in the order that `comparison` uses.
    fn order(&mut self, comparison: Opcode, lower: Value, distance: u8, upper: Value, depth: u32) {
        let is_signed = matches!(comparison, Opcode::SLt | Opcode::SGt);
        let view = |fact: Fact| if is_signed { fact.flipped() } else { fact };
        let step = Bits::new(distance as u128);
        let (least, most) = (view(self.fact(lower)).min(), view(self.fact(upper)).max());
        if most < step || most - step < least {
            return;
        }
        self.narrow(lower, &view(Fact::at_most(most - step)), depth);
        self.narrow(upper, &view(Fact::between(least + step, Bits::MAX)), depth);
        if !is_signed || self.fact(lower).is_natural() {
            self.add_order(lower, distance as i64, upper);
        }
        if is_signed {
            return;
        }
        // solc's checks: a sum that is no less than an operand did not wrap, nor did a difference
        // that is no greater than its first operand.
        if let Some((Opcode::Add, &[a, b])) = self.function.as_opcode(upper)
            && (a == lower || b == lower)
        {
            self.add_order(if a == lower { b } else { a }, 0, upper);
        } else if let Some((Opcode::Sub, &[a, b])) = self.function.as_opcode(lower)
            && a == upper
        {
            self.add_order(b, 0, a);
        }
    }

    fn equate(&mut self, a: Value, b: Value, depth: u32) {
        self.narrow(a, &self.fact(b), depth);
        self.narrow(b, &self.fact(a), depth);
    }

    fn separate(&mut self, a: Value, b: Value, depth: u32) {
        if let Some(word) = self.fact(b).constant() {
            self.exclude(a, word, depth);
        } else if let Some(word) = self.fact(a).constant() {
            self.exclude(b, word, depth);
        } else if self.are_related(a, 0, b) {
            self.order(Opcode::Lt, a, 1, b, depth);
        } else if self.are_related(b, 0, a) {
            self.order(Opcode::Lt, b, 1, a, depth);
        }
    }
}
