//! Shares equal regions: blocks that are the same, and lead to blocks that are the same.
//!
//! ```text
//! a: X; branch a, b    b: Y; jump e                a: X; branch a, b    b: Y; jump e
//! c: X; branch c, d    d: Y; jump e       =>       c: jump a
//! ```
//!
//! Tail merging goes one block at a time, so it stops at a loop, and at a short block that does not
//! pay alone. This weighs the whole region. A fingerprint suggests two blocks, and a walk from both
//! proves that every pair of blocks that it meets is equal: then no run can tell them apart.

use rustc_hash::FxHashMap;

use super::chains::Chains;
use super::tail_merge::shareable_ending;
use super::{Block, Label, Op, Program};
use crate::cost::prices::JUMPDEST_GAS;
use crate::ir::Arena;

/// How many blocks ahead a fingerprint sees.
const FINGERPRINT_DEPTH: usize = 4;
/// How many instructions the walks may compare for each one in the program.
const WORK_PER_ITEM: usize = 8;

pub(super) fn mix(hash: u64, code: u64) -> u64 {
    (hash.rotate_left(23) ^ code).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

/// The blocks that `block` names, in a fixed order.
fn successors(block: &Block) -> Vec<Label> {
    let mut labels = Vec::new();
    for item in &block.items {
        if let Op::Label(label) = item.op {
            labels.push(label);
        }
    }
    for target in block.exit.targets() {
        labels.push(target.label);
    }
    labels
}

/// Whether two blocks differ only in the blocks that they name.
fn are_alike(first: &Block, second: &Block) -> bool {
    first.exit.kind() == second.exit.kind()
        && first.items.len() == second.items.len()
        && (first.exit.targets().iter().zip(second.exit.targets()))
            .all(|(one, other)| one.calls_like(other))
        && first
            .items
            .iter()
            .zip(&second.items)
            .all(|(one, other)| match (one.op, other.op) {
                (Op::Label(_), Op::Label(_)) => true,
                (one, other) => one == other && !one.reads_own_address(),
            })
}

/// Two equal regions.
struct Match {
    /// Each block of the region that is kept with its equal in the other, the entries first.
    pairs: Vec<[Label; 2]>,
    /// For each block of either region, the block that will stand for it.
    roles: FxHashMap<Label, Label>,
}

struct Merger {
    chains: Chains,
    successors: Arena<Label, Vec<Label>>,
    /// The block that each has been merged into, or itself.
    replacements: Arena<Label, Label>,
    entry_jump_costs: Arena<Label, f32>,
    has_jumpdest: Arena<Label, bool>,
    budget: usize,
}

/// Merges what pays, and tells whether anything did.
pub(super) fn run(program: &mut Program) -> bool {
    let chains = Chains::new(program);
    let count = program.blocks.len();
    let reachable = chains.references.reachable.clone();
    let mut merger = Merger {
        chains,
        successors: Arena::filled(Vec::new(), count),
        replacements: Arena::default(),
        entry_jump_costs: Arena::filled(0.0, count),
        has_jumpdest: Arena::filled(false, count),
        budget: 0,
    };
    merger.replacements.items = program.blocks.indices().collect();
    let mut fingerprints = Arena::filled(0, count);
    for &label in &reachable {
        let block = &program.blocks[label];
        fingerprints[label] = 1 + u64::from(block.exit.kind());
        for item in &block.items {
            if !matches!(item.op, Op::Label(_)) {
                fingerprints[label] = mix(fingerprints[label], item.op.code());
            }
        }
        merger.successors[label] = successors(block);
        merger.entry_jump_costs[label] = merger.chains.entry_jump_cost(program, label);
        merger.has_jumpdest[label] = merger.chains.has_jumpdest(label);
        merger.budget += WORK_PER_ITEM * (block.items.len() + 1);
    }
    for _ in 0..FINGERPRINT_DEPTH {
        let old = fingerprints.clone();
        for &label in &reachable {
            for &successor in &merger.successors[label] {
                fingerprints[label] = mix(fingerprints[label], old[successor]);
            }
        }
    }

    // The first and the latest block with each fingerprint. A region's top is met first.
    let mut seen = FxHashMap::default();
    let mut changed = false;
    for label in reachable {
        if merger.replacements[label] == label {
            let known = seen.entry(fingerprints[label]).or_insert([label; 2]);
            let [first, latest] = *known;
            if merger.merge(program, first, label)
                || (latest != first && merger.merge(program, latest, label))
            {
                changed = true;
            } else {
                known[1] = label;
            }
        }
    }
    changed
}

impl Merger {
    fn replacement(&self, mut label: Label) -> Label {
        while self.replacements[label] != label {
            label = self.replacements[label];
        }
        label
    }

    /// The regions that start at two blocks, if they are equal and disjoint.
    fn walk(&mut self, program: &Program, top: [Label; 2]) -> Option<Match> {
        let mut roles = FxHashMap::default();
        let mut pairs = Vec::new();
        let mut open = vec![top];
        while let Some([kept, merged]) = open.pop() {
            let (kept, merged) = (self.replacement(kept), self.replacement(merged));
            if kept == merged {
                continue;
            }
            // A block has one role: one that is emptied cannot stand for another, or for two.
            if *roles.entry(kept).or_insert(kept) != kept {
                return None;
            }
            match roles.insert(merged, kept) {
                Some(known) if known == kept => continue,
                Some(_) => return None,
                None => {}
            }
            self.budget = self
                .budget
                .checked_sub(program.blocks[merged].items.len() + 1)?;
            if !are_alike(&program.blocks[kept], &program.blocks[merged]) {
                return None;
            }
            pairs.push([kept, merged]);
            let successor = self.successors[kept].iter().zip(&self.successors[merged]);
            open.extend(successor.map(|(&kept, &merged)| [kept, merged]));
        }
        (!pairs.is_empty()).then_some(Match { pairs, roles })
    }

    fn merge(&mut self, program: &mut Program, kept: Label, merged: Label) -> bool {
        if kept == merged {
            return false;
        }
        let Some(Match { pairs, roles }) = self.walk(program, [kept, merged]) else {
            return false;
        };
        let mut gain = self.predecessor_gain(program, pairs[0]);
        let mut entered = Vec::new();
        for (index, &[kept, merged]) in pairs.iter().enumerate() {
            let block = &program.blocks[merged];
            gain += program.bytes_of(&block.items)
                + program.exit_bytes(&block.exit)
                + self.chains.final_jump(program, merged).0
                + f32::from(self.has_jumpdest[merged]);
            let is_merged = |label: Label| roles.get(&label).is_some_and(|&kept| kept != label);
            if index == 0 || self.chains.previous[merged].is_some_and(|from| !is_merged(from)) {
                entered.push([kept, merged]);
                gain -= self.entry_jump_costs[kept].min(self.entry_jump_costs[merged]);
                if !self.has_jumpdest[kept] {
                    gain -= program.jumpdest_cost(program.blocks[kept].frequency);
                }
                if !self.has_jumpdest[merged] {
                    gain -= program.cost.cost(0.0, JUMPDEST_GAS, block.frequency);
                }
            }
        }
        if gain <= 0.0 {
            return false;
        }
        for [kept, merged] in entered {
            (self.entry_jump_costs[kept], self.has_jumpdest[kept]) = (
                self.entry_jump_costs[kept].max(self.entry_jump_costs[merged]),
                true,
            );
        }
        for [kept, merged] in pairs {
            program.absorb(kept, merged);
            self.replacements[merged] = kept;
        }
        true
    }

    /// The bytes that tail merging will then save in the blocks that fall into the two regions.
    fn predecessor_gain(&self, program: &Program, tops: [Label; 2]) -> f32 {
        let [Some(first), Some(second)] = tops.map(|top| self.chains.previous[top]) else {
            return 0.0;
        };
        let (one, other) = (&program.blocks[first], &program.blocks[second]);
        let mut targets = one.exit.targets().iter().zip(other.exit.targets());
        let will_match = one.exit.kind() == other.exit.kind()
            && targets.all(|(one, other)| {
                one.calls_like(other)
                    && (one.label == other.label || [one.label, other.label] == tops)
            });
        if !will_match {
            return 0.0;
        }
        let ending = &one.items[one.items.len() - shareable_ending(one, other)..];
        program.bytes_of(ending) + program.exit_bytes(&one.exit)
    }
}
