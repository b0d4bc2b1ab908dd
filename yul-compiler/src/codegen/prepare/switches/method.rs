//! Finds the cheapest way to tell a `switch`'s cases apart.

use super::Case;
use crate::U256;
use crate::cost::instructions::{INDEX_STEP, JOINED_TEST, TABLE, TEST};
use crate::evm::{Opcode, word};
use crate::ir::CostModel;

const TABLE_ENTRIES: u64 = 16;
/// Fewer cases than this are always compared in a row.
const FEWEST_FOR_TABLE: usize = 3;
const FEWEST_TO_SPLIT: usize = 5;
/// More cases than this make the rows of a hashed table longer than a further split.
const MOST_TO_HASH: usize = 48;

/// How many entries of this width a table can have. It is one word.
fn most_entries(entry_bytes: usize) -> u64 {
    TABLE_ENTRIES.min(32 / entry_bytes as u64)
}

/// Gives the bit offset of a bucket's entry, by masking the value or one opcode's result on it.
#[derive(Clone, Copy)]
pub(super) struct Hash {
    pub first: Option<(Opcode, u64)>,
    pub mask: u64,
    entry_bits: u64,
}

impl Hash {
    pub fn bucket(self, value: u64) -> usize {
        let mixed = match self.first {
            None => value,
            Some((Opcode::Shr, bits)) => value >> bits,
            Some((Opcode::Shl, bits)) => value << bits,
            Some((_, modulus)) => value % modulus,
        };
        ((mixed & self.mask) / self.entry_bits) as usize
    }

    pub fn buckets(self) -> usize {
        match self.first {
            Some((Opcode::Mod, modulus)) => modulus.div_ceil(self.entry_bits) as usize,
            _ => (self.mask / self.entry_bits) as usize + 1,
        }
    }

    fn all(entry_bits: u64) -> impl Iterator<Item = Self> {
        let hash = move |first: Option<(Opcode, u64)>, highest: u64| Self {
            first,
            mask: highest * entry_bits,
            entry_bits,
        };
        let left = (1..=entry_bits.ilog2()).map(|bits| (Opcode::Shl, bits.into()));
        let shifts = left.chain((1..=26).map(|bits| (Opcode::Shr, bits)));
        let shifted =
            shifts.flat_map(move |shift| [3, 7, 15].map(|highest| hash(Some(shift), highest)));
        let moduli = (2 * entry_bits + 1..TABLE_ENTRIES * entry_bits).step_by(2);
        let divided =
            moduli.map(move |modulus| hash(Some((Opcode::Mod, modulus)), TABLE_ENTRIES - 1));
        (1..TABLE_ENTRIES)
            .map(move |highest| hash(None, highest))
            .chain(shifted)
            .chain(divided)
    }
}

pub(super) enum Method {
    Row,
    /// A table with an entry for each value in `range`, which the value may be known to lie in.
    Dense {
        range: Range,
        needs_check: bool,
    },
    Hashed(Hash),
    /// A comparison that sets so many of the lowest cases apart from the others.
    Split(usize, Box<[Method; 2]>),
}

/// The lowest and the highest value, both included.
#[derive(Clone, Copy)]
pub(super) struct Range {
    pub lowest: U256,
    pub highest: U256,
}

impl Range {
    /// How many entries a table over it has, if they are few enough.
    pub fn entries(self) -> Option<usize> {
        let span = word::small(&self.highest.checked_sub(self.lowest)?)?;
        (span < TABLE_ENTRIES).then(|| span as usize + 1)
    }
}

pub(super) struct Chooser<'a> {
    pub cost: &'a CostModel,
    /// The bytes of each address in a table; `None` forbids tables.
    pub entry_bytes: Option<usize>,
    /// How often each case is taken.
    pub share: f32,
    /// The share of the cases whose test can join their first check.
    pub joinable: f32,
}

impl Chooser<'_> {
    /// The cheapest method and its cost, for sorted cases and a value that all lie in `known`.
    pub fn choose(&self, cases: &[Case], known: Range) -> (f32, Method) {
        let count = cases.len() as f32;
        let test_bytes =
            count * (TEST.0 + cases.last().map_or(0, |case| case.value.byte_len()) as f32);
        let row = self.rows(test_bytes, 1.0, count * (count + 1.0) / 2.0);
        let mut best = (row, Method::Row);
        if cases.len() < FEWEST_FOR_TABLE {
            return best;
        }
        let price = |bytes: f32, gas: f32| self.cost.cost(bytes, gas, self.share * count);
        let mut consider = |cost: f32, method: Method| {
            if cost < best.0 {
                best = (cost, method);
            }
        };
        let tight = Range {
            lowest: cases[0].value,
            highest: cases[cases.len() - 1].value,
        };
        let from_zero = Range {
            lowest: U256::ZERO,
            ..tight
        };
        for (range, needs_check) in [(known, false), (from_zero, true), (tight, true)] {
            if let Some(entry_bytes) = self.entry_bytes
                && let Some(entries) = range.entries()
                && entries as u64 <= most_entries(entry_bytes)
            {
                let steps = if range.lowest.is_zero() { 1.0 } else { 2.0 };
                let tests = f32::from(needs_check);
                let bytes = TEST.0 * tests
                    + TABLE.0
                    + INDEX_STEP.0 * steps
                    + (entry_bytes * entries) as f32;
                let gas = TEST.1 * tests + TABLE.1 + INDEX_STEP.1 * steps;
                consider(price(bytes, gas), Method::Dense { range, needs_check });
            }
        }
        if let Some(entry_bytes) = self.entry_bytes
            && most_entries(entry_bytes) == TABLE_ENTRIES
            && cases.len() <= MOST_TO_HASH
            && word::small(&tight.highest).is_some()
            && let (cost, Some(hash)) = self.best_hash(cases, test_bytes, entry_bytes)
        {
            consider(cost, Method::Hashed(hash));
        }
        if cases.len() >= FEWEST_TO_SPLIT {
            let middle = self.table_boundary(cases).unwrap_or(cases.len() / 2);
            let (low, high) = cases.split_at(middle);
            let pivot = high[0].value;
            let test = price(TEST.0 + 1.0 + pivot.byte_len() as f32, TEST.1);
            let low = self.choose(
                low,
                Range {
                    highest: pivot - U256::ONE,
                    ..known
                },
            );
            let high = self.choose(
                high,
                Range {
                    lowest: pivot,
                    ..known
                },
            );
            consider(
                test + low.0 + high.0,
                Method::Split(middle, Box::new([low.1, high.1])),
            );
        }
        best
    }

    /// Where to split cases that lie close together, so that their tables are full. Halving them
    /// could leave each table half empty.
    fn table_boundary(&self, cases: &[Case]) -> Option<usize> {
        let entries = most_entries(self.entry_bytes?);
        let lowest = cases[0].value;
        let span = word::small(&(cases[cases.len() - 1].value - lowest))?;
        (entries..2 * cases.len() as u64).contains(&span).then(|| {
            let tables = span / entries + 1;
            let pivot = lowest + word::from_u64(tables / 2 * entries);
            cases.partition_point(|case| case.value < pivot)
        })
    }

    /// The cost of `rows` rows of `bytes` in all, where taking each case once runs `tests` tests.
    fn rows(&self, bytes: f32, rows: f32, tests: f32) -> f32 {
        let joined = rows * self.joinable;
        self.cost.cost(
            bytes - JOINED_TEST.0 * joined,
            TEST.1 * tests - JOINED_TEST.1 * joined,
            self.share,
        )
    }

    fn best_hash(
        &self,
        cases: &[Case],
        test_bytes: f32,
        entry_bytes: usize,
    ) -> (f32, Option<Hash>) {
        let values: Vec<u64> = cases.iter().map(|case| case.value.as_limbs()[0]).collect();
        let count = values.len() as f32;
        let mut best = (f32::INFINITY, None);
        for hash in Hash::all(8 * entry_bytes as u64) {
            let (steps, division) = match hash.first {
                None => (1.0, 0.0),
                Some((Opcode::Mod, _)) => (2.0, 2.0),
                Some(_) => (2.0, 0.0),
            };
            let buckets = hash.buckets() as f32;
            let bytes = TABLE.0 + INDEX_STEP.0 * steps + entry_bytes as f32 * buckets;
            let table = self.cost.cost(
                bytes,
                (TABLE.1 + INDEX_STEP.1 * steps + division) * count,
                self.share,
            );
            let most_rows = count.min(buckets);
            if table + self.rows(test_bytes, most_rows, 2.0 * count - most_rows) >= best.0 {
                continue;
            }
            let mut lengths = [0u32; TABLE_ENTRIES as usize];
            let (mut rows, mut tests) = (0, 0);
            for &value in &values {
                let length = &mut lengths[hash.bucket(value)];
                *length += 1;
                (rows, tests) = (rows + u32::from(*length == 1), tests + *length);
            }
            let cost = table + self.rows(test_bytes, rows as f32, tests as f32);
            if cost < best.0 {
                best = (cost, Some(hash));
            }
        }
        best
    }
}
