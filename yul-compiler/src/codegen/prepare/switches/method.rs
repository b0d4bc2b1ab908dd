//! Finds the cheapest way to tell a `switch`'s cases apart.

use super::Case;
use super::hash::{Hash, MOST_SLOTS, TABLE_ENTRIES};
use crate::U256;
use crate::cost::instructions::{INDEX_STEP, JOINED_TEST, TABLE, TEST};
use crate::evm::word;
use crate::ir::CostModel;

/// Fewer cases than this are always compared in a row.
const FEWEST_FOR_TABLE: usize = 3;
const FEWEST_TO_SPLIT: usize = 5;
/// More cases than this make the rows of a hashed table longer than a further split.
const MOST_TO_HASH: usize = 48;
const MOST_TO_PAD: usize = 96;
/// How many long moduli are tried for each byte that a table without collisions would gain.
const MODULI_PER_BYTE: f32 = 128.0;
const MOST_MODULI: usize = 4096;

/// How many entries of this width a table can have. It is one word.
fn most_entries(entry_bytes: usize) -> u64 {
    TABLE_ENTRIES.min(32 / entry_bytes as u64)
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
}

impl Chooser<'_> {
    /// The cheapest method and its cost, for sorted cases and a value that all lie in `known`.
    pub fn choose(&self, cases: &[Case], known: Range) -> (f32, Method) {
        let rows = Rows::new(cases, self.cost);
        let mut best = (rows.cost(|_| 0, f32::INFINITY), Method::Row);
        if cases.len() < FEWEST_FOR_TABLE {
            return best;
        }
        let price = |bytes: f32, gas: f32| self.cost.cost(bytes, gas, rows.frequency);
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
                consider(
                    &mut best,
                    price(bytes, gas),
                    Method::Dense { range, needs_check },
                );
            }
        }
        if let Some(entry_bytes) = self.entry_bytes
            && most_entries(entry_bytes) == TABLE_ENTRIES
            && cases.len() <= MOST_TO_HASH
            && word::small(&tight.highest).is_some()
        {
            let entry_bits = 8 * entry_bytes as u64;
            rows.improve(&mut best, Hash::short(entry_bits));
            // Half a table has fewer bytes, and serves as well if it has an entry for each case.
            for entries in [TABLE_ENTRIES / 2, TABLE_ENTRIES] {
                let mut hashes = Hash::long(entries, entry_bits).peekable();
                let gain = best.0 - hashes.peek().map_or(best.0, |&hash| rows.least(hash));
                let count = MOST_MODULI.min((gain * MODULI_PER_BYTE) as usize);
                if entries == TABLE_ENTRIES || cases.len() as u64 <= entries {
                    rows.improve(&mut best, hashes.take(count));
                }
            }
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
                &mut best,
                test + low.0 + high.0,
                Method::Split(middle, Box::new([low.1, high.1])),
            );
        }
        best
    }

    /// The same for the dispatcher at the start of the code, which may have a padded table.
    pub fn choose_first(&self, cases: &[Case], known: Range) -> Method {
        let mut best = self.choose(cases, known);
        if let (FEWEST_FOR_TABLE..=MOST_TO_PAD, [.., last]) = (cases.len(), cases)
            && word::small(&last.value).is_some()
        {
            Rows::new(cases, self.cost).improve(&mut best, Hash::padded(cases.len()));
        }
        best.1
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
}

fn consider(best: &mut (f32, Method), cost: f32, method: Method) {
    if cost < best.0 {
        *best = (cost, method);
    }
}

/// The cost of comparing a value with some cases, in rows.
struct Rows<'a> {
    cost: &'a CostModel,
    /// In the order in which they are compared.
    members: Vec<Member>,
    /// How often any of them is taken.
    frequency: f32,
    /// The cost if each has a row to itself.
    apart: f32,
    /// The least that each case adds for which there is no row.
    least_collision: f32,
}

struct Member {
    /// The low bits of its value.
    value: u64,
    /// The cost of one test before its own.
    waiting: f32,
    /// What it saves as the last of a row, whose test joins its first check.
    joined: f32,
}

impl<'a> Rows<'a> {
    fn new(cases: &[Case], cost: &'a CostModel) -> Self {
        let mut ranked: Vec<&Case> = cases.iter().collect();
        ranked.sort_by_key(|case| case.rank);
        let bytes = TEST.0 + cases.last().map_or(0, |case| case.value.byte_len()) as f32;
        let members: Vec<Member> = (ranked.into_iter())
            .map(|case| Member {
                value: case.value.as_limbs()[0],
                waiting: cost.cost(0.0, TEST.1, case.frequency),
                joined: case
                    .check
                    .map_or(0.0, |_| cost.of(JOINED_TEST, case.frequency)),
            })
            .collect();
        let least = |part: fn(&Member) -> f32| members.iter().map(part).fold(f32::MAX, f32::min);
        Self {
            cost,
            frequency: cases.iter().map(|case| case.frequency).sum(),
            apart: members
                .iter()
                .map(|it| bytes + it.waiting - it.joined)
                .sum(),
            least_collision: least(|it| it.waiting) + least(|it| it.joined),
            members,
        }
    }

    /// The cost of the rows that `bucket` makes, or any above `limit` if it is above that.
    fn cost(&self, bucket: impl Fn(u64) -> usize, limit: f32) -> f32 {
        // For each row its length, and what its last member saves.
        let mut rows = [(0.0, 0.0); MOST_SLOTS as usize];
        let mut total = self.apart;
        for member in &self.members {
            let row = &mut rows[bucket(member.value)];
            total += row.0 * member.waiting + row.1;
            *row = (row.0 + 1.0, member.joined);
            if total > limit {
                break;
            }
        }
        total
    }

    /// What a table with `hash` costs at least, with its rows.
    fn least(&self, hash: Hash) -> f32 {
        let collisions = self.members.len().saturating_sub(hash.buckets());
        self.cost.of(hash.price(), self.frequency)
            + self.apart
            + self.least_collision * collisions as f32
    }

    fn improve(&self, best: &mut (f32, Method), hashes: impl Iterator<Item = Hash>) {
        for hash in hashes {
            if self.least(hash) < best.0 {
                let table = self.cost.of(hash.price(), self.frequency);
                let rows = self.cost(|value| hash.bucket(value), best.0 - table);
                consider(best, table + rows, Method::Hashed(hash));
            }
        }
    }
}
