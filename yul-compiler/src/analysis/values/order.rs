//! Which of two values is the greater, where their ranges do not tell.
//!
//! The terms here are sums of whole numbers: they never wrap.

use super::knowledge::{OFFSET_LIMIT, Order};
use super::{Bits, Fact, Knowledge, Term};
use crate::evm::Opcode;
use crate::ir::Value;

/// How many of the latest comparisons a question may use.
const ORDERS_SEARCHED: usize = 16;
/// How many terms one question may visit.
const SEARCH_STEPS: u32 = 12;
/// How far back a pointer is followed to the one that it was derived from.
const FLOOR_STEPS: u32 = 8;
/// A greater distance is of no more use than this one, and could overflow.
const DISTANCE_LIMIT: u64 = 1 << 32;

impl Knowledge<'_> {
    fn is_exact(&self, term: Term) -> bool {
        if term.offset == 0 || term.is_constant() {
            return term.offset >= 0;
        }
        let (base, amount) = (&self.entry(term.base).fact, Bits::signed(term.offset));
        if term.offset > 0 {
            base.max() <= !amount
        } else {
            base.min() >= Bits::ZERO - amount
        }
    }

    /// `value` as a term that does not wrap.
    pub fn exact_term(&self, value: Value) -> Term {
        let term = self.term(value);
        if self.is_exact(term) {
            term
        } else {
            Term::of(value)
        }
    }

    /// Records that `lower` plus `distance` is at most `upper`.
    pub fn add_order(&mut self, lower: Value, distance: i64, upper: Value) {
        let (lower, upper) = (self.exact_term(lower), self.exact_term(upper));
        if !lower.is_constant() && !upper.is_constant() && !lower.shares_base(upper) {
            self.orders.push(Order {
                lower: lower.plus(distance - upper.offset),
                upper: upper.base,
            });
        }
    }

    /// Whether `lower` plus `distance` is known to be at most `upper`.
    pub fn is_ordered(&self, lower: Value, distance: u8, upper: Value) -> bool {
        let sum = self
            .fact(lower)
            .max()
            .checked_add(Bits::new(distance.into()));
        matches!(sum, Some(sum) if sum <= self.fact(upper).min())
            || self.are_related(lower, distance, upper)
    }

    /// As [`is_ordered`](Self::is_ordered), for values whose ranges overlap.
    pub fn are_related(&self, lower: Value, distance: u8, upper: Value) -> bool {
        let (lower, upper) = (self.exact_term(lower), self.exact_term(upper));
        let mut steps = SEARCH_STEPS;
        self.search(lower.plus(distance as i64), upper, &mut steps)
    }

    fn search(&self, lower: Term, upper: Term, steps: &mut u32) -> bool {
        if lower.shares_base(upper) {
            return lower.offset <= upper.offset;
        }
        if *steps == 0 || lower.is_constant() || upper.is_constant() {
            return false;
        }
        *steps -= 1;
        let orders = self.orders.as_slice();
        let mut index = orders.len();
        while index > 0 && orders.len() - index < ORDERS_SEARCHED {
            index -= 1;
            let order = &orders[index];
            if order.upper.0 == upper.base.0
                && self.search(lower, order.lower.plus(upper.offset), steps)
            {
                return true;
            }
        }
        let [first, second] = self.entry(upper.base).floors;
        let ceiling = self.entry(lower.base).ceiling;
        matches!(first, Some(floor) if self.search(lower, floor.plus(upper.offset), steps))
            || matches!(second, Some(floor) if self.search(lower, floor.plus(upper.offset), steps))
            || matches!(ceiling, Some(top) if self.search(top.plus(lower.offset), upper, steps))
    }

    /// Whether the address `upper` was derived from `lower` by adding at least `length`.
    pub fn lies_beyond(&self, mut upper: Term, lower: Term, length: u64) -> bool {
        if upper.is_constant() || lower.is_constant() || length >= DISTANCE_LIMIT {
            return false;
        }
        let start = upper;
        let mut steps = 0;
        while !upper.shares_base(lower) {
            match self.entry(upper.base).floors[0] {
                Some(floor) if steps < FLOOR_STEPS => upper = floor.plus(upper.offset),
                _ => return false,
            }
            steps += 1;
        }
        lower.offset + length as i64 <= upper.offset && self.is_exact(start) && self.is_exact(lower)
    }

    /// The nearest term that both were derived from by adding.
    pub fn common_floor(&self, first: Term, second: Term) -> Option<Term> {
        let chain = |start: Term| {
            let step = |term: &Term| Some(self.entry(term.base).floors[0]?.plus(term.offset));
            std::iter::successors(Some(start), step).take(FLOOR_STEPS as usize / 2)
        };
        let nearest = chain(first).find_map(|one| {
            let other = chain(second).find(|other| other.shares_base(one))?;
            Some(if one.offset < other.offset {
                one
            } else {
                other
            })
        });
        // Each join in a row may add to the offset.
        nearest.filter(|floor| floor.offset.abs() < OFFSET_LIMIT)
    }

    /// Records that `value`, which was just defined, is at least `floor` plus `distance`.
    fn add_floor(&mut self, value: Value, floor: Value, distance: Bits) {
        let floor = self.exact_term(floor);
        if !floor.is_constant() {
            let floors = &mut self.entry_mut(value).floors;
            let free = floors[0].is_some() as usize;
            floors[free] = Some(floor.plus(distance.capped(DISTANCE_LIMIT) as i64));
        }
    }

    /// Defines the `result` of an opcode with two operands, which is within `fact`, and relates it
    /// to them.
    pub fn define_binary(
        &mut self,
        result: Value,
        opcode: Opcode,
        [a, b]: [Value; 2],
        [first, second]: &[Fact; 2],
        mut fact: Fact,
    ) {
        let (left, right) = (self.term(a), self.term(b));
        let mut ceiling = None;
        match opcode {
            Opcode::Add if right.is_constant() => {
                return self.define_as(result, fact, left.plus(right.offset));
            }
            Opcode::Add if left.is_constant() => {
                return self.define_as(result, fact, right.plus(left.offset));
            }
            Opcode::Sub if right.is_constant() => {
                return self.define_as(result, fact, left.plus(-right.offset));
            }
            Opcode::Add if first.max() <= !second.max() => {
                self.define(result, fact);
                // A pointer starts higher than an index.
                if first.min() < second.min() {
                    self.add_floor(result, b, first.min());
                    self.add_floor(result, a, second.min());
                } else {
                    self.add_floor(result, a, second.min());
                    self.add_floor(result, b, first.min());
                }
                return;
            }
            Opcode::Sub if left.shares_base(right) => {
                fact = Fact::exactly(Bits::signed(left.offset - right.offset));
            }
            Opcode::Sub if self.is_ordered(b, 0, a) && second.min() <= first.max() => {
                let least = Bits::new(self.are_related(b, 1, a) as u128);
                let most = first.max() - second.min();
                fact = fact.and(&Fact::between(least.lesser(most), most));
                ceiling = Some(a);
            }
            Opcode::Eq if left.shares_base(right) => {
                fact = Fact::exactly(Bits::new((left == right) as u128));
            }
            Opcode::Eq
                if !left.is_constant()
                    && !right.is_constant()
                    && (self.are_related(a, 1, b) || self.are_related(b, 1, a)) =>
            {
                fact = Fact::ZERO;
            }
            Opcode::Lt | Opcode::Gt | Opcode::SLt | Opcode::SGt => {
                let is_unsigned = matches!(opcode, Opcode::Lt | Opcode::Gt);
                let is_less = matches!(opcode, Opcode::Lt | Opcode::SLt);
                let (lower, upper) = if is_less { (a, b) } else { (b, a) };
                if is_unsigned || (first.is_natural() && second.is_natural()) {
                    if self.are_related(upper, 0, lower) {
                        fact = Fact::ZERO;
                    } else if self.are_related(lower, 1, upper) {
                        fact = Fact::ONE;
                    }
                }
            }
            Opcode::Mod if !second.is_constant() && !second.contains(Bits::ZERO) => {
                self.define(result, fact);
                self.entry_mut(result).ceiling = Some(self.exact_term(b).plus(-1));
                return;
            }
            Opcode::Div | Opcode::Mod => ceiling = Some(a),
            Opcode::Shr => ceiling = Some(b),
            Opcode::And => ceiling = Some(if first.is_constant() { b } else { a }),
            _ => {}
        }
        self.define(result, fact);
        if let Some(ceiling) = ceiling {
            self.entry_mut(result).ceiling = Some(self.exact_term(ceiling));
        }
    }
}
