//! Where an instruction touches memory.

use super::model::MEMORY_END;
use crate::analysis::values::{Fact, Knowledge, Term};
use crate::evm::{Effects, MemoryRange, RangeLength};
use crate::ir::Value;

pub(crate) const TOUCH_MEMORY: Effects = Effects::READ_MEMORY.with(Effects::WRITE_MEMORY);

/// One access for each of an opcode's [`memory_ranges`](crate::evm::Opcode::memory_ranges).
pub(crate) type Accesses = [Option<Access>; 2];

/// One range of memory that an instruction reads or writes, in the runs that get past it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Access {
    pub address: Term,
    /// It is within `start..end`.
    pub start: u64,
    pub end: u64,
    /// Its length, if an operand gives it, and the bounds of its length.
    pub length: Option<Term>,
    pub shortest: u64,
    pub longest: u64,
}

impl Access {
    pub const EVERYTHING: Self = Self {
        address: Term::constant(0),
        start: 0,
        end: MEMORY_END,
        length: None,
        shortest: 0,
        longest: MEMORY_END,
    };

    pub fn of(known: &Knowledge, range: &MemoryRange, arguments: &[Value]) -> Self {
        let offset = arguments[range.offset];
        match range.length {
            RangeLength::Bytes(count) => Self::at(known, offset, count as u64, count as u64),
            RangeLength::Operand(index) => {
                let (shortest, longest) = bounds(&known.fact(arguments[index]));
                Self {
                    length: Some(known.term(arguments[index])),
                    ..Self::at(known, offset, shortest, longest)
                }
            }
        }
    }

    pub fn at(known: &Knowledge, offset: Value, shortest: u64, longest: u64) -> Self {
        let (start, last) = bounds(&known.fact(offset));
        Self {
            address: if start == last && last < MEMORY_END {
                Term::constant(start as i64)
            } else {
                known.term(offset)
            },
            start,
            end: if longest == 0 { start } else { last + longest },
            length: None,
            shortest,
            longest,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.longest == 0
    }

    #[inline(always)]
    pub fn may_overlap(&self, start: u64, end: u64) -> bool {
        self.start < end && start < self.end
    }

    /// A bit for each word that it may touch. The last bit stands for all further words.
    pub fn words(&self) -> u64 {
        words(self.start, self.end)
    }
}

/// The [`Access::words`] of `start..end`.
pub(crate) fn words(start: u64, end: u64) -> u64 {
    if start >= end {
        return 0;
    }
    let bit = |address: u64| if address < 63 * 32 { address / 32 } else { 63 };
    u64::MAX << bit(start) & u64::MAX >> (63 - bit(end - 1))
}

/// The least and greatest values of an offset or a length that a run can pay for.
fn bounds(fact: &Fact) -> (u64, u64) {
    (fact.min().capped(MEMORY_END), fact.max().capped(MEMORY_END))
}
