//! Decides which edges fall through, which strings the blocks into chains.
//!
//! Edges are taken in the order of what falling through saves. A loop's back edge is its hottest,
//! so the test lands at the bottom. A block that is left with a jump may then take its target from
//! a branch, if that can fall into its other target instead. The passes that share or repeat code
//! ask this too, so they price a jump only where there would be one.

use super::program::References;
use super::{Exit, Label, Program, inversion};
use crate::cost::instructions::BARE_JUMP_GAS;
use crate::ir::Arena;

/// How many branches may give way to each other in turn.
const LONGEST_EXCHANGE: usize = 6;
/// How far a chain is followed to show that it is no cycle.
const LONGEST_WALK: usize = 128;

pub(super) struct Chains {
    pub references: References,
    pub next: Arena<Label, Option<Label>>,
    pub previous: Arena<Label, Option<Label>>,
    /// What each block saves if its first or its second target follows it.
    gains: Arena<Label, [f32; 2]>,
}

/// What the exit of `label` costs beyond its least, if it runs `frequency` times: when its first
/// target follows it, when its second does, and when neither does.
pub(super) fn exit_costs(program: &Program, label: Label, frequency: f32) -> [f32; 3] {
    let block = &program.blocks[label];
    match block.exit {
        Exit::Jump(_) => [0.0, 0.0, program.jump_cost(frequency)],
        Exit::Branch(_) => {
            let (bytes, gas) = inversion::price(program, label);
            let inverted = program.cost.cost(bytes, gas, frequency);
            let jump = |index: usize| program.jump_cost(frequency * block.share(index));
            [inverted, 0.0, jump(1).min(inverted + jump(0))]
        }
        Exit::Computed(_) | Exit::Halt => [0.0; 3],
    }
}

impl Chains {
    pub fn new(program: &Program) -> Self {
        let count = program.blocks.len();
        let references = program.references();
        let mut gains = Arena::filled([0.0; 2], count);
        let mut edges = Vec::new();
        for &label in &references.reachable {
            let block = &program.blocks[label];
            let costs = exit_costs(program, label, block.frequency);
            for (index, target) in block.exit.targets().iter().enumerate() {
                let mut gain = costs[2] - costs[index];
                // A block that is only fallen into needs no `JUMPDEST`.
                if references.count[target.label] == 1 {
                    gain += program.jumpdest_cost(block.frequency * block.share(index));
                }
                gains[label][index] = gain;
                if gain > 0.0 && target.label != Program::ENTRY {
                    // Positive floats are ordered as their bits are.
                    edges.push((!gain.to_bits(), label, target.label));
                }
            }
        }
        edges.sort_by_key(|edge| edge.0);

        let mut this = Self {
            references,
            next: Arena::filled(None, count),
            previous: Arena::filled(None, count),
            gains,
        };
        // For the first and the last block of a chain, the other one.
        let mut other_end = Arena::default();
        other_end.items = program.blocks.indices().collect();
        for &(_, from, to) in &edges {
            if this.next[from].is_none() && this.previous[to].is_none() && other_end[from] != to {
                this.link(from, Some(to));
                let (first, last) = (other_end[from], other_end[to]);
                (other_end[first], other_end[last]) = (last, first);
            }
        }
        for &(_, from, to) in &edges {
            if this.next[from].is_none() {
                this.exchange(program, from, to);
            }
        }
        this
    }

    /// Makes `to`, which no block falls into, follow `from`.
    pub fn link(&mut self, from: Label, to: Option<Label>) {
        if let Some(old) = std::mem::replace(&mut self.next[from], to) {
            self.previous[old] = None;
        }
        if let Some(new) = to {
            debug_assert!(self.previous[new].is_none());
            self.previous[new] = Some(from);
        }
    }

    /// What `from` saves if `to` follows it.
    pub fn gain(&self, program: &Program, from: Label, to: Option<Label>) -> f32 {
        match (program.blocks[from].exit.targets(), to) {
            ([first, ..], Some(to)) if first.label == to => self.gains[from][0],
            (_, Some(_)) => self.gains[from][1],
            (_, None) => 0.0,
        }
    }

    /// The target of a branch that is not `target`.
    pub fn other_target(program: &Program, from: Label, target: Label) -> Option<Label> {
        let Exit::Branch([first, second]) = &program.blocks[from].exit else {
            return None;
        };
        let other = if first.label == target {
            second.label
        } else {
            first.label
        };
        (other != target && other != from && other != Program::ENTRY).then_some(other)
    }

    /// Whether the chain from `label` is known to end.
    pub fn ends(&self, mut label: Label) -> bool {
        for _ in 0..LONGEST_WALK {
            match self.next[label] {
                Some(next) => label = next,
                None => return true,
            }
        }
        false
    }

    /// Lets `from` fall into `to`, whose former predecessor turns to its other target, and so on,
    /// as far as that pays most.
    fn exchange(&mut self, program: &Program, from: Label, to: Label) {
        let mut moves = vec![(from, Some(to))];
        let (mut total, mut wanted) = (self.gain(program, from, Some(to)), to);
        // The gain, how many of the moves make it, and the block that is then left with a jump.
        let mut best = (0.0, 0, None);
        for _ in 0..LONGEST_EXCHANGE {
            let loser = self.previous[wanted];
            total -= loser.map_or(0.0, |loser| self.gain(program, loser, Some(wanted)));
            if total > best.0 + 0.01 {
                best = (total, moves.len(), loser);
            }
            let Some((loser, other)) =
                loser.and_then(|loser| Some((loser, Self::other_target(program, loser, wanted)?)))
            else {
                break;
            };
            if moves.iter().any(|&(_, taken)| taken == Some(other)) {
                break;
            }
            total += self.gain(program, loser, Some(other));
            moves.push((loser, Some(other)));
            wanted = other;
        }
        if best.1 == 0 {
            return;
        }
        moves.truncate(best.1);
        moves.extend(best.2.map(|loser| (loser, None)));
        let undo: Vec<(Label, Option<Label>)> = moves
            .iter()
            .map(|&(from, _)| (from, self.next[from]))
            .collect();
        self.relink(&moves);
        if !moves.iter().all(|&(from, _)| self.ends(from)) {
            self.relink(&undo);
        }
    }

    fn relink(&mut self, moves: &[(Label, Option<Label>)]) {
        moves.iter().for_each(|&(from, _)| self.link(from, None));
        moves.iter().for_each(|&(from, to)| self.link(from, to));
    }

    /// Whether `label` starts with a `JUMPDEST`.
    pub fn has_jumpdest(&self, label: Label) -> bool {
        self.references.count[label]
            > u32::from(self.previous[label].is_some() || label == Program::ENTRY)
    }

    /// The cost of jumping to `label` where it is now fallen into, without the `JUMPDEST`.
    pub fn entry_jump_cost(&self, program: &Program, label: Label) -> f32 {
        let Some(from) = self.previous[label] else {
            let frequency = program.blocks[label].frequency;
            return if label == Program::ENTRY {
                program.jump_cost(frequency)
            } else {
                0.0
            };
        };
        let block = &program.blocks[from];
        let index = usize::from(block.exit.targets()[0].label != label);
        let costs = exit_costs(program, from, block.frequency);
        let instead = match Self::other_target(program, from, label) {
            Some(other) if self.previous[other].is_none() => self.gains[from][1 - index].max(0.0),
            _ => 0.0,
        };
        costs[2] - costs[index] - instead
    }

    /// The bytes and the gas of the jump that `label` ends with because no target follows it.
    pub fn final_jump(&self, program: &Program, label: Label) -> (f32, f32) {
        let block = &program.blocks[label];
        match (&block.exit, self.next[label]) {
            (Exit::Jump(_), None) => (program.jump_bytes(), BARE_JUMP_GAS),
            (Exit::Branch(_), None) => (
                program.jump_bytes(),
                BARE_JUMP_GAS * block.share(0).min(block.share(1)),
            ),
            _ => (0.0, 0.0),
        }
    }
}
