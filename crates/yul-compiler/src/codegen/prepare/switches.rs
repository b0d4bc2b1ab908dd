//! Lowers each `switch` to the cheapest mix of comparisons, binary search and jump tables.
//!
//! A jump table is one pushed word of up to sixteen 16-bit addresses, so it touches no memory. A
//! dense table is indexed by the value, after a range check. A hashed table is indexed by a few
//! bits of the value, and leads to a short row of comparisons: it suits function selectors.

use super::Builder;
use crate::U256;
use crate::evm::{Opcode, word};
use crate::ir::{Block, Cfg, CostModel, Edge, Frequencies, Function, Terminator, Value};
use crate::source_map::Origin;

const TABLE_ENTRIES: u64 = 16;
/// `DUP1; PUSH; EQ; PUSH; JUMPI`, without the constant's own bytes.
const TEST: (f32, f32) = (7.0, 22.0);
/// `PUSH table; DUP2; …; SHR; PUSH2 0xffff; AND; JUMP; JUMPDEST`, without the entries.
const TABLE: (f32, f32) = (8.0, 24.0);
/// An opcode with a one-byte constant.
const STEP: (f32, f32) = (3.0, 6.0);
/// Fewer cases than this are always compared in a row.
const FEWEST_TO_SPLIT: usize = 5;
/// More cases than this make the rows of a hashed table longer than a further split.
const MOST_TO_HASH: usize = 48;

struct Case {
    value: U256,
    /// Its place in the source, which is the order of a row.
    index: usize,
    edge: Edge,
}

/// Gives 16 times a bucket's index, by masking the value or the result of one opcode on it.
#[derive(Clone, Copy)]
struct Hash {
    first: Option<(Opcode, u64)>,
    mask: u64,
}

impl Hash {
    fn bucket(self, value: u64) -> usize {
        let mixed: u64 = match self.first {
            None => value,
            Some((Opcode::Shr, bits)) => value >> bits,
            Some((Opcode::Shl, bits)) => value << bits,
            Some((_, modulus)) => value % modulus,
        };
        (mixed & self.mask) as usize >> 4
    }

    fn buckets(self) -> usize {
        match self.first {
            Some((Opcode::Mod, modulus)) => modulus.div_ceil(16) as usize,
            _ => (self.mask >> 4) as usize + 1,
        }
    }
}

enum Method {
    Row,
    Dense,
    Hashed(Hash),
    Split(Box<[Method; 2]>),
}

struct Lowering<'a> {
    function: &'a mut Function,
    frequencies: &'a mut Frequencies,
    cost: &'a CostModel,
    tables: bool,
    value: Value,
    default: Edge,
    origin: Origin,
    /// How often each case is taken.
    share: f32,
    is_cold: bool,
}

pub(super) fn lower(
    function: &mut Function,
    frequencies: &mut Frequencies,
    cost: &CostModel,
    tables: bool,
) {
    let is_switch =
        |block: &crate::ir::BlockData| matches!(block.terminator, Terminator::Switch { .. });
    if !function.blocks.items.iter().any(is_switch) {
        return;
    }
    for block in Cfg::new(function).order {
        if !is_switch(&function.blocks[block]) {
            continue;
        }
        let old = std::mem::replace(
            &mut function.blocks[block].terminator,
            Terminator::Unreachable,
        );
        let Terminator::Switch {
            value,
            cases,
            mut edges,
        } = old
        else {
            continue;
        };
        let default: Edge = edges.pop().expect("a switch has a default");
        let numbered = cases.into_iter().zip(edges).enumerate();
        let mut cases: Vec<Case> = numbered
            .map(|(index, (value, edge))| Case { value, index, edge })
            .collect();
        cases.sort_by_key(|case| case.value);
        let shares: usize = cases.len() + usize::from(!frequencies.cold[default.target]);
        let mut lowering = Lowering {
            origin: function.blocks[block].origin,
            share: frequencies.blocks[block] / shares.max(1) as f32,
            is_cold: frequencies.cold[block],
            tables: tables && Opcode::Shr.exists_in(cost.fork),
            function,
            frequencies,
            cost,
            value,
            default,
        };
        let (_, method) = lowering.choose(&cases);
        let cases: Vec<&Case> = cases.iter().collect();
        lowering.build(block, &method, &cases);
    }
}

impl Lowering<'_> {
    /// The cheapest method for sorted cases, and its cost.
    fn choose(&self, cases: &[Case]) -> (f32, Method) {
        if cases.len() < FEWEST_TO_SPLIT - 1 {
            return (self.row_cost(cases), Method::Row);
        }
        let count = cases.len() as f32;
        let price = |bytes: f32, gas: f32| self.cost.cost(bytes, gas, self.share * count);
        let mut best: (f32, Method) = (self.row_cost(cases), Method::Row);
        let mut consider = |cost: f32, method: Method| {
            if cost < best.0 {
                best = (cost, method);
            }
        };
        let (lowest, highest): (U256, U256) = (cases[0].value, cases[cases.len() - 1].value);
        if self.tables
            && let Some(span @ ..TABLE_ENTRIES) = word::small(&(highest - lowest))
        {
            let steps: f32 = if lowest.is_zero() { 1.0 } else { 2.0 };
            let bytes: f32 = TEST.0 + TABLE.0 + STEP.0 * steps + 2.0 * (span + 1) as f32;
            consider(
                price(bytes, TEST.1 + TABLE.1 + STEP.1 * steps),
                Method::Dense,
            );
        }
        if self.tables && cases.len() <= MOST_TO_HASH && word::small(&highest).is_some() {
            let (cost, hash) = self.best_hash(cases);
            consider(cost, Method::Hashed(hash));
        }
        if cases.len() >= FEWEST_TO_SPLIT {
            let (low, high) = cases.split_at(cases.len() / 2);
            let test: f32 = price(TEST.0 + 1.0 + high[0].value.byte_len() as f32, TEST.1);
            let (low, high) = (self.choose(low), self.choose(high));
            consider(
                test + low.0 + high.0,
                Method::Split(Box::new([low.1, high.1])),
            );
        }
        best
    }

    fn test_bytes(cases: &[Case]) -> f32 {
        let width: usize = cases.last().map_or(0, |case| case.value.byte_len());
        (TEST.0 + width as f32) * cases.len() as f32
    }

    fn row_cost(&self, cases: &[Case]) -> f32 {
        let count = cases.len() as f32;
        self.cost.cost(
            Self::test_bytes(cases),
            TEST.1 * count * (count + 1.0) / 2.0,
            self.share,
        )
    }

    fn best_hash(&self, cases: &[Case]) -> (f32, Hash) {
        let values: Vec<u64> = cases.iter().map(|case| case.value.as_limbs()[0]).collect();
        let (count, test_bytes): (f32, f32) = (values.len() as f32, Self::test_bytes(cases));
        let mut best: (f32, Hash) = (
            f32::INFINITY,
            Hash {
                first: None,
                mask: 0xf0,
            },
        );
        let mut consider = |hash: Hash| {
            let steps: f32 = if hash.first.is_some() { 2.0 } else { 1.0 };
            let bytes: f32 = test_bytes + TABLE.0 + STEP.0 * steps + 2.0 * hash.buckets() as f32;
            let division: f32 = if matches!(hash.first, Some((Opcode::Mod, _))) {
                2.0
            } else {
                0.0
            };
            let fixed: f32 = (TABLE.1 + STEP.1 * steps + division) * count;
            if self.cost.cost(bytes, fixed + TEST.1 * count, self.share) >= best.0 {
                return;
            }
            let mut rows = [0u32; TABLE_ENTRIES as usize];
            let mut tests: u32 = 0;
            for &value in &values {
                rows[hash.bucket(value)] += 1;
                tests += rows[hash.bucket(value)];
            }
            let cost: f32 = self
                .cost
                .cost(bytes, fixed + TEST.1 * tests as f32, self.share);
            if cost < best.0 {
                best = (cost, hash);
            }
        };
        for mask in [0x30, 0x70, 0xf0] {
            consider(Hash { first: None, mask });
            for bits in 1..=4 {
                consider(Hash {
                    first: Some((Opcode::Shl, bits)),
                    mask,
                });
            }
            for bits in 1..=24 {
                consider(Hash {
                    first: Some((Opcode::Shr, bits)),
                    mask,
                });
            }
        }
        for modulus in (33..256).step_by(2) {
            consider(Hash {
                first: Some((Opcode::Mod, modulus)),
                mask: 0xf0,
            });
        }
        best
    }

    /// A new block that `cases` of the cases pass.
    fn add_block(&mut self, cases: usize) -> Block {
        self.frequencies.blocks.push(self.share * cases as f32);
        self.frequencies.cold.push(self.is_cold);
        self.function.add_block(self.origin)
    }

    fn builder(&mut self, block: Block) -> Builder<'_> {
        Builder {
            function: self.function,
            block,
            origin: self.origin,
        }
    }

    fn compare(&mut self, block: Block, opcode: Opcode, value: Value, word: U256) -> Value {
        let constant: Value = self.function.constant(word);
        self.builder(block).value(opcode, value, constant)
    }

    fn end(&mut self, block: Block, terminator: Terminator) {
        self.function.blocks[block].terminator = terminator;
    }

    fn build(&mut self, block: Block, method: &Method, cases: &[&Case]) {
        match method {
            Method::Row => self.build_row(block, cases.to_vec()),
            Method::Dense => self.build_dense(block, cases),
            Method::Hashed(hash) => self.build_hashed(block, *hash, cases),
            Method::Split(methods) => {
                let (low, high) = cases.split_at(cases.len() / 2);
                let is_low: Value = self.compare(block, Opcode::Lt, self.value, high[0].value);
                let halves: [Block; 2] = [self.add_block(low.len()), self.add_block(high.len())];
                self.end(block, Terminator::Branch(is_low, halves.map(Edge::to)));
                self.build(halves[0], &methods[0], low);
                self.build(halves[1], &methods[1], high);
            }
        }
    }

    fn build_row(&mut self, mut block: Block, mut cases: Vec<&Case>) {
        cases.sort_by_key(|case| (self.frequencies.cold[case.edge.target], case.index));
        self.end(block, Terminator::Jump(self.default.clone()));
        for (position, case) in cases.iter().enumerate() {
            let rest: Edge = match cases.len() - position - 1 {
                0 => self.default.clone(),
                left => Edge::to(
                    self.add_block(left + usize::from(!self.frequencies.cold[self.default.target])),
                ),
            };
            let next: Block = rest.target;
            let terminator: Terminator = if case.value.is_zero() {
                Terminator::Branch(self.value, [rest, case.edge.clone()])
            } else {
                let matches: Value = self.compare(block, Opcode::Eq, self.value, case.value);
                Terminator::Branch(matches, [case.edge.clone(), rest])
            };
            self.end(block, terminator);
            block = next;
        }
    }

    fn build_dense(&mut self, block: Block, cases: &[&Case]) {
        let lowest: U256 = cases[0].value;
        let mut edges: Vec<Edge> = Vec::new();
        for case in cases {
            edges.resize((case.value - lowest).to(), self.default.clone());
            edges.push(case.edge.clone());
        }
        let mut index: Value = self.value;
        if !lowest.is_zero() {
            index = self.compare(block, Opcode::Sub, index, lowest);
        }
        let inside: Value = self.compare(block, Opcode::Lt, index, U256::from(edges.len()));
        let table: Block = self.add_block(cases.len());
        self.end(
            block,
            Terminator::Branch(inside, [Edge::to(table), self.default.clone()]),
        );
        let mut builder: Builder<'_> = self.builder(table);
        let four: Value = builder.number(4);
        let value: Value = builder.value(Opcode::Shl, four, index);
        self.end(
            table,
            Terminator::Switch {
                value,
                cases: Vec::new(),
                edges,
            },
        );
    }

    fn build_hashed(&mut self, block: Block, hash: Hash, cases: &[&Case]) {
        let mut value: Value = self.value;
        let mut builder: Builder<'_> = self.builder(block);
        if let Some((opcode, number)) = hash.first {
            let number: Value = builder.number(number);
            value = match opcode {
                Opcode::Mod => builder.value(opcode, value, number),
                _ => builder.value(opcode, number, value),
            };
        }
        let mask: Value = builder.number(hash.mask);
        value = builder.value(Opcode::And, value, mask);
        let mut edges: Vec<Edge> = Vec::new();
        for bucket in 0..hash.buckets() {
            let mut row: Vec<&Case> = cases.to_vec();
            row.retain(|case| hash.bucket(case.value.as_limbs()[0]) == bucket);
            if row.is_empty() {
                edges.push(self.default.clone());
            } else {
                let start: Block = self.add_block(row.len());
                self.build_row(start, row);
                edges.push(Edge::to(start));
            }
        }
        self.end(
            block,
            Terminator::Switch {
                value,
                cases: Vec::new(),
                edges,
            },
        );
    }
}
