//! Orders the chains, and turns each branch so that it falls into its second target.
//!
//! A label in the first 256 bytes takes one byte less at every push. So the chains with the most
//! pushes for their size go first, and a chain is cut where the shorter labels pay for the jump.
//! The rest follow in the order in which they are reached, those that run most seldom last.

use super::assemble::pushed_targets;
use super::chains::{Chains, exit_costs};
use super::program::SHORT_RANGE;
use super::{Exit, Label, Op, Program, inversion, padded};
use crate::cost::COLD_FREQUENCY;
use crate::ir::Arena;

/// How many blocks all the trials of cuts may visit, which bounds the work on large programs.
const CUT_BUDGET: usize = 6000;
/// A cut costs at least a byte, so it cannot pay for a block that fewer pushes name.
const FEWEST_REFERENCES: u32 = 3;
/// No more chains than this are weighed for the short range, which few can share.
const MOST_CANDIDATES: usize = 48;
/// An entry of a narrow jump table must be short, or all tables get wider. It counts as this many
/// pushes.
const NARROW_ENTRY_WEIGHT: u32 = 8;

/// Turns the branches as the chains need them. It comes before constants take their final forms,
/// because changing a constant is one way to invert a comparison.
pub(super) fn orient(program: &mut Program) {
    let chains = Chains::new(program);
    for &label in &chains.references.reachable {
        turn(program, label, chains.next[label]);
    }
}

fn turn(program: &mut Program, label: Label, follower: Option<Label>) {
    let block = &program.blocks[label];
    let Exit::Branch([first, second]) = &block.exit else {
        return;
    };
    // With neither target next, the second takes a further jump.
    let kept = program.jump_cost(block.frequency * block.share(1));
    if follower != Some(second.label)
        && (follower == Some(first.label) || exit_costs(program, label, block.frequency)[2] < kept)
    {
        inversion::invert(program, label);
    }
}

/// The reachable blocks in order.
pub(super) fn run(program: &mut Program) -> Vec<Label> {
    let order = match program.slots.is_empty() {
        true => order(program),
        false => padded::order(program),
    };
    for (index, &label) in order.iter().enumerate() {
        turn(program, label, order.get(index + 1).copied());
    }
    order
}

fn order(program: &Program) -> Vec<Label> {
    let mut layout = Layout::new(program);
    let mut front = layout.front();
    if !front.is_all_short {
        front = layout.cut_chains(front);
    }
    let chains = &layout.chains;
    let mut rest: Vec<Label> = layout
        .heads()
        .filter(|head| !front.heads.contains(head))
        .collect();
    rest.sort_by_key(|&head| program.blocks[head].frequency < COLD_FREQUENCY);
    let order: Vec<Label> = (front.heads.into_iter().chain(rest))
        .flat_map(|head| std::iter::successors(Some(head), |&label| chains.next[label]))
        .collect();
    debug_assert_eq!(order.len(), chains.references.reachable.len());
    order
}

/// The chains that start the code.
struct Front {
    heads: Vec<Label>,
    /// How many pushes that makes short.
    short_pushes: u32,
    /// Whether every label is short, whatever the order.
    is_all_short: bool,
}

#[derive(Clone, Copy)]
struct Chain {
    head: Label,
    bytes: u32,
    pushes: u32,
}

struct Layout<'a> {
    program: &'a Program,
    chains: Chains,
    /// The bytes of each block's items, if all labels are short.
    item_bytes: Arena<Label, u32>,
    /// The labels that each block's items push.
    pushed: Arena<Label, Vec<Label>>,
    /// How many entries of jump tables name each block.
    entries: Arena<Label, u32>,
    /// Which labels are taken to be short while the sizes of chains are worked out.
    is_short: Arena<Label, bool>,
}

impl<'a> Layout<'a> {
    fn new(program: &'a Program) -> Self {
        let count = program.blocks.len();
        let mut this = Self {
            program,
            chains: Chains::new(program),
            item_bytes: Arena::filled(0, count),
            pushed: Arena::filled(Vec::new(), count),
            entries: Arena::filled(0, count),
            is_short: Arena::filled(true, count),
        };
        for &label in &this.chains.references.reachable {
            for item in &program.blocks[label].items {
                this.item_bytes[label] += program.least_bytes(item.op);
                match item.op {
                    Op::Label(pushed) => this.pushed[label].push(pushed),
                    Op::Table(table) => program.tables[table as usize]
                        .iter()
                        .for_each(|&entry| this.entries[entry] += 1),
                    _ => {}
                }
            }
        }
        this
    }

    fn heads(&self) -> impl Iterator<Item = Label> {
        let reachable = self.chains.references.reachable.iter().copied();
        reachable.filter(|&label| self.chains.previous[label].is_none())
    }

    /// How many pushes get shorter if `label` does.
    fn pushes(&self, label: Label) -> u32 {
        let falls = self.chains.previous[label].is_some() || label == Program::ENTRY;
        let weight = if self.program.entry_bytes == 1 {
            NARROW_ENTRY_WEIGHT
        } else {
            0
        };
        self.chains.references.count[label] - falls as u32 - self.entries[label]
            + weight * self.entries[label]
    }

    fn bytes(&self, label: Label) -> u32 {
        let exit = &self.program.blocks[label].exit;
        let mut bytes = self.item_bytes[label]
            + self.chains.has_jumpdest(label) as u32
            + matches!(exit, Exit::Computed(_)) as u32;
        for &pushed in &self.pushed[label] {
            bytes += !self.is_short[pushed] as u32;
        }
        match (exit, self.chains.next[label]) {
            // It will be inverted, at worst by an `ISZERO`.
            (Exit::Branch([first, second]), Some(next)) if first.label == next => {
                bytes += 4 + !self.is_short[second.label] as u32;
            }
            (_, next) => {
                for target in pushed_targets(exit, next) {
                    bytes += 3 + !self.is_short[target.label] as u32;
                }
            }
        }
        bytes
    }

    /// The size of the chain from `head`, and the pushes of its blocks that start within `room`.
    fn measure(&self, head: Label, room: u32) -> Chain {
        let mut chain = Chain {
            head,
            bytes: 0,
            pushes: 0,
        };
        let mut next = Some(head);
        while let Some(label) = next
            && chain.bytes < room
        {
            chain.pushes += self.pushes(label);
            chain.bytes += self.bytes(label);
            next = self.chains.next[label];
        }
        chain
    }

    /// The best of a few rounds, each of which sizes the chains by the short labels of the last.
    fn front(&mut self) -> Front {
        let total: u32 = self
            .heads()
            .map(|head| self.measure(head, SHORT_RANGE).bytes)
            .sum();
        if total < SHORT_RANGE {
            return Front {
                heads: vec![Program::ENTRY],
                short_pushes: 0,
                is_all_short: true,
            };
        }
        let mut best = self.choose_front();
        for _ in 0..2 {
            let other = self.choose_front();
            if other.short_pushes > best.short_pushes {
                best = other;
            }
        }
        best
    }

    /// Fills the short range greedily. The last chain only has to start in it.
    fn choose_front(&mut self) -> Front {
        let mut heads = vec![Program::ENTRY];
        let mut used = self.measure(Program::ENTRY, SHORT_RANGE).bytes;
        if used < SHORT_RANGE {
            let room = SHORT_RANGE - used;
            let mut ranked: Vec<Chain> = self
                .heads()
                .skip(1)
                .map(|head| self.measure(head, room))
                .collect();
            // The chain with the most pushes at its start may be the best one to end with.
            let popular = ranked
                .iter()
                .copied()
                .max_by_key(|chain| (self.pushes(chain.head), chain.bytes));
            ranked.sort_by_key(|chain| (chain.bytes << 8) / chain.pushes.max(1));
            ranked.truncate(MOST_CANDIDATES);
            let mut left = Vec::from_iter(
                popular.filter(|popular| ranked.iter().all(|chain| chain.head != popular.head)),
            );
            let mut taken = Vec::new();
            for chain in ranked {
                if used + chain.bytes < SHORT_RANGE {
                    used += chain.bytes;
                    taken.push(chain);
                } else {
                    left.push(chain);
                }
            }
            let gain = |chain: &Chain| self.measure(chain.head, SHORT_RANGE - used).pushes;
            let last = left.into_iter().max_by_key(gain);
            heads.extend(taken.iter().chain(&last).map(|chain| chain.head));
        }
        let short_pushes = self.settle(&heads);
        Front {
            heads,
            short_pushes,
            is_all_short: false,
        }
    }

    /// Finds the short labels as the assembler will, and counts their pushes.
    fn settle(&mut self, heads: &[Label]) -> u32 {
        let next = &self.chains.next;
        let labels = heads
            .iter()
            .flat_map(|&head| std::iter::successors(Some(head), |&label| next[label]));
        let mut short: Vec<Label> = labels.take(SHORT_RANGE as usize).collect();
        self.is_short = Arena::filled(false, self.program.blocks.len());
        short.iter().for_each(|&label| self.is_short[label] = true);
        loop {
            let (mut offset, mut count) = (0, 0);
            while count < short.len() && offset < SHORT_RANGE {
                offset += self.bytes(short[count]);
                count += 1;
            }
            if count == short.len() {
                return short.into_iter().map(|label| self.pushes(label)).sum();
            }
            short
                .drain(count..)
                .for_each(|label| self.is_short[label] = false);
        }
    }

    /// The blocks after which a cut might pay: around blocks that many pushes name, and in the
    /// first chain, which may leave no room for others.
    fn cuts(&self) -> Vec<Label> {
        let mut popular = self.chains.references.reachable.clone();
        popular.retain(|&label| self.pushes(label) >= FEWEST_REFERENCES);
        popular.sort_by_key(|&label| (self.is_short[label], std::cmp::Reverse(self.pushes(label))));
        let first = std::iter::successors(Some(Program::ENTRY), |&label| self.chains.next[label]);
        let mut cuts = Vec::new();
        let mut offset = 0;
        if self.measure(Program::ENTRY, SHORT_RANGE).bytes > SHORT_RANGE / 4 {
            cuts.extend(first.take_while(|&label| {
                offset += self.bytes(label);
                offset < SHORT_RANGE
            }));
        }
        for label in popular {
            cuts.extend(self.chains.previous[label]);
            cuts.push(label);
        }
        cuts
    }

    fn cut_chains(&mut self, mut front: Front) -> Front {
        let program = self.program;
        let mut trials = (CUT_BUDGET / self.chains.references.reachable.len()).max(4);
        let reachable = self.chains.references.reachable.iter();
        let all_pushes: u32 = reachable.map(|&label| self.pushes(label)).sum();
        for from in self.cuts() {
            let Some(old) = self.chains.next[from] else {
                continue;
            };
            let other = Chains::other_target(program, from, old)
                .filter(|&other| self.chains.previous[other].is_none());
            self.chains.link(from, other);
            if !self.chains.ends(from) {
                self.chains.link(from, None);
            }
            let new = self.chains.next[from];
            let mut price =
                self.chains.gain(program, from, Some(old)) - self.chains.gain(program, from, new);
            if new.is_none() {
                // The new jump was priced with an average label, and counts below if it is short.
                price += 3.0 - program.label_bytes;
            }
            if trials > 0 && price < (all_pushes as f32 - front.short_pushes as f32) {
                trials -= 1;
                let trial = self.choose_front();
                if trial.short_pushes as f32 - price > front.short_pushes as f32 {
                    front = trial;
                    continue;
                }
            }
            self.chains.link(from, Some(old));
        }
        front
    }
}
