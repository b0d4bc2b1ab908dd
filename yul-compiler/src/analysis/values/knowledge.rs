//! What is known of a function's values at one point of a walk down its dominator tree.

use super::transfer::{ADDRESS_WIDTH, SIZE_WIDTH};
use super::{Bits, Fact};
use crate::evm::Opcode;
use crate::ir::{Definition, Function, Module, Value};
use crate::sema::tree::Symbol;

/// Offsets stay below this, so that sums of a few cannot overflow, and different offsets are
/// different words.
pub(crate) const OFFSET_LIMIT: i64 = 1
    << if Bits::WIDTH > 52 {
        52
    } else {
        Bits::WIDTH - 1
    };

/// A word written as a value plus a small constant, modulo 2^256. Equal terms are equal words.
#[derive(Clone, Copy, Debug, Eq)]
pub(crate) struct Term {
    pub base: Value,
    pub offset: i64,
}

impl Term {
    /// The base of a constant, which counts as zero.
    pub const NO_BASE: Value = Value(u32::MAX);

    #[inline(always)]
    pub const fn of(base: Value) -> Self {
        Self { base, offset: 0 }
    }

    #[inline(always)]
    pub const fn constant(offset: i64) -> Self {
        Self {
            base: Self::NO_BASE,
            offset,
        }
    }

    #[inline(always)]
    pub fn is_constant(self) -> bool {
        self.base.0 == Self::NO_BASE.0
    }

    #[inline(always)]
    pub fn shares_base(self, other: Self) -> bool {
        self.base.0 == other.base.0
    }

    #[inline(always)]
    pub fn plus(self, amount: i64) -> Self {
        Self {
            base: self.base,
            offset: self.offset + amount,
        }
    }
}

impl PartialEq for Term {
    #[inline(always)]
    fn eq(&self, other: &Self) -> bool {
        self.base.0 == other.base.0 && self.offset == other.offset
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Entry {
    pub fact: Fact,
    /// Its base is a value whose own term is itself.
    pub term: Term,
    /// When `fact` was set.
    time: u32,
    /// Sums, without wrapping, that the value is at least. The first is the pointer that it was
    /// derived from.
    pub floors: [Option<Term>; 2],
    /// A sum, without wrapping, that the value is at most.
    pub ceiling: Option<Term>,
}

/// `lower` is at most `upper`, as a sum without wrapping.
#[derive(Clone, Copy)]
pub(crate) struct Order {
    pub lower: Term,
    pub upper: Value,
}

/// A point to which [`Knowledge::forget`] goes back.
#[derive(Clone, Copy)]
pub(crate) struct Mark {
    trail: usize,
    orders: usize,
}

pub(crate) struct Knowledge<'a> {
    pub function: &'a Function,
    /// By value, and one more for the size of the call data.
    entries: Vec<Entry>,
    /// The facts that narrower ones have replaced.
    trail: Vec<(Value, Fact, u32)>,
    pub orders: Vec<Order>,
    clock: u32,
}

impl<'a> Knowledge<'a> {
    pub fn new(module: &Module, function: &'a Function) -> Self {
        let count = function.values.len();
        let mut known = Self {
            function,
            entries: Vec::with_capacity(count + 1),
            trail: Vec::new(),
            orders: Vec::new(),
            clock: 0,
        };
        let mut value = Value(0);
        while value.0 as usize <= count {
            known.entries.push(Entry {
                fact: Fact::ANY,
                term: Term::of(value),
                time: 0,
                floors: [None; 2],
                ceiling: None,
            });
            if value.0 as usize == count {
                break;
            }
            match &function.values[value] {
                Definition::Constant(word) => {
                    known.define(value, Fact::exactly(Bits::from_word(word)));
                }
                Definition::Symbol(symbol) => {
                    let width = match module.symbols[*symbol].0 {
                        Symbol::DataSize(_) | Symbol::DataOffset(_) => SIZE_WIDTH,
                        Symbol::Library(_) => ADDRESS_WIDTH,
                        Symbol::Immutable(_) => Bits::WIDTH,
                        Symbol::Constant(_, width) => 8 * u32::from(width),
                    };
                    known.define(value, Fact::of_width(width));
                }
                Definition::Parameter(_) | Definition::Result(_) => {}
            }
            value.0 += 1;
        }
        known
    }

    /// Stands for every `calldatasize()`. The function has no such value.
    pub fn call_data_size(&self) -> Value {
        Value(self.entries.len() as u32 - 1)
    }

    #[inline(always)]
    pub fn entry(&self, value: Value) -> &Entry {
        &self.entries.as_slice()[value.0 as usize]
    }

    #[inline(always)]
    pub fn entry_mut(&mut self, value: Value) -> &mut Entry {
        &mut self.entries.as_mut_slice()[value.0 as usize]
    }

    pub fn fact(&self, value: Value) -> Fact {
        let entry = self.entry(value);
        if !entry.term.is_constant() && self.entry(entry.term.base).time > entry.time {
            return entry.fact.and(&self.fact_of(entry.term));
        }
        entry.fact
    }

    pub fn fact_of(&self, term: Term) -> Fact {
        if term.is_constant() {
            Fact::exactly(Bits::signed(term.offset))
        } else if term.offset == 0 {
            self.entry(term.base).fact
        } else {
            self.entry(term.base).fact.plus(Bits::signed(term.offset))
        }
    }

    #[inline(always)]
    pub fn term(&self, value: Value) -> Term {
        self.entry(value).term
    }

    /// The opcode that computes the base of a term, with its arguments.
    pub fn definition(&self, base: Value) -> Option<(Opcode, &[Value])> {
        let is_value = (base.0 as usize) < self.function.values.len();
        is_value.then(|| self.function.as_opcode(base))?
    }

    /// Records what holds of `value` wherever it can be used.
    pub fn define(&mut self, value: Value, fact: Fact) {
        self.define_as(value, fact, Term::of(value));
    }

    /// As [`define`](Self::define), for a value that equals `term`.
    pub fn define_as(&mut self, value: Value, fact: Fact, mut term: Term) {
        if fact.is_constant()
            && let Some(number) = fact.start.near_zero(OFFSET_LIMIT)
        {
            term = Term::constant(number);
        } else if term.offset <= -OFFSET_LIMIT || term.offset >= OFFSET_LIMIT {
            term = Term::of(value);
        }
        self.clock += 1;
        *self.entry_mut(value) = Entry {
            fact,
            term,
            time: self.clock,
            floors: [None; 2],
            ceiling: None,
        };
    }

    pub fn define_equal(&mut self, value: Value, earlier: Value) {
        self.define_as(value, self.fact(earlier), self.term(earlier));
    }

    /// Records what holds of `value` until the walk leaves the blocks that this one dominates.
    pub fn replace_fact(&mut self, value: Value, fact: Fact) {
        self.clock += 1;
        let Entry {
            fact: old, time, ..
        } = *self.entry(value);
        self.trail.push((value, old, time));
        let time = self.clock;
        let entry = self.entry_mut(value);
        (entry.fact, entry.time) = (fact, time);
    }

    pub fn mark(&self) -> Mark {
        Mark {
            trail: self.trail.len(),
            orders: self.orders.len(),
        }
    }

    pub fn forget(&mut self, mark: Mark) {
        while self.trail.len() > mark.trail
            && let Some((value, fact, time)) = self.trail.pop()
        {
            let entry = self.entry_mut(value);
            (entry.fact, entry.time) = (fact, time);
        }
        self.orders.truncate(mark.orders);
    }
}
