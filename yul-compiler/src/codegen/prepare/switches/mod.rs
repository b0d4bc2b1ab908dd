//! Lowers each `switch` to the cheapest mix of comparisons, binary search and jump tables.
//!
//! A jump table is one pushed word of up to sixteen addresses, so it touches no memory. A
//! dense table is indexed by the value, after a range check. A hashed table is indexed by a few
//! bits of the value, and leads to a short row of comparisons: it suits function selectors. For
//! many runs the dispatcher's hash may be the row's very address, in a table of padded code.

use std::cmp::Reverse;

use crate::analysis::count_uses;
use crate::codegen::Settings;
use crate::codegen::plan::{Excerpt, LoweredSwitch};
use crate::cost::Frequencies;

mod checks;
mod hash;
mod method;
#[cfg(test)]
mod tests;

use super::{InstBuilder, USUAL_ENTRY};
use crate::U256;
use crate::evm::{Opcode, word};
use crate::ir::{
    Arena, Block, BlockData, Cfg, CostModel, Edge, Function, TableKind, Terminator, Value,
};
use crate::source_map::{Origin, Origins};

use hash::Hash;
use method::{Chooser, Method, Range};

struct Case {
    value: U256,
    /// How often it is taken.
    frequency: f32,
    /// Its place in a row: the more frequent first, and then as in the source.
    rank: (Reverse<u32>, usize),
    edge: Edge,
    /// The block of its first check, if that fails by the default edge.
    check: Option<Block>,
}

impl Case {
    fn bucket(&self, hash: Hash) -> usize {
        hash.bucket(self.value.as_limbs()[0])
    }
}

struct SwitchLowering<'a> {
    function: &'a mut Function,
    frequencies: &'a mut Frequencies,
    origins: &'a mut Origins,
    /// How often each value was used before any switch was lowered.
    uses: &'a Arena<Value, u32>,
    cost: &'a CostModel,
    value: Value,
    default: Edge,
    origin: Origin,
    /// How often each case is taken.
    share: f32,
    is_cold: bool,
    entry_bits: u64,
}

/// Gives a record of each lowering, for the checker.
pub(super) fn lower(
    function: &mut Function,
    frequencies: &mut Frequencies,
    origins: &mut Origins,
    cost: &CostModel,
    settings: Settings,
) -> Vec<LoweredSwitch> {
    let mut lowered = Vec::new();
    let is_switch = |block: &BlockData| matches!(block.terminator, Terminator::Switch { .. });
    if !function.blocks.items.iter().any(is_switch) {
        return lowered;
    }
    let cfg = function.cfg();
    let uses = count_uses(function);
    // `cfg` and `uses` go stale, but a switch is lowered before any that lies in one of its cases.
    for &block in &cfg.order {
        if !is_switch(&function.blocks[block]) {
            continue;
        }
        let (mut before, first_new) = (Excerpt::default(), function.blocks.len());
        before.add(function, block);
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
        let default = edges.pop().expect("a switch has a default");
        let known = known_range(function, value);
        let joins = settings.optimize && frequencies.cold[default.target];
        let shares = cases.len() + usize::from(!frequencies.cold[default.target]);
        // The cases of a dispatcher together run more often than it does.
        let total = frequencies.blocks[block];
        let own = |edge: &Edge| frequencies.blocks[edge.target].min(total);
        let is_private = |edge: &&Edge| cfg.predecessors(edge.target).len() == 1;
        let share =
            (edges.iter().filter(is_private).map(own)).fold(total / shares.max(1) as f32, f32::max);
        let frequency = |edge: &Edge| own(edge).min(share);
        let mut cases: Vec<Case> = (cases.into_iter().zip(edges).enumerate())
            .map(|(index, (value, edge))| Case {
                value,
                frequency: frequency(&edge),
                rank: (Reverse(frequency(&edge).to_bits()), index),
                check: joins
                    .then(|| checks::first_check(function, &cfg, &edge, &default))
                    .flatten(),
                edge,
            })
            .collect();
        cases.sort_by_key(|case| case.value);
        for check in cases.iter().filter_map(|case| case.check) {
            before.add(function, check);
        }
        let chooser = Chooser {
            cost,
            entry_bytes: (settings.optimize && Opcode::Shr.exists_in(cost.fork))
                .then_some(settings.table_entry_bytes),
        };
        // A table without a range check needs an entry for every case.
        let fits = cases.last().is_none_or(|case| case.value <= known.highest);
        let known = if fits { known } else { ANY };
        let may_pad = settings.optimize && settings.table_entry_bytes == USUAL_ENTRY;
        let method = if may_pad && lowered.is_empty() && starts_the_code(function, &cfg, block) {
            chooser.choose_first(&cases, known)
        } else {
            chooser.choose(&cases, known).1
        };
        let mut lowering = SwitchLowering {
            origin: function.blocks[block].origin,
            share,
            is_cold: frequencies.cold[block],
            entry_bits: 8 * chooser.entry_bytes.unwrap_or(0) as u64,
            function,
            frequencies,
            origins,
            uses: &uses,
            cost,
            value,
            default,
        };
        let mut entry = block;
        if joins && let Some(guard) = lowering.guard(&cfg, block) {
            before.add(lowering.function, guard.block);
            entry = guard.block;
            lowering.absorb_guard(&guard, block, &method, &mut cases);
        }
        let cases: Vec<&Case> = cases.iter().collect();
        lowering.build(block, &method, &cases);

        let mut after = Excerpt::default();
        after.insts.extend(
            before
                .insts
                .keys()
                .map(|&inst| (inst, function.insts[inst].clone())),
        );
        for block in (before.blocks.keys().copied())
            .chain((first_new..function.blocks.len()).map(|index| Block(index as u32)))
        {
            after.add(function, block);
        }
        lowered.push(LoweredSwitch {
            entry,
            before,
            after,
        });
    }
    lowered
}

/// Whether so little of the top-level code leads to `block` that it fits before a padded table.
fn starts_the_code(function: &Function, cfg: &Cfg, mut block: Block) -> bool {
    /// With their constants and the lookup, they fill a slot.
    const MOST_INSTS: usize = 10;
    let mut count = function.blocks[block].insts.len();
    while let [from] = cfg.predecessors(block)
        && count <= MOST_INSTS
    {
        block = from.block;
        count += function.blocks[block].insts.len() + 1;
    }
    function.name.is_empty()
        && !function.is_fragment
        && block == Function::ENTRY
        && count <= MOST_INSTS
}

const ANY: Range = Range {
    lowest: U256::ZERO,
    highest: U256::MAX,
};

/// The values that the opcode which computes `value` can give.
fn known_range(function: &Function, value: Value) -> Range {
    let constant = |value: Value| function.as_constant(value).copied();
    let highest = match function.as_opcode(value) {
        Some((Opcode::And, &[first, second])) => constant(first).or(constant(second)),
        Some((Opcode::Mod, &[_, modulus])) => {
            constant(modulus).map(|modulus| modulus.saturating_sub(U256::ONE))
        }
        Some((Opcode::Shr, &[bits, _])) => {
            constant(bits).and_then(|bits| word::fold(Opcode::Shr, &[bits, U256::MAX]))
        }
        Some((Opcode::Byte, _)) => Some(word::from_u64(0xff)),
        _ => None,
    };
    Range {
        highest: highest.unwrap_or(U256::MAX),
        ..ANY
    }
}

impl SwitchLowering<'_> {
    /// A new block that `cases` of the cases pass.
    fn add_block(&mut self, cases: usize) -> Block {
        self.frequencies.blocks.push(self.share * cases as f32);
        self.frequencies.cold.push(self.is_cold);
        self.function.add_block(self.origin)
    }

    /// Notes that the branch of `block` now also stands for one at `origin`.
    fn also_from(&mut self, block: Block, origin: Origin) {
        let own = &mut self.function.blocks[block].origin;
        *own = self.origins.shared(*own, origin);
    }

    fn builder(&mut self, block: Block) -> InstBuilder<'_> {
        InstBuilder {
            function: self.function,
            block,
            origin: self.origin,
        }
    }

    fn compare(&mut self, block: Block, opcode: Opcode, value: Value, word: U256) -> Value {
        let constant = self.function.constant(word);
        self.builder(block).value(opcode, value, constant)
    }

    fn end(&mut self, block: Block, terminator: Terminator) {
        self.function.blocks[block].terminator = terminator;
    }

    fn build(&mut self, block: Block, method: &Method, cases: &[&Case]) {
        match method {
            Method::Row => self.build_row(block, cases.to_vec()),
            Method::Dense { range, needs_check } => {
                self.build_dense(block, *range, *needs_check, cases)
            }
            Method::Hashed(hash) => self.build_hashed(block, *hash, cases),
            Method::Split(middle, methods) => {
                let (low, high) = cases.split_at(*middle);
                let is_low = self.compare(block, Opcode::Lt, self.value, high[0].value);
                let halves = [self.add_block(low.len()), self.add_block(high.len())];
                self.end(block, Terminator::Branch(is_low, halves.map(Edge::to)));
                self.build(halves[0], &methods[0], low);
                self.build(halves[1], &methods[1], high);
            }
        }
    }

    fn build_row(&mut self, mut block: Block, mut cases: Vec<&Case>) {
        cases.sort_by_key(|case| case.rank);
        self.end(block, Terminator::Jump(self.default.clone()));
        for (position, case) in cases.iter().enumerate() {
            let rest = match (cases.len() - position - 1, case.check) {
                (0, Some(check)) => {
                    let mut differs = self.value;
                    if !case.value.is_zero() {
                        differs = self.compare(check, Opcode::Xor, differs, case.value);
                    }
                    self.join(check, differs);
                    self.also_from(check, self.origin);
                    return self.end(block, Terminator::Jump(case.edge.clone()));
                }
                (0, None) => self.default.clone(),
                (left, _) => Edge::to(
                    self.add_block(left + usize::from(!self.frequencies.cold[self.default.target])),
                ),
            };
            let next = rest.target;
            let terminator = if case.value.is_zero() {
                Terminator::Branch(self.value, [rest, case.edge.clone()])
            } else {
                let matches = self.compare(block, Opcode::Eq, self.value, case.value);
                Terminator::Branch(matches, [case.edge.clone(), rest])
            };
            self.end(block, terminator);
            block = next;
        }
    }

    fn build_dense(&mut self, block: Block, range: Range, needs_check: bool, cases: &[&Case]) {
        let entries = range.entries().expect("the method's range fits a table");
        let mut edges = vec![self.default.clone(); entries];
        for case in cases {
            edges[(case.value - range.lowest).to::<usize>()] = case.edge.clone();
        }
        let (mut index, mut table) = (self.value, block);
        if !range.lowest.is_zero() {
            index = self.compare(block, Opcode::Sub, index, range.lowest);
        }
        if needs_check {
            let inside = self.compare(block, Opcode::Lt, index, U256::from(entries));
            table = self.add_block(cases.len());
            self.end(
                block,
                Terminator::Branch(inside, [Edge::to(table), self.default.clone()]),
            );
        }
        let shift = self.entry_bits.ilog2();
        let mut builder = self.builder(table);
        let shift = builder.number(shift.into());
        let value = builder.value(Opcode::Shl, shift, index);
        self.end(
            table,
            Terminator::JumpTable(value, edges, TableKind::Packed),
        );
    }

    fn build_hashed(&mut self, block: Block, hash: Hash, cases: &[&Case]) {
        let mut value = self.value;
        let mut builder = self.builder(block);
        if let Some((opcode, number)) = hash.first {
            let number = builder.number(number);
            value = match opcode {
                Opcode::Mod | Opcode::And => builder.value(opcode, value, number),
                _ => builder.value(opcode, number, value),
            };
        }
        let mask = builder.number(hash.mask);
        value = match hash.kind {
            TableKind::Packed => builder.value(Opcode::And, value, mask),
            TableKind::Padded => builder.value(Opcode::Or, value, mask),
        };
        let mut edges = Vec::new();
        for bucket in 0..hash.buckets() {
            let mut row = cases.to_vec();
            row.retain(|case| case.bucket(hash) == bucket);
            if row.is_empty() {
                edges.push(self.default.clone());
            } else {
                let start = self.add_block(row.len());
                self.build_row(start, row);
                edges.push(Edge::to(start));
            }
        }
        self.end(block, Terminator::JumpTable(value, edges, hash.kind));
    }
}
