//! Searches for the shortest equivalent of each short window of pushes, `DUP`s, `SWAP`s and `POP`s.
//!
//! ```text
//! SWAP1; DUP2; SWAP1  =>  DUP1; SWAP2            PUSH 2; SLOAD; SWAP1; POP  =>  POP; PUSH 2; SLOAD
//! ```
//!
//! A window is run on named slots, and any sequence that leaves the same names will do. Its pushes
//! and pops are then fixed, so the search is for the fewest swaps. Nothing in a window writes, so
//! loads may change places. If an opcode follows that has a mirror image, its operands may too.

use super::stack::Footprint;
use super::{Item, Op};
use crate::evm::byte::REACH;
use crate::evm::{Effects, Opcode};

const LONGEST_WINDOW: usize = 8;
/// A window reaches no deeper than `SWAP16` after all its pops, and then has room for its pushes.
const MOST_SLOTS: usize = REACH + 1 + 2 * LONGEST_WINDOW;
/// How many stacks the search may visit for one window.
const MOST_VISITS: u32 = 200;

#[derive(Clone, Copy)]
enum Move {
    Dup(u8),
    Swap(u8),
    Pop,
    /// The items in this range, which add one slot and look at no other.
    Push(usize, usize),
}

/// The move that starts at `index`.
fn move_at(items: &[Item], index: usize) -> Option<Move> {
    let is_read = |op: Op, inputs: usize| {
        matches!(op, Op::Opcode(opcode) if opcode.facts().inputs == inputs
            && opcode.facts().outputs == 1
            && opcode.facts().effects.without(Effects::READS).is_pure())
    };
    match items[index].op {
        Op::Dup(depth) => Some(Move::Dup(depth)),
        Op::Swap(depth) => Some(Move::Swap(depth)),
        Op::Opcode(Opcode::Pop) => Some(Move::Pop),
        op @ (Op::Opcode(_) | Op::Verbatim(_)) if !is_read(op, 0) => None,
        _ => {
            let mut end = index + 1;
            while end < items.len() && is_read(items[end].op, 1) {
                end += 1;
            }
            Some(Move::Push(index, end))
        }
    }
}

pub(super) fn improve(items: &[Item]) -> Vec<Item> {
    let mut output = Vec::with_capacity(items.len());
    let mut window = Vec::with_capacity(LONGEST_WINDOW);
    let mut index = 0;
    while index < items.len() {
        let start = index;
        let mut can_shrink = false;
        window.clear();
        while window.len() < LONGEST_WINDOW
            && index < items.len()
            && let Some(step) = move_at(items, index)
        {
            index = if let Move::Push(_, end) = step {
                end
            } else {
                index + 1
            };
            can_shrink |= matches!(step, Move::Swap(_) | Move::Pop);
            window.push(step);
        }
        let mirror = match items.get(index) {
            Some(&Item {
                op: Op::Opcode(opcode),
                ..
            }) if can_shrink => opcode.mirrored(),
            _ => None,
        };
        let found = can_shrink
            .then(|| shorten(&window, mirror.is_some()))
            .flatten();
        let Some((moves, is_mirrored)) = found else {
            index = index.max(start + 1);
            output.extend_from_slice(&items[start..index]);
            continue;
        };
        let last = items[index - 1];
        for step in moves {
            let item = |op: Op| Item::new(op, last.origin);
            match step {
                Move::Dup(depth) => output.push(item(Op::Dup(depth))),
                Move::Swap(depth) => output.push(item(Op::Swap(depth))),
                Move::Pop => output.push(item(Op::Opcode(Opcode::Pop))),
                Move::Push(from, to) => output.extend(
                    items[from..to]
                        .iter()
                        .map(|old| Item::new(old.op, old.origin)),
                ),
            }
        }
        if let (true, Some(opcode)) = (is_mirrored, mirror) {
            output.push(Item {
                op: Op::Opcode(opcode),
                ..items[index]
            });
            index += 1;
        } else if let Some(item) = output.last_mut() {
            item.stack = item.stack.or(last.stack);
        }
    }
    output
}

struct ShuffleSearch {
    stack: [u8; MOST_SLOTS],
    height: usize,
    goal: [u8; MOST_SLOTS],
    goal_height: usize,
    /// How many more of each name the stack has than the goal.
    surplus: [i8; MOST_SLOTS],
    pops: usize,
    /// The move that makes each name, for those that the window pushes.
    pushes: [Option<Move>; MOST_SLOTS],
    names: usize,
    path: Vec<Move>,
    visits: u32,
}

/// Fewer moves with the effect of `window`, and whether they leave the top two slots exchanged.
fn shorten(window: &[Move], may_mirror: bool) -> Option<(Vec<Move>, bool)> {
    if let [Move::Pop] | [Move::Swap(2..)] = window {
        return None;
    }
    let mut search = ShuffleSearch::new(window, may_mirror)?;
    let fixed: usize = search.surplus[..search.names]
        .iter()
        .map(|count| count.unsigned_abs() as usize)
        .sum();
    for swaps in 0..window.len().checked_sub(fixed)? {
        for is_mirrored in [false, true] {
            if search.extend(swaps) {
                return Some((search.path, is_mirrored));
            }
            if !may_mirror {
                break;
            }
            search
                .goal
                .swap(search.goal_height - 1, search.goal_height - 2);
        }
    }
    None
}

impl ShuffleSearch {
    fn new(window: &[Move], may_mirror: bool) -> Option<Self> {
        let mut footprint = Footprint::default();
        for &step in window {
            footprint.step(match step {
                Move::Dup(depth) => Op::Dup(depth),
                Move::Swap(depth) => Op::Swap(depth),
                Move::Pop => Op::Opcode(Opcode::Pop),
                Move::Push(..) => Op::OwnSize,
            });
        }
        let operands = if may_mirror { 2 } else { 0 };
        let height = footprint.reached.max(operands - footprint.height) as usize;
        let mut this = Self {
            stack: [0; MOST_SLOTS],
            height,
            goal: [0; MOST_SLOTS],
            goal_height: height,
            surplus: [0; MOST_SLOTS],
            pops: 0,
            pushes: [None; MOST_SLOTS],
            names: height,
            path: Vec::new(),
            visits: 0,
        };
        for name in 0..height {
            this.stack[name] = name as u8;
        }
        this.goal = this.stack;
        for &step in window {
            let top = this.goal_height;
            let name = match step {
                Move::Swap(depth) => {
                    this.goal.swap(top - 1, top - 1 - depth as usize);
                    continue;
                }
                Move::Pop => {
                    this.surplus[this.goal[top - 1] as usize] += 1;
                    this.goal_height -= 1;
                    continue;
                }
                Move::Dup(depth) => this.goal[top - depth as usize],
                Move::Push(..) => {
                    this.pushes[this.names] = Some(step);
                    this.names += 1;
                    this.names as u8 - 1
                }
            };
            this.surplus[name as usize] -= 1;
            (this.goal[top], this.goal_height) = (name, top + 1);
        }
        for name in 0..this.names {
            // A load whose result is popped must stay: it grows memory, or fails at a huge offset.
            if this.surplus[name] == 0
                && matches!(this.pushes[name], Some(Move::Push(from, to)) if to > from + 1)
            {
                return None;
            }
            this.pops += usize::from(this.surplus[name] > 0);
        }
        Some(this)
    }

    /// A lower bound: a slot that never comes to the top changes only by a swap of its own.
    fn swaps_needed(&self) -> usize {
        let Some(last) = (self.height - self.pops).checked_sub(1) else {
            return 0;
        };
        let (mut index, mut count) = (0, 0);
        while index < last {
            count += (self.stack[index] != self.goal[index]) as usize;
            index += 1;
        }
        if count == 0 {
            (self.stack[last] != self.goal[last]) as usize
        } else {
            count
        }
    }

    /// Whether the goal can be reached with at most `swaps` swaps. If so, `path` leads there.
    fn extend(&mut self, swaps: usize) -> bool {
        self.visits += 1;
        let needed = self.swaps_needed();
        if needed > swaps || self.visits > MOST_VISITS {
            return false;
        }
        if needed == 0 && self.pops == 0 && self.height == self.goal_height {
            return true;
        }
        self.try_pop(swaps) || self.try_pushes(swaps) || (swaps > 0 && self.try_swaps(swaps))
    }

    fn follow(&mut self, step: Move, swaps: usize) -> bool {
        self.path.push(step);
        let found = self.extend(swaps);
        if !found {
            self.path.pop();
        }
        found
    }

    fn try_pop(&mut self, swaps: usize) -> bool {
        let Some(&name) = self.stack[..self.height]
            .last()
            .filter(|&&name| self.surplus[name as usize] > 0)
        else {
            return false;
        };
        self.surplus[name as usize] -= 1;
        (self.height, self.pops) = (self.height - 1, self.pops - 1);
        let found = self.follow(Move::Pop, swaps);
        self.surplus[name as usize] += 1;
        self.stack[self.height] = name;
        (self.height, self.pops) = (self.height + 1, self.pops + 1);
        found
    }

    fn try_pushes(&mut self, swaps: usize) -> bool {
        for name in 0..self.names {
            if self.surplus[name] >= 0 {
                continue;
            }
            let copy = self.stack[..self.height]
                .iter()
                .rposition(|&other| other as usize == name);
            let step = match (copy.map(|index| self.height - index), self.pushes[name]) {
                (Some(depth), _) if depth <= REACH => Move::Dup(depth as u8),
                (None, Some(push)) => push,
                _ => continue,
            };
            self.surplus[name] += 1;
            self.stack[self.height] = name as u8;
            self.height += 1;
            let found = self.follow(step, swaps);
            self.surplus[name] -= 1;
            self.height -= 1;
            if found {
                return true;
            }
        }
        false
    }

    fn try_swaps(&mut self, swaps: usize) -> bool {
        for depth in 1..self.height.min(REACH + 1) {
            let (top, index) = (self.height - 1, self.height - 1 - depth);
            let is_placed = index < self.goal_height && self.stack[index] == self.goal[index];
            if !is_placed && self.stack[index] != self.stack[top] {
                self.stack.swap(top, index);
                let found = self.follow(Move::Swap(depth as u8), swaps - 1);
                self.stack.swap(top, index);
                if found {
                    return true;
                }
            }
        }
        false
    }
}
