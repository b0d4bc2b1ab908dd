//! How far memory is sure to have been paid for, by accesses that stay.
//!
//! ```text
//! calldatacopy(p, 4, n)   mstore(add(p, n), 0)
//! let next := add(p, and(add(n, 31), not(31)))     // at most 31 bytes beyond that store
//! ```
//!
//! Offsets are compared as sums modulo 2^256. One that a run has paid for is a small number, so
//! adding a little to it cannot wrap, whether or not its own summands did.

use super::model::{SLACK, is_small};
use crate::analysis::values::Knowledge;
use crate::evm::{MemoryRange, Opcode, RangeLength};
use crate::ir::Value;

/// How many instructions deep a sum is taken apart.
const DEPTH: u32 = 4;
/// How many of the latest accesses an offset is compared with.
const SEARCHED: usize = 16;

/// Some values, plus a number from `least` to `most`.
#[derive(Clone, Default)]
struct Sum {
    /// Sorted.
    values: Vec<Value>,
    least: i64,
    most: i64,
}

impl Sum {
    fn of(known: &Knowledge, summands: &[Value]) -> Self {
        let mut sum = Self::default();
        for &value in summands {
            sum.add(known, value, DEPTH);
        }
        sum.values.sort_unstable();
        sum
    }

    fn add(&mut self, known: &Knowledge, value: Value, depth: u32) {
        let term = known.term(value);
        (self.least, self.most) = (self.least + term.offset, self.most + term.offset);
        if term.is_constant() {
            return;
        }
        // A mask that clears only some of the lowest bits takes off at most their sum.
        let rounding = |mask: Value| {
            let mask = known.term(mask);
            (mask.is_constant() && (-SLACK..0).contains(&mask.offset)).then_some(!mask.offset)
        };
        match known.definition(term.base).filter(|_| depth > 0) {
            Some((Opcode::Add, &[a, b])) => {
                self.add(known, a, depth - 1);
                self.add(known, b, depth - 1);
            }
            Some((Opcode::And, &[a, b])) if rounding(b).is_some() => {
                self.least -= rounding(b).unwrap_or_default();
                self.add(known, a, depth - 1);
            }
            _ => self.values.push(term.base),
        }
    }
}

/// The offsets that every run which gets to some place has paid for.
#[derive(Default)]
pub(crate) struct Extent(Vec<Sum>);

impl Extent {
    /// A point to which [`forget`](Self::forget) goes back.
    pub fn mark(&self) -> usize {
        self.0.len()
    }

    pub fn forget(&mut self, mark: usize) {
        self.0.truncate(mark);
    }

    /// Accounts for one range of an instruction that stays.
    pub fn record(&mut self, known: &Knowledge, range: &MemoryRange, arguments: &[Value]) {
        let offset = arguments[range.offset];
        match range.length {
            RangeLength::Bytes(_) => self.0.push(Sum::of(known, &[offset])),
            RangeLength::Operand(index) => {
                // An empty range pays for nothing, wherever it is.
                let length = arguments[index];
                if !known.fact(length).min().is_zero() || is_small(&known.fact(offset)) {
                    self.0.push(Sum::of(known, &[offset, length]));
                }
            }
        }
    }

    /// Whether `offset` is small, or at most [`SLACK`] beyond what has been paid for.
    pub fn reaches(&self, known: &Knowledge, offset: Value) -> bool {
        let fact = known.fact(offset);
        if is_small(&fact) || self.0.is_empty() {
            return is_small(&fact);
        }
        let sum = Sum::of(known, &[offset]);
        self.0.iter().rev().take(SEARCHED).any(|paid| {
            // An offset below the paid one may have wrapped below zero, which sets its sign bit.
            paid.values == sum.values
                && sum.most - paid.least <= SLACK
                && (sum.least >= paid.most || fact.is_natural())
        })
    }
}
