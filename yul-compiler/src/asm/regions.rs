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
    let mut labels: Vec<Label> = Vec::new();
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
                (one, other) => one == other && !one.is_pinned(),
            })
}

/// Two equal regions.
struct Match {
    /// Each block of the host's region with its like in the guest's, the tops first.
    pairs: Vec<[Label; 2]>,
    /// The host of each block in either; a host is its own.
    roles: FxHashMap<Label, Label>,
}

struct Merger {
    chains: Chains,
    successors: Arena<Label, Vec<Label>>,
    /// The block that each has been merged into, or itself.
    hosts: Arena<Label, Label>,
    detours: Arena<Label, f32>,
    lands: Arena<Label, bool>,
    budget: usize,
}

/// Merges what pays, and tells whether anything did.
pub(super) fn run(program: &mut Program) -> bool {
    let chains = Chains::new(program);
    let count: usize = program.blocks.len();
    let reachable: Vec<Label> = chains.references.reachable.clone();
    let mut merger = Merger {
        chains,
        successors: Arena::filled(Vec::new(), count),
        hosts: Arena::default(),
        detours: Arena::filled(0.0, count),
        lands: Arena::filled(false, count),
        budget: 0,
    };
    merger.hosts.items = program.blocks.indices().collect();
    let mut prints: Arena<Label, u64> = Arena::filled(0, count);
    for &label in &reachable {
        let block: &Block = &program.blocks[label];
        prints[label] = 1 + u64::from(block.exit.kind());
        for item in &block.items {
            if !matches!(item.op, Op::Label(_)) {
                prints[label] = mix(prints[label], item.op.code());
            }
        }
        merger.successors[label] = successors(block);
        merger.detours[label] = merger.chains.detour(program, label);
        merger.lands[label] = merger.chains.lands(label);
        merger.budget += WORK_PER_ITEM * (block.items.len() + 1);
    }
    for _ in 0..FINGERPRINT_DEPTH {
        let old: Arena<Label, u64> = prints.clone();
        for &label in &reachable {
            for &successor in &merger.successors[label] {
                prints[label] = mix(prints[label], old[successor]);
            }
        }
    }

    // The first and the latest block with each fingerprint. A region's top is met first.
    let mut seen: FxHashMap<u64, [Label; 2]> = FxHashMap::default();
    let mut changed: bool = false;
    for label in reachable {
        if merger.hosts[label] == label {
            let known: &mut [Label; 2] = seen.entry(prints[label]).or_insert([label; 2]);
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
    fn host(&self, mut label: Label) -> Label {
        while self.hosts[label] != label {
            label = self.hosts[label];
        }
        label
    }

    /// The regions from a host and a guest, if they are equal and apart.
    fn walk(&mut self, program: &Program, top: [Label; 2]) -> Option<Match> {
        let mut roles: FxHashMap<Label, Label> = FxHashMap::default();
        let mut pairs: Vec<[Label; 2]> = Vec::new();
        let mut open: Vec<[Label; 2]> = vec![top];
        while let Some([host, guest]) = open.pop() {
            let (host, guest) = (self.host(host), self.host(guest));
            if host == guest {
                continue;
            }
            if *roles.entry(host).or_insert(host) != host {
                return None;
            }
            match roles.insert(guest, host) {
                Some(known) if known == host => continue,
                Some(_) => return None,
                None => {}
            }
            self.budget = self
                .budget
                .checked_sub(program.blocks[guest].items.len() + 1)?;
            if !are_alike(&program.blocks[host], &program.blocks[guest]) {
                return None;
            }
            pairs.push([host, guest]);
            let onward = self.successors[host].iter().zip(&self.successors[guest]);
            open.extend(onward.map(|(&host, &guest)| [host, guest]));
        }
        (!pairs.is_empty()).then_some(Match { pairs, roles })
    }

    fn merge(&mut self, program: &mut Program, host: Label, guest: Label) -> bool {
        if host == guest {
            return false;
        }
        let Some(Match { pairs, roles }) = self.walk(program, [host, guest]) else {
            return false;
        };
        let mut gain: f32 = self.lead_in(program, pairs[0]);
        let mut entered: Vec<[Label; 2]> = Vec::new();
        for (index, &[host, guest]) in pairs.iter().enumerate() {
            let block: &Block = &program.blocks[guest];
            gain += program.bytes_of(&block.items)
                + program.exit_bytes(&block.exit)
                + self.chains.final_jump(program, guest).0
                + f32::from(self.lands[guest]);
            let is_guest = |label: Label| roles.get(&label).is_some_and(|&host| host != label);
            if index == 0 || self.chains.previous[guest].is_some_and(|from| !is_guest(from)) {
                entered.push([host, guest]);
                gain -= self.detours[host].min(self.detours[guest]);
                if !self.lands[host] {
                    gain -= program.landing_cost(program.blocks[host].frequency);
                }
                if !self.lands[guest] {
                    gain -= program.cost.cost(0.0, JUMPDEST_GAS, block.frequency);
                }
            }
        }
        if gain <= 0.0 {
            return false;
        }
        for [host, guest] in entered {
            (self.detours[host], self.lands[host]) =
                (self.detours[host].max(self.detours[guest]), true);
        }
        for [host, guest] in pairs {
            program.absorb(host, guest);
            self.hosts[guest] = host;
        }
        true
    }

    /// The bytes that tail merging will then save in the blocks that fall into the two regions.
    fn lead_in(&self, program: &Program, tops: [Label; 2]) -> f32 {
        let [Some(first), Some(second)] = tops.map(|top| self.chains.previous[top]) else {
            return 0.0;
        };
        let (one, other): (&Block, &Block) = (&program.blocks[first], &program.blocks[second]);
        let mut targets = one.exit.targets().iter().zip(other.exit.targets());
        let will_match: bool = one.exit.kind() == other.exit.kind()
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
