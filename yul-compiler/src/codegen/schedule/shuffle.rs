//! Rearranges the stack into a wanted layout.
//!
//! Each slot is first given its destination, so that what is in place stays. The permutation is
//! then carried out along its cycles, with one swap for each slot that moves, and each missing
//! value is pushed at the moment when its chain of swaps ends on top.

use super::machine::{Machine, Outcome};
use crate::codegen::plan::JUNK;
use crate::ir::Value;

/// The destination of a slot that is to be popped.
const DISCARD: usize = usize::MAX;

struct Moves {
    /// For each slot of the stack, its index in the target.
    destinations: Vec<usize>,
    /// For each slot of the target, whether it is still to be pushed.
    missing: Vec<bool>,
}

impl Machine<'_> {
    /// Makes the stack equal to `target`, in which [`JUNK`] stands for any slot.
    pub fn shuffle(&mut self, target: &[Value]) -> Outcome {
        let fits = |(slot, wanted): (&Value, &Value)| wanted.0 == JUNK.0 || slot.0 == wanted.0;
        if self.stack.len() == target.len() && self.stack.iter().zip(target).all(fits) {
            return Ok(());
        }
        if self
            .try_out(|machine| machine.shuffle_by_cycles(target))
            .is_ok()
        {
            return Ok(());
        }
        // With junk in the way, a slot can be out of reach that need not be.
        let settled = self
            .stack
            .iter()
            .zip(target)
            .take_while(|&pair| fits(pair))
            .count();
        for index in settled..self.stack.len() {
            let slot = self.stack[index];
            if !target[settled..].contains(&slot) || self.stack[settled..index].contains(&slot) {
                self.stack[index] = JUNK;
            }
        }
        self.compact(settled);
        self.shuffle_from_below(target)
    }

    fn moves(&self, target: &[Value]) -> Moves {
        let stack = &self.stack;
        let mut moves = Moves {
            destinations: vec![DISCARD; stack.len()],
            missing: vec![true; target.len()],
        };
        let common = stack.len().min(target.len());
        for index in 0..common {
            if stack[index].0 == target[index].0 {
                moves.assign(index, index);
            }
        }
        for index in 0..target.len() {
            if moves.missing[index] && target[index].0 != JUNK.0 {
                // A slot under a wildcard is second choice: left alone, it is in place.
                let free = |from: &usize| {
                    moves.destinations[*from] == DISCARD && stack[*from].0 == target[index].0
                };
                let exposed = |from: &usize| target.get(*from) != Some(&JUNK);
                let mut copies = (0..stack.len()).rev().filter(free);
                if let Some(from) = copies.clone().find(exposed).or_else(|| copies.next()) {
                    moves.assign(from, index);
                }
            }
        }
        for (index, wanted) in target[..common].iter().enumerate() {
            if moves.missing[index] && wanted.0 == JUNK.0 && moves.destinations[index] == DISCARD {
                moves.assign(index, index);
            }
        }
        for (index, wanted) in target.iter().enumerate() {
            if moves.missing[index]
                && wanted.0 == JUNK.0
                && let Some(from) = moves.destinations.iter().rposition(|&to| to == DISCARD)
            {
                moves.assign(from, index);
            }
        }
        moves
    }

    fn move_swap(&mut self, moves: &mut Moves, index: usize) -> Outcome {
        let top = self.stack.len() - 1;
        moves.destinations.swap(index, top);
        self.swap(top - index)
    }

    fn move_push(&mut self, moves: &mut Moves, target: &[Value], index: usize) -> Outcome {
        moves.missing[index] = false;
        moves.destinations.push(index);
        self.produce(target[index])
    }

    /// Pops the top or sends it down to its place, until it can do neither.
    fn settle_top(&mut self, moves: &mut Moves) -> Outcome {
        while let Some(&destination) = moves.destinations.last() {
            if destination == DISCARD {
                moves.destinations.pop();
                self.pop();
            } else if destination < moves.destinations.len() - 1 {
                self.move_swap(moves, destination)?;
            } else {
                break;
            }
        }
        Ok(())
    }

    fn shuffle_by_cycles(&mut self, target: &[Value]) -> Outcome {
        let mut moves = self.moves(target);
        loop {
            self.settle_top(&mut moves)?;
            let height = self.stack.len();
            let wrong = (0..height).rfind(|&index| moves.destinations[index] != index);
            let replaced = (0..height.min(target.len()))
                .find(|&index| moves.missing[index] && moves.destinations[index] == DISCARD);
            // Follows the slots backwards from the next free position, to the start of their chain.
            let chain_start = || {
                let mut index = height;
                while let Some(from) = moves.destinations.iter().position(|&to| to == index) {
                    index = from;
                }
                index
            };
            if let Some(index) = replaced.or_else(|| (height < target.len()).then(chain_start)) {
                self.move_push(&mut moves, target, index)?;
            } else if let Some(index) = moves.missing.iter().position(|&missing| missing) {
                self.move_push(&mut moves, target, index)?;
            } else if let Some(index) = wrong {
                self.move_swap(&mut moves, index)?;
            } else {
                return Ok(());
            }
        }
    }

    /// Fixes the deepest wrong slot first, so that the stack may grow above what is done.
    fn shuffle_from_below(&mut self, target: &[Value]) -> Outcome {
        let mut moves = self.moves(target);
        for index in 0..target.len() {
            if moves.missing[index] {
                self.move_push(&mut moves, target, index)?;
            } else if moves.destinations[index] != index {
                let from = moves.destinations.iter().position(|&to| to == index);
                self.move_swap(
                    &mut moves,
                    from.expect("what is not missing is on the stack"),
                )?;
            } else {
                continue;
            }
            self.move_swap(&mut moves, index)?;
            while moves.destinations.last() == Some(&DISCARD) {
                moves.destinations.pop();
                self.pop();
            }
        }
        self.settle_top(&mut moves)
    }
}

impl Moves {
    fn assign(&mut self, from: usize, to: usize) {
        self.destinations[from] = to;
        self.missing[to] = false;
    }
}
